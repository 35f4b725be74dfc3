"""The short local searches that a profile likelihood is made of."""

from dataclasses import dataclass

import numpy as np
import scipy  # loads `optimize` on first use, so a job that only reads a fit is spared it

from eepas_core.arrays import Floats
from eepas_core.fitting.problem import Problem

_NEARLY_QUADRATIC = 150  # observations
_NEWTON_STEPS = 8
_NEGLIGIBLE_GAIN = 0.005


@dataclass(frozen=True)
class Point:
    """The best fit with one quantity held at `at`."""

    at: float
    coordinates: Floats
    objective: float
    evaluations: int = 0


def curvature_at(problem: Problem, peak: Floats) -> Floats | None:
    """The Hessian of the loss, if there are so many observations that it describes the peak."""
    if problem.likelihood.observations < _NEARLY_QUADRATIC or not problem.free:
        return None
    steps = np.where(peak < problem.box.mean(axis=0), 1e-3, -1e-3)
    slope = problem.loss(peak)[1]
    rows = np.array([problem.loss(peak + h)[1] - slope for h in np.diag(steps)]) / steps[:, None]
    curvature = (rows + rows.T) / 2
    return curvature if np.linalg.eigvalsh(curvature).min() > 0 else None


def maximise(problem: Problem, start: Floats, box: Floats, curvature: Floats | None) -> Point:
    """By Newton's method where the curvature is known and serves, and otherwise by L-BFGS-B."""
    point, used = np.clip(start, *box), 0
    if curvature is not None:
        loss, slope = problem.loss(point)
        for used in range(1, _NEWTON_STEPS + 1):
            free = ~(((point <= box[0]) & (slope >= 0)) | ((point >= box[1]) & (slope <= 0)))
            step = np.zeros(len(point))
            step[free] = -np.linalg.solve(curvature[np.ix_(free, free)], slope[free])
            if -slope @ step / 2 < _NEGLIGIBLE_GAIN:
                return Point(0.0, point, -loss, used)
            step = np.clip(point + step, *box) - point
            new_loss, new_slope = problem.loss(point + step)
            if (rise := new_slope - slope) @ step > 0:  # the BFGS update
                bent = curvature @ step
                curvature = (
                    curvature
                    + np.outer(rise, rise) / (rise @ step)
                    - np.outer(bent, bent) / (bent @ step)
                )
            if new_loss < loss:
                point, loss, slope = point + step, new_loss, new_slope
    options = {"ftol": 0, "gtol": 0.02, "maxcor": 20, "maxfun": 300}
    result = scipy.optimize.minimize(
        problem.loss, point, jac=True, method="L-BFGS-B", bounds=box.T, options=options
    )
    return Point(0.0, result.x, -result.fun, used + result.nfev)
