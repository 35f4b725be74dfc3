"""The JSON that pyCSEP's `write_json` writes."""

import json

from eepas_core.catalog.table import NotACatalogError, Table
from eepas_core.errors import InputError

_FIELDS = ("id", "time", "latitude", "longitude", "depth", "magnitude")


def read_pycsep_json(data: bytes) -> Table:
    try:
        document = json.loads(data, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is cut short or damaged ({error}). Write it again.") from None
    events = document.get("catalog") if isinstance(document, dict) else None
    if not isinstance(events, list):
        raise NotACatalogError("this is not a pyCSEP JSON catalog. Export it as CSV or QuakeML.")
    for number, event in enumerate(events, start=1):
        if not isinstance(event, list) or len(event) != len(_FIELDS):
            raise InputError(f"event {number} must be a list of {', '.join(_FIELDS)}.")
    cells = [["" if value is None else str(value) for value in event] for event in events]
    return Table.of_events("json", _FIELDS, cells, depth_unit="km")
