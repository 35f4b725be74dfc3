"""The forecast grid: longitude–latitude pixels by magnitude bins, all half-open."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats, Integers
from eepas_core.region.atlas import RADIUS_KM

if TYPE_CHECKING:
    from eepas_core.region.regions import Region


_MOST_PIXELS, _MOST_BINS = 1_000_000, 30_000_000
_MOST_ON_ATLAS = 6_500_000, 330_000_000  # there, large grids are held compactly
_MOST_IN_OVERVIEW = 270_000  # pixels: the globe at 0.5°
_ON_EDGE = 1e-9  # a value on an edge belongs above it, despite floating point


def magnitude_edges(lowest: float, highest: float, width: float) -> Floats:
    """The last bin is narrower if the range is no whole number of bins."""
    count = math.ceil((highest - lowest) / width - 1e-6)
    return np.append((lowest + width * np.arange(count)).round(9), highest)


def check_size(region: "Region", step: float, edges: Floats) -> None:
    pixels = region.in_degrees.area / step**2
    in_bounds = region.in_degrees.envelope.area / step**2
    most_pixels, most_bins = _MOST_ON_ATLAS if region.is_on_atlas else (_MOST_PIXELS, _MOST_BINS)
    if max(pixels, in_bounds / 50) > most_pixels or pixels * (len(edges) - 1) > most_bins:
        raise InputError(
            f"The grid would have {pixels:,.0f} pixels × {len(edges) - 1} bins; the limits are "
            f"{most_pixels:,} pixels and {most_bins:,} in all. Raise `forecast.cell_degrees`."
        )


@dataclass(frozen=True, eq=False)
class Grid:
    """Pixels by their south-west corners, with −180 ≤ lon_min < 180."""

    cell_degrees: float
    lon_min: Floats
    lat_min: Floats
    magnitude_edges: Floats
    stands_for: Integers | None = None  # in a sample of a grid, so many pixels each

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

    def __getitem__(self, pixels: Integers) -> "Grid":
        return replace(self, lon_min=self.lon_min[pixels], lat_min=self.lat_min[pixels])

    @cached_property
    def in_one_bin(self) -> "Grid":
        return replace(self, magnitude_edges=self.magnitude_edges[[0, -1]])

    @cached_property
    def overview(self) -> tuple["Grid", Integers]:
        """A grid of squares of pixels, few enough for a map; and the square of each pixel."""
        merged = math.ceil(math.sqrt(self.shape[0] / _MOST_IN_OVERVIEW))
        while round(180 / self.cell_degrees) % merged:
            merged += 1
        coarse = replace(self, cell_degrees=round(merged * self.cell_degrees, 9))
        _, first, square = np.unique(
            coarse._key(*self.centres), return_index=True, return_inverse=True
        )
        west, south = (
            (axis[first] // coarse.cell_degrees * coarse.cell_degrees).round(9)
            for axis in self.centres
        )
        return replace(coarse, lon_min=west, lat_min=south), square

    @property
    def centres(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes."""
        return self.lon_min + self.cell_degrees / 2, self.lat_min + self.cell_degrees / 2

    @property
    def area_km2(self) -> Floats:
        south, step = np.radians(self.lat_min), math.radians(self.cell_degrees)
        return RADIUS_KM**2 * step * (np.sin(south + step) - np.sin(south))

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
