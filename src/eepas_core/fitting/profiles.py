"""Intervals from the profile likelihood, which follows ridges and stops at bounds.

An interval holds the values at which the best that the other parameters can do is within
z²/2 of the maximum. With priors, the posterior is profiled instead.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.fitting.local_search import Point, curvature_at, maximise
from eepas_core.fitting.optimizers import distinct, local_search
from eepas_core.fitting.problem import Problem
from eepas_core.progress import tracked
from eepas_core.records import Result

_MOST_STEPS = 24
_CLOSE_ENOUGH = 0.03  # in z
_PENALTY_WEIGHT = 30.0  # on the expected count, relative to the curvature of ln L


class Interval(Result):
    low: float
    high: float
    low_is_bound: bool
    high_is_bound: bool


@dataclass(frozen=True)
class Profile:
    intervals: dict[str, Interval]
    extreme_fits: list[Floats]  # at the ends of the intervals, and of the expected count's
    peaks_met: list[Floats]


@dataclass(frozen=True, eq=False)
class _HeldCount(Problem):
    """The problem, with ln(expected count) tied to `log_count` by a quadratic penalty."""

    log_count: float = 0.0

    def objective(self, values: Floats) -> Floats:
        score = self.likelihood.score(values)
        expected = max(score.expected[0], 1e-100)
        offset = math.log(expected) - self.log_count
        penalty_slope = _PENALTY_WEIGHT * self.likelihood.observations * offset
        penalty = np.append(
            penalty_slope * offset / 2, penalty_slope * score.expected[1:] / expected
        )
        return (
            score.log_likelihood - penalty + (self.priors.log_density(values) if self.priors else 0)
        )


def _walk(
    peak: Point, hold: Callable[[float, Floats], Point], step: float, limit: float, z: float
) -> tuple[Point, Point]:
    """Step from the peak toward `limit` until the drop is z²/2. Also the highest point met."""

    def depth(point: Point) -> float:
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
    problem: Problem, peak: Point, k: int, side: int, z: float, curvature: Floats | None
) -> tuple[Point, Point]:
    def hold(at: float, guess: Floats) -> Point:
        box = problem.box.copy()
        box[:, k] = at
        if curvature is not None:  # along the ridge
            guess = guess + (at - guess[k]) * covariance[k] / covariance[k, k]
        return replace(maximise(problem, guess, box, curvature), at=at)

    step = (2 * side - 1) * math.sqrt(25 / problem.likelihood.observations)
    if curvature is not None:
        covariance = np.linalg.inv(curvature)
        step = math.copysign(z * math.sqrt(covariance[k, k]), step)
    return _walk(replace(peak, at=peak.coordinates[k]), hold, step, problem.box[side, k], z)


def _farthest_end(
    problem: Problem, peaks: list[Point], k: int, side: int, z: float, curvature: Floats | None
) -> tuple[Point, Point]:
    """The end around the highest peak or, if it lies farther out, around a lower one."""
    sign, top = 2 * side - 1, peaks[0]
    outermost = max(peaks, key=lambda peak: sign * peak.coordinates[k])
    ends = [_parameter_end(problem, top, k, side, z, curvature)]
    if outermost is not top:
        remaining = math.sqrt(z**2 - 2 * (top.objective - outermost.objective))
        ends.append(_parameter_end(problem, outermost, k, side, remaining, curvature))
    return max(ends, key=lambda end: sign * end[0].at)


def _peaks(problem: Problem, starts: list[Floats], z: float) -> list[Point]:
    """The fit's optima that lie within z²/2 of the best, best first."""
    optima = distinct([local_search(replace(problem, start=at), "L-BFGS-B", 2000) for at in starts])
    return [
        Point(0.0, problem.coordinates(np.array(optimum.values)), optimum.objective)
        for optimum in optima
        if optima[0].objective - optimum.objective < z**2 / 2
    ]


def _once_each(points: list[Floats]) -> list[Floats]:
    return list({point.tobytes(): point for point in points}.values())


def _count_end(
    problem: Problem, peak: Point, side: int, z: float, curvature: Floats | None
) -> tuple[Point, Point]:
    def unheld(coordinates: Floats) -> Point:
        values = problem.values(coordinates)
        expected = problem.likelihood.score(values).expected[0]
        return Point(math.log(max(expected, 1e-100)), coordinates, problem.objective(values)[0])

    def hold(at: float, guess: Floats) -> Point:
        held = _HeldCount(
            problem.likelihood, problem.priors, problem.start, problem.free, problem.bounds, at
        )
        return replace(unheld(maximise(held, guess, problem.box, curvature).coordinates), at=at)

    start, sign = unheld(peak.coordinates), 2 * side - 1
    step = sign / math.sqrt(problem.likelihood.observations)
    if curvature is not None:  # add the penalty's
        values = problem.values(peak.coordinates)
        expected = problem.likelihood.score(values).expected
        slope = problem.in_coordinates(expected[1:] / expected[0], values)
        curvature = curvature + _PENALTY_WEIGHT * problem.likelihood.observations * np.outer(
            slope, slope
        )
    return _walk(start, hold, step, start.at + 8 * step, z)


def profile(problem: Problem, optima: list[Floats], z: float) -> Profile:
    """Around the fit at the problem's start, and any other `optima` nearly as high."""
    peaks, fitted = (
        _peaks(problem, _once_each([problem.start, *optima]), z),
        problem.named(problem.start),
    )
    curvature = curvature_at(problem, peaks[0].coordinates)
    ends = [
        [_farthest_end(problem, peaks, k, side, z, curvature) for side in (0, 1)]
        for k in tracked(range(len(problem.free)), "parameters")
    ]
    intervals = {}
    for k, (name, ((low, _), (high, _))) in enumerate(zip(problem.free, ends, strict=True)):
        lowest, highest = (problem.named(problem.values(end.coordinates)) for end in (low, high))
        intervals[name] = Interval(
            low=min(lowest[name], fitted[name]),
            high=max(highest[name], fitted[name]),
            low_is_bound=low.at == problem.box[0, k],
            high_is_bound=high.at == problem.box[1, k],
        )
    ends += (
        [[_count_end(problem, peaks[0], side, z, curvature) for side in (0, 1)]]
        if problem.free
        else []
    )
    met = [*peaks, *(top for pair in ends for _, top in pair)]
    return Profile(
        intervals,
        extreme_fits=[problem.values(end.coordinates) for pair in ends for end, _ in pair],
        peaks_met=_once_each([problem.values(point.coordinates) for point in met]),
    )
