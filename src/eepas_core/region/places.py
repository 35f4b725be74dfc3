"""A file of towns or of polygons, in any region format, with each place kept apart and named."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_catalog.formats.json_events import find_records, flatten
from eepas_catalog.text import decode
from eepas_core.region.drawings import Drawing, read_geojson
from eepas_core.region.gis import read_drawing, to_degrees, to_shape
from eepas_core.region.outlines import Shape, check_degrees
from eepas_core.region.sources import read_bytes, read_shape
from eepas_core.region.tables import NoColumnsError, Table, column_key, read_table

_NAME_HEADING = re.compile("nam|nom|^den|town|city|place|comun|prov|region|zone", re.IGNORECASE)
_SPREADSHEETS = (".xlsx", ".xls", ".ods")
_RADIUS_COLUMN = "radiuskm"


@dataclass(frozen=True)
class Town:
    name: str
    longitude: float
    latitude: float
    radius_km: float | None = None  # if its file gives one


@dataclass(frozen=True)
class Area:
    name: str
    shape: Shape


def read_places(
    source: str | Path | pd.DataFrame, name_column: str | None = None, as_points: bool = False
) -> list[Town | Area]:
    """The places in the order of their file.

    A table of points that have no names is an outline, unless `as_points`.
    """
    if isinstance(source, str) and source.startswith("csep:"):
        return [Area(source, read_shape(source, "places"))]
    is_frame = isinstance(source, pd.DataFrame)
    title = "the table of places" if is_frame else str(source)
    with _naming(title):
        content = _of_frame(source) if is_frame else _of_file(Path(source))
        if isinstance(content, Drawing):
            return _drawn_places(content, name_column)
        return _listed_places(content, name_column, as_points, "" if is_frame else Path(title).stem)


@contextmanager
def _naming(culprit: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{culprit}: {error}") from None


def _of_frame(frame: Any) -> Drawing | Table:
    if hasattr(frame, "crs"):  # a GeoDataFrame
        in_degrees = frame.to_crs("EPSG:4326") if frame.crs else frame
        return read_geojson(in_degrees.to_json(default=str))
    has_names = frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)
    return read_table(frame.to_csv(sep=";", index=has_names))


def _of_file(path: Path) -> Drawing | Table:
    data = read_bytes(path)
    if path.suffix.lower() in _SPREADSHEETS:
        from python_calamine import CalamineError

        try:
            book = pd.read_excel(
                path, None, engine="calamine", header=None, dtype=str, na_filter=False
            )
        except CalamineError:
            raise InputError("the spreadsheet is damaged. Save it again, or as CSV.") from None
        texts = [sheet.to_csv(sep=";", index=False, header=False) for sheet in book.values()]
        for text in texts:  # the first may be empty, or hold notes
            with suppress(NoColumnsError):
                return read_table(text)
        return read_table(texts[0])
    if re.match(rb"\W*[\[{]", data) and (records := _plain_records(decode(data))):
        return _of_frame(pd.DataFrame(records))
    return read_drawing(data, path) or read_table(decode(data))


def _plain_records(text: str) -> list[dict[str, Any]]:
    """The records of a JSON file that has no geometries."""
    with suppress(ValueError, RecursionError):
        if not re.search(r'"(coordinates|geometry|arcs)"\s*:\s*[\[{]', text):
            return [flatten(record) for record in find_records(json.loads(text))]
    return []


def _drawn_places(drawing: Drawing, name_column: str | None) -> list[Town | Area]:
    """A feature that has polygons is an area, and any point of its own only places its label."""
    features = drawing.features
    if not features:
        raise InputError("it holds no points or polygons. Export the places again.")
    names = _names([feature.attributes for feature in features], name_column)
    places: list[Town | Area] = []
    for number, feature in enumerate(features):
        name = names[number] if names and names[number] else str(number + 1)
        with _naming(repr(name)):
            if feature.polygons:
                places.append(Area(name, to_shape(feature.polygons, drawing.crs)))
            elif len(feature.points) == 1:
                (point,) = to_degrees(np.array(feature.points), drawing.crs)
                places.append(_town(name, point, feature.attributes))
            else:
                raise InputError("it is neither one point nor an area. Remove it.")
    return places


def _listed_places(
    table: Table, name_column: str | None, as_points: bool, title: str
) -> list[Town | Area]:
    columns = [column for column in table.other_columns if column != "part"]
    attributes = [{column: row.get(column) for column in columns} for row in table.rows]
    names = _names(attributes, name_column and column_key(name_column))
    rows_by_name = _rows_by_name(names or [title or "region"] * len(table.rows))
    runs = len([*groupby(name for name in names or [] if name)])
    is_outlines = len(table.layout) == 4 or (
        not as_points if names is None else 3 * runs <= len(table.rows)
    )
    places: list[Town | Area] = []
    if is_outlines:
        for name, rows in rows_by_name.items():
            own = replace(table, points=table.points[rows], rows=[table.rows[row] for row in rows])
            with _naming(repr(name)):
                places.append(Area(name, own.shape()))
        return places
    if not table.geographic:
        raise InputError("give towns in degrees, in columns headed longitude and latitude.")
    for row, point in enumerate(table.points):
        name = names[row] if names and names[row] else str(row + 1)
        with _naming(repr(name)):
            places.append(_town(name, point, attributes[row]))
    return places


def _rows_by_name(names: list[str]) -> dict[str, list[int]]:
    """An outline's name may stand on its first row only."""
    rows: dict[str, list[int]] = {}
    latest = ""
    for row, name in enumerate(names):
        latest = name or latest
        rows.setdefault(latest, []).append(row)
    return rows


def _town(name: str, point: np.ndarray, attributes: Mapping[str, Any]) -> Town:
    check_degrees(point)
    radius = {column_key(key): _text(value) for key, value in attributes.items()}.get(
        _RADIUS_COLUMN
    )
    try:
        radius_km = float(radius.replace(",", ".")) if radius else None
    except ValueError:
        raise InputError(f"its radius_km is {radius!r}, not a number. Correct it.") from None
    return Town(name, float(point[0]), float(point[1]), radius_km)


def _names(rows: Sequence[Mapping[str, Any]], name_column: str | None) -> list[str] | None:
    """The values of the column that names the places, if there is one.

    Unless the user names it, it is the column of words with the most different values. Columns
    with a heading such as "name" come first, and may hold numbers.
    """
    headings = dict.fromkeys(heading for row in rows for heading in row)
    columns = {heading: [_text(row.get(heading)) for row in rows] for heading in headings}
    if name_column:
        if name_column not in columns:
            others = f"Choose from {', '.join(columns)}." if columns else "Add it."
            raise InputError(f"it has no column {name_column!r} for the names. {others}")
        return columns[name_column]

    def merit(heading: str) -> tuple[bool, bool, int]:
        values = set(columns[heading]) - {""}
        has_words = any(re.search(r"[^\W\d_]", value) for value in values)
        return has_words, bool(values and _NAME_HEADING.search(heading)), len(values)

    best = max(columns, key=merit, default=None)
    return columns[best] if best is not None and any(merit(best)[:2]) else None


def _text(value: Any) -> str:
    """On one line. GIS formats give a missing value as None or NaN."""
    is_missing = value is None or (isinstance(value, float) and np.isnan(value))
    return "" if is_missing else " ".join(str(value).split())
