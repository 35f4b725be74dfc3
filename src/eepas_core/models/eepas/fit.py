"""One stage of the EEPAS fit."""

from dataclasses import replace
from typing import Literal

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.fitting import optimizers
from eepas_core.fitting.optimizers import Optimum
from eepas_core.fitting.problem import Bounds, Problem
from eepas_core.models.eepas import bounds as bounding
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.eepas.priors import Priors
from eepas_core.models.eepas.records import Peak, Scored, Search, StageFit, Start, WideningRound
from eepas_core.models.eepas.settings import StageSettings, Widening
from eepas_core.models.registry import WITHOUT_PPE_AND_EEPAS
from eepas_core.psi.records import PsiScaling

_GLOBAL = ("multistart", "basin-hopping")


def before_first_stage(
    initial: dict[str, float] | Literal["psi"], scaling: PsiScaling | None, bounds: Bounds
) -> Start:
    warnings = []
    if initial == "psi":
        assert scaling
        if not scaling.parameters:
            raise InputError(
                f"`eepas.initial: psi` has nothing to start from. {scaling.problem} "
                "Or remove `eepas.initial` to start from published values. "
                f"{WITHOUT_PPE_AND_EEPAS}"
            )
        initial = dict(scaling.parameters)
        for name, value in scaling.parameters.items():
            if not name.startswith("a_") and value <= 0:
                initial[name] = bounds[name][0]
                warnings.append(
                    f"Ψ gives {name} = {value:.3g}, which must be positive; the fit starts from "
                    f"its lower bound, {initial[name]:g}."
                )
    return Start(parameters=EepasParameters(**initial), widened={}, warnings=warnings)


def pose(
    likelihood: Likelihood,
    priors: Priors | None,
    bounds: Bounds,
    stage: StageSettings,
    previous: Start,
) -> Problem:
    start = replace(previous.parameters, **stage.initial).to_array()
    box = bounds | previous.widened | stage.bounds
    return Problem(likelihood, priors, start, tuple(stage.free), box)


def search(problem: Problem, stage: StageSettings, part: int = 0, parts: int = 1) -> Search:
    """Every optimum that the optimiser meets; for `multistart`, from a part of its starts."""
    budget = stage.max_evaluations
    if stage.optimizer == "multistart":
        starts = optimizers.random_starts(problem, stage.starts, stage.seed)
        return Search(optima=optimizers.multistart(problem, starts[part::parts], budget))
    if stage.optimizer == "basin-hopping" and problem.free:
        return Search(optima=optimizers.basin_hopping(problem, stage.starts, stage.seed, budget))
    return Search(optima=[optimizers.local_search(problem, stage.optimizer, budget)])


def fit_stage(
    problem: Problem,
    searches: list[Search],
    stage: StageSettings,
    widening: Widening,
    previous: Start,
) -> StageFit:
    """The best of the searches, searched further if its bounds are to be widened."""
    posed, found = problem, [optimum for each in searches for optimum in each.optima]
    optima = optimizers.distinct(found)
    best, evaluations = optima[0], sum(optimum.evaluations for optimum in found)

    rounds, widened = [], dict(previous.widened)
    method = "L-BFGS-B" if stage.optimizer in _GLOBAL else stage.optimizer
    for _ in range(widening.rounds if stage.widen else 0):
        sides = _touched(problem, best, widening)
        if not (moved := bounding.widened(problem.bounds, sides, widening.factor)):
            break
        problem = replace(problem, start=np.array(best.values), bounds=problem.bounds | moved)
        before, best = best, optimizers.local_search(problem, method, stage.max_evaluations)
        gain, evaluations = best.objective - before.objective, evaluations + best.evaluations
        widened |= moved
        scored = dict(_scored(problem, best))
        rounds.append(WideningRound(**scored, touched=sides, bounds=moved, gain=gain))
        if gain < widening.min_gain:
            break

    return StageFit(
        **dict(_scored(problem, best)),
        observed=problem.likelihood.observations,
        free=stage.free,
        optimizer=stage.optimizer,
        priors=stage.priors,
        start=EepasParameters.from_array(posed.start),
        converged=best.converged,
        message=best.message,
        evaluations=evaluations,
        bounds=problem.bounds,
        bounds_touched=_touched(problem, best, widening),
        widened=widened,
        widening_rounds=rounds,
        optima=[
            Peak(**dict(_scored(posed, optimum)), starts=optimum.hits, converged=optimum.converged)
            for optimum in (optima if stage.optimizer in _GLOBAL else [])
        ],
        warnings=previous.warnings + _moved_starts(posed),
    )


def _scored(problem: Problem, optimum: Optimum) -> Scored:
    values = np.array(optimum.values)
    score = problem.likelihood.score(values)
    return Scored(
        parameters=EepasParameters.from_array(values),
        log_likelihood=score.log_likelihood[0],
        log_prior=problem.priors.log_density(values)[0] if problem.priors else None,
        expected=score.expected[0],
    )


def _touched(problem: Problem, optimum: Optimum, widening: Widening) -> dict[str, str]:
    values = problem.named(np.array(optimum.values))
    return bounding.touched({name: values[name] for name in problem.free}, problem.bounds, widening)


def _moved_starts(problem: Problem) -> list[str]:
    return [
        f"{name} = {value:.3g} lay outside its bounds {problem.bounds[name]}, so the stage "
        "started from the nearer bound."
        for name, value in problem.named(problem.start).items()
        if name in problem.free and not problem.bounds[name][0] <= value <= problem.bounds[name][1]
    ]
