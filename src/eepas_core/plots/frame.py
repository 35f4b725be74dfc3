"""The part of the globe that a map shows, and a forecast grid laid out as an image of it."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from eepas_core.arrays import Floats, Integers
from eepas_core.forecast.exports.layout import Layout
from eepas_core.plots.coastlines import Bounds
from eepas_core.region.grid import Grid
from eepas_core.region.projection import near

Ticks = list[tuple[float, str]]

_MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class Frame:
    """Longitudes run on past ±180 where the frame does."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, bounds: Bounds, margin: float = 0.04, square: bool = False) -> "Frame":
        """Padded, and widened where needed so that a long, thin region still makes a map."""
        tight = cls(*bounds)
        width, height = (tight.east - tight.west) / tight.stretch, tight.north - tight.south
        least = (height, width) if square else (0.8 * height, 0.5 * width)
        half_width = min((0.5 + margin) * max(width, least[0]) * tight.stretch, 180)
        half_height = (0.5 + margin) * max(height, least[1])
        lon, lat = float(near(tight.longitude, 0)), (tight.south + tight.north) / 2
        south, north = max(lat - half_height, -90), min(lat + half_height, 90)
        return cls(lon - half_width, south, lon + half_width, north)

    @property
    def bounds(self) -> Bounds:
        return self.west, self.south, self.east, self.north

    @property
    def longitude(self) -> float:
        return (self.west + self.east) / 2

    @property
    def stretch(self) -> float:
        """The length of a degree of latitude, in degrees of longitude, at the centre."""
        return 1 / math.cos(math.radians((self.south + self.north) / 2))

    @property
    def height_over_width(self) -> float:
        return self.stretch * (self.north - self.south) / (self.east - self.west)

    def meridians(self, most: int = 5) -> Ticks:
        longitudes = _round(self.west, self.east, most)
        return [(at, _degrees(float(near(at, 0)), "EW")) for at in longitudes]

    def parallels(self) -> Ticks:
        return [(at, _degrees(at, "NS")) for at in _round(self.south, self.north, 6)]


def _round(low: float, high: float, most: int) -> list[float]:
    values = MaxNLocator(most, steps=[1, 2, 3, 5, 10]).tick_values(low, high)
    return [round(float(value), 6) for value in values if low <= value <= high]


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):g}°{sides[value < 0] if value % 180 else ''}"


@dataclass(frozen=True, eq=False)
class Raster:
    """Rows run from south to north. A cell is a square of one or more pixels."""

    bounds: Bounds
    shape: tuple[int, int]
    cell_degrees: float
    cell_of_pixel: Integers

    @classmethod
    def of(cls, grid: Grid, merged: int = 1) -> "Raster":
        """A cell is at least `merged` pixels wide."""
        layout = Layout.of(grid)
        west, south = layout.lon_edges[0], layout.lat_edges[0]
        indices = np.array([layout.rows, layout.columns])
        merged = max(merged, math.ceil(math.sqrt(np.prod(indices.max(axis=1) + 1) / _MOST_CELLS)))
        row, column = indices // merged
        rows, columns, step = int(row.max()) + 1, int(column.max()) + 1, merged * grid.cell_degrees
        west = float(near(west + columns * step / 2, 0)) - columns * step / 2
        bounds = west, south, west + columns * step, south + rows * step
        return cls(bounds, (rows, columns), step, row * columns + column)

    def image(self, values: Floats) -> Floats:
        """The mean of each cell's pixels, or NaN where it has none."""
        size = math.prod(self.shape)
        totals = np.bincount(self.cell_of_pixel, values, size)
        with np.errstate(invalid="ignore"):
            return (totals / np.bincount(self.cell_of_pixel, minlength=size)).reshape(self.shape)
