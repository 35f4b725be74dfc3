"""Earthquakes beyond a study's limits. They are not forecast, but they trigger some that are."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from eepas_core.arrays import Booleans, Floats
from eepas_core.region.projection import near
from eepas_core.region.regions import Region

_FARTHEST_KM = 1000.0
_FARTHEST_DEGREES = 10.0  # of latitude; no farther event is projected
_SEQUENCE = np.timedelta64(365, "D")
# Between a shock's listed depth and its aftershocks', allowing for the error of a first depth.
DEPTH_SCATTER_KM = 30.0


class Depths(NamedTuple):
    """A range of depths, in km. It holds its ends, and the events that have no depth."""

    top: float = -np.inf
    bottom: float = np.inf

    @classmethod
    def of(cls, top: float | None, bottom: float | None) -> "Depths":
        return cls(-np.inf if top is None else top, np.inf if bottom is None else bottom)

    def km_beyond(self, depth: Floats) -> Floats:
        return np.fmax(np.maximum(self.top - depth, depth - self.bottom), 0)

    def share_triggered(self, depth: Floats) -> Floats:
        """An earthquake's aftershocks within the range, over those of one that lies on its limit.

        It is exp(−h²/2σ²), for an earthquake h km beyond the limit, with σ = 30 km.
        """
        return np.exp(-0.5 * (self.km_beyond(depth) / DEPTH_SCATTER_KM) ** 2)

    def covering(self, depth: float) -> "Depths":
        """Widened to hold the aftershocks of an earthquake at that depth."""
        if np.isnan(depth):
            return self
        scatter = max(DEPTH_SCATTER_KM, depth / 2)
        top, bottom = math.floor(depth - scatter), math.ceil(depth + scatter)
        return Depths(min(self.top, top), max(self.bottom, bottom))


def reach_km(magnitude: Floats | float) -> Floats:
    """How far an earthquake's aftershocks are followed: 60 km at M 5, and 370 km at M 8."""
    return np.minimum(50 + 10 ** (0.5 * np.asarray(magnitude) - 1.5), _FARTHEST_KM)


def is_within_reach(events: pd.DataFrame, region: Region, large_from: float) -> Booleans:
    """Whether each event could trigger in the region, or is an aftershock of a large one that can.

    Those aftershocks show how strong the sequence is, and where it lies. `events` is in time order.
    """
    longitude, latitude = events["longitude"].to_numpy(), events["latitude"].to_numpy()
    west, south, east, north = region.in_degrees.bounds
    degrees_east = np.abs(near(longitude, (west + east) / 2) - (west + east) / 2)
    sideways = (degrees_east - (east - west) / 2) * np.cos(np.radians(latitude))
    is_around = np.max([sideways, south - latitude, latitude - north], axis=0) < _FARTHEST_DEGREES

    t, m = events["time"].to_numpy()[is_around], events["magnitude"].to_numpy()[is_around]
    x, y = region.projection.to_km(longitude[is_around], latitude[is_around])
    reach = reach_km(m)
    is_kept = region.contains(longitude[is_around], latitude[is_around])
    beyond = np.flatnonzero(~is_kept & np.isfinite(x + y))
    shapely.prepare(region.in_km)
    points = shapely.points(x[beyond], y[beyond])
    is_kept[beyond] = shapely.dwithin(region.in_km, points, reach[beyond])

    shocks, others = np.flatnonzero(is_kept & (m >= large_from)), np.flatnonzero(~is_kept)
    firsts, ends = np.searchsorted(t[others], [t[shocks], t[shocks] + _SEQUENCE])
    for shock, first, end in zip(shocks, firsts, ends, strict=True):
        rows = others[first:end]
        is_kept[rows] |= np.hypot(x[rows] - x[shock], y[rows] - y[shock]) <= reach[shock]
    is_around[is_around] = is_kept
    return is_around
