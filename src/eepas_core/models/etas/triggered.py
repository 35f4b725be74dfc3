"""The descendants of the known events, of every generation, from m0 up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.models.base.forecaster import Influence
from eepas_core.models.base.query import Query
from eepas_core.models.etas.parent_kernels import DIRECT, ParentKernels
from eepas_core.models.swarms.activity import LocalActivity

_OWN_LEARNING_DAYS = 30.0  # a large shock takes its place's factor only gradually, over these
_WINDOWS_AT_ONCE = 16


@dataclass(frozen=True, eq=False)
class Triggered:
    parents: ParentKernels
    memory_days: float | None = None  # a parent then counts (1 − age/memory)², and later not at all
    activity: LocalActivity | None = None  # with it, places learn and swarms are included

    def expected(self, query: Query) -> Floats:
        """As [window, cell]."""
        of_parents = self.parents.sources.sum_over(self._strength_in(query.windows), query.cells)
        return of_parents + query.ask(self._swarms)

    def direct(self, query: Query) -> Floats:
        """The first generation alone, as [window, cell]."""
        parents, (first, last) = self.parents, query.windows
        of_parents = parents.kernels.sum_over(self.direct_by_kernel(query.windows), query.cells)
        share = (last - first) / parents.background_days(query.windows)
        return of_parents + share[:, None] * query.ask(self._swarms)

    def direct_by_kernel(self, windows: Floats) -> Floats:
        """The parents' first generation over the whole plane, as [kernel, window]."""
        return self._strength_in(windows)[DIRECT::2]

    def variance(self, query: Query) -> Floats:
        """Of `expected`, from what is still unknown of the swarms and the large shocks."""
        parents, sequences = self.parents, self.parents.sequences
        variance = self.swarm_variance * query.ask(self._swarms) ** 2
        strength = self._strength_in(query.windows)
        first = 2 * len(parents.data.events)
        on_ruptures = first + np.flatnonzero(strength[first:].any(axis=1))
        if not len(on_ruptures):
            return variance
        shocks, firsts = np.unique(
            sequences.rupture.shock[(on_ruptures - first) // 2], return_index=True
        )
        shape = parents.unlisted.posterior(parents.cut_offs(query.windows))[1][shocks]
        for cell in range(query.shape[1]):
            masses = parents.sources.masses(query.cells, np.array([cell]), on_ruptures)
            by_shock = np.add.reduceat(masses.T * strength[on_ruptures], firsts)
            variance[:, cell] += np.sum(by_shock**2 / shape, axis=0)
        return variance

    def in_region(self, windows: Floats) -> Floats:
        rows, of_swarms = self.swarms_by_event(windows)
        masses = self.parents.mass_in_region
        # Windows that lie close together remember few of the events.
        parts = np.array_split(windows, 1 + windows.shape[1] // _WINDOWS_AT_ONCE, axis=1)
        of_parents = np.concatenate([masses @ self._strength_in(part) for part in parts])
        return of_parents + masses[2 * rows + DIRECT] @ of_swarms

    def influence(self, window: Floats, factor: float) -> Influence:
        expected = factor * self._strength_in(window)[:, 0]
        in_swarms, of_swarms = self.swarms_by_event(window)
        expected[2 * in_swarms + DIRECT] += factor * of_swarms[:, 0]
        rows = self.parents.listing_rows[self.parents.parent_rows]
        return Influence(rows.repeat(2), self.parents.sources, expected)

    @property
    def swarm_variance(self) -> float:
        """Relative, of the rate that swarms add."""
        return self.activity.constants.variance if self.activity else 0

    def swarms_by_event(self, windows: Floats) -> tuple[Integers, Floats]:
        """As `LocalActivity.surplus_by_event`."""
        if self.activity:
            return self.activity.surplus_by_event(windows)
        return np.empty(0, np.int64), np.empty((0, windows.shape[1]))

    def _swarms(self, query: Query) -> Floats:
        rows, strength = self.swarms_by_event(query.windows)
        return self.parents.kernels[rows].sum_over(strength, query.cells)

    def _strength_in(self, windows: Floats) -> Floats:
        return self._remembered(*map(tuple, windows.tolist()))

    @cached_property
    def _remembered(self) -> Callable[..., Floats]:
        """The same windows are asked about for the whole grid, and then for its pixels."""
        return lru_cache(maxsize=1)(self._strength)

    def _strength(self, starts: tuple[float, ...], ends: tuple[float, ...]) -> Floats:
        """Faded with age, and lowered in the places where less has lately come than expected."""
        parents, windows = self.parents, np.array([starts, ends])
        strength = parents.strength_in(windows, self.memory_days)
        if self.activity:
            lost, events = self.activity.lost(parents.kernels, windows), parents.data.events
            ages = parents.cut_offs(windows) - events.t[parents.parent_rows[len(events) :], None]
            lost[len(events) :] *= np.clip(ages / _OWN_LEARNING_DAYS, 0, 1)
            strength.reshape(len(lost), 2, -1)[:] *= np.subtract(1, lost, out=lost)[:, None]
        return strength
