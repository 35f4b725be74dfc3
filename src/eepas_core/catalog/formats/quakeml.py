"""QuakeML: the preferred origin and magnitude of each event."""

import io
import re
from xml.etree.ElementTree import Element, ParseError, XMLParser, iterparse

from eepas_core.catalog.table import NotACatalogError, Table
from eepas_core.errors import InputError

_FIELDS = ("time", "longitude", "latitude", "depth", "magnitude", "type", "id")


def read_quakeml(data: bytes) -> Table:
    if re.search(rb"<(!doctype +)?html", data[:4096], re.IGNORECASE):
        raise NotACatalogError("this is a web page, not a catalog. Download the data file itself.")
    if b"<!DOCTYPE" in data:  # its entities could expand without end, or read other files
        raise InputError("XML with a DOCTYPE is not read, and QuakeML needs none. Remove it.")
    if not re.search(rb"<(\w+:)?(quakeml|eventParameters)\b", data[: 1 << 16]):
        raise NotACatalogError("this is not QuakeML. Export the catalog as QuakeML or CSV.")

    events, undecided = [], 0
    # The text is UTF-8 by now, whatever its declaration says.
    parser = XMLParser(encoding="utf-8")
    try:
        for _, element in iterparse(io.BytesIO(data.lstrip()), ["end"], parser):
            if element.tag.rpartition("}")[2] == "event":
                origin, sure_origin = _preferred(element, "origin")
                magnitude, sure_magnitude = _preferred(element, "magnitude")
                undecided += not (sure_origin and sure_magnitude)
                events.append(
                    [
                        *(_value(origin, name) for name in _FIELDS[:4]),
                        _value(magnitude, "mag"),
                        element.findtext("{*}type", ""),
                        element.get("publicID", ""),
                    ]
                )
                element.clear()
    except ParseError as error:
        raise InputError(f"the XML is cut short or damaged ({error}). Download it again.") from None

    table = Table.of_events("quakeml", _FIELDS, events, depth_unit="m")
    if undecided:
        table.warnings.append(
            "Events with several origins or magnitudes and none preferred, "
            f"of which the first is used: {undecided:,}."
        )
    return table


def _preferred(event: Element, kind: str) -> tuple[Element | None, bool]:
    """The preferred child or else the first, and whether the choice was clear."""
    children = event.findall(f"{{*}}{kind}")
    wanted = event.findtext(f"{{*}}preferred{kind.title()}ID", "").strip()
    for child in children:
        if child.get("publicID", "").strip() == wanted != "":
            return child, True
    return next(iter(children), None), len(children) <= 1


def _value(parent: Element | None, name: str) -> str:
    return "" if parent is None else parent.findtext(f"{{*}}{name}/{{*}}value", "")
