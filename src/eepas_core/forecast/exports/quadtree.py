"""A forecast on a quadtree, the grid of CSEP's global experiments."""

import re
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import map_coordinates

from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.arrays import Floats
from eepas_core.forecast.gridded import Forecast, summed

Quadtree = int | Iterable[str] | Any  # a zoom level, quadkeys, or pyCSEP's `QuadtreeGrid2D`

DEFAULT_ZOOM = 8
_FINEST_ZOOM = 10  # a million tiles


def write_quadtree(forecast: Forecast, path: str | Path, quadtree: Quadtree = DEFAULT_ZOOM) -> None:
    """Write the CSV file that pyCSEP's `quadtree_csv_loader` reads.

    `quadtree` is a zoom level, a list of quadkeys, or pyCSEP's `QuadtreeGrid2D`. A row has a tile's
    quadkey, the depths in km, and the earthquakes expected in each bin in the whole window.

    >>> from pathlib import Path
    >>> eepas.write_quadtree(model.forecast("2012-01-01", months=12), "forecast.csv", 6)
    >>> print(Path("forecast.csv").read_text())
    # Forecast from a SIMULATED catalog
    quadkey,depth_min,depth_max,4.45,4.55,...
    211233,0,40,...
    """
    quadkeys, rates = on_quadtree(forecast, quadtree)
    table = pd.DataFrame(rates, columns=[f"{edge:g}" for edge in forecast.bin_edges[:-1]])
    table.insert(0, "depth_max", forecast.depths.bottom)
    table.insert(0, "depth_min", forecast.depths.top)
    table.insert(0, "quadkey", quadkeys)
    with replacing(path) as partial, partial.open("w", encoding="ascii", newline="") as file:
        if forecast.simulated:
            file.write("# Forecast from a SIMULATED catalog\n")
        table.to_csv(file, index=False, float_format="%.6g", lineterminator="\n")


def on_quadtree(forecast: Forecast, quadtree: Quadtree) -> tuple[list[str], Floats]:
    """The quadkeys, and the rates as [tile, bin]. A pixel is shared among tiles by area.

    Of a zoom level's tiles, only those that overlap the forecast's pixels are kept.
    """
    quadkeys, grid = _quadkeys(quadtree), forecast.grid
    step, (longitude, latitude) = grid.cell_degrees, grid.centres
    west, south, east, north = _bounds(quadkeys)
    sines = np.sin(np.radians(np.arange(grid.lat_min.min(), latitude.max() + step, step)))
    meridians = np.arange(grid.lon_min.min(), longitude.max() + step, step)
    rows = np.interp(np.sin([south, south, north, north]), sines, np.arange(len(sines)))
    columns = np.interp([west, east, west, east], meridians, np.arange(len(meridians)))
    # Each pixel's north-east corner, in an image with a node at every corner.
    corner = np.searchsorted(sines, np.sin(np.radians(latitude))), meridians.searchsorted(longitude)

    def in_tiles(by_pixel: Floats) -> Floats:
        image = np.zeros((len(sines), len(meridians)))
        image[corner] = by_pixel
        sums = map_coordinates(image.cumsum(0).cumsum(1), [rows, columns], order=1, mode="nearest")
        return np.maximum([1, -1, -1, 1] @ sums, 0)

    rates = summed(forecast, in_tiles)
    overlaps = in_tiles(np.ones(len(longitude))) > 1e-6
    rates[~overlaps] = 0
    if isinstance(quadtree, int):
        return np.array(quadkeys)[overlaps].tolist(), rates[overlaps]
    return quadkeys, rates


def _quadkeys(quadtree: Quadtree) -> list[str]:
    if isinstance(quadtree, int) and 1 <= quadtree <= _FINEST_ZOOM:
        return list(map("".join, product("0123", repeat=quadtree)))
    given = getattr(quadtree, "quadkeys", quadtree)
    keys = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not (keys and all(isinstance(key, str) and re.fullmatch("[0-3]+", key) for key in keys)):
        raise InputError(
            f"`quadtree` must be a zoom level from 1 to {_FINEST_ZOOM}, pyCSEP's QuadtreeGrid2D, "
            "or a list of quadkeys as text, such as ['0', '10', '11']."
        )
    return list(map(str, keys))


def _bounds(quadkeys: list[str]) -> tuple[Floats, Floats, Floats, Floats]:
    """West and east in degrees, and south and north in radians: squares of Mercator's map."""
    side = 0.5 ** np.array(list(map(len, quadkeys)))
    x, y = (
        side * [int(key.translate(str.maketrans("0123", bits)), 2) for key in quadkeys]
        for bits in ("0101", "0011")
    )
    south, north = np.arctan(np.sinh(np.pi * (1 - 2 * np.array([y + side, y]))))
    return 360 * x - 180, south, 360 * (x + side) - 180, north
