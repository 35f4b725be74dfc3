"""Intervals from the profile likelihood, which follows ridges and stops at bounds.

An interval holds the values at which the best that the other parameters can do is within
z²/2 of the maximum. With priors, the posterior is profiled instead. Targets come in sequences,
so ln L is first divided by their design effect.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from scipy import optimize

from eepas_core.artefacts import Record
from eepas_core.fitting.clustering import design_effect
from eepas_core.fitting.eepas import named
from eepas_core.fitting.optimizers import distinct, local_search
from eepas_core.fitting.priors import Priors
from eepas_core.fitting.problem import Problem
from eepas_core.kernels.special import Floats
from eepas_core.models.eepas import EepasParameters
from eepas_core.models.likelihood import Likelihood
from eepas_core.study.settings import Study

_MOST_STEPS = 24
_CLOSE_ENOUGH = 0.03  # in z
_STIFFNESS = 30.0  # of the spring that holds the expected count, relative to the data's pull
_TRADE_OFF_POINTS = 15
_BETTER_FIT = 0.1  # in ln L


@dataclass(frozen=True, eq=False)
class _Point:
    """The best fit with one quantity held at `at`."""

    at: float
    coordinates: Floats
    objective: float


@dataclass(frozen=True, eq=False)
class _HeldCount(Problem):
    """The problem, with ln(expected count) tied to `log_count` by a spring."""

    log_count: float = 0.0

    def objective(self, values: Floats) -> Floats:
        score = self.likelihood(EepasParameters.from_array(values))
        expected = max(score.expected[0], 1e-100)
        offset = math.log(expected) - self.log_count
        pull = _STIFFNESS * len(self.likelihood.targets) * offset
        spring = np.append(pull * offset / 2, pull * score.expected[1:] / expected)
        return (
            score.log_likelihood - spring + (self.priors.log_density(values) if self.priors else 0)
        )


def _climb(problem: Problem, start: Floats, box: Floats) -> optimize.OptimizeResult:
    options = {"ftol": 0, "gtol": 0.02, "maxcor": 20, "maxfun": 300}
    start = np.clip(start, *box)
    return optimize.minimize(
        problem.loss, start, jac=True, method="L-BFGS-B", bounds=box.T, options=options
    )


def _walk(
    peak: _Point, hold: Callable[[float, Floats], _Point], step: float, limit: float, z: float
) -> tuple[_Point, _Point]:
    """Step from the peak toward `limit` until the drop is z²/2. Also the highest point met."""

    def depth(point: _Point) -> float:
        return math.sqrt(2 * max(peak.objective - point.objective, 0))

    inner, outer, highest, was_inside = peak, None, peak, True
    at, guess = peak.at + step, peak.coordinates
    for _ in range(_MOST_STEPS):
        at = min(at, limit) if step > 0 else max(at, limit)
        point = hold(at, guess)
        highest = point if point.objective > highest.objective else highest
        if abs(depth(point) - z) < _CLOSE_ENOUGH or (at == limit and depth(point) < z):
            return point, highest
        same_side, was_inside = (depth(point) < z) == was_inside, depth(point) < z
        inner, outer = (point, outer) if was_inside else (inner, point)
        if outer and abs(outer.at - inner.at) < 0.02 * abs(outer.at - peak.at):
            outer = None  # a long step had left the ridge; go on from the inside
        if outer is None:  # extrapolate, but at most double the distance
            base, other, share = peak, inner, min(z / max(depth(inner), 1e-9), 2.0)
        else:  # interpolate, or halve where that stalls
            share = (z - depth(inner)) / (depth(outer) - depth(inner))
            base, other, share = inner, outer, 0.5 if same_side else min(max(share, 0.1), 0.9)
        at = base.at + share * (other.at - base.at)
        guess = base.coordinates + share * (other.coordinates - base.coordinates)
    return inner, highest


def _parameter_end(
    problem: Problem, peak: _Point, k: int, side: int, z: float
) -> tuple[_Point, _Point]:
    def hold(at: float, guess: Floats) -> _Point:
        box = problem.box.copy()
        box[:, k] = at
        result = _climb(problem, guess, box)
        return _Point(at, result.x, -result.fun)

    step = (2 * side - 1) * math.sqrt(25 / len(problem.likelihood.targets))
    return _walk(replace(peak, at=peak.coordinates[k]), hold, step, problem.box[side, k], z)


def _farthest_end(
    problem: Problem, peaks: list[_Point], k: int, side: int, z: float
) -> tuple[_Point, _Point]:
    """The end around the highest peak or, if it lies farther out, around a lower one."""
    sign, top = 2 * side - 1, peaks[0]
    outermost = max(peaks, key=lambda peak: sign * peak.coordinates[k])
    ends = [_parameter_end(problem, top, k, side, z)]
    if outermost is not top:
        remaining = math.sqrt(z**2 - 2 * (top.objective - outermost.objective))
        ends.append(_parameter_end(problem, outermost, k, side, remaining))
    return max(ends, key=lambda end: sign * end[0].at)


def _peaks(problem: Problem, fit: Record, z: float) -> list[_Point]:
    """The fit's optima that lie within z²/2 of the best, best first."""
    starts = [EepasParameters(**found["parameters"]).to_array() for found in [fit, *fit["optima"]]]
    optima = distinct([local_search(replace(problem, start=at), "L-BFGS-B", 2000) for at in starts])
    return [
        _Point(0.0, problem.coordinates(optimum.values), optimum.objective)
        for optimum in optima
        if optima[0].objective - optimum.objective < z**2 / 2
    ]


