"""Read depths in km, whatever unit they were written in."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, as_text, is_blank, matches, number_within
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.words import simplify

DEEPEST_KM = 800
_HIGHEST_GROUND_KM = 9
_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999)
_PLACEHOLDERS_IN_KM = (999, 999.9, 999.99, 9999, 99999)
_KM, _METRES = "kms?|千米|公里|ｋｍ", "m|米"
_ASK = f"{setting('depth_unit')} to km or m"


def read_depths(table: Table, chosen_unit: str | None) -> tuple[np.ndarray, str | None]:
    """Return the depths in km (NaN if missing), and the unit that they were written in."""
    if "depth" not in table.cells:
        return np.full(len(table), np.nan), None
    distinct = as_text(pa.chunked_array([pc.unique(table.cells["depth"])]))
    in_cells = _unit_in_cells(table, distinct)
    stated_unit = table.depth_unit or in_cells or _unit_in_header(table.headers["depth"])
    unit = chosen_unit or stated_unit
    if stated_unit and unit != stated_unit:
        table.warn(f"Depths are read in {unit}, as set; the file says {stated_unit}.")

    cells = _without_thousands_marks(table, distinct, unit)
    depths = as_numbers(cells, odd=number_within(f"{{}} ?({_KM}|{_METRES}|[FG*])?"))
    if not np.isfinite(depths).all():
        table.reject(~np.isfinite(depths) & ~is_blank(cells), "is not a number", "depth")
    placeholders = np.abs(depths) >= 99  # this leaves few to look up
    placeholders[placeholders] = np.isin(depths[placeholders], _PLACEHOLDERS + _PLACEHOLDERS_IN_KM)
    unit = unit or _detect_unit(table, depths[np.isfinite(depths) & ~placeholders])
    if unit == "m":
        placeholders &= depths <= -999
    table.count(placeholders, "Depths that are placeholders such as -999, taken as missing")
    depths[placeholders] = np.nan

    reason = f"is over {DEEPEST_KM} km; if the unit is wrong, set {_ASK}"
    table.reject(np.abs(depths) > DEEPEST_KM * (1000 if unit == "m" else 1), reason, "depth")
    depths[table.unusable] = np.nan
    if unit == "m":
        depths = np.round(depths / 1000, 12)
        if not chosen_unit and (depths > 0).sum() >= 5 and np.nanmax(depths) < DEEPEST_KM / 1000:
            table.warn(f"Read in metres, all depths are under 1 km. If wrong, set {_ASK}.")
    if (depths < 0).sum() > (depths >= 0).sum():
        if np.nanmin(depths) < -_HIGHEST_GROUND_KM:
            table.warn("Depths are negative downwards in this file, so their signs are changed.")
            return 0 - depths, unit
        table.warn("Most depths are negative, which is read as above sea level.")
    return depths, unit


def _unit_in_cells(table: Table, distinct: pa.ChunkedArray) -> str | None:
    """The unit of depths that are written as "8 km"."""
    cells = table.cells["depth"]
    if not pa.types.is_string(cells.type) or not matches(distinct, "[mMｍ米里]").any():
        return None
    in_km, in_metres = (matches(cells, rf"(?i)[\d.] ?({unit})\W*$") for unit in (_KM, _METRES))
    if in_km.any() and in_metres.any():
        rarer = min(in_km, in_metres, key=np.sum)
        table.reject(rarer, "is not in the unit of the other depths", "depth")
    return None if not (in_km | in_metres).any() else "m" if in_metres.sum() > in_km.sum() else "km"


def _unit_in_header(header: str) -> str | None:
    if re.search(r"[\W_](ft|feet|mi|miles)\b", header, re.IGNORECASE):
        raise InputError(f"the column {header!r} is not in km or metres. Convert it.")
    if re.search(f"({_KM}|kilomet(er|re|ro)s?)$", simplify(header)) or re.search(
        r"(?i)\bkm\b", header
    ):
        return "km"
    metres = "(m|met(er|re|ro)s?|米)"
    in_metres = re.search(rf"(?i)(depth|dep|深度|[\W_])(in)?{metres}\W*$|[(\[]{metres}\b", header)
    return "m" if in_metres else None


def _detect_unit(table: Table, depths: np.ndarray) -> str:
    depths = np.abs(depths[depths != 0])
    too_deep = (depths > DEEPEST_KM).sum()
    if 2 * too_deep > len(depths):
        table.warn(f"Depths are read in metres, since most are over {DEEPEST_KM}.")
        return "m"
    if too_deep > max(1, len(depths) / 100):
        raise InputError(
            f"{too_deep:,} of {len(depths):,} depths are over {DEEPEST_KM}, so their unit is "
            f"unclear. Set {_ASK}."
        )
    if (depths > 100).sum() > 0.75 * len(depths):
        table.warn(f"Most depths are over 100, and are read in km. If wrong, set {_ASK}.")
    return "km"


def _without_thousands_marks(
    table: Table, distinct: pa.ChunkedArray, unit: str | None
) -> pa.ChunkedArray:
    """Read 12,500 as 12500 m in a file whose latitudes have decimal points, and vice versa."""
    cells = table.cells["depth"]
    if unit == "km" or not pa.types.is_string(cells.type):
        return cells
    latitudes = as_text(table.cells["latitude"][:500])
    decimal_commas = matches(latitudes, ",").sum() > matches(latitudes, r"\.").sum()
    marks = "[. '\u00a0\u202f]" if decimal_commas else "[, '\u00a0\u202f]"
    pattern = rf"^\s*-?[1-9]\d?\d?({marks}\d{{3}})+([.,]\d*)?\s*$"
    if not matches(distinct, pattern).any():
        return cells
    grouped = matches(cells, pattern)
    if unit is None:
        row = int(grouped.argmax())
        raise InputError(
            f"{table.where(row)}: the depth {table.text('depth', row)!r} could have a thousands "
            f"separator. Set {_ASK}."
        )
    return pc.if_else(grouped, pc.replace_substring_regex(cells, marks, ""), cells)
