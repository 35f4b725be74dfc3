"""PPE over windows, cells and bins. A window [t1, t2) sees only events with tᵢ < t1 − delay."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.cells import Cells, ppe_cell_sums
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.events import Events, Thresholds
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.query import Query
from eepas_core.models.completeness import Completeness
from eepas_core.models.ppe.equations import PpeParameters, as_cauchy_kernels, days_lost, sources_of
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas


@dataclass(frozen=True, eq=False)
class Ppe(Forecaster):
    parameters: PpeParameters
    events: Events
    thresholds: Thresholds
    completeness: Completeness

    def rates(self, query: Query) -> Floats:
        (first, last), cells = query.windows, query.cells
        acting = self._sources[0].count_before(first - self.thresholds.delay)
        near = (self._near_on_atlas if atlas.holds(cells.x) else self._near)(cells, acting)
        lost = days_lost(first, self.thresholds, self.completeness)
        time = np.log((last - lost) / (first - lost))  # [part, window]
        space = np.array([near, np.outer(acting, cells.area)])  # [part, window, cell]
        by_cell = self.parameters.combine(time[..., None] * space)
        return by_cell[..., None] * self.thresholds.magnitude_shares(query.edges)

    def _near(self, cells: Cells, acting: Integers) -> Floats:
        """The part in a, from the first `acting` sources, as [window, cell]."""
        sources, excess = self._sources
        near, seen = np.empty((len(cells.area), len(acting))), slice(acting.max())
        in_parallel(
            ppe_cell_sums,
            len(near),
            cells=cells,
            x=sources.x[seen],
            y=sources.y[seen],
            excess=excess[seen],
            acting=acting,
            d=self.parameters.d,
            out=near,
            grain=16,
        )
        return near.T

    def _near_on_atlas(self, cells: Cells, acting: Integers) -> Floats:
        """There, every source times every pixel would be far too many."""
        (_, excess), (kernels, weights) = self._sources, self._cauchy_kernels
        by_source = excess[:, None] * (np.arange(len(excess))[:, None] < acting)
        return kernels.sum_over(np.asarray(np.kron(by_source, weights[:, None]), float), cells)

    @cached_property
    def _sources(self) -> tuple[Events, Floats]:
        return sources_of(self.events, self.thresholds)

    @cached_property
    def _cauchy_kernels(self) -> tuple[Sources, Floats]:
        return as_cauchy_kernels(self._sources[0], self.parameters.d)
