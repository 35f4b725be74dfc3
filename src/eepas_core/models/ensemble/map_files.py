"""Read a user's map, as a raster or a table, and average it over the study's pixels."""

import gzip
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eepas_catalog.errors import InputError
from eepas_catalog.text import decode
from eepas_core.arrays import Floats
from eepas_core.models.ensemble.raster import LEAST_SHARE, Raster, UserMap
from eepas_core.region.projection import near
from eepas_core.region.regions import Region
from eepas_core.region.tables import column_key, split_fields
from eepas_core.study.long_term_maps import MapFile
from eepas_core.study.study import Study

Lookup = Callable[[Floats, Floats], Floats]  # from degrees to the file's values, or NaN

_MARGIN_DEGREES = 1.0  # around R, for places and simulations that reach beyond it
_SAMPLES, _MOST_PER_SIDE = 4_000_000, 16  # in all, and along one pixel
_MOST_CELLS_READ = 30_000_000  # a larger raster is thinned
_HIGH_MARKS, _HIGHEST = (9999, 99999, 32767, 65535, float(np.float32(1e20)), 1e20), 1e30
_LOW_MARKS = re.compile(r"-(1|9+(\.9+)?|32767|32768|2\.147484e\+09)")
_ROUNDING = 1e-6  # of the largest value; a negative value as small as that is a zero
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx", ".xls", ".ods", ".parquet"}
_EMPTY = ["", "-", "--", "*", "?", "na", "n/a", "#n/a", "nan", "null", "none", "nodata"]
_UNHEADED = {
    3: "lon lat value",
    10: "lon_min lon_max lat_min lat_max depth_min depth_max mag_min mag_max rate flag",  # CSEP's
}
_PLACING = re.compile(r"(lon|lat|x|y)(_min|_max)?|(mag|magnitude|depth)_?(min|max)|mag|flag|id|")
_MAGNITUDE_COLUMNS = ("mag", "magmin", "magnitudemin")
_STRAIN = ["exx", "eyy", "exy"]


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
            lookup, per_cell = _table(file, (west + east) / 2, step)
        else:
            lookup, per_cell = _raster(file, longitude, latitude), False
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


def _as_rates(values: Floats) -> Floats:
    """With NaN for the marks of no data that a file did not declare."""
    values = np.where(np.abs(values) < _HIGHEST, values, np.nan)
    if (largest := np.nanmax(values, initial=0)) in _HIGH_MARKS:
        values[values == largest] = np.nan
    lowest = np.nanmin(values, initial=0)
    if _LOW_MARKS.fullmatch(f"{lowest:.7g}"):
        values[values == lowest] = np.nan
    if (negative := values < -_ROUNDING * np.nanmax(values, initial=0)).any():
        raise InputError(
            f"{negative.sum():,} of its values are negative, down to {np.nanmin(values):g}, and no "
            "rate can be. Give 10 to the power of a logarithm, or the size of a signed strain or "
            "slip. Leave a place without data empty."
        )
    return np.maximum(values, 0)


def _is_table(path: Path) -> bool:
    with path.open("rb") as file:
        is_esri_grid = file.read(5).lower() == b"ncols"
    return bool(_TABLES & {suffix.lower() for suffix in path.suffixes[-2:]}) and not is_esri_grid


def _transformer(source: Any, target: Any) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise InputError("its CRS is not known. Give a `crs` such as EPSG:32633.") from None


def _check_degrees(x: Floats, y: Floats) -> None:
    if np.abs(x).max() > 366 or np.abs(y).max() > 96:  # a cell's edge may lie beyond a pole
        raise InputError(
            "its places are not longitudes and latitudes. Give its `crs`, such as EPSG:32633, or "
            "put longitude first."
        )


# Rasters


def _raster(file: MapFile, longitude: Floats, latitude: Floats) -> Lookup:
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
        values = _as_rates(values * source.scales[band - 1] + source.offsets[band - 1])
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
    return rasterio.open(layers[_chosen(names, file.value, "variable")])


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
    return int(_chosen(list(map(str, source.indexes)), wanted, "band"))


