"""How deep a place's earthquakes are: as deep as the past ones nearest to it.

The forecasts are by epicentre. A place over a slab gets both layers, each in its share.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from eepas_core.arrays import Floats
from eepas_core.catalog.outside import DEPTH_SCATTER_KM
from eepas_core.models.base.dataset import Dataset

NEIGHBOURS = 20
_USUAL_DEPTH_KM = 10.0
_PLACES_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class DepthsByPlace:
    """Places are in degrees, and depths in km."""

    epicentres: KDTree
    depths: Floats
    is_assumed: bool  # if the catalog has no depths

    @classmethod
    def of(cls, data: Dataset, before: float) -> Self:
        """From the events before that day, within the depths that are forecast.

        A catalog without depths gets 10 km, or the middle of a range that does not hold that.
        """
        columns = ["longitude", "latitude", "depth"]
        longitude, latitude, depth = data.catalog[columns].to_numpy(float).T
        known = np.isfinite(depth) & (data.events.t < before) & (data.depths.km_beyond(depth) == 0)
        known &= data.events.is_original
        if known.any():
            return cls.of_hypocentres(longitude[known], latitude[known], depth[known])
        top, bottom = data.depths
        top = max(top, 0)
        middle = (top + bottom) / 2 if np.isfinite(bottom) else top + _USUAL_DEPTH_KM
        usual = _USUAL_DEPTH_KM if top < _USUAL_DEPTH_KM < bottom else middle
        return cls(KDTree(np.zeros((1, 3))), np.array([usual]), True)

    @classmethod
    def of_hypocentres(cls, longitude: Floats, latitude: Floats, depth: Floats) -> Self:
        return cls(KDTree(_on_sphere(longitude, latitude)), depth, False)

    def around(self, longitude: Floats, latitude: Floats, count: int = NEIGHBOURS) -> Floats:
        """The depths of each place's nearest events, shallowest first, as [place, event]."""
        ranks = np.arange(min(count, len(self.depths))) + 1
        _, nearest = self.epicentres.query(_on_sphere(longitude, latitude), ranks)
        return np.sort(self.depths[nearest], axis=1)

    def quantiles(self, longitude: Floats, latitude: Floats, count: int) -> Floats:
        """That many equally likely depths for each place, as [place, depth]."""
        depths = self.around(longitude, latitude)
        return depths[:, ((np.arange(count) + 0.5) / count * depths.shape[1]).astype(int)]

    def draw(self, longitude: Floats, latitude: Floats, origin: Floats, chance: Floats) -> Floats:
        """One of each place's depths, chosen by `chance`, which is uniform from 0 to 1.

        A sequence keeps to its layer: a depth h km from that of its `origin` has the weight
        exp(−h²/2σ²), with σ = 30 km.
        """
        drawn = np.empty(len(chance))
        for first in range(0, len(drawn), _PLACES_AT_ONCE):
            own = slice(first, first + _PLACES_AT_ONCE)
            depths = self.around(longitude[own], latitude[own])
            misfit = 0.5 * ((depths - origin[own, None]) / DEPTH_SCATTER_KM) ** 2
            weights = np.exp(misfit.min(axis=1, keepdims=True) - misfit).cumsum(axis=1)
            chosen = np.sum(weights < chance[own, None] * weights[:, -1:], axis=1)
            drawn[own] = depths[np.arange(len(depths)), chosen]
        return drawn


def _on_sphere(longitude: Floats, latitude: Floats) -> Floats:
    east, north = np.radians(longitude), np.radians(latitude)
    return np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
