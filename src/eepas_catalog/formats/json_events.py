"""Events in JSON: GeoJSON points, a list of records, or what pyCSEP's `write_json` writes."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from eepas_catalog.errors import InputError
from eepas_catalog.parse.columns import match_columns
from eepas_catalog.parse.headers import meanings
from eepas_catalog.parse.options import Options
from eepas_catalog.parse.samples import Column
from eepas_catalog.parse.table import NotACatalogError, Table
from eepas_catalog.parse.zones import UTC

_PYCSEP_FIELDS = ("id", "time", "latitude", "longitude", "depth", "magnitude")


def read_json(data: bytes, options: Options) -> Table:
    try:
        document = json.loads(data, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is cut short or damaged ({error}). Write it again.") from None
    match document:
        case {"catalog": list(events)}:
            return _read_pycsep(events)
        case {"features": [_, *_] as features}:
            return _read_geojson(features, options)
        case {"type": "Feature"}:
            return _read_geojson([document], options)
        case {"features": []}:
            return Table.of_events("geojson", _PYCSEP_FIELDS, [], depth_unit="km")
        case [dict(), *_]:
            return _read_records("json", document, options)
    raise NotACatalogError(
        "this is not a pyCSEP JSON catalog, GeoJSON points or a list of events. Export it as CSV."
    )


def _read_pycsep(events: list[Any]) -> Table:
    for number, event in enumerate(events, start=1):
        if not isinstance(event, list) or len(event) != len(_PYCSEP_FIELDS):
            raise InputError(f"event {number} must be a list of {', '.join(_PYCSEP_FIELDS)}.")
    cells = [[_text(value) for value in event] for event in events]
    return Table.of_events("json", _PYCSEP_FIELDS, cells, depth_unit="km")


def _read_geojson(features: list[Any], options: Options) -> Table:
    table = _read_records("geojson", [_flatten(feature) for feature in features], options)
    if table.headers.get("time") == "time" and table.text("time", 0).lstrip("-").isdigit():
        table.time_zone = UTC if "magType" in features[0].get("properties", {}) else None  # ComCat
    return table


def _flatten(feature: Any) -> dict[str, Any]:
    """A feature's properties, and from its point what they do not give."""
    match feature:
        case {"properties": dict(properties), "geometry": {"coordinates": list(point)}}:
            named = {role for name in properties if len(name) > 1 for role in meanings(name)}
            place = zip(("longitude", "latitude", "depth"), point, strict=False)
            own = {role: value for role, value in place if role not in named}
            return {"id": feature.get("id")} | properties | own
        case {"properties": dict(properties)}:
            return properties
    return {}


def _read_records(format: str, records: list[Any], options: Options) -> Table:
    records = [record if isinstance(record, dict) else {} for record in records]
    names = [*dict.fromkeys(name for record in records for name in record)]
    sample = records[:: 1 + len(records) // 200]
    columns = [
        Column(name, [_text(record.get(name)) for record in sample]) for name in names[:5000]
    ]

    def cells(index: int) -> pa.ChunkedArray:
        return pa.chunked_array(
            [[_text(record.get(names[index])) for record in records]], pa.string()
        )

    table = match_columns(columns, options.columns).table(
        format, cells=cells, positions=np.arange(1, len(records) + 1)
    )
    table.position_word = "event"
    return table


def _text(value: Any) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode()
