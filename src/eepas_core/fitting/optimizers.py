"""Local and global searches of a `Problem`, through SciPy."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy  # loads `optimize` on first use, so a job that only reads a fit is spared it

from eepas_core.arrays import Floats
from eepas_core.fitting.local_search import curvature_at, maximise
from eepas_core.fitting.problem import Problem
from eepas_core.kernels.threads import limit_threads, thread_count
from eepas_core.progress import tracked
from eepas_core.records import Real, Result

_RESTARTS = 8  # on a flat ridge, every method may stop early
_NEGLIGIBLE_GAIN = 1e-5
_NEGLIGIBLE_GRADIENT = 0.01
_SAME_OPTIMUM = 0.02  # in ln L
_SAMPLE_SIZE = 300  # observations, at the least, on which a multistart explores


class Optimum(Result):
    values: list[float]
    objective: Real
    converged: bool
    message: str
    evaluations: int
    hits: int = 1  # how many starts of a global search ended here


def _options(method: str, budget: int, start: Floats, box: Floats) -> dict[str, Any]:
    if method == "Nelder-Mead":
        # The first simplex leans toward the box's middle, so no bound can flatten it.
        steps = np.minimum(0.5, np.ptp(box, axis=0) / 4) * np.where(start < box.mean(axis=0), 1, -1)
        simplex = np.vstack([start, start + np.diag(steps)])
        return {
            "maxfev": budget,
            "xatol": 1e-3,
            "fatol": 1e-6,
            "adaptive": True,
            "initial_simplex": simplex,
        }
    return {
        "L-BFGS-B": {"maxfun": budget, "ftol": 1e-11, "gtol": 1e-4, "maxcor": 20},
        "TNC": {"maxfun": budget, "ftol": 1e-9, "stepmx": 1.0},
        "SLSQP": {"maxiter": budget, "ftol": 1e-8},
    }[method]


def local_search(problem: Problem, method: str, budget: int) -> Optimum:
    """Maximise from the problem's start, and restart until that gains nothing."""
    if not problem.free:
        return Optimum(
            values=problem.start.tolist(),
            objective=problem.objective(problem.start)[0],
            converged=True,
            message="nothing is free",
            evaluations=1,
        )
    point, box, used = problem.coordinates(problem.start), problem.box, 0
    loss = problem.loss(point)[0]
    smooth = method != "Nelder-Mead"
    for _ in range(_RESTARTS):
        result = scipy.optimize.minimize(
            problem.loss if smooth else lambda x: problem.loss(x)[0],
            point,
            method=method,
            jac=smooth or None,
            bounds=box.T,
            options=_options(method, budget - used, point, box),
        )
        used, gain = used + result.nfev, loss - result.fun
        if gain > 0:
            point, loss = result.x, result.fun
        if not gain > _NEGLIGIBLE_GAIN or used >= budget:
            break
    # It has converged if the gradient inside the box is near 0, whatever the method reports.
    slope = np.abs(np.clip(point - problem.loss(point)[1], *box) - point).max()
    converged = bool(slope < _NEGLIGIBLE_GRADIENT * np.sqrt(problem.likelihood.observations))
    reason = f"it used all {budget} evaluations" if used >= budget else str(result.message)
    return Optimum(
        values=problem.values(point).tolist(),
        objective=-loss,
        converged=converged,
        message="converged" if converged else reason,
        evaluations=used,
    )


def random_starts(problem: Problem, count: int, seed: int) -> list[Floats]:
    """The problem's own start, then draws from its priors or, without any, from its box."""
    generator, starts = np.random.default_rng(seed), [problem.start]
    is_free = np.isin(np.arange(len(problem.start)), problem.indices).astype(float)
    while len(starts) < count:
        if problem.priors:
            point = problem.coordinates(problem.priors.draw(generator, is_free))
        else:
            point = generator.uniform(problem.box[0], problem.box[1])
        starts.append(problem.values(point))
    return starts


def multistart(problem: Problem, starts: list[Floats], budget: int) -> list[Optimum]:
    """L-BFGS-B from each start.

    With very many observations, the searches run on a sample of them. Each distinct optimum that
    they reach is then improved on all of them by Newton's method. Those that still differ are
    refined by L-BFGS-B.
    """
    stride = problem.likelihood.observations // _SAMPLE_SIZE
    if stride < 2:
        return _search_from_each(problem, starts, budget)
    sample = replace(problem, likelihood=problem.likelihood.sampled(stride))
    rough = distinct(_search_from_each(sample, starts, budget))
    closer = distinct([_by_newton(problem, sample, optimum) for optimum in rough])
    refined = [
        local_search(replace(problem, start=np.array(optimum.values)), "L-BFGS-B", budget)
        for optimum in closer
    ]
    return [
        last.model_copy(
            update={"hits": first.hits, "evaluations": first.evaluations + last.evaluations}
        )
        for first, last in zip(closer, refined, strict=True)
    ]


def _by_newton(problem: Problem, sample: Problem, optimum: Optimum) -> Optimum:
    """From an optimum of the sample to near that of the problem, by the sample's curvature."""
    start = problem.coordinates(np.array(optimum.values))
    found = maximise(problem, start, problem.box, curvature_at(sample, start))
    moved = {
        "values": problem.values(found.coordinates).tolist(),
        "objective": float(found.objective),
        "evaluations": optimum.evaluations + found.evaluations,
    }
    return optimum.model_copy(update=moved)


def _search_from_each(problem: Problem, starts: list[Floats], budget: int) -> list[Optimum]:
    from joblib import Parallel, delayed

    def search_from(start: Floats) -> Optimum:
        with limit_threads(1):
            return local_search(replace(problem, start=start), "L-BFGS-B", budget)

    pool = Parallel(n_jobs=thread_count(), backend="threading", return_as="generator")
    return list(tracked(pool(map(delayed(search_from), starts)), "starts", len(starts)))


def basin_hopping(problem: Problem, hops: int, seed: int, budget: int) -> list[Optimum]:
    """Every optimum that SciPy's basin-hopping visits."""
    generator, visited = np.random.default_rng(seed), []

    def hop(point: Floats) -> Floats:
        return np.clip(point + generator.normal(0, np.ptp(problem.box, axis=0) / 3), *problem.box)

    def search_from(_loss: Any, point: Floats, **_options: Any) -> scipy.optimize.OptimizeResult:
        found = local_search(replace(problem, start=problem.values(point)), "L-BFGS-B", budget)
        visited.append(found)
        return scipy.optimize.OptimizeResult(
            x=problem.coordinates(np.array(found.values)), fun=-found.objective, success=True
        )

    start = problem.coordinates(problem.start)
    scipy.optimize.basinhopping(
        problem.loss,
        start,
        niter=hops,
        take_step=hop,
        minimizer_kwargs={"method": search_from},
        rng=generator,
    )
    return visited


def distinct(optima: list[Optimum]) -> list[Optimum]:
    """Best first. Searches that end at the same height count as one."""
    groups: list[Optimum] = []
    for optimum in sorted(optima, key=lambda found: -found.objective):
        if groups and groups[-1].objective - optimum.objective < _SAME_OPTIMUM:
            totals = {
                "hits": groups[-1].hits + optimum.hits,
                "evaluations": groups[-1].evaluations + optimum.evaluations,
            }
            groups[-1] = groups[-1].model_copy(update=totals)
        else:
            groups.append(optimum)
    return groups
