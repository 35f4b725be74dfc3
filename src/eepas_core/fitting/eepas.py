"""One stage of the EEPAS fit."""

from dataclasses import replace
from typing import Any

from eepas_core.artefacts import Record
from eepas_core.errors import InputError
from eepas_core.fitting import bounds as bounding
from eepas_core.fitting import optimizers
from eepas_core.fitting.optimizers import Optimum
from eepas_core.fitting.priors import Priors
from eepas_core.fitting.problem import Problem
from eepas_core.kernels.special import Floats
from eepas_core.models.eepas import NAMES, EepasParameters
from eepas_core.models.likelihood import Likelihood
from eepas_core.study.settings import Study

Stage = dict[str, Any]

_GLOBAL = ("multistart", "basin-hopping")


def named(values: Floats) -> dict[str, float]:
    return dict(zip(NAMES, values.tolist(), strict=True))


def before_first_stage(study: Study, scaling: Record | None) -> Record:
    """What the first stage starts from, in the form of an earlier stage's record."""
    initial, warnings = study["eepas"]["initial"], []
    if initial == "psi":
        assert scaling is not None
        if not scaling["parameters"]:
            raise InputError(
                f"`eepas.initial: psi` has nothing to start from. {scaling['problem']} "
                "Or remove `eepas.initial` to start from published values."
            )
        initial = dict(scaling["parameters"])
        for name, value in scaling["parameters"].items():
            if not name.startswith("a_") and value <= 0:
                initial[name] = study["eepas"]["bounds"][name][0]
                warnings.append(
                    f"Ψ gives {name} = {value:.3g}, which must be positive; the fit starts from "
                    f"its lower bound, {initial[name]:g}."
                )
    return {"parameters": initial, "widened": {}, "warnings": warnings}


def pose(likelihood: Likelihood, study: Study, stage: Stage, previous: Record) -> Problem:
    start = EepasParameters(**previous["parameters"] | stage["initial"]).to_array()
    bounds = study["eepas"]["bounds"] | previous["widened"] | stage["bounds"]
    priors = Priors.of(study) if stage["priors"] else None
    return Problem(likelihood, priors, start, tuple(stage["free"]), bounds)


def search(problem: Problem, stage: Stage, share: slice = slice(None)) -> list[Optimum]:
    """Every optimum that the optimiser meets; for `multistart`, from a share of its starts."""
    budget = stage["max_evaluations"]
    if stage["optimizer"] == "multistart":
        starts = optimizers.random_starts(problem, stage["starts"], stage["seed"])
        return optimizers.multistart(problem, starts[share], budget)
    if stage["optimizer"] == "basin-hopping" and problem.free:
        return optimizers.basin_hopping(problem, stage["starts"], stage["seed"], budget)
    return [optimizers.local_search(problem, stage["optimizer"], budget)]


def fit_stage(
    likelihood: Likelihood,
    study: Study,
    stage: Stage,
    previous: Record,
    found: list[Optimum] | None = None,
) -> Record:
    """The record of one stage. `found` is the result of `search`, if other jobs did it."""
    problem = posed = pose(likelihood, study, stage, previous)
    found = found or search(problem, stage)
    optima = optimizers.distinct(found)
    best, evaluations = optima[0], sum(optimum.evaluations for optimum in found)

    settings, rounds, widened = study["eepas"]["widening"], [], dict(previous["widened"])
    method = "L-BFGS-B" if stage["optimizer"] in _GLOBAL else stage["optimizer"]
    for _ in range(settings["rounds"] if stage["widen"] else 0):
        sides = _touched(problem, best, settings)
        if not (moved := bounding.widened(problem.bounds, sides, settings["factor"])):
            break
        problem = replace(problem, start=best.values, bounds=problem.bounds | moved)
        before, best = best, optimizers.local_search(problem, method, stage["max_evaluations"])
        gain, evaluations = best.objective - before.objective, evaluations + best.evaluations
        widened |= moved
        rounds.append({"touched": sides, "bounds": moved, "gain": gain, **_scored(problem, best)})
        if gain < settings["min_gain"]:
            break

    return {
        **_scored(problem, best),
        "observed": len(likelihood.targets),
        "free": list(problem.free),
        "optimizer": stage["optimizer"],
        "priors": stage["priors"],
        "start": named(posed.start),
        "converged": best.converged,
        "message": best.message,
        "evaluations": evaluations,
        "bounds": problem.bounds,
        "bounds_touched": _touched(problem, best, settings),
        "widened": widened,
        "widening_rounds": rounds,
        "optima": [
            _scored(posed, optimum) | {"starts": optimum.hits, "converged": optimum.converged}
            for optimum in (optima if stage["optimizer"] in _GLOBAL else [])
        ],
        "warnings": previous["warnings"] + _moved_starts(posed),
    }


def _scored(problem: Problem, optimum: Optimum) -> Record:
    score = problem.likelihood(EepasParameters.from_array(optimum.values))
    return {
        "parameters": named(optimum.values),
        "log_likelihood": score.log_likelihood[0],
        "log_prior": problem.priors.log_density(optimum.values)[0] if problem.priors else None,
        "expected": score.expected[0],
    }


def _touched(problem: Problem, optimum: Optimum, settings: dict[str, Any]) -> dict[str, str]:
    values = named(optimum.values)
    return bounding.touched({name: values[name] for name in problem.free}, problem.bounds, settings)


def _moved_starts(problem: Problem) -> list[str]:
    return [
        f"{name} = {value:.3g} lay outside its bounds {problem.bounds[name]}, so the stage "
        "started from the nearer bound."
        for name, value in named(problem.start).items()
        if name in problem.free and not problem.bounds[name][0] <= value <= problem.bounds[name][1]
    ]
