"""The smoothed map as a forecast: the mean rate of targets so far, with tapered sizes."""

from dataclasses import dataclass

from eepas_core.arrays import Floats
from eepas_core.models.base.events import Learning
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.interface import Fit
from eepas_core.models.base.query import Query
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.depths import DepthsByPlace
from eepas_core.models.smoothing.map import SmoothedMap, SmoothingParameters
from eepas_core.models.smoothing.settings import SmoothingSettings, default_min_width_km
from eepas_core.models.spatial.kernel_sum import Sources

# Among even events, neighbour 5k is √5 times as far as neighbour k, and its distance is steadier.
# Half of a kernel lies within √3 d.
_RANK_FACTOR = 5
_WIDTH_SHARE = (3 * _RANK_FACTOR) ** -0.5
# Across the globe, small events show where detection is good. From `benchmarks/globe_defaults.py`.
_MAGNITUDE_EXPONENT_OF_GLOBE = 0.3


class SmoothingFit(Fit):
    parameters: SmoothingParameters


def fit_smoothing(learning: Learning, settings: SmoothingSettings) -> SmoothingFit:
    """All that it learns is which events set the kernels' bandwidths and anisotropy."""
    min_width_km = settings.min_width_km or default_min_width_km(learning.thresholds.m0)
    parameters = SmoothingParameters(
        **settings.model_dump(exclude={"min_width_km"}),
        min_width_km=min_width_km,
        known_until=learning.end,
        width_share=_WIDTH_SHARE,
        rank_factor=_RANK_FACTOR,
        magnitude_exponent=_MAGNITUDE_EXPONENT_OF_GLOBE if learning.is_global else 0.0,
    )
    return SmoothingFit(parameters=parameters)


@dataclass(frozen=True, eq=False)
class Smoothing(Forecaster):
    map: SmoothedMap
    target_rates: TargetRates

    def rates(self, query: Query) -> Floats:
        first, last = query.windows
        expected = self.target_rates.targets_per_day(first) * (last - first)
        by_cell = expected[:, None] * query.ask(self.map.shares)
        return by_cell[..., None] * self.target_rates.per_target(first, query.edges)[:, None]

    def kernels(self, window: Floats) -> tuple[Sources, Floats]:
        """With the events from m0 up that each expects in one window, over the whole plane."""
        (first, last), rates = window, self.target_rates
        per_day = rates.targets_per_day(first) / rates.share_of_targets(first)
        return self.map.sources, per_day * (last - first) * self.map.by_kernel(window)[:, 0]

    def depths(self, before: float) -> DepthsByPlace:
        return DepthsByPlace.of(self.map.data, before)

    @property
    def lowest_magnitude(self) -> float:
        return self.target_rates.thresholds.m0
