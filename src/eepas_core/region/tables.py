"""Region files that are tables: cells, or the vertices of polygons."""

import csv
import math
import re
from itertools import groupby

import numpy as np
import shapely

from eepas_core.errors import InputError
from eepas_core.region.outlines import Shape, rings_to_shape

_NAMES = {
    "lon": ("lon", "long", "lng", "longitude"),
    "lat": ("lat", "latitude"),
    "x": ("x", "xkm", "easting"),
    "y": ("y", "ykm", "northing"),
    "part": ("part", "ring", "polygon"),
    **{
        f"{axis}_{end}": (axis + end, end + axis, f"{axis}{end}km")
        for axis in ("x", "y", "lon", "lat")
        for end in ("min", "max")
    },
}
_COLUMNS = {alias: name for name, aliases in _NAMES.items() for alias in aliases}
_REMARK = re.compile(r">|#(?!N/A|[A-Z/0]+[!?])")  # a spreadsheet's #DIV/0! is no comment
_LAYOUTS = (
    ("x_min", "y_min", "x_max", "y_max"),
    ("lon_min", "lat_min", "lon_max", "lat_max"),
    ("lon", "lat"),
    ("x", "y"),
)


def read_table(text: str) -> Shape:
    """Rings are told apart by a `part` column or by lines that start with >."""
    lines = [(number, line.strip(" ")) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, line) for number, line in lines if line.strip(",;\t")]
    header, layout, body = _find_header(lines)
    rows, parts, breaks = [], [], 0
    for number, line in body:
        breaks += line.startswith(">")
        if not _REMARK.match(line):
            fields = dict(zip(header, _split(line), strict=False))
            if len(_split(line)) > len(header):
                raise InputError(
                    f"line {number} has more values than there are columns. "
                    "Write decimals with a point, under a header row."
                )
            rows.append([_number(fields.get(name, ""), name, number) for name in layout])
            parts.append((breaks, fields.get("part")))
    if not rows:
        raise InputError("it has a header but no rows. Add the cells or vertices.")
    geographic = layout[0].startswith("lon")
    if len(layout) == 4:
        return _cells(np.array(rows), geographic)
    grouped = groupby(zip(parts, rows, strict=True), key=lambda pair: pair[0])
    return rings_to_shape([np.array([row for _, row in ring]) for _, ring in grouped], geographic)


def _split(line: str) -> list[str]:
    separator = next((mark for mark in ";\t|," if mark in line), None)
    fields = next(csv.reader([line.rstrip(separator)], delimiter=separator)) if separator else None
    return [field.strip(" '") for field in fields or line.split()]


def _find_header(
    lines: list[tuple[int, str]],
) -> tuple[list[str], tuple[str, ...], list[tuple[int, str]]]:
    for position, (_, line) in enumerate(lines[:50]):
        names = (
            re.sub(r"\(.*\)|\[.*\]|[^a-z]", "", name.lower()) for name in _split(line.lstrip("# "))
        )
        header = [_COLUMNS.get(name, name) for name in names]
        for layout in _LAYOUTS:
            if set(layout) <= set(header):
                return header, layout, lines[position + 1 :]
    data = [line for _, line in lines if not _REMARK.match(line)]
    if data and len(_split(data[0])) == 2 and not re.search("[A-Za-z]{2}", data[0]):
        return ["lon", "lat"], ("lon", "lat"), lines
    raise InputError(
        "its columns are not recognised. Head a polygon `longitude,latitude`, "
        "and a cell table `x_min,x_max,y_min,y_max`."
    )


def _number(field: str, name: str, line: int) -> float:
    try:
        value = float(field.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"line {line}: {name} is {field[:40]!r}, not a number. Correct it.")
    return value


def _cells(corners: np.ndarray, geographic: bool) -> Shape:
    if len(empty := np.flatnonzero((corners[:, :2] >= corners[:, 2:]).any(axis=1))):
        raise InputError(f"cell {empty[0] + 1} has a minimum that is not below its maximum.")
    return Shape.union(list(shapely.box(*corners.T)), geographic)
