"""The smoothed map as a forecast: the mean rate of targets so far, with Gutenberg–Richter sizes."""

from dataclasses import dataclass

from eepas_core.kernels.special import Floats
from eepas_core.models.events import Learning
from eepas_core.models.interface import Fit, Forecaster
from eepas_core.models.levels import Levels
from eepas_core.models.query import Query
from eepas_core.models.smoothing.map import SmoothedMap, SmoothingParameters
from eepas_core.models.smoothing.settings import SmoothingSettings

# Among even events, neighbour 5k is √5 times as far as neighbour k, and its distance is steadier.
# Half of a kernel lies within √3 d.
_RANK_FACTOR = 5
_WIDTH_SHARE = (3 * _RANK_FACTOR) ** -0.5


class SmoothingFit(Fit):
    parameters: SmoothingParameters


def fit_smoothing(learning: Learning, settings: SmoothingSettings) -> SmoothingFit:
    """All that it learns is which events set the kernels' widths and shapes."""
    parameters = SmoothingParameters(
        **settings.model_dump(),
        known_until=learning.end,
        width_share=_WIDTH_SHARE,
        rank_factor=_RANK_FACTOR,
    )
    return SmoothingFit(parameters=parameters)


@dataclass(frozen=True, eq=False)
class Smoothing(Forecaster):
    map: SmoothedMap
    levels: Levels

    def rates(self, query: Query) -> Floats:
        first, last = query.windows
        expected = self.levels.targets_per_day(first) * (last - first)
        by_cell = expected[:, None, None] * query.ask(self.map)
        return by_cell * self.levels.thresholds.target_shares(query.edges)
