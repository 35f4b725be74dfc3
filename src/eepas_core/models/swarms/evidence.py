"""What has lately come in each place, and what the model expected there.

Both fade as e^(−age/τ), for each memory τ. The direct aftershocks of large shocks are in neither,
since each of those shocks learns from its own.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.sparse import csr_array

from eepas_core.arrays import Floats
from eepas_core.kernels.etas import MEMORY
from eepas_core.models.base.events import TOLERANCE, spans_between, within
from eepas_core.models.etas.parent_kernels import ParentKernels
from eepas_core.models.swarms.places import Places, faded_sums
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
    parents: ParentKernels
    places: Places
    background: Callable[[Floats], Floats]  # the model's, per day in R, at those times
    memory_days: float | None  # of its parents, as in `Triggered`

    def tallies(self, times: Floats) -> Iterator[Tally]:
        """From the events before each of the times, which must be in order."""
        t, fading = self.parents.data.events.t, 1 / MEMORIES
        map_days = self.parents.smoothed.parameters.memory_years * DAYS_PER_YEAR
        rates, on_sums = self._omori_terms
        sums = zip(
            times,
            self.background(times),
            faded_sums(t, self._came, fading, times),
            faded_sums(t, self._all, fading, times),
            faded_sums(t, self._all, fading, times, self._rates_at_events),
            faded_sums(t, self._productivity, rates, times),
            faded_sums(t, self._map, np.array([1 / map_days]), times),
            faded_sums(t, self._map_in_region, np.array([1 / map_days]), times),
            strict=True,
        )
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
    def _came(self) -> csr_array:
        return self.places.holding(self.stands_for * (1 - self._from_large_shocks))

    @cached_property
    def _all(self) -> csr_array:
        return self.places.holding(self.stands_for)

    @cached_property
    def _rates_at_events(self) -> Floats:
        return self.places.rates_before(self.stands_for, _BURST * MEMORIES)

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
    def _map(self) -> csr_array:
        smoothed = self.parents.past.smoothed
        return self.places.spread(smoothed.sources, self._map_weights)

    @cached_property
    def _map_in_region(self) -> csr_array:
        return csr_array((self._map_weights * self.parents.data.events.in_region)[:, None])

    @cached_property
    def _map_weights(self) -> Floats:
        return self.parents.past.smoothed.declustering_weights * self.parents.data.is_precursor

    @cached_property
    def _omori_terms(self) -> tuple[Floats, Floats]:
        """Rates, and the factors that turn the productivity, faded at those, into aftershocks.

        With Omori's law as Σ b e^(−r s), a unit of productivity of age a has had the faded number
        Σ b (e^(−a/τ) − e^(−r a))/(r − 1/τ). A parent is forgotten at an even rate, which gives it
        the mean life that it has in a forecast.
        """
        p, r = self.parents.parameters, _OMORI_RATES
        b = np.log(r[1] / r[0]) * r**p.p * np.exp(-r * p.c) / (special.gamma(p.p) * p.omori_total)
        r = r + (3 / self.memory_days if self.memory_days else 1 / MEMORY)
        terms = b[:, None] / (r[:, None] - 1 / MEMORIES)
        return np.append(r, 1 / MEMORIES), np.vstack([-terms, np.diag(terms.sum(axis=0))])
