"""Delimited text: CSV in all its dialects, FDSN text, and tables known by their order."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.formats.aligned import with_tabs
from eepas_catalog.formats.dialect import (
    Dialect,
    find_dialect,
    head_lines,
    header_cells,
    is_comment,
)
from eepas_catalog.formats.extra_fields import ExtraFields
from eepas_catalog.formats.magnitude_lists import ends_in_list, listed_magnitudes
from eepas_catalog.formats.ordered import (
    ORDERED,
    describe_order,
    find_layout,
    format_of,
    numbered_roles,
)
from eepas_catalog.formats.rows import Rows, mend_quotes, split_rows
from eepas_catalog.parse.cells import matches
from eepas_catalog.parse.columns import Match, match_columns
from eepas_catalog.parse.headers import count_known, meanings, zone_of
from eepas_catalog.parse.names import TIME_PARTS
from eepas_catalog.parse.options import Choice, Options
from eepas_catalog.parse.samples import Column
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.words import simplify
from eepas_catalog.parse.zones import LOCAL, UNCLEAR, UTC, split_zone

_OPEN_CELL = rb'(?m)(^|[,;\t])"[^",;\t\n]+$'


def read_delimited(data: bytes, options: Options, is_matrix: bool = False) -> Table:
    dialect = find_dialect(head_lines(data), options.columns)
    if dialect.separator != "|" and re.search(_OPEN_CELL, data[:4096]):
        data = mend_quotes(data, dialect.separator)  # rows that span lines hide the dialect
        dialect = find_dialect(head_lines(data), options.columns)
    table = _read(data, dialect, options, is_matrix)
    if dialect.separator == " " and dialect.headers and _sound_rows(table) < len(table):
        # Where cells are empty or hold spaces, only their place below the header tells them apart.
        with suppress(InputError):
            tabbed = with_tabs(data, dialect)
            aligned = _read(tabbed, find_dialect(head_lines(tabbed), options.columns), options)
            if len(aligned) >= len(table) and _sound_rows(aligned) > _sound_rows(table):
                return aligned
    return table


def _read(data: bytes, dialect: Dialect, options: Options, is_matrix: bool = False) -> Table:
    format, headers, chosen = _identify(dialect, options, is_matrix)
    if dialect.filled > len(headers):
        dialect = dialect.narrowed(len(headers))
    units = dict(enumerate(dialect.units)) if dialect.units_line_up else {}
    columns = [
        Column(
            header, [row[index] for row in dialect.sample if index < len(row)], units.get(index, "")
        )
        for index, header in enumerate(headers)
    ]
    match = match_columns(columns, chosen)

    def is_header(line: str, number: int) -> bool:
        """Files that were joined end to end repeat their header, which must not change."""
        cells = header_cells(line, dialect.separator)
        if len(cells) < 4 or count_known(cells, chosen) < max(4, len(match.roles) - 2):
            return False
        prose = is_comment(line) and len(cells) != len(headers)
        if not prose and [*map(simplify, cells)] != [*map(simplify, dialect.headers or [])]:
            raise InputError(
                f"line {dialect.first_line + number + 1} is a header that differs from the first. "
                "Give the tables as separate files."
            )
        return True

    start = sum(len(line.encode()) + 1 for line in head_lines(data)[: dialect.first_line])
    body = data[start:] if data.endswith(b"\n") and start < len(data) else data[start:] + b"\n"
    rows = split_rows(
        body,
        dialect,
        wanted=match.wanted,
        numeric=match.roles["latitude"],
        is_header=is_header,
        extra_fields=ExtraFields(match, dialect, ends_in_list(match)),
    )
    table = match.table(
        format_of(format) if format in ORDERED else format,
        cells=lambda index: rows.columns[str(index)],
        positions=rows.lines + dialect.first_line + 1,
    )
    if "magnitude" not in chosen or options.magnitude_scales:
        table.reported = listed_magnitudes(body, rows, match, dialect.separator)
    _check_widths(table, rows, match, dialect)
    _heed_preamble(table, data, dialect, options)
    is_guessed = format in ORDERED and options.format != table.format
    if is_guessed and (warning := describe_order(format)):
        table.warn(warning)
    return table


def _identify(
    dialect: Dialect, options: Options, is_matrix: bool
) -> tuple[str, list[str], Mapping[str, Choice]]:
    """Return the format or layout, a header for every column, and the columns that are settled."""
    chosen = dict(options.columns)
    has_header = count_known(dialect.headers or [], chosen) >= 3
    complete = chosen.keys() >= {"longitude", "latitude", "magnitude"}
    layout = None
    if options.format in ORDERED and not (has_header and options.format in ("horus", "pycsep")):
        layout = find_layout(dialect, options.format, has_header, is_matrix)
    elif options.format in (None, "spreadsheet", "matlab") and not complete:
        layout = find_layout(dialect, None, has_header, is_matrix)
    if layout:
        standard = numbered_roles(layout, dialect)
        taken = [number for number in chosen.values() if isinstance(number, int)]
        standard = {r: n for r, n in standard.items() if not r.endswith("id") or n not in taken}
        headers = _numbered(max(dialect.filled, *standard.values()))
        for number, header in ORDERED[layout].get("headers", {}).items():
            headers[int(number) - 1] += f" ({header})"
        return layout, headers, standard | chosen
    if dialect.headers is None:
        return "csv", _numbered(dialect.filled), chosen

    names = [simplify(header) for header in dialect.headers]
    if dialect.separator == "|" and names[:2] == ["eventid", "time"]:
        return "fdsn", dialect.headers, chosen
    if {"sigmw", "geoita"} <= set(names):
        return "horus", dialect.headers, chosen
    return "csv", _with_unnamed_columns(dialect.headers, dialect), chosen


def _numbered(width: int) -> list[str]:
    return [f"column {number}" for number in range(1, width + 1)]


def _with_unnamed_columns(headers: list[str], dialect: Dialect) -> list[str]:
    """R gives its row numbers no header. Between spaces, a time may fill several cells."""
    extra, numbers = dialect.filled - len(headers), [row[0] for row in dialect.sample]
    numbered = len(numbers) > 2 and numbers == [str(n + 1) for n in range(len(numbers))]
    if extra == 1 and numbered and meanings(headers[0]).keys() - {"id"}:
        return ["", *headers]
    for index, header in enumerate(headers if dialect.separator == " " and extra > 0 else []):
        before, after, cells = headers[:index], headers[index + 1 :], dialect.sample[0][index:]
        timely = meanings(header).keys() & {"time", "date"}
        if timely and extra == 1 and cells[1].upper() in ("AM", "PM"):
            return [*before, header, "AM/PM", *after]
        if timely and extra == 1 and re.match(r"\d+:", cells[1]):
            return [*before, *(["date", header] if "time" in timely else [header, "time"]), *after]
        is_pair = timely and after and "time" in meanings(after[0])
        has_parts = extra == 4 and re.match(r"\d{4}( \w{1,3}){4} ", " ".join(cells))
        if is_pair and has_parts and zone_of(header + after[0]) in (None, UTC):
            return [*before, *TIME_PARTS, *after[1:]]
    return headers


def _check_widths(table: Table, rows: Rows, match: Match, dialect: Dialect) -> None:
    """A cell too many or too few may have moved the values into the wrong columns."""
    expected = len(match.columns)
    widths = np.where(rows.widths < 0, dialect.width, rows.widths)
    widths[widths == dialect.width] = min(dialect.width, expected)  # the other cells are empty
    if dialect.separator == " ":  # an empty cell leaves no trace of which one it was
        fewest = expected
    elif len(match.magnitudes) > 1 and not match.magnitudes_tie:
        fewest = match.last_value + 1  # the later magnitudes are there only if an event has them
    else:
        fewest = match.last_value + 2  # the last cell of a short row may be cut
    table.reject(
        widths > expected,
        f"more than the {expected} cells expected; put quotes around cells that hold the separator",
    )
    short = widths < expected
    table.reject(short & (widths < fewest), f"fewer than the {expected} cells expected")
    if table.reported is None:  # a list of magnitudes may have any length
        table.count(
            short & ~table.unusable, "Rows that end early, with their last columns taken as empty"
        )
        table.count(
            rows.trimmed, "Rows with more cells than the header, read without the extra ones"
        )


def _heed_preamble(table: Table, data: bytes, dialect: Dialect, options: Options) -> None:
    """Note what the format, and the lines above the rows, say of time zones and event types."""
    if table.format in ("fdsn", "horus") and dialect.headers:
        table.time_zone = UTC
    elif not dialect.units_line_up:
        table.time_zone = split_zone(" ".join(dialect.units))[1] or table.time_zone
    titles = "\n".join(head_lines(data)[: dialect.header_line])
    _, zone = split_zone(re.sub(r"\w*[a-z]\w*", "", titles[:10_000]))  # zones are in capitals
    if zone not in (None, UTC, LOCAL, UNCLEAR) and not (options.time_zone or table.time_zone):
        table.time_zone = LOCAL
    if table.format == "fdsn" and "type" not in table.cells and b"eventtype=" not in data[:4096]:
        table.warn(
            "FDSN text with no event types: any blasts are read as earthquakes. To leave them "
            "out, download it with ?eventtype=earthquake on the service's address."
        )


def _sound_rows(table: Table) -> int:
    """How many rows have a year, a place and a magnitude where those are expected."""
    dated = next(table.cells[role] for role in ("year", "date", "time") if role in table.cells)
    sound = ~table.unusable & matches(dated, r"\d{4}|\d[-/.]\w+[-/.]\d\d")
    for role in ("longitude", "latitude", "magnitude"):
        sound &= matches(table.cells[role], r"^\W*\d\S*( ?[A-Za-z]{1,3})?$")
    return int(sound.sum())
