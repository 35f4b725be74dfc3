"""The tapered Gutenberg–Richter law, and what a catalog says about its corner magnitude."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # loads `special` on first use, so a job that does not need it is spared it

from eepas_core.arrays import Floats
from eepas_core.models.base.events import Events, Thresholds

_GAMMA = 1.5 * math.log(10)  # seismic moment is proportional to e^(γm)
_LEAST_TAPER = 1e-12  # so that every magnitude has a finite log-likelihood

_HIGHEST_CORNER = 9.5  # the largest earthquake on record
_LEAST_ABOVE_TARGET = 1.0  # a lower corner cannot be told from a higher b-value
_CORNER_STEP = 0.05
_PRIOR_MEAN, _PRIOR_DEVIATION = 9.0, 1.0
_SHARE_OF_PRIOR = 0.2  # that no catalog overrules, since it may be too short for its largest faults
_B_PRIOR_EVENTS = 50
_BEYOND_CORNER = 0.5  # from there up, the taper leaves 0.4% of the earthquakes


def share_above(m: Floats, lowest: float, beta: float, corners: Floats) -> Floats:
    """Of the earthquakes from `lowest` up, the share from m up, as [corner, m].

    S(m) = e^(−β(m − lowest)) · exp(x(lowest) − x(m)), where x(m) = 10^(1.5 (m − corner)) is the
    seismic moment over the corner's.
    """
    x_lowest, x = (np.exp(_GAMMA * (each - corners[:, None])) for each in (lowest, m))
    return np.exp(-beta * (m - lowest)) * np.maximum(np.exp(x_lowest - x), _LEAST_TAPER)


def low_corner_warning(events: Events, corner: float, start: float) -> str | None:
    """If a shock before `start` shows that a given corner is too low."""
    largest = events.m[events.t < start].max(initial=-np.inf)
    if largest <= corner + _BEYOND_CORNER:
        return None
    return (
        f"The catalog lists an M {largest:g}, but `magnitudes.corner` is {corner:g}, which all but "
        "rules out another of that size. Raise it, or set it to `estimate`."
    )


@dataclass(frozen=True, eq=False)
class Corner:
    """The corner magnitude: the one that the study gives, or else its posterior at each time."""

    large: Events  # from m_T up
    thresholds: Thresholds

    @cached_property
    def magnitudes(self) -> Floats:
        """Those that the corner may have."""
        limits = self.thresholds
        if limits.corner is not None:
            return np.array([limits.corner])
        span = max(_HIGHEST_CORNER - limits.m_target - _LEAST_ABOVE_TARGET, 0)
        return _HIGHEST_CORNER - _CORNER_STEP * np.arange(round(span / _CORNER_STEP) + 1)

    def probabilities(self, starts: Floats) -> Floats:
        """Of each of `magnitudes`, from the events before each start, as [start, corner]."""
        log_prior = -0.5 * ((self.magnitudes - _PRIOR_MEAN) / _PRIOR_DEVIATION) ** 2
        posterior = scipy.special.softmax(
            log_prior + self._evidence[self.large.count_before(starts)], axis=1
        )
        return (1 - _SHARE_OF_PRIOR) * posterior + _SHARE_OF_PRIOR * scipy.special.softmax(
            log_prior
        )

    def target_shares(self, starts: Floats, edges: Floats, beta: float) -> Floats:
        """For each target, the earthquakes in each bin from m_T up, as [start, bin]."""
        limits = self.thresholds
        by_corner = share_above(
            np.append(edges, limits.m_max), limits.m_target, beta, self.magnitudes
        )
        # Summed row by row, so that a window's shares do not depend on what is asked beside it.
        above = np.einsum("sc,cm->sm", self.probabilities(starts), by_corner)
        return (above[:, :-2] - above[:, 1:-1]) / (1 - above[:, -1:])

    @cached_property
    def _evidence(self) -> Floats:
        """The log-likelihood ratio to no taper, before each event and after all: [event, corner].

        An event adds ln(1 + γ x(m) / β) + x(m_T) − x(m). Its β is that of the events up to it, so
        that a law which is merely steeper than the study's is not taken for a tapered one.
        """
        limits, m = self.thresholds, self.large.m[:, None]
        counts = np.arange(1, len(m) + 1)[:, None] + _B_PRIOR_EVENTS
        beta = counts / (np.cumsum(m - limits.m_target, axis=0) + _B_PRIOR_EVENTS / limits.beta)
        x_target, x = (np.exp(_GAMMA * (each - self.magnitudes)) for each in (limits.m_target, m))
        terms = np.log1p(_GAMMA * x / beta) + x_target - x
        return np.pad(terms.cumsum(axis=0), [(1, 0), (0, 0)])
