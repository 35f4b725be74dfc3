"""Region files that are tables: cells, the nodes of a grid, or the vertices of polygons."""

import csv
import math
import re
from dataclasses import dataclass
from itertools import groupby, permutations

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.region.nodes import cells_of_nodes
from eepas_core.region.outlines import Shape, rings_to_shape

_NAMES = {
    "lon": ("lon", "long", "lng", "longitude", "longitud", "longitudine"),
    "lat": ("lat", "latitude", "latitud", "latitudine"),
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
_MOST_ZONES_COMPARED = 300
_RING_LABELS = ("part", ">")
_HEIGHTS = ("z", "depth", "elev", "elevation", "alt", "altitude", "height")
_REMARK = re.compile(r">|#(?!N/A|[A-Z/0]+[!?])")  # a spreadsheet's #DIV/0! is no comment
_LAYOUTS = (
    ("x_min", "y_min", "x_max", "y_max"),
    ("lon_min", "lat_min", "lon_max", "lat_max"),
    ("lon", "lat"),
    ("x", "y"),
)


class NoColumnsError(InputError):
    """The text is no table of coordinates."""


@dataclass(frozen=True)
class Table:
    layout: tuple[str, ...]  # the columns of `points`: one of _LAYOUTS
    points: Floats
    rows: list[dict[str, str]]  # as text; the column ">" counts the > lines so far
    other_columns: list[str]  # neither coordinates nor heights

    @property
    def geographic(self) -> bool:
        return self.layout[0].startswith("lon")

    def shape(self) -> Shape:
        """The whole table as one area."""
        if len(self.layout) == 4:
            return Shape.of_cells(self.points, self.geographic)
        labels = _labels(self.rows, names=[*self.other_columns, ">"])
        if not labels and (cells := cells_of_nodes(self.points)) is not None:
            return Shape.of_cells(cells, self.geographic)
        return _polygons(self.points, labels, self.geographic)


def column_key(heading: str) -> str:
    """A heading without its unit in brackets, capitals, digits and punctuation."""
    key = re.sub(r"\(.*\)|\[.*\]|[\W\d_]", "", heading.lower())
    return _COLUMNS.get(re.sub("[^a-z]", "", key), key)


def read_table(text: str) -> Table:
    lines = [(number, line.strip(" ")) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, line) for number, line in lines if line.strip(",;\t")]
    header, layout, body = _find_header(lines)
    values, rows, breaks = [], [], 0
    for number, line in body:
        breaks += line.startswith(">")
        if not _REMARK.match(line):
            fields = split_fields(line)
            if len(fields) > len(header):
                raise InputError(
                    f"line {number} has more values than there are columns. "
                    "Write decimals with a point, under a header row."
                )
            row = dict(zip(header, fields, strict=False))
            values.append([_number(row.get(name, ""), name, number) for name in layout])
            rows.append(row | {">": str(breaks)})
    if not rows:
        raise InputError("it has a header but no rows. Add the cells or vertices.")
    other_columns = [name for name in header if name not in (*layout, *_HEIGHTS)]
    return Table(layout, np.array(values), rows, other_columns)


def _labels(rows: list[dict[str, str]], names: list[str]) -> dict[str, list[str]]:
    """The columns that divide the rows into runs. A label may be on only the first of its run."""
    labels = {}
    for name in names:
        column = [rows[0].get(name, "")]
        for row in rows[1:]:
            column.append(row.get(name) or column[-1])
        runs = len([*groupby(column)])
        # A column that changes with nearly every row is about vertices, not polygons.
        if runs > 1 and (name in _RING_LABELS or 3 * runs <= len(rows)):
            labels[name] = column
    return labels


def _polygons(points: Floats, labels: dict[str, list[str]], geographic: bool) -> Shape:
    """Parts and > lines tell rings apart, of which the inner are holes. Other labels name zones."""
    zones: dict[str, list[Floats]] = {}
    for label, run in groupby(range(len(points)), lambda row: [c[row] for c in labels.values()]):
        zone = "" if labels.keys() & _RING_LABELS else " ".join(label)
        zones.setdefault(zone, []).extend(_closed_rings(points[list(run)]))
    areas = {zone: rings_to_shape(rings, geographic).geometry for zone, rings in zones.items()}
    for outer, inner in permutations([*areas][:_MOST_ZONES_COMPARED], 2):
        if areas[outer].contains_properly(areas[inner]):
            raise InputError(
                f"{inner[:40]!r} lies inside {outer[:40]!r}. Remove it, or head the column of "
                "labels `part` to make it a hole."
            )
    return Shape.union(list(areas.values()), geographic)


def _closed_rings(points: Floats) -> list[Floats]:
    """A ring ends where it comes back to its first vertex, and another may follow."""
    rings, start = [], 0
    vertices = points.tolist()
    for end in range(len(points) - 3):
        if end >= start + 3 and vertices[end] == vertices[start]:
            rings.append(points[start : end + 1])
            start = end + 1
    return [*rings, points[start:]]


def split_fields(line: str) -> list[str]:
    """At the first of ; tab | and , that the line holds, or else at spaces."""
    line = line[:10_000].replace("\0", " ")
    separator = next((mark for mark in ";\t|," if mark in line), None)
    fields = next(csv.reader([line.rstrip(separator)], delimiter=separator)) if separator else None
    return [field.strip(" '") for field in fields or line.split()]


def _find_header(
    lines: list[tuple[int, str]],
) -> tuple[list[str], tuple[str, ...], list[tuple[int, str]]]:
    for position, (_, line) in enumerate(lines[:50]):
        header = [column_key(heading) for heading in split_fields(line.lstrip("# "))]
        for layout in _LAYOUTS:
            if set(layout) <= set(header):
                return header, layout, lines[position + 1 :]
    data = [line for _, line in lines if not _REMARK.match(line)]
    if data and len(split_fields(data[0])) == 2 and not re.search("[A-Za-z]{2}", data[0]):
        return ["lon", "lat"], ("lon", "lat"), lines
    raise NoColumnsError(
        "its columns are not recognised. Head a polygon `longitude,latitude`, "
        "and a cell table `x_min,x_max,y_min,y_max`, or give a GIS file."
    )


def _number(field: str, name: str, line: int) -> float:
    try:
        value = float(field.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"line {line}: {name} is {field[:40]!r}, not a number. Correct it.")
    return value
