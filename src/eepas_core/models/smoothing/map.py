"""Where earthquakes have been: adaptive kernels, after Helmstetter, Kagan & Jackson (2007).

u(x, y) ∝ Σᵢ wᵢ f(rᵢ; dᵢ), over the events from m0 up that precede the window. dᵢ follows the
distance to the k-th nearest of the events that the fit knew, and they set the kernel's shape too.
wᵢ is 1 over the number of events, itself included, within 30 km and the 30 days before it, so that
a sequence counts as a few events; and it fades with the event's age.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from eepas_core.kernels.smoothing import recent_neighbours
from eepas_core.kernels.special import Floats
from eepas_core.kernels.threads import in_parallel, thread_count
from eepas_core.models.dataset import Dataset
from eepas_core.models.interface import Forecaster
from eepas_core.models.query import Query
from eepas_core.models.smoothing.shapes import local_shapes
from eepas_core.models.spread import Sources
from eepas_core.periods import DAYS_PER_YEAR

_CROWD_KM, _CROWD_DAYS = 30.0, 30.0
_WIDEST_KM = 200.0


@dataclass(frozen=True)
class SmoothingParameters:
    neighbours: int
    min_width_km: float
    memory_years: float
    known_until: float  # days
    # d is this share of the distance to neighbour number `neighbours` × `rank_factor`. The defaults
    # are those of stored runs that lack these fields.
    width_share: float = 1.0
    rank_factor: int = 1
    max_elongation: float = 1.0


@dataclass(frozen=True, eq=False)
class SmoothedMap(Forecaster):
    """Its `rates` are each cell's share of the map's mass in R, in one bin."""

    parameters: SmoothingParameters
    data: Dataset

    def rates(self, query: Query) -> Floats:
        t, memory = self.data.events.t, self.parameters.memory_years * DAYS_PER_YEAR
        fading = self.independence * np.exp((t - self.parameters.known_until) / memory)
        strength = fading[:, None] * (t[:, None] < query.windows[0])
        in_region = self._mass_in_region @ strength
        # Before the first event, the map is even.
        even = (
            np.where(in_region > 0, 0.0, 1.0)[:, None] * query.cells.area / self.data.outline.area
        )
        shares = self.sources.spread(strength, query.cells) / np.maximum(in_region, 1e-300)[:, None]
        return (shares + even)[..., None]

    @cached_property
    def sources(self) -> Sources:
        events, p = self.data.events, self.parameters
        places, is_known = np.c_[events.x, events.y], events.t < p.known_until
        rank = p.neighbours * p.rank_factor
        distances, _ = KDTree(places[is_known]).query(
            places, [rank, rank + 1], workers=thread_count()
        )
        width = np.where(is_known, distances[:, 1], distances[:, 0])  # less the event itself
        width = np.maximum(np.minimum(p.width_share * width, _WIDEST_KM), p.min_width_km)
        shapes = local_shapes(
            places, places[is_known], self.independence[is_known], p.max_elongation
        )
        return Sources(events.x, events.y, width, shapes)

    @cached_property
    def independence(self) -> Floats:
        events, crowd = self.data.events, np.empty(len(self.data.events))
        since = events.count_before(events.t - _CROWD_DAYS)
        in_parallel(
            recent_neighbours,
            len(events),
            x=events.x,
            y=events.y,
            since=since,
            radius=_CROWD_KM,
            out=crowd,
            grain=1024,
        )
        return 1 / crowd

    @cached_property
    def _mass_in_region(self) -> Floats:
        return self.sources.mass_in(self.data.outline)
