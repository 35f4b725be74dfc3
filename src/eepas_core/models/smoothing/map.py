"""Where earthquakes have been: adaptive kernels, after Helmstetter, Kagan & Jackson (2007).

u(x, y) ∝ Σᵢ wᵢ f(rᵢ; dᵢ), over the events from m0 up that precede the window. The bandwidth dᵢ
follows the distance to the k-th nearest of the events that the fit knew, and those events set the
kernel's anisotropy too. wᵢ is the event's declustering weight, and fades with its age.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from eepas_core.arrays import Floats
from eepas_core.kernels.threads import thread_count
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.query import Query
from eepas_core.models.declustering import WEIGHT_KM, declustering_weights
from eepas_core.models.smoothing.anisotropy import shapes_along_strike
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.periods import DAYS_PER_YEAR
from eepas_core.region import atlas

_MAX_BANDWIDTH_KM = 200.0
_SEQUENCE_WIDTHS = 10


@dataclass(frozen=True)
class SmoothingParameters:
    neighbours: int
    min_width_km: float
    memory_years: float
    known_until: float  # days
    # The bandwidth is this share of the distance to neighbour number `neighbours` × `rank_factor`.
    width_share: float
    rank_factor: int
    max_elongation: float
    magnitude_exponent: float = 0.0  # an event's weight goes as 10 to this times its magnitude


@dataclass(frozen=True, eq=False)
class SmoothedMap:
    """A spatial density that sums to 1 over R."""

    parameters: SmoothingParameters
    data: Dataset

    def shares(self, query: Query) -> Floats:
        """Each cell's share of the map, as [window, cell]."""
        strength = self._strength(query.windows)
        in_region = self._mass_in_region @ strength
        # Before the first event, the map is even.
        even = (
            np.where(in_region > 0, 0.0, 1.0)[:, None] * query.cells.area / self.data.outline.area
        )
        shares = (
            self.sources.sum_over(strength, query.cells) / np.maximum(in_region, 1e-300)[:, None]
        )
        return shares + even

    def by_kernel(self, windows: Floats) -> Floats:
        """What `sources` hold over the whole plane if the map holds 1 in R, as [source, window]."""
        strength = self._strength(windows)
        return strength / np.maximum(self._mass_in_region @ strength, 1e-300)

    def _strength(self, windows: Floats) -> Floats:
        events, p = self.data.events, self.parameters
        fading = np.exp((events.t - p.known_until) / (p.memory_years * DAYS_PER_YEAR))
        weights = self.declustering_weights * fading * 10 ** (p.magnitude_exponent * events.m)
        return weights[:, None] * (events.t[:, None] < windows[0])

    @cached_property
    def sources(self) -> Sources:
        events, p = self.data.events, self.parameters
        places, is_early = atlas.positions(events.x, events.y), events.t < p.known_until
        is_known = is_early & events.is_original
        rank = p.neighbours * p.rank_factor
        distances, _ = KDTree(places[is_known]).query(
            places, [rank, rank + 1], workers=thread_count()
        )
        bandwidth = np.where(is_early, distances[:, 1], distances[:, 0])  # less the event itself
        bandwidth = np.maximum(
            np.minimum(p.width_share * bandwidth, _MAX_BANDWIDTH_KM), p.min_width_km
        )
        weights = self.declustering_weights[is_known]
        charts = atlas.chart_of(events.x) if atlas.holds(events.x) else None
        shapes = shapes_along_strike(places, places[is_known], weights, p.max_elongation, charts)
        return Sources(events.x, events.y, bandwidth, shapes)

    @cached_property
    def declustering_weights(self) -> Floats:
        """In a dense catalog, a wide radius would take a busy fault for one long sequence."""
        radius_km = min(_SEQUENCE_WIDTHS * self.parameters.min_width_km, WEIGHT_KM)
        return declustering_weights(self.data.events, radius_km)

    @cached_property
    def _mass_in_region(self) -> Floats:
        return self.sources.mass_in(self.data.outline)
