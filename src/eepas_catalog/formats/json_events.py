"""Events in JSON: GeoJSON points, records anywhere in a reply, or pyCSEP's `write_json`."""

import json
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from eepas_catalog.errors import InputError
from eepas_catalog.formats.frames import table_of
from eepas_catalog.parse.headers import meanings
from eepas_catalog.parse.options import Options
from eepas_catalog.parse.samples import Column
from eepas_catalog.parse.table import NotACatalogError, Table
from eepas_catalog.parse.zones import UTC

Record = dict[str, Any]

_PYCSEP_FIELDS = ("id", "time", "latitude", "longitude", "depth", "magnitude")


def read_json(data: bytes, options: Options) -> Table:
    try:
        document = json.loads(data, parse_float=str, parse_int=str)
        records = find_records(document)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is cut short or damaged ({error}). Write it again.") from None
    match document:
        case {"catalog": list(events)} | {"features": [] as events} if not records:
            return _read_pycsep(events)
    if not records:
        raise NotACatalogError(
            "this is not a pyCSEP JSON catalog, GeoJSON or a list of events. Export it as CSV."
        )
    table = read_records("geojson" if "geometry" in records[0] else "json", records, options)
    is_epoch = "time" in table.cells and table.text("time", 0).lstrip("-").isdigit()
    if is_epoch and table.headers.get("scale") == "magType":  # ComCat
        table.time_zone = UTC
    return table


def find_records(document: Any) -> list[Record]:
    """The largest group of records, and the other groups that have most of its fields."""
    groups = [*_groups(document)]
    largest: list[Record] = max(groups, key=lambda group: sum(map(len, group)), default=[{}])
    alike = (group for group in groups if 2 * len(group[0].keys() & largest[0]) >= len(largest[0]))
    return [record for group in alike for record in group]


def read_records(format: str, records: list[Record], options: Options) -> Table:
    points = [_point(record) for record in records]
    has_depths = any(_text(height).strip("-0.") for point in points for height in point[2:])
    axes = ("longitude", "latitude", "depth")[: 2 + has_depths]  # a flat map gives every point 0
    rows = [flatten(record) for record in records]
    for row, point in zip(rows, points, strict=True):
        named = {role for name in row if len(name) > 1 for role in meanings(name)}
        row |= {axis: value for axis, value in zip(axes, point, strict=False) if axis not in named}
    names = [*dict.fromkeys(name for row in rows for name in row)][:5000]
    sample = rows[:: 1 + len(rows) // 200]
    columns = [Column(name, [_text(row.get(name)) for row in sample]) for name in names]

    def cells(index: int) -> pa.ChunkedArray:
        return pa.chunked_array([[_text(row.get(names[index])) for row in rows]], pa.string())

    return table_of(format, columns, cells, options)


def _read_pycsep(events: list[Any]) -> Table:
    for number, event in enumerate(events, start=1):
        if not isinstance(event, list) or len(event) != len(_PYCSEP_FIELDS):
            raise InputError(f"event {number} must be a list of {', '.join(_PYCSEP_FIELDS)}.")
    cells = [[_text(value) for value in event] for event in events]
    return Table.of_events("json", _PYCSEP_FIELDS, cells, depth_unit="km")


def _groups(node: Any) -> Iterator[list[Record]]:
    """Each list of records, and each object that holds like records under their ids."""
    members = [*node.values()] if isinstance(node, dict) else node if isinstance(node, list) else []
    objects = [member for member in members if isinstance(member, dict)]
    are_alike = len(objects) > 1 and objects[0].keys() == objects[1].keys()
    if _point(node):
        yield [node]
    elif (isinstance(node, list) or are_alike) and any(map(_is_record, objects)):
        yield objects
    else:
        for member in members:
            yield from _groups(member)


def _is_record(candidate: Record) -> bool:
    """Unlike an object that only holds records, or the bounds of a search."""
    return bool(_point(candidate)) or len(flatten(candidate)) > 2


def _point(record: Any) -> list[Any]:
    match record:
        case {"geometry": {"coordinates": list(point)}}:
            return point
    return []


def flatten(record: Record) -> Record:
    """A record's fields, and those of the objects in it. GeoJSON's own "type" is no field."""
    row = {name: value for name, value in record.items() if not isinstance(value, dict | list)}
    if row.get("type") in ("Feature", "Point"):
        del row["type"]
    for key, inner in record.items():
        if isinstance(inner, dict):
            row = {key if n == "value" else n: value for n, value in flatten(inner).items()} | row
    return row


def _text(value: Any) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode()
