"""What has lately come in each place, and what the model expected there.

Both fade as e^(−age/τ), for each memory τ. The direct aftershocks of large shocks are in neither,
since each of those shocks learns from its own.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.sparse import csr_array

from eepas_core.arrays import Floats
from eepas_core.kernels.etas import MEMORY
from eepas_core.models.base.events import TOLERANCE, spans_between, within
from eepas_core.models.etas.parent_kernels import ParentKernels
from eepas_core.models.swarms.places import FadedSums, Places
from eepas_core.periods import DAYS_PER_YEAR

MEMORIES = 4.0 ** np.arange(4, -1, -1)  # τ, in days
# Per day. A sum of exponentials with these rates is within about 1% of Omori's law.
_OMORI_RATES = 2 * 4.0 ** np.arange(-8, 9)
_BURST = 1 / 16  # of a memory: the time over which the rate at an event is taken


class Tally(NamedTuple):
    """At one time, as [place, memory]."""

    came: Floats
    expected: Floats
    steadiness: Floats  # about the share of the memory over which the events were spread
    days: Floats  # in which the catalog was kept, faded alike; by memory alone


@dataclass(frozen=True, eq=False)
class Evidence:
    """It serves every model that has these parents."""

    parents: ParentKernels
    places: Places

    def tallies(
        self, times: Floats, background: Floats, memory_days: float | None
    ) -> Iterator[Tally]:
        """From the events before each of the times, which must be in order.

        `background` is the model's, per day in R, at each. `memory_days` is as in `Triggered`.
        """
        t, fading = self.parents.data.events.t, 1 / MEMORIES
        of_parents, on_sums = self._triggering(memory_days)
        faded = [self._came, *self._all, of_parents, *self._map]
        sums = zip(times, background, *(each.at(times) for each in faded), strict=True)
        for time, per_day, came, events, at_events, productivity, on_map, in_region in sums:
            spans = spans_between(t[0], time, self.parents.data.holes)
            days = MEMORIES * np.diff(np.exp((spans[..., None] - time) * fading), axis=0)[0].sum(0)
            share_kept = days / np.maximum(-MEMORIES * np.expm1(min(t[0] - time, 0) * fading), 1e-9)
            triggered = np.maximum(productivity @ on_sums, 0) * share_kept
            steady = per_day * days * on_map / np.maximum(in_region, 1e-300)
            # The mean rate over time, over the mean rate that the events found.
            steadiness = events**2 / np.maximum(days * at_events, 1e-100)
            yield Tally(came, triggered + steady, np.minimum(steadiness, 1), days)

    @cached_property
    def _came(self) -> FadedSums:
        table = self.places.holding(self.stands_for * (1 - self._from_large_shocks))
        return FadedSums(self.parents.data.events.t, table, 1 / MEMORIES)

    @cached_property
    def _all(self) -> tuple[FadedSums, FadedSums]:
        """Sums of the events, and of the rate in each one's place just before it."""
        t, table = self.parents.data.events.t, self.places.holding(self.stands_for)
        found = self.places.rates_before(self.stands_for, _BURST * MEMORIES)
        return FadedSums(t, table, 1 / MEMORIES), FadedSums(t, table, 1 / MEMORIES, found)

    @cached_property
    def stands_for(self) -> Floats:
        """How many events from m0 up each one stands for, with those that the network missed."""
        past, limits, data = self.parents.past, self.parents.limits, self.parents.data
        is_counted = (past.events.m >= past.mc - TOLERANCE) & (past.share_triggered == 1)
        is_counted &= within(past.events.t, spans_between(0, np.inf, data.holes))
        return is_counted * np.exp(limits.beta * (past.mc - limits.m0))

    @cached_property
    def _from_large_shocks(self) -> Floats:
        found = self.parents.sequences.evidence
        return np.bincount(found.event, found.chance, len(self.parents.data.events)).clip(max=1)

    @cached_property
    def _productivity(self) -> csr_array:
        own = self.parents.kernels[np.arange(len(self.parents.data.events))]
        return self.places.spread(own, self.parents.productivity)

    @cached_property
    def _map(self) -> tuple[FadedSums, FadedSums]:
        """The smoothed map's weight in each place, and in R."""
        smoothed, events = self.parents.past.smoothed, self.parents.data.events
        weights = smoothed.declustering_weights * self.parents.data.is_precursor
        fading = np.array([1 / (smoothed.parameters.memory_years * DAYS_PER_YEAR)])
        return (
            FadedSums(events.t, self.places.spread(smoothed.sources, weights), fading),
            FadedSums(events.t, csr_array((weights * events.in_region)[:, None]), fading),
        )

    @cached_property
    def _triggering(self) -> Callable[[float | None], tuple[FadedSums, Floats]]:
        return cache(self._omori_terms)

    def _omori_terms(self, memory_days: float | None) -> tuple[FadedSums, Floats]:
        """The productivity, faded at several rates, and the factors that turn it into aftershocks.

        With Omori's law as Σ b e^(−r s), a unit of productivity of age a has had the faded number
        Σ b (e^(−a/τ) − e^(−r a))/(r − 1/τ). A parent is forgotten at an even rate, which gives it
        the mean life that it has in a forecast.
        """
        p, r = self.parents.parameters, _OMORI_RATES
        b = np.log(r[1] / r[0]) * r**p.p * np.exp(-r * p.c) / (special.gamma(p.p) * p.omori_total)
        r = r + (3 / memory_days if memory_days else 1 / MEMORY)
        terms = b[:, None] / (r[:, None] - 1 / MEMORIES)
        sums = FadedSums(self.parents.data.events.t, self._productivity, np.r_[r, 1 / MEMORIES])
        return sums, np.vstack([-terms, np.diag(terms.sum(axis=0))])
