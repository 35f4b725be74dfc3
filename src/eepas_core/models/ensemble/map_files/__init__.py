"""Read a user's map, as a raster or a table, and average it over the study's pixels."""

import math
from itertools import product
from pathlib import Path

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.models.ensemble.map_files.rasters import read_raster
from eepas_core.models.ensemble.map_files.tables import read_table
from eepas_core.models.ensemble.map_files.values import (
    Lookup,
)
from eepas_core.models.ensemble.raster import LEAST_SHARE, Raster, UserMap
from eepas_core.region.regions import Region
from eepas_core.study.long_term_maps import MapFile
from eepas_core.study.study import Study

_MARGIN_DEGREES = 1.0  # around R, for places and simulations that reach beyond it
_SAMPLES, _MOST_PER_SIDE = 4_000_000, 16  # in all, and along one pixel
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx", ".xls", ".ods", ".parquet"}


def read_maps(study: Study, region: Region) -> dict[str, UserMap]:
    maps = {}
    for name, file in study.long_term_maps.items():
        try:
            raster = read_map(file, region, study.forecast.cell_degrees)
        except InputError as error:
            raise InputError(f"`long_term_maps.{name}` ({file.path}): {error}") from None
        maps[name] = UserMap(raster=raster, sha256=file.sha256, data_until=file.data_until)
    return maps


def read_map(file: MapFile, region: Region, step: float) -> Raster:
    west, south, east, north = np.add(
        region.in_degrees.bounds, np.repeat([-1, 1], 2) * _MARGIN_DEGREES
    )
    if east - west > 360:
        west, east = -180, 180
    columns = np.arange(math.floor(west / step), math.ceil(east / step))
    rows = np.arange(math.floor(max(south, -90) / step), math.ceil(min(north, 90) / step))
    longitude, latitude = np.meshgrid((columns + 0.5) * step, (rows + 0.5) * step)
    try:
        if _is_table(Path(file.path)):
            lookup, per_cell = read_table(file, (west + east) / 2, step)
        else:
            lookup, per_cell = read_raster(file, longitude, latitude), False
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror or error}). Check it.") from None
    values = _pixel_means(lookup, longitude, latitude, step)
    if per_cell if file.per_cell is None else file.per_cell:
        values /= np.cos(np.radians(latitude))

    known = np.isfinite(values)
    in_region = values[known][region.contains(longitude[known], latitude[known])]
    if not in_region.any():
        raise InputError(
            f"it {'is 0 throughout' if len(in_region) else 'has no value in'} the testing region. "
            "Check that longitude comes before latitude, and its sign. If the file is not in "
            "degrees, give its `crs`."
        )
    logs = np.log(values / in_region.mean() + LEAST_SHARE)
    return Raster.of(logs, int(columns[0]), int(rows[0]), step)


def _pixel_means(lookup: Lookup, longitude: Floats, latitude: Floats, step: float) -> Floats:
    """Of the values at a lattice of points in each pixel. NaN if none of them has one."""
    per_side = int(np.clip(math.sqrt(_SAMPLES / longitude.size), 1, _MOST_PER_SIDE))
    offsets = step * ((np.arange(per_side) + 0.5) / per_side - 0.5)
    sums, counts = np.zeros((2, longitude.size))
    for east, north in product(offsets, offsets):
        values = lookup(longitude.ravel() + east, latitude.ravel() + north)
        sums += np.nan_to_num(values)
        counts += np.isfinite(values)
    return (sums / np.where(counts > 0, counts, np.nan)).reshape(longitude.shape)


def _is_table(path: Path) -> bool:
    with path.open("rb") as file:
        is_esri_grid = file.read(5).lower() == b"ncols"
    return bool(_TABLES & {suffix.lower() for suffix in path.suffixes[-2:]}) and not is_esri_grid
