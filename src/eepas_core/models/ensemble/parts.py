"""What the ensemble is made of, before it is weighed.

The steady parts are maps that each sum to 1 over R, times the rate at which sequences start. So
none of them follows the count of small events, which drifts with a network.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eepas_core.kernels.special import Floats
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.ensemble.precursors import WIDTH_SHARE, GaussianMap, PrecursorMap
from eepas_core.models.etas.rates import Etas
from eepas_core.models.interface import Forecaster
from eepas_core.models.query import Query

PARTS = ("sup", "smoothing", "eepas", "etas")


@dataclass(frozen=True, eq=False)
class Parts(Forecaster):
    """Its `rates` are numbers of targets, with a bin for each of `PARTS`."""

    etas: Etas
    eepas: EepasParameters
    width_share: float | None = WIDTH_SHARE  # of EEPAS's σ; with None, its own Gaussians serve

    def rates(self, query: Query) -> Floats:
        smoothing = self.etas.smoothing
        even = np.tile(query.cells.area / smoothing.levels.data.outline.area, (query.shape[0], 1))
        maps = (query.ask(part) for part in (smoothing.map, self._precursors, self.etas.triggered))
        return np.dstack([even, *maps]) * self._levels(query.windows)[:, None]

    def in_region(self, windows: Floats) -> Floats:
        """As [window, part]."""
        totals = self._levels(windows)
        totals[:, PARTS.index("etas")] *= self.etas.triggered.in_region(windows)
        return totals

    def _levels(self, windows: Floats) -> Floats:
        (first, last), levels = windows, self.etas.smoothing.levels
        steady = levels.sequences_per_day(first) * (last - first)
        return np.column_stack([steady, steady, steady, levels.share_of_targets(first)])

    @cached_property
    def _precursors(self) -> PrecursorMap:
        smoothing, kind = self.etas.smoothing, PrecursorMap if self.width_share else GaussianMap
        return kind.of(
            self.eepas, smoothing.map, smoothing.levels.thresholds, self.width_share or 1
        )