def _cell_finder(source: Any, given_crs: str | None) -> Lookup:
    """From degrees to the raster's column and row, as two rows of fractions."""
    if source.transform.is_identity:
        raise InputError("the raster does not say where it lies. Save it with its coordinates.")
    left, bottom, right, top = source.bounds
    crs = given_crs or (source.crs and source.crs.to_wkt())
    if not crs:
        _check_degrees(np.array([left, right]), np.array([bottom, top]))
    project = _transformer("EPSG:4326", crs or "EPSG:4326")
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


def _chosen(names: list[str], wanted: str | None, kind: str) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    if not names:
        raise InputError(f"it has no {kind} of values. Add one.")
    fault = f"has no {kind} {wanted!r}" if wanted else f"has more than one {kind}"
    raise InputError(f"it {fault}. Set `value` to one of {', '.join(names[:20])}.")


# Tables


def _table(file: MapFile, centre: float, step: float) -> tuple[Lookup, bool]:
    """And whether it has magnitude bins, whose rates in each cell are then summed."""
    table = _read_table(Path(file.path))
    keys = {column_key(heading): heading for heading in reversed(table.columns)}
    x, y, from_corners = _places(table, keys)
    values = _as_rates(_values(table, keys, file.value))
    has_bins = any(keys.get(key, file.value) != file.value for key in _MAGNITUDE_COLUMNS)
    if has_bins and "flag" in keys:
        values[_numbers(table, keys["flag"]) == 0] = np.nan
    if file.crs:
        x, y = _transformer(file.crs, "EPSG:4326")(x, y)
    _check_degrees(x, y)

    by_place = pd.Series(values).groupby([near(x, centre).round(6), y.round(6)])
    merged = by_place.sum(min_count=1) if has_bins else by_place.mean()
    points = merged.index.to_frame().to_numpy()
    return _nearest(points, merged.to_numpy(), step, from_corners, centre), has_bins


def _read_table(path: Path) -> pd.DataFrame:
    """Its index is each row's line in the file."""
    try:
        if path.suffix.lower() == ".parquet":
            table = pd.read_parquet(path).rename(columns=str)
            return table.set_axis(np.arange(len(table)) + 1)
        if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
            text = pd.read_excel(path, engine="calamine", header=None).to_csv(
                sep=";", index=False, header=False
            )
        else:
            text = decode(_unpacked(path))
        with warnings.catch_warnings(action="ignore"):  # of long rows, which are refused
            return _parsed(text.splitlines())
    except (InputError, OSError):
        raise
    except Exception as error:  # each format's library has errors of its own
        raise InputError(f"cannot read it as a table ({str(error).strip()[:200]}).") from None


def _unpacked(path: Path) -> bytes:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            return archive.read(archive.namelist()[0])
    return gzip.decompress(path.read_bytes()) if path.suffix.lower() == ".gz" else path.read_bytes()


def _parsed(lines: list[str]) -> pd.DataFrame:
    """The header is the first line that names the places. It may be a comment."""
    rows = {n: line for n, line in enumerate(lines, 1) if line.strip(" ,;\t")}
    headings = None
    for number in list(rows)[:100]:
        fields = split_fields(rows[number].lstrip("#% "))
        keys = {column_key(field).removesuffix("_min") for field in fields}
        if keys >= {"lon", "lat"} or keys >= {"x", "y"}:
            headings, rows = fields, {n: line for n, line in rows.items() if n > number}
            break
    rows = {n: line for n, line in rows.items() if not line.lstrip().startswith(("#", "%", ">"))}
    if not rows:
        raise InputError("it has no rows. Add them.")
    first = next(iter(rows.values()))
    headings = headings or _UNHEADED.get(len(split_fields(first)), "").split()
    if not headings:
        raise InputError("its columns are not recognised. Head them `longitude,latitude,value`.")
    separator = next((mark for mark in ";\t|," if mark in first), r"\s+")
    table = pd.read_csv(
        io.StringIO("\n".join(line.rstrip(" ,;\t") for line in rows.values())),
        sep=separator,
        names=[*headings, " "],  # the last holds anything that has no heading
        index_col=False,
        low_memory=False,
    ).set_axis(list(rows))
    if (extra := table.pop(" ").notna()).any():
        raise InputError(
            f"line {extra.idxmax()} has more values than there are columns. "
            "Write decimals with a point."
        )
    return table


