"""A map as a table of cells or of scattered points."""

import gzip
import io
import re
import warnings
import zipfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eepas_catalog.errors import InputError
from eepas_catalog.text import decode
from eepas_core.arrays import Floats
from eepas_core.models.ensemble.map_files.values import (
    Lookup,
    as_rates,
    check_degrees,
    chosen,
    transformer,
)
from eepas_core.region.projection import near
from eepas_core.region.tables import column_key, split_fields
from eepas_core.study.long_term_maps import MapFile

_EMPTY = ["", "-", "--", "*", "?", "na", "n/a", "#n/a", "nan", "null", "none", "nodata"]
_UNHEADED = {
    3: "lon lat value",
    10: "lon_min lon_max lat_min lat_max depth_min depth_max mag_min mag_max rate flag",  # CSEP's
}
_PLACING = re.compile(r"(lon|lat|x|y)(_min|_max)?|(mag|magnitude|depth)_?(min|max)|mag|flag|id|")
_MAGNITUDE_COLUMNS = ("mag", "magmin", "magnitudemin")
_STRAIN = ["exx", "eyy", "exy"]


def read_table(file: MapFile, centre: float, step: float) -> tuple[Lookup, bool]:
    """And whether it has magnitude bins, whose rates in each cell are then summed."""
    table = _as_frame(Path(file.path))
    keys = {column_key(heading): heading for heading in reversed(table.columns)}
    x, y, from_corners = _places(table, keys)
    values = as_rates(_values(table, keys, file.value))
    has_bins = any(keys.get(key, file.value) != file.value for key in _MAGNITUDE_COLUMNS)
    if has_bins and "flag" in keys:
        values[_numbers(table, keys["flag"]) == 0] = np.nan
    if file.crs:
        x, y = transformer(file.crs, "EPSG:4326")(x, y)
    check_degrees(x, y)

    by_place = pd.Series(values).groupby([near(x, centre).round(6), y.round(6)])
    merged = by_place.sum(min_count=1) if has_bins else by_place.mean()
    points = merged.index.to_frame().to_numpy()
    return _nearest(points, merged.to_numpy(), step, from_corners, centre), has_bins


def _as_frame(path: Path) -> pd.DataFrame:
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
                x[-1] = x[0] + near(x[-1] - x[0], 0)  # a cell may end at −180
            return np.mean(x, axis=0), np.mean(y, axis=0), ends == ["_min"]
    raise InputError("its columns are not recognised. Head them `longitude,latitude,value`.")


def _values(table: pd.DataFrame, keys: dict[str, str], wanted: str | None) -> Floats:
    """Of a strain-rate tensor, its second invariant."""
    if not wanted and keys.keys() >= set(_STRAIN):
        xx, yy, xy = (_numbers(table, keys[name]) for name in _STRAIN)
        return np.sqrt(xx**2 + yy**2 + 2 * xy**2)
    others = [name for name in table if name == wanted or not _PLACING.fullmatch(column_key(name))]
    return _numbers(table, chosen(others, wanted, "column"))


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
