"""A map in any raster format that GDAL reads."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.models.ensemble.map_files.values import (
    Lookup,
    as_rates,
    check_degrees,
    chosen,
    transformer,
)
from eepas_core.region.projection import near
from eepas_core.study.long_term_maps import MapFile

_MOST_CELLS_READ = 30_000_000  # a larger raster is thinned


def read_raster(file: MapFile, longitude: Floats, latitude: Floats) -> Lookup:
    """Only the part around those places is read."""
    import rasterio
    from rasterio.windows import Window

    with warnings.catch_warnings(action="ignore"), _open_layer(file) as source:
        band = _band(source, file.value)
        cell_of = _cell_finder(source, file.crs)
        cells = cell_of(longitude.ravel(), latitude.ravel())
        cells, size = cells[:, np.isfinite(cells).all(axis=0)], [source.width, source.height]
        spare = 1 + np.ptp(cells, axis=1) / min(longitude.shape) if cells.size else 0
        first = np.clip(cells.min(axis=1, initial=np.inf) - spare, 0, size).astype(int)
        last = np.clip(cells.max(axis=1, initial=0) + spare + 1, first, size).astype(int)
        if not (extent := last - first).all():
            return lambda longitude, _: np.full(len(longitude), np.nan)
        shape = np.ceil(extent * min(math.sqrt(_MOST_CELLS_READ / extent.prod()), 1)).astype(int)
        try:
            read = source.read(
                band, window=Window(*first, *extent), out_shape=tuple(shape[::-1]), masked=True
            )
        except rasterio.errors.RasterioError:
            raise InputError("the raster is damaged or cut short. Save it again.") from None
        values = read.astype(float).filled(np.nan)
        values = as_rates(values * source.scales[band - 1] + source.offsets[band - 1])
    values = np.pad(values, 1, constant_values=np.nan)

    def lookup(longitude: Floats, latitude: Floats) -> Floats:
        cells = (cell_of(longitude, latitude).T - first) * (shape / extent)
        column, row = np.clip(np.floor(np.nan_to_num(cells, nan=-1)), -1, shape).astype(int).T + 1
        return values[row, column]

    return lookup


def _open_layer(file: MapFile) -> Any:
    import rasterio

    try:
        source = rasterio.open(Path(file.path).absolute())
    except rasterio.errors.RasterioError:
        raise InputError(
            "it is neither a raster nor a table. Save it as GeoTIFF, NetCDF or CSV. Faults that "
            "are drawn as lines must be put on a grid first."
        ) from None
    if source.count:
        return source
    with source:
        layers = {name.rpartition(":")[2].strip("/"): name for name in source.subdatasets}
    names = [name for name in layers if not name.endswith(("bnds", "bounds"))]
    return rasterio.open(layers[chosen(names, file.value, "variable")])


def _band(source: Any, wanted: str | None) -> int:
    if source.driver in ("netCDF", "HDF5Image") and not (wanted or "").isdecimal():
        if source.count > 1:
            raise InputError(
                f"it has {source.count} layers, by time, depth or magnitude. Save the one map."
            )
        return 1
    if source.colorinterp[0].name in ("red", "palette"):
        raise InputError("it is a picture, and holds colours. Export the values themselves.")
    if wanted and wanted in source.descriptions:
        return source.descriptions.index(wanted) + 1
    return int(chosen(list(map(str, source.indexes)), wanted, "band"))


def _cell_finder(source: Any, given_crs: str | None) -> Lookup:
    """From degrees to the raster's column and row, as two rows of fractions."""
    if source.transform.is_identity:
        raise InputError("the raster does not say where it lies. Save it with its coordinates.")
    left, bottom, right, top = source.bounds
    crs = given_crs or (source.crs and source.crs.to_wkt())
    if not crs:
        check_degrees(np.array([left, right]), np.array([bottom, top]))
    project = transformer("EPSG:4326", crs or "EPSG:4326")
    inverse = np.reshape(~source.transform, (3, 3))[:2]
    is_in_degrees = abs(project(10, 20)[1] - 20) < 0.1

    def cell_of(longitude: Floats, latitude: Floats) -> Floats:
        if is_in_degrees:
            x, y = near(longitude, (left + right) / 2), latitude
        else:
            x, y = project(near(longitude, 0), latitude)
        with np.errstate(invalid="ignore"):  # beyond a projection's reach
            return inverse @ np.array([x, y, np.ones(len(x))])

    return cell_of
