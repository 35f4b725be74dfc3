"""The descendants of the known events, of every generation, from m0 up."""

from dataclasses import dataclass

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.models.base.forecaster import Influence
from eepas_core.models.base.query import Query
from eepas_core.models.etas.parent_kernels import DIRECT, ParentKernels


@dataclass(frozen=True, eq=False)
class Triggered:
    parents: ParentKernels
    memory_days: float | None = None  # a parent then counts (1 − age/memory)², and later not at all

    def expected(self, query: Query) -> Floats:
        """As [window, cell]."""
        return self.parents.sources.sum_over(query.ask(self._strength), query.cells)

    def direct(self, query: Query) -> Floats:
        """The first generation alone, as [window, cell]."""
        return self.parents.kernels.sum_over(query.ask(self._strength)[DIRECT::2], query.cells)

    def direct_by_kernel(self, windows: Floats) -> Floats:
        """The first generation over the whole plane, as [kernel, window]."""
        return self._strength_in(windows)[DIRECT::2]

    def variance(self, query: Query) -> Floats:
        """Of `expected`, from what is still unknown of the large shocks' productivities."""
        parents, sequences = self.parents, self.parents.sequences
        variance, strength = np.zeros(query.shape[:2]), query.ask(self._strength)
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
            variance[:, cell] = np.sum(by_shock**2 / shape, axis=0)
        return variance

    def in_region(self, windows: Floats) -> Floats:
        return self.parents.mass_in_region @ self._strength_in(windows)

    def influence(self, window: Floats, factor: float) -> Influence:
        expected = factor * self._strength_in(window)[:, 0]
        rows = self.parents.listing_rows[self.parents.parent_rows]
        return Influence(rows.repeat(2), self.parents.sources, expected)

    def _strength(self, query: Query) -> Floats:
        return self._faded(query.ask(self.parents.strength), query.windows)

    def _strength_in(self, windows: Floats) -> Floats:
        return self._faded(self.parents.strength_in(windows), windows)

    def _faded(self, strength: Floats, windows: Floats) -> Floats:
        if not self.memory_days:
            return strength
        parents, cut_offs = self.parents, self.parents.cut_offs(windows)
        t = parents.data.events.t[parents.parent_rows].repeat(2)
        recent = np.flatnonzero((t > cut_offs.min() - self.memory_days) & (t < cut_offs.max()))
        left = np.maximum(1 - (cut_offs - t[recent, None]) / self.memory_days, 0)
        faded = np.zeros(strength.shape)
        faded[recent] = strength[recent] * left**2
        return faded
