"""Rows that end in an author, a scale and a value for each magnitude, as the ISC's do."""

import re

import pyarrow as pa

from eepas_catalog.formats.dialect import split
from eepas_catalog.formats.rows import Rows
from eepas_catalog.parse.columns import Match
from eepas_catalog.parse.headers import meanings
from eepas_catalog.parse.table import reported_magnitudes
from eepas_catalog.parse.words import SCALES, simplify


def ends_in_list(match: Match) -> bool:
    """Whether the header ends in those three columns, once or several times."""
    start = match.roles["magnitude"] - 2
    names = [simplify(column.header).rstrip("0123456789") for column in match.columns[start:]]
    return (
        start >= 0
        and names[0] in ("author", "agency")
        and bool(meanings(names[1]).keys() & {"type", "scale"})
        and names == names[:3] * (len(names) // 3)
    )


def listed_magnitudes(body: bytes, rows: Rows, match: Match, separator: str) -> pa.Table | None:
    """Every magnitude of every row, or None if the rows hold no such lists."""
    magnitude, width = match.roles["magnitude"], len(match.columns)
    is_in_header = ends_in_list(match)
    if not (is_in_header or ("scale" in match.roles and rows.trimmed.any())):
        return None
    lines, entries, has_list = body.split(b"\n"), [], is_in_header
    for row, number in enumerate(rows.lines):
        cells = split(lines[number].decode(), separator)
        if is_in_header:
            listed = cells[magnitude - 2 :]
        else:  # the header has been rearranged, but the list may still go on beyond it
            cells += [""] * (width - len(cells))
            listed = ["", cells[match.roles["scale"]], cells[magnitude]]
            if _is_list(cells[width:]):
                listed, has_list = listed + cells[width:], True
        for agency, scale, value in zip(listed[::3], listed[1::3], listed[2::3], strict=False):
            if value:
                entries.append((row, value, scale, agency, False))
    return reported_magnitudes(entries) if has_list else None


def _is_list(cells: list[str]) -> bool:
    has_scale = any(re.fullmatch(SCALES, cell, re.IGNORECASE) for cell in cells[1::3])
    return has_scale and len(cells) % 3 == 0
