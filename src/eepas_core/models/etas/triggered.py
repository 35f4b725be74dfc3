"""The descendants of the known events, of every generation, from m0 up."""

from dataclasses import dataclass

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.models.base.forecaster import Influence
from eepas_core.models.base.query import Query
from eepas_core.models.etas.parent_kernels import DIRECT, ParentKernels
from eepas_core.models.swarms.activity import LocalActivity

_OWN_LEARNING_DAYS = 30.0  # a large shock takes its place's factor only gradually, over these
_AGES_AT_ONCE = 32_768  # keeps a block in the processor's cache


@dataclass(frozen=True, eq=False)
class Triggered:
    parents: ParentKernels
    memory_days: float | None = None  # a parent then counts (1 − age/memory)², and later not at all
    activity: LocalActivity | None = None  # with it, places learn and swarms are included

    def expected(self, query: Query) -> Floats:
        """As [window, cell]."""
        of_parents = self.parents.sources.sum_over(query.ask(self._strength), query.cells)
        return of_parents + query.ask(self._swarms)

    def direct(self, query: Query) -> Floats:
        """The first generation alone, as [window, cell]."""
        parents, (first, last) = self.parents, query.windows
        of_parents = parents.kernels.sum_over(query.ask(self._strength)[DIRECT::2], query.cells)
        share = (last - first) / parents.background_days(query.windows)
        return of_parents + share[:, None] * query.ask(self._swarms)

    def direct_by_kernel(self, windows: Floats) -> Floats:
        """The parents' first generation over the whole plane, as [kernel, window]."""
        return self._strength_in(windows)[DIRECT::2]

    def variance(self, query: Query) -> Floats:
        """Of `expected`, from what is still unknown of the swarms and the large shocks."""
        parents, sequences = self.parents, self.parents.sequences
        variance = self.swarm_variance * query.ask(self._swarms) ** 2
        strength = query.ask(self._strength)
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
        return masses @ self._strength_in(windows) + masses[2 * rows + DIRECT] @ of_swarms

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

    def _strength(self, query: Query) -> Floats:
        return self._weighted(query.ask(self.parents.strength), query.windows)

    def _strength_in(self, windows: Floats) -> Floats:
        return self._weighted(self.parents.strength_in(windows), windows)

    def _weighted(self, strength: Floats, windows: Floats) -> Floats:
        """Faded with age, and lowered in the places where less has lately come than expected."""
        parents, cut_offs = self.parents, self.parents.cut_offs(windows)
        t = parents.data.events.t[parents.parent_rows]
        by_kernel = strength.reshape(len(t), 2, -1)
        if self.memory_days:
            by_kernel = _faded(by_kernel, t, cut_offs, self.memory_days)
        if self.activity:
            rows, lost = self.activity.lost(parents.kernels, windows)
            on_rupture = rows >= len(parents.data.events)
            ages = cut_offs - t[rows[on_rupture], None]
            lost[on_rupture] *= np.clip(ages / _OWN_LEARNING_DAYS, 0, 1)
            if len(rows) and not self.memory_days:  # `strength` is shared with other models
                by_kernel = by_kernel.copy()
            by_kernel[rows] *= 1 - lost[:, None]
        return by_kernel.reshape(strength.shape)


def _faded(strength: Floats, t: Floats, cut_offs: Floats, memory_days: float) -> Floats:
    """A new array [kernel, generation, window]."""
    recent = np.flatnonzero((t > cut_offs.min() - memory_days) & (t < cut_offs.max()))
    faded = np.zeros(strength.shape)
    for rows in np.array_split(recent, 1 + len(recent) * len(cut_offs) // _AGES_AT_ONCE):
        left = np.maximum(1 - (cut_offs - t[rows, None]) / memory_days, 0)
        faded[rows] = strength.take(rows, axis=0) * left[:, None] ** 2
    return faded
