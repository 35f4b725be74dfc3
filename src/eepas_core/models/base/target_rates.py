"""How many targets to expect. Each mean rate is counted afresh from the events before a window."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eepas_core.arrays import Booleans, Floats
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE, Span, Thresholds, spans_between, within
from eepas_core.models.base.taper import Corner

MEMORY_DAYS = 3650.0  # catalogs drift, so their rate and its share of targets forget
_B_VALUE_ERROR = 0.07  # of a b-value from small events, taken up to the targets


def prior_targets_of_law(limits: Thresholds) -> float:
    """How many targets would fix their share as well as the Gutenberg–Richter law does."""
    return (_B_VALUE_ERROR * math.log(10) * max(limits.m_target - limits.m0, 0.5)) ** -2


@dataclass(frozen=True, eq=False)
class TargetRates:
    data: Dataset
    thresholds: Thresholds
    mc: Floats | None = None  # at the first so many events; by default, that of their years
    prior_targets: float | None = None  # what the Gutenberg–Richter share is worth
    memory_days: float = MEMORY_DAYS  # `benchmarks/mean_rate.py` tries others

    def targets_per_day(self, starts: Floats) -> Floats:
        t = self.data.events.t
        spans = (spans_between(t[0], self.data.seen_until(day), self._holes) for day in starts)
        days = np.array([np.sum(last - first) for first, last in spans])
        return (np.searchsorted(t[self._is_target], starts) + 0.5) / np.maximum(days, 1)

    def events_per_day(self, starts: Floats) -> Floats:
        """From m0 up, with those that were missed. Years count as in `share_of_targets`."""
        limits, t = self.thresholds, self.data.events.t
        seen, days = np.array([self.data.seen_until(day) for day in starts]), np.zeros(len(starts))
        for since, until, mc in self.data.completeness.eras(t[0], np.inf, limits.m0):
            spans = spans_between(since, until, self._holes)
            first, last = np.exp((np.minimum(spans[..., None], seen) - seen) / self.memory_days)
            recorded = np.exp(-limits.beta * (mc - limits.m0))
            days += recorded * self.memory_days * (last - first).sum(axis=0)
        events = self._weighted_counts[1, np.searchsorted(t, starts)]
        return (events * np.exp((t[0] - seen) / self.memory_days) + 0.5) / np.maximum(days, 1)

    def events_in(self, spans: Floats) -> float:
        """In R and from m0 up, with those that were missed."""
        return float((self._counts & within(self.data.events.t, spans)) @ self._stands_for)

    def share_of_targets(self, starts: Floats) -> Floats:
        """Among the events from m0 up, shrunk toward the Gutenberg–Richter share."""
        limits, t = self.thresholds, self.data.events.t
        by_law = np.exp(-limits.beta * (limits.m_target - limits.m0))
        fading = np.exp((t[0] - starts) / self.memory_days)
        targets, events = self._weighted_counts[:, np.searchsorted(t, starts)] * fading
        prior = self.prior_targets or prior_targets_of_law(limits)
        return (targets + prior) / (events + prior / by_law)

    def per_target(self, starts: Floats, edges: Floats, b_value: float | None = None) -> Floats:
        """The earthquakes in each magnitude bin for each target, as [window, bin].

        From m_T up they follow the tapered Gutenberg–Richter law with that b-value; by default,
        the study's. From m_T down to m0 the slope is that which gives the catalog's share of
        targets. Below m0 it is the study's b-value.
        """
        limits = self.thresholds
        beta = math.log(10) * (b_value or limits.b_value)
        shares = self.corner.target_shares(starts, np.maximum(edges, limits.m_target), beta)
        if edges[0] < limits.m_target - TOLERANCE:
            slopes = -np.log(self.share_of_targets(starts)) / (limits.m_target - limits.m0)
            below_target = limits.m_target - np.clip(edges, limits.m0, limits.m_target)
            below_m0 = np.maximum(limits.m0 - edges, 0)
            shares -= np.diff(np.exp(np.outer(slopes, below_target) + limits.beta * below_m0))
        return shares

    def magnitude_law(
        self, start: float, b_value: float | None = None, step: float = 0.1
    ) -> tuple[Floats, Floats]:
        """The edges of bins from m0 to m_max, and the share of the events in each."""
        limits = self.thresholds
        below, above = (
            np.linspace(low, high, math.ceil((high - low) / step - 1e-6) + 1)
            for low, high in ((limits.m0, limits.m_target), (limits.m_target, limits.m_max))
        )
        edges = np.append(below[:-1], above)
        counts = self.per_target(np.array([start]), edges, b_value)[0]
        return edges, counts / counts.sum()

    @cached_property
    def corner(self) -> Corner:
        events, limits = self.data.events, self.thresholds
        is_recorded = within(events.t, spans_between(0, np.inf, self._holes))
        large = events[is_recorded & (events.m >= limits.m_target - TOLERANCE)]
        return Corner(large[large.is_original], limits)

    @cached_property
    def _holes(self) -> list[Span]:
        """The times with no data, or in which targets were missed."""
        eras = self.data.completeness.eras(0, np.inf, self.thresholds.m0)
        lowest = self.thresholds.m_target + TOLERANCE
        return [*self.data.holes, *((first, last) for first, last, mc in eras if mc > lowest)]

    @cached_property
    def _weighted_counts(self) -> Floats:
        """The targets and the events before each event (rows), with later ones weighted up.

        Years with a higher Mc are weighted down, since their count from m0 up rests on the b-value.
        """
        t, limits = self.data.events.t, self.thresholds
        recorded = np.exp(-limits.beta * (self.data.completeness.at(t, limits.m0) - limits.m0))
        counts = recorded * np.array([self._is_target, self._counts * self._stands_for])
        weighted = counts * np.exp((t - t[0]) / self.memory_days)
        return np.pad(weighted.cumsum(axis=1), [(0, 0), (1, 0)])

    @cached_property
    def _stands_for(self) -> Floats:
        """How many events from m0 up each one stands for, with those that were missed."""
        events, limits = self.data.events, self.thresholds
        mc = self.data.completeness.at(events.t, limits.m0)
        if self.mc is not None:
            mc[: len(self.mc)] = np.minimum(self.mc, limits.m_target)
        return np.where(events.m >= mc - TOLERANCE, np.exp(limits.beta * (mc - limits.m0)), 0)

    @cached_property
    def _counts(self) -> Booleans:
        events = self.data.events
        return events.in_region & within(events.t, spans_between(0, np.inf, self._holes))

    @cached_property
    def _is_target(self) -> Booleans:
        return self._counts & (self.data.events.m >= self.thresholds.m_target - TOLERANCE)
