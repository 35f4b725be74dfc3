"""QuakeML, QuakeML-RT and SeisComP XML: the preferred origin of each event, and its magnitudes.

QuakeML holds origins and magnitudes inside their event. The other two only refer to them there.
"""

import io
import re
import sys
from xml.etree.ElementTree import Element, ParseError, XMLParser, iterparse

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.parse.table import NotACatalogError, Table, reported_magnitudes

_ORIGIN_FIELDS = ("time", "longitude", "latitude", "depth")
_BULKY = {"pick", "amplitude", "arrival", "stationMagnitude", "stationMagnitudeContribution"}
_BULKY |= {"focalMechanism", "quality", "originUncertainty", "description", "comment"}


def read_xml(data: bytes) -> Table:
    if re.search(rb"<(!doctype +)?html", data[:4096], re.IGNORECASE):
        raise NotACatalogError("this is a web page, not a catalog. Download the data file itself.")
    if b"<!DOCTYPE" in data:  # its entities could expand without end, or read other files
        raise InputError("XML with a DOCTYPE is not read, and QuakeML needs none. Remove it.")
    seiscomp = re.search(rb"<(\w+:)?seiscomp\b", data[: 1 << 16]) is not None
    if not seiscomp and not re.search(rb"<(\w+:)?(quakeml|eventParameters)\b", data[: 1 << 16]):
        raise NotACatalogError("this is not QuakeML or SeisComP XML. Export it as QuakeML or CSV.")

    root = _parse(data)
    by_id = {_id(one): one for kind in ("origin", "magnitude") for one in root.iter(kind)}
    rows, magnitudes, undecided = [], [], []
    for row, event in enumerate(root.iter("event")):
        origins, is_decided = _solutions(event, "origin", by_id)
        main = origins[0] if origins else Element("origin")
        type = "rejected" if _is_rejected(main) else event.findtext("type", "")
        rows.append([*(_text(main, f"{name}/value") for name in _ORIGIN_FIELDS), type, _id(event)])
        undecided.append(len(origins) > 1 and not is_decided)
        found, is_decided = _solutions(event, "magnitude", by_id)
        found += [one for origin in origins for one in origin.findall("magnitude")]  # SeisComP's
        for place, one in enumerate(dict.fromkeys(found)):
            value = _text(one, "mag/value", "magnitude/value")  # QuakeML's name, and SeisComP's
            agency = _text(one, "creationInfo/agencyID", "creationInfo/author")
            if (is_preferred := is_decided and place == 0) or not _is_rejected(one):
                magnitudes.append((row, value, _text(one, "type"), agency, is_preferred))
    format, depth_unit = ("seiscomp", "km") if seiscomp else ("quakeml", "m")
    table = Table.of_events(format, (*_ORIGIN_FIELDS, "type", "id"), rows, depth_unit=depth_unit)
    table.reported = reported_magnitudes(magnitudes)
    table.count(
        np.array(undecided),
        "Events with several origins and none preferred, of which the first is used",
    )
    return table


def _parse(data: bytes) -> Element:
    """The document, without its namespaces and without the bulk that is not read."""
    parser = XMLParser(encoding="utf-8")  # it is UTF-8 by now, whatever its declaration says
    try:
        for _, element in iterparse(io.BytesIO(data.lstrip()), ["end"], parser):
            element.tag = sys.intern(element.tag.rpartition("}")[2])
            if element.tag in _BULKY:
                element.clear()
    except ParseError as error:
        raise InputError(f"the XML is cut short or damaged ({error}). Download it again.") from None
    return element


def _solutions(event: Element, kind: str, by_id: dict[str, Element]) -> tuple[list[Element], bool]:
    """An event's origins or magnitudes, the best first, and whether the file prefers that one."""
    preferred = _text(event, f"preferred{kind.title()}ID")
    ids = [preferred, *((one.text or "").strip() for one in event.findall(f"{kind}Reference"))]
    own = event.findall(kind)
    found = own + [by_id[id] for id in dict.fromkeys(ids) if id and id in by_id and not own]
    found.sort(key=lambda one: (_id(one) != preferred, _is_rejected(one)))
    return found, bool(found and preferred) and _id(found[0]) == preferred


def _is_rejected(solution: Element) -> bool:
    return _text(solution, "evaluationStatus") == "rejected"


def _id(element: Element) -> str:
    return element.get("publicID", "").strip()


def _text(element: Element, *paths: str) -> str:
    """From the first of these paths that has any."""
    return next(filter(None, map(element.findtext, paths)), "").strip()