def _numbers(table: pd.DataFrame, heading: str, may_be_empty: bool = True) -> Floats:
    column = table[heading]
    is_empty = column.isna()
    if not pd.api.types.is_numeric_dtype(column):
        text = column.astype(str).str.strip().str.lower()
        is_empty |= text.isin(_EMPTY)
        column = pd.to_numeric(text.str.replace(",", ".").str.replace("−", "-"), errors="coerce")
    if (wrong := column.isna() & ~(is_empty & may_be_empty)).any():
        line = wrong.idxmax()
        raise InputError(
            f"line {line}: {heading} is {str(table[heading][line])[:40]!r}, not a number. "
            "Correct it."
        )
    return column.to_numpy(float)


def _places(table: pd.DataFrame, keys: dict[str, str]) -> tuple[Floats, Floats, bool]:
    """And whether they are the cells' south-west corners, rather than their centres."""
    for axes, ends in product((("lon", "lat"), ("x", "y")), ([""], ["_min", "_max"], ["_min"])):
        if all(axis + end in keys for axis in axes for end in ends):
            x, y = ([_numbers(table, keys[axis + end], False) for end in ends] for axis in axes)
            if axes[0] == "lon":
                x[-1] = near(x[-1], x[0])  # a cell may end at −180
            return np.mean(x, axis=0), np.mean(y, axis=0), ends == ["_min"]
    raise InputError("its columns are not recognised. Head them `longitude,latitude,value`.")


def _values(table: pd.DataFrame, keys: dict[str, str], wanted: str | None) -> Floats:
    """Of a strain-rate tensor, its second invariant."""
    if not wanted and keys.keys() >= set(_STRAIN):
        xx, yy, xy = (_numbers(table, keys[name]) for name in _STRAIN)
        return np.sqrt(xx**2 + yy**2 + 2 * xy**2)
    others = [name for name in table if name == wanted or not _PLACING.fullmatch(column_key(name))]
    return _numbers(table, _chosen(others, wanted, "column"))


def _nearest(
    points: Floats, values: Floats, step: float, from_corners: bool, centre: float
) -> Lookup:
    """On a grid, each point stands for its cell. Any other reaches to its fourth neighbour."""
    if len(points) < 5:
        raise InputError(f"it has only {len(points)} places, which make no map.")
    spacing = np.array([_spacing(*points.T), _spacing(*points.T[::-1])])
    if np.isfinite(spacing).all():
        tree = KDTree(points / spacing + 0.5 * from_corners)
        reach = np.full(len(points), 0.52)  # coordinates may be rounded
    else:
        tree, spacing = KDTree(points), np.ones(2)
        reach = np.maximum(tree.query(points, [5], p=np.inf)[0][:, 0], step / 2)
    reach, values = np.append(reach, 0), np.append(values, np.nan)

    def lookup(longitude: Floats, latitude: Floats) -> Floats:
        places = np.c_[near(longitude, centre), latitude] / spacing
        distance, nearest = tree.query(places, p=np.inf, distance_upper_bound=reach.max())
        return np.where(distance <= reach[nearest], values[nearest], np.nan)

    return lookup


def _spacing(along: Floats, across: Floats) -> float:
    """The step from most points to the next in their row of a grid, or NaN if there is none."""
    order = np.lexsort((along, across))
    steps = np.diff(along[order])[np.diff(across[order]) == 0]
    if not len(steps):
        return np.nan
    usual = steps[np.abs(steps / np.median(steps) - 1) < 0.1]
    return float(usual.mean()) if len(usual) >= len(along) / 2 else np.nan
