"""Delimited text: CSV in all its dialects, FDSN text, HORUS and ZMAP."""

import numpy as np

from eepas_core.catalog.columns import count_known, match_columns, simplify
from eepas_core.catalog.formats.layout import Layout, find_layout, header_cells, without_empty_end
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
        if _signature(cells) != _signature(layout.headers or []) and line.lstrip()[0] not in "%/":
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
    filled = max((len(without_empty_end(cells)) for cells in layout.sample), default=0)
    widths = np.where(rows.widths < 0, layout.width, rows.widths)
    if filled <= len(headers):
        widths[widths == layout.width] = min(layout.width, len(headers))
    last_value = max(index for field, index in indices.items() if field not in ("type", "id"))
    _check_widths(table, widths, len(headers), last_value)
    return table


def _identify(layout: Layout, options: Options) -> tuple[str, list[str], dict[str, str | int]]:
    """Return the format, a header for every column, and the columns that are already settled."""
    chosen = dict(options.columns)
    known = count_known(layout.headers or [], chosen)
    width = max((len(without_empty_end(cells)) for cells in layout.sample), default=0)
    numbered = [f"column {number}" for number in range(1, width + 1)]
    complete = chosen.keys() >= {"longitude", "latitude", "magnitude"}

    if options.format == "zmap" or (
        options.format is None and known < 3 and not complete and looks_like_zmap(layout.sample)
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
    return "horus" if {"sigmw", "geoita"} <= set(names) else "csv", layout.headers, chosen


def _signature(headers: list[str]) -> list[str]:
    """Headers without the units that a row of units added to them."""
    return [simplify(header.partition(" (")[0]) for header in headers]


def _check_widths(table: Table, widths: np.ndarray, expected: int, last_value: int) -> None:
    """A cell too many or too few may have moved the values into the wrong columns."""
    table.reject(
        widths > expected,
        f"more than the {expected} cells expected; put quotes around cells that hold the separator",
    )
    short = widths < expected
    table.reject(short & (widths <= last_value + 1), f"fewer than the {expected} cells expected")
    if padded := np.flatnonzero(short & ~table.unusable).tolist():
        table.warnings.append(
            f"Rows that end early, with their last columns taken as empty: {len(padded):,} "
            f"(the first is {table.where(padded[0])})."
        )
