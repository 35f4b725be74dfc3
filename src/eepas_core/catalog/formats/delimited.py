"""Delimited text: CSV in all its dialects, FDSN text, HORUS and ZMAP."""

import re

import numpy as np

from eepas_core.catalog.columns import count_known, match_columns, simplify
from eepas_core.catalog.formats.layout import Layout, find_layout, header_cells, is_comment
from eepas_core.catalog.formats.rows import split_rows
from eepas_core.catalog.formats.zmap import ZMAP_FIELDS, looks_like_zmap
from eepas_core.catalog.options import Options, setting
from eepas_core.catalog.table import NotACatalogError, Table
from eepas_core.errors import InputError

_HEAD_BYTES = 1 << 20
_HEAD_LINES = 2000


def read_delimited(data: bytes, options: Options) -> Table:
    lines = data[:_HEAD_BYTES].decode(errors="ignore").split("\n", _HEAD_LINES)[:_HEAD_LINES]
    layout = find_layout(lines, options.columns)
    format, headers, chosen = _identify(layout, options)
    indices, warnings = match_columns(headers, chosen)

    def is_header(line: str, number: int) -> bool:
        """Files that were joined end to end repeat their header, which must not change."""
        cells = header_cells(line, layout.separator)
        if len(cells) < 4 or count_known(cells, chosen) < max(4, len(indices) - 1):
            return False
        prose = is_comment(line) and len(cells) != len(headers)
        if not prose and [*map(simplify, cells)] != [*map(simplify, layout.headers or [])]:
            raise InputError(
                f"line {layout.first_line + number + 1} is a header that differs from the first. "
                "Give the tables as separate files."
            )
        return True

    start = sum(len(line.encode()) + 1 for line in lines[: layout.first_line])
    body = data[start:] if data.endswith(b"\n") and start < len(data) else data[start:] + b"\n"
    rows = split_rows(body, layout, list(indices.values()), indices["latitude"], is_header)
    table = Table(
        format,
        cells={field: rows.columns[str(index)] for field, index in indices.items()},
        headers={field: headers[index] for field, index in indices.items()},
        positions=rows.lines + layout.first_line + 1,
        always_utc=format in ("fdsn", "horus"),
        warnings=warnings,
    )
    if depth_unit := dict(enumerate(layout.units)).get(indices.get("depth", -1)):
        table.headers["depth"] += f" ({depth_unit})"
    widths = np.where(rows.widths < 0, layout.width, rows.widths)
    if layout.filled <= len(headers):  # the other cells are empty
        widths[widths == layout.width] = min(layout.width, len(headers))
    last_value = max(index for field, index in indices.items() if field not in ("type", "id"))
    # Between spaces an empty cell leaves no trace, so there is no telling which one is missing.
    fewest = len(headers) if layout.separator == " " else last_value + 2
    _check_widths(table, widths, len(headers), fewest)
    return table


def _identify(layout: Layout, options: Options) -> tuple[str, list[str], dict[str, str | int]]:
    """Return the format, a header for every column, and the columns that are already settled."""
    chosen = dict(options.columns)
    known = count_known(layout.headers or [], chosen)
    width = layout.filled
    numbered = [f"column {number}" for number in range(1, width + 1)]
    complete = chosen.keys() >= {"longitude", "latitude", "magnitude"}

    if options.format == "zmap" or (
        options.format is None and known < 3 and not complete and looks_like_zmap(layout)
    ):
        if width < 9:
            raise InputError(f"ZMAP has 9 columns or more, not {width}. Check {setting('format')}.")
        standard = {field: number for number, field in enumerate(ZMAP_FIELDS[:width], start=1)}
        return "zmap", numbered, standard | chosen
    if layout.headers is None:
        if not chosen:
            raise NotACatalogError(
                "the table has no header and is not ZMAP. Number its columns with "
                f"{setting('columns')}, as in time=1,longitude=2,latitude=3,magnitude=4."
            )
        return "csv", numbered, chosen

    names = [simplify(header) for header in layout.headers]
    if layout.separator == "|" and names[:2] == ["eventid", "time"]:
        return "fdsn", layout.headers, chosen
    if {"sigmw", "geoita"} <= set(names):
        return "horus", layout.headers, chosen
    if layout.separator == " " and width == len(names) + 1:
        return "csv", _with_date_column(layout.headers, layout.sample[0]), chosen
    return "csv", layout.headers, chosen


def _with_date_column(headers: list[str], row: list[str]) -> list[str]:
    """Between spaces, "2016-08-24 01:36:32" is two cells under one header."""
    for index, header in enumerate(headers):
        if re.search("time|date", header, re.IGNORECASE) and re.match(r"\d+:", row[index + 1]):
            clock = header if "time" in header.lower() else "time"
            return [*headers[:index], "date", clock, *headers[index + 1 :]]
    return headers


def _check_widths(table: Table, widths: np.ndarray, expected: int, fewest: int) -> None:
    """A cell too many or too few may have moved the values into the wrong columns."""
    table.reject(
        widths > expected,
        f"more than the {expected} cells expected; put quotes around cells that hold the separator",
    )
    short = widths < expected
    table.reject(short & (widths < fewest), f"fewer than the {expected} cells expected")
    if padded := np.flatnonzero(short & ~table.unusable).tolist():
        table.warnings.append(
            f"Rows that end early, with their last columns taken as empty: {len(padded):,} "
            f"(the first is {table.where(padded[0])})."
        )
