"""Fit PPE's a, d and s."""

import numpy as np
import scipy  # loads `optimize` on first use, so a job that only reads a fit is spared it

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.fitting import mixture
from eepas_core.models.base.events import Learning
from eepas_core.models.base.interface import LinearFit
from eepas_core.models.ppe import equations as ppe
from eepas_core.models.ppe.settings import PpeSettings
from eepas_core.models.registry import WITHOUT_PPE_AND_EEPAS
from eepas_core.periods import add_days

_SMALLEST_S = 1e-15
_SCAN = 12  # values of d tried first, since ln L may have two peaks


class PpeFit(LinearFit):
    parameters: ppe.PpeParameters


def fit_ppe(learning: Learning, settings: PpeSettings, frozen: ppe.PpeParameters | None) -> PpeFit:
    """a and s have an exact optimum for each d, so only d is searched."""
    _check_learnable(learning)

    def loss(log_d: float) -> float:
        both = _parts(learning, float(np.exp(log_d)))
        return -mixture.score(mixture.best_coefficients(*both), *both)[0]

    converged, touched = True, {}
    if frozen:
        best = frozen
    else:
        low, high = settings.d_bounds_km
        scan = np.linspace(np.log(low), np.log(high), _SCAN)
        peak = int(np.argmin([loss(log_d) for log_d in scan]))
        around = (scan[max(peak - 1, 0)], scan[min(peak + 1, _SCAN - 1)])
        search = scipy.optimize.minimize_scalar(
            loss, bounds=around, method="bounded", options={"xatol": 1e-7}
        )
        d, converged = float(np.exp(search.x)), bool(search.success)
        a, s = mixture.best_coefficients(*_parts(learning, d)).tolist()
        best = ppe.PpeParameters(a, d, max(s, _SMALLEST_S))
        touched = {
            name: "lower"
            for name, value in (("a", a), ("d", d - 1.001 * low), ("s", s))
            if value <= 0
        }
        touched |= {"d": "upper"} if d > 0.999 * high else {}
    log_likelihood, expected = score_ppe(learning, best)
    return PpeFit(
        parameters=best,
        log_likelihood=log_likelihood,
        observed=len(learning.targets()),
        expected=expected,
        frozen=bool(frozen),
        converged=converged,
        bounds_touched=touched,
    )


def score_ppe(learning: Learning, p: ppe.PpeParameters) -> tuple[float, float]:
    """ln L, and the number of targets expected."""
    log_likelihood, expected = mixture.score(np.array([p.a, p.s]), *_parts(learning, p.d))
    return float(log_likelihood), expected


def _parts(learning: Learning, d: float) -> tuple[Floats, Floats]:
    """The rates at the targets and the number expected, each as its parts in a and in s."""
    limits = learning.thresholds
    rates = ppe.rate_parts(learning.targets(), learning.events, limits, learning.completeness, d)
    return rates, ppe.expected_parts(learning, d, limits.m_target)


def _check_learnable(learning: Learning) -> None:
    limits, targets = learning.thresholds, learning.targets()
    start, end = (add_days(learning.origin, day) for day in (learning.start, learning.end))
    if not len(targets):
        events = learning.events
        seen = events.m[events.in_region & (events.t >= learning.start)]
        largest = f"the largest event is M {seen.max():g}" if len(seen) else "it holds no event"
        raise InputError(
            f"There is no target in the learning period ({start} to "
            f"{end}): in R, {largest}, and targets run from M "
            f"{limits.m_target:g} to {limits.m_max:g}. Lower `magnitudes.m_target`, enlarge "
            f"`regions.testing`, or move the period. {WITHOUT_PPE_AND_EEPAS}"
        )
    sources, _ = ppe.sources_of(learning.events, limits)
    if sources.t[0] >= targets.t[0] - limits.delay:
        first, source = (add_days(learning.origin, events.t[0]) for events in (targets, sources))
        raise InputError(
            f"PPE has no source before the first target, on {first}: it needs an event of M ≥ "
            f"{limits.m_target:g} in S at least {limits.delay:g} days earlier. Move "
            "`periods.start` back, or `periods.learning_start` past "
            f"{add_days(source, limits.delay + 1)}. {WITHOUT_PPE_AND_EEPAS}"
        )
