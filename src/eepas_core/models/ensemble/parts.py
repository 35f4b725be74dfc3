"""What the ensemble is made of, before it is weighed.

The steady parts are maps that each sum to 1 over R, times the rate at which sequences start. So
none of them follows the count of small events, which drifts with a network.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eepas_core.kernels.special import Floats
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.ensemble.precursors import WIDTH_SHARE, GaussianMap, PrecursorMap
from eepas_core.models.etas.rates import Etas
from eepas_core.models.events import TOLERANCE
from eepas_core.models.interface import Forecaster
from eepas_core.models.levels import Levels
from eepas_core.models.query import Query
from eepas_core.models.sequences import sequence_counts

PARTS = ("sup", "smoothing", "eepas", "etas")
_TYPICAL_AFTERSHOCKS, _PRIOR_SEQUENCES = 0.25, 20


@dataclass(frozen=True, eq=False)
class Parts(Forecaster):
    """Its `rates` are numbers of targets, with a bin for each of `PARTS`."""

    etas: Etas
    eepas: EepasParameters
    width_share: float | None = WIDTH_SHARE  # of EEPAS's σ; with None, its own Gaussians serve
    allow_for_chance: bool = True  # in counting sequences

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

    def aftershocks(self, query: Query) -> Floats:
        """The catalog's number of later events in a sequence, before each window.

        They are counted from the query's smallest magnitude up.
        """
        events, starts = self._own_levels.data.events, query.windows[0]
        large = events[(events.m >= query.edges[0] - TOLERANCE) & (events.t < starts.max())]
        known = large.count_before(starts)
        sequences = np.append(0, sequence_counts(large, self.allow_for_chance).cumsum())[known]
        later = np.maximum(known - sequences, 0) + _TYPICAL_AFTERSHOCKS * _PRIOR_SEQUENCES
        return later / (sequences + _PRIOR_SEQUENCES)

    def _levels(self, windows: Floats) -> Floats:
        (first, last), levels = windows, self._own_levels
        steady = levels.sequences_per_day(first) * (last - first)
        return np.column_stack([steady, steady, steady, levels.share_of_targets(first)])

    @cached_property
    def _own_levels(self) -> Levels:
        return replace(self.etas.smoothing.levels, allow_for_chance=self.allow_for_chance)

    @cached_property
    def _precursors(self) -> PrecursorMap:
        smoothing, kind = self.etas.smoothing, PrecursorMap if self.width_share else GaussianMap
        return kind.of(
            self.eepas, smoothing.map, smoothing.levels.thresholds, self.width_share or 1
        )
