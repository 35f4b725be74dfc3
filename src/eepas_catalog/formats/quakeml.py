"""QuakeML, QuakeML-RT and SeisComP XML: the preferred origin of each event, and its magnitudes.

QuakeML holds origins and magnitudes inside their event. The other two only refer to them there.
"""

import io
import re
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, XMLParser, iterparse

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.parse.table import NotACatalogError, Table, reported_magnitudes

_ORIGIN_FIELDS = ("time", "longitude", "latitude", "depth")
_KINDS = ("origin", "magnitude")
_BULKY = ("pick", "amplitude", "arrival", "stationMagnitude")


class _Solution(NamedTuple):
    """An origin or a magnitude."""

    id: str
    values: list[str]  # an origin's fields; a magnitude's value, scale and agency
    magnitudes: list["_Solution"]  # SeisComP keeps them inside their origin


class _Candidates(NamedTuple):
    """An event's origins, or its magnitudes."""

    preferred_id: str
    inside: list[_Solution]
    referred_to: list[str]

    def resolve(self, outside: dict[str, _Solution]) -> list[_Solution]:
        """All of them, with the preferred one first."""
        ids = dict.fromkeys([self.preferred_id, *self.referred_to])
        found = self.inside + [outside[id] for id in ids if id and id in outside]
        return sorted(found, key=lambda solution: not self.is_preferred(solution))

    def is_preferred(self, solution: _Solution) -> bool:
        return solution.id == self.preferred_id != ""


class _Event(NamedTuple):
    type: str
    id: str
    origins: _Candidates
    magnitudes: _Candidates


def read_xml(data: bytes) -> Table:
    if re.search(rb"<(!doctype +)?html", data[:4096], re.IGNORECASE):
        raise NotACatalogError("this is a web page, not a catalog. Download the data file itself.")
    if b"<!DOCTYPE" in data:  # its entities could expand without end, or read other files
        raise InputError("XML with a DOCTYPE is not read, and QuakeML needs none. Remove it.")
    seiscomp = re.search(rb"<(\w+:)?seiscomp\b", data[: 1 << 16]) is not None
    if not seiscomp and not re.search(rb"<(\w+:)?(quakeml|eventParameters)\b", data[: 1 << 16]):
        raise NotACatalogError("this is not QuakeML or SeisComP XML. Export it as QuakeML or CSV.")

    events, outside = _parse(data)
    rows, magnitudes, undecided = [], [], []
    for row, event in enumerate(events):
        origins = event.origins.resolve(outside["origin"])
        rows.append([*(origins[0].values if origins else [""] * 4), event.type, event.id])
        undecided.append(len(origins) > 1 and not event.origins.is_preferred(origins[0]))
        found = event.magnitudes.resolve(outside["magnitude"])
        found += [one for origin in origins for one in origin.magnitudes if one not in found[:1]]
        for one in found:
            value, scale, agency = one.values
            magnitudes.append((row, value, scale, agency, event.magnitudes.is_preferred(one)))
    format, depth_unit = ("seiscomp", "km") if seiscomp else ("quakeml", "m")
    table = Table.of_events(format, (*_ORIGIN_FIELDS, "type", "id"), rows, depth_unit=depth_unit)
    table.reported = reported_magnitudes(magnitudes)
    table.count(
        np.array(undecided),
        "Events with several origins and none preferred, of which the first is used",
    )
    return table


def _parse(data: bytes) -> tuple[list[_Event], dict[str, dict[str, _Solution]]]:
    """The events, and by kind and id the origins and magnitudes that stand outside them."""
    events = []
    outside: dict[str, dict[str, _Solution]] = {kind: {} for kind in _KINDS}
    # The text is UTF-8 by now, whatever its declaration says.
    parser = XMLParser(encoding="utf-8")
    try:
        for _, element in iterparse(io.BytesIO(data.lstrip()), ["end"], parser):
            tag = element.tag.rpartition("}")[2]
            if tag == "event":
                type, id = element.findtext("{*}type", ""), element.get("publicID", "")
                events.append(_Event(type, id, *(_candidates(element, kind) for kind in _KINDS)))
            elif tag.lower() == "eventparameters":
                for kind, found in outside.items():
                    solutions = (
                        _solution(one, kind) for one in element.iterfind(f".//{{*}}{kind}")
                    )
                    found.update((solution.id, solution) for solution in solutions)
            if tag == "event" or tag in _BULKY:
                element.clear()
    except ParseError as error:
        raise InputError(f"the XML is cut short or damaged ({error}). Download it again.") from None
    return events, outside


def _candidates(event: Element, kind: str) -> _Candidates:
    return _Candidates(
        preferred_id=event.findtext(f"{{*}}preferred{kind.title()}ID", "").strip(),
        inside=[_solution(child, kind) for child in event.findall(f"{{*}}{kind}")],
        referred_to=[(one.text or "").strip() for one in event.findall(f"{{*}}{kind}Reference")],
    )


def _solution(element: Element, kind: str) -> _Solution:
    def text(*paths: str) -> str:
        """From the first of these paths that has any."""
        found = (element.findtext("{*}" + path.replace("/", "/{*}")) for path in paths)
        return next(filter(None, found), "")

    id = element.get("publicID", "").strip()
    if kind == "origin":
        magnitudes = [_solution(one, "magnitude") for one in element.findall("{*}magnitude")]
        return _Solution(id, [text(f"{field}/value") for field in _ORIGIN_FIELDS], magnitudes)
    value = text("mag/value", "magnitude/value")  # QuakeML's name, and SeisComP's
    agency = text("creationInfo/agencyID", "creationInfo/author")
    return _Solution(id, [value, text("type"), agency], magnitudes=[])