def _count_end(problem: Problem, peak: _Point, side: int, z: float) -> tuple[_Point, _Point]:
    def unheld(coordinates: Floats) -> _Point:
        values = problem.values(coordinates)
        expected = problem.likelihood(EepasParameters.from_array(values)).expected[0]
        return _Point(math.log(max(expected, 1e-100)), coordinates, problem.objective(values)[0])

    def hold(at: float, guess: Floats) -> _Point:
        held = _HeldCount(
            problem.likelihood, problem.priors, problem.start, problem.free, problem.bounds, at
        )
        return replace(unheld(_climb(held, guess, problem.box).x), at=at)

    start, sign = unheld(peak.coordinates), 2 * side - 1
    step = sign / math.sqrt(len(problem.likelihood.targets))
    return _walk(start, hold, step, start.at + 8 * step, z)


def profile(likelihood: Likelihood, study: Study, fit: Record) -> Record:
    """The record of uncertainty.json, for the fit recorded in eepas.json."""
    level = study["uncertainty"]["level"]
    priors = Priors.of(study) if fit["priors"] else None
    fitted = EepasParameters(**fit["parameters"]).to_array()
    as_fitted = Problem(likelihood, priors, fitted, tuple(fit["fitted"]), fit["bounds"])

    # Multiplying the log prior and the drop by the effect is the same as dividing ln L by it.
    effect = design_effect(likelihood.targets, likelihood.learning.end - likelihood.learning.start)
    z = NormalDist().inv_cdf((1 + level) / 2) * math.sqrt(effect)
    firmer = replace(priors, spread=priors.spread / math.sqrt(effect)) if priors else None
    problem = replace(as_fitted, priors=firmer)
    peaks = _peaks(problem, fit, z)

    ends = [
        [_farthest_end(problem, peaks, k, side, z) for side in (0, 1)]
        for k in range(len(problem.free))
    ]
    intervals = {}
    for k, (name, pair) in enumerate(zip(problem.free, ends, strict=True)):
        low, high = (named(problem.values(point.coordinates))[name] for point, _ in pair)
        open_low, open_high = (bool(pair[side][0].at == problem.box[side, k]) for side in (0, 1))
        intervals[name] = {
            "low": min(low, fit["parameters"][name]),
            "high": max(high, fit["parameters"][name]),
            "low_is_bound": open_low,
            "high_is_bound": open_high,
        }
    ends += [[_count_end(problem, peaks[0], side, z) for side in (0, 1)]] if problem.free else []

    met = [*peaks, *(highest for pair in ends for _, highest in pair)]
    gain = max(as_fitted.objective(problem.values(point.coordinates))[0] for point in met)
    gain -= as_fitted.objective(fitted)[0]
    return {
        "method": "profile posterior" if priors else "profile likelihood",
        "level": level,
        "design_effect": effect,
        "independent_targets": len(likelihood.targets) / effect,
        "intervals": intervals,
        "extreme_fits": [
            named(problem.values(end.coordinates)) for pair in ends for end, _ in pair
        ],
        "trade_off": _trade_off(likelihood, fitted),
        "warnings": [
            f"Profiling met a fit that is better by {gain:.1f} in ln L, so this one is a local "
            "optimum and its intervals are rough. `optimizer: multistart` lists the others."
        ]
        * int(gain > _BETTER_FIT),
    }


def _trade_off(likelihood: Likelihood, fitted: Floats) -> Record:
    """ln L over a_T and σ_A, less its value at the fit, with the other parameters held."""
    best = EepasParameters.from_array(fitted)
    a_T = best.a_T + np.linspace(-1, 1, _TRADE_OFF_POINTS)
    sigma_A = best.sigma_A * np.logspace(-0.6, 0.6, _TRADE_OFF_POINTS)
    heights = [
        [likelihood(replace(best, a_T=time, sigma_A=width)).log_likelihood[0] for time in a_T]
        for width in sigma_A
    ]
    change = np.array(heights) - likelihood(best).log_likelihood[0]
    return {"a_T": a_T, "sigma_A": sigma_A, "log_likelihood_change": change}
