"""The forecast grid: longitude–latitude pixels by magnitude bins, all half-open."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats, Integers

if TYPE_CHECKING:
    from eepas_core.region.regions import Region


_MOST_PIXELS = 1_000_000
_MOST_BINS = 30_000_000
_ON_EDGE = 1e-9  # a value on an edge belongs above it, despite floating point
_EARTH_RADIUS_KM = 6371.0


def magnitude_edges(lowest: float, highest: float, width: float) -> Floats:
    """The last bin is narrower if the range is no whole number of bins."""
    count = math.ceil((highest - lowest) / width - 1e-6)
    return np.append((lowest + width * np.arange(count)).round(9), highest)


def check_size(region: "Region", step: float, edges: Floats) -> None:
    pixels = region.in_degrees.area / step**2
    in_bounds = region.in_degrees.envelope.area / step**2
    if max(pixels, in_bounds / 50) > _MOST_PIXELS or pixels * (len(edges) - 1) > _MOST_BINS:
        raise InputError(
            f"The grid would have {pixels:,.0f} pixels × {len(edges) - 1} bins; the limits are "
            f"{_MOST_PIXELS:,} pixels and {_MOST_BINS:,} in all. Raise `forecast.cell_degrees`."
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """Pixels by their south-west corners, with −180 ≤ lon_min < 180."""

    cell_degrees: float
    lon_min: Floats
    lat_min: Floats
    magnitude_edges: Floats

    @classmethod
    def covering(cls, region: "Region", step: float, edges: Floats) -> "Grid":
        """The pixels whose centres lie in the region, west to east and then south to north."""
        west, south, east, north = (bound / step for bound in region.in_degrees.bounds)
        check_size(region, step, edges)
        columns, rows = np.mgrid[
            math.floor(west) : math.ceil(east), math.floor(south) : math.ceil(north)
        ].reshape(2, -1)
        inside = region.contains((columns + 0.5) * step, (rows + 0.5) * step)
        if not inside.any():
            raise InputError("No pixel's centre lies in R. Lower `forecast.cell_degrees`.")
        half_turn = round(180 / step)
        columns = (columns[inside] + half_turn) % (2 * half_turn) - half_turn
        return cls(step, (columns * step).round(9), (rows[inside] * step).round(9), edges)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lon_min), len(self.magnitude_edges) - 1

    @property
    def area_km2(self) -> Floats:
        south, step = np.radians(self.lat_min), math.radians(self.cell_degrees)
        return _EARTH_RADIUS_KM**2 * step * (np.sin(south + step) - np.sin(south))

    def pixel_of(self, longitude: Floats, latitude: Floats) -> Integers:
        """The pixel that holds each point, or −1."""
        keys, order = self._sorted_keys
        wanted = self._key(longitude, latitude)
        position = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[position] == wanted, order[position], -1)

    def bin_of(self, magnitude: Floats) -> Integers:
        """The bin that holds each magnitude, or −1."""
        index = np.searchsorted(self.magnitude_edges, magnitude + _ON_EDGE, side="right") - 1
        return np.where(index < self.shape[1], index, -1)

    def _key(self, longitude: Floats, latitude: Floats) -> Integers:
        turn = round(360 / self.cell_degrees)
        column, row = np.floor((np.array([longitude, latitude]) + _ON_EDGE) / self.cell_degrees)
        return (row * turn + column % turn).astype(np.int64)

    @cached_property
    def _sorted_keys(self) -> tuple[Integers, Integers]:
        keys = self._key(self.lon_min, self.lat_min)
        order = np.argsort(keys)
        return keys[order], order
