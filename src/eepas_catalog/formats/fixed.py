"""Catalogs and bulletins whose lines have a fixed layout, as `assets/layouts.toml` describes."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, as_text, map_distinct, matches
from eepas_catalog.parse.table import REPORTED, Table

Layout = dict[str, Any]

LAYOUTS = tomllib.loads((Path(__file__).parent / "assets/layouts.toml").read_text("utf-8"))
FIXED: dict[str, Layout] = LAYOUTS["fixed"]
_ORIGINS = {name: "^" + "".join(layout["origin"]) for name, layout in FIXED.items()}
_SHORTEST_ORIGIN = 15
_WIDEST_MAGNITUDE = 20


class _Events(NamedTuple):
    lines: pa.ChunkedArray
    is_origin: np.ndarray
    event_of_line: np.ndarray  # -1 above the first event
    main_lines: np.ndarray  # the line of each event's main origin


def recognise_layout(first_lines: list[str], has_numbered_columns: bool) -> str | None:
    head = "\n".join(line[:500] for line in first_lines[:300])
    for name, layout in FIXED.items():
        if has_numbered_columns and "also_a_table" in layout:
            continue
        if "signature" in layout:
            if re.search(layout["signature"], head, re.MULTILINE):
                return name
        elif any(re.match(_ORIGINS[name], x.ljust(layout["width"])) for x in first_lines[:100]):
            return name
    return None


def read_fixed(data: bytes, name: str) -> Table:
    layout = FIXED[name]
    lines = pc.list_flatten(pc.split_pattern(pa.chunked_array([[data.decode()]]), "\n"))
    is_origin = pc.utf8_length(lines).to_numpy() >= _SHORTEST_ORIGIN
    is_origin[is_origin] = matches(_padded(lines.filter(is_origin), layout), _ORIGINS[name])
    if not is_origin.any():
        raise InputError(f"no line is an origin in the {layout['title']} layout.")
    for pattern, reason in layout.get("refused", {}).items():
        if (found := matches(lines, pattern)).any():
            raise InputError(f"line {found.argmax() + 1}: {reason}")

    events = _find_events(lines, is_origin, name)
    cells = _fields(_padded(lines.take(events.main_lines), layout), _ORIGINS[name], layout)
    for pattern in layout.get("details", []):
        cells |= _details(events, pattern, layout)
    if "moment" in cells:
        cells["magnitude"] = _moment_magnitudes(cells.pop("moment"), cells.pop("exponent"))
    origin_ids, main_lines = cells.pop("origin_id", None), events.main_lines
    headers, zone = {role: role for role in cells}, layout.get("time_zone", "UTC")
    table = Table(name, cells, headers, main_lines + 1, depth_unit="km", time_zone=zone, fixed=True)
    if "magnitudes" in layout:
        table.reported = _magnitudes(events, origin_ids, layout)
    table.reject(~is_origin[main_lines], f"not a {layout['title']} record")
    _check_end(table, lines, main_lines, name)
    if "warning" in layout:
        table.warn(layout["warning"])
    return table


def _padded(lines: pa.ChunkedArray, layout: Layout) -> pa.ChunkedArray:
    """Editors drop the blanks at the end of a line. What is too short for an origin stays short."""
    long_enough = pc.greater_equal(pc.utf8_length(lines), _SHORTEST_ORIGIN)
    return pc.utf8_rpad(pc.if_else(long_enough, lines, None), layout["width"]).fill_null("")


def _find_events(lines: pa.ChunkedArray, is_origin: np.ndarray, name: str) -> _Events:
    layout = FIXED[name]
    if "resembles_origin" in layout:
        origins = is_origin | matches(lines, layout["resembles_origin"])
    else:  # any line with a digit, once the titles are over
        begun = np.maximum.accumulate(is_origin | matches(lines, r"^.?\d{4}[\d ]{8}"))
        origins = begun & matches(lines, r"^[^#%]*\d")
    if name == "nordic":
        origins = _first_nordic_origins(lines, is_origin, otherwise=origins)
    titles = matches(lines, layout["event_title"]) if "event_title" in layout else None
    starts = titles if titles is not None and titles.any() else origins
    event_of_line = np.cumsum(starts) - 1

    # The main origin is the one marked as prime, or else the last. With none, the title stands in.
    main_lines = np.flatnonzero(starts)
    origin_lines = np.flatnonzero(origins & (event_of_line >= 0))
    np.maximum.at(main_lines, event_of_line[origin_lines], origin_lines)
    if "prime_mark" in layout:
        marks = np.flatnonzero(matches(lines, layout["prime_mark"]))
        above = np.searchsorted(origin_lines, marks) - 1
        primes = origin_lines[above[above >= 0]]
        main_lines[event_of_line[primes]] = primes
    return _Events(lines, is_origin, event_of_line, main_lines)


def _first_nordic_origins(
    lines: pa.ChunkedArray, is_origin: np.ndarray, otherwise: np.ndarray
) -> np.ndarray:
    """A Nordic event starts with its main origin, which other origins and readings follow.

    A compact file has nothing but main origins, and no blank lines between them.
    """
    blank = matches(lines, r"^\s*$")
    after_blank = ~blank & np.r_[True, blank[:-1]]
    other_kinds = matches(lines, r"^.{79}[2-7A-Z]\s*$")
    if 10 * max(after_blank.sum() - 1, other_kinds.sum()) < is_origin.sum():
        return otherwise
    is_reading = matches(lines, r"^ [A-Z](.{0,77}$|.{77}[ 4])")
    block = np.cumsum(after_blank | (is_origin & np.r_[False, is_reading[:-1]]))
    origins = np.flatnonzero(is_origin | (after_blank & matches(lines, r"^ ?\d{4}")))
    _, first = np.unique(block[origins], return_index=True)
    return np.isin(np.arange(len(lines)), origins[first])


def _details(events: _Events, pattern: str, layout: Layout) -> dict[str, pa.ChunkedArray]:
    """Fields from other lines of each event: the first below its main origin, or else above."""
    lines, _, event_of_line, main_lines = events
    found = np.flatnonzero(matches(lines, pattern) & (event_of_line >= 0))
    found = found[np.argsort(found < main_lines[event_of_line[found]], kind="stable")]
    rows, first = np.unique(event_of_line[found], return_index=True)
    chosen = np.full(len(main_lines), -1)
    chosen[rows] = found[first]
    return _fields(lines.take(pa.array(chosen, mask=chosen < 0)), pattern, layout)


def _moment_magnitudes(moments: pa.ChunkedArray, exponents: pa.ChunkedArray) -> pa.ChunkedArray:
    """Mw = ⅔ (log₁₀ M₀ − 16.1), with M₀ in dyne·cm."""
    with np.errstate(divide="ignore"):
        log_moments = np.log10(as_numbers(moments)) + as_numbers(exponents)
    magnitudes = pa.array(np.round(2 / 3 * (log_moments - 16.1), 2), from_pandas=True)
    return as_text(pa.chunked_array([magnitudes]))


def _magnitudes(events: _Events, origin_ids: pa.ChunkedArray | None, layout: Layout) -> pa.Table:
    """Every magnitude of every event, with those of the main origins first."""
    lines, is_origin, event_of_line, main_lines = events
    own, others = [], []
    places = [(spec, at) for spec in layout["magnitudes"] for at in spec.get("columns", [None])]
    for number, (spec, column) in enumerate(places):
        pattern = "^" + spec["pattern"]
        holds_one = is_origin if column else matches(lines, pattern)
        found = np.flatnonzero(holds_one & (event_of_line >= 0))
        text, rows = lines.take(found), event_of_line[found]
        if column:
            text = pc.utf8_slice_codeunits(text, column - 1, column - 1 + _WIDEST_MAGNITUDE)
            text = pc.utf8_rpad(text, _WIDEST_MAGNITUDE)
        fields = _fields(text, pattern, layout)
        is_own = found == main_lines[rows]
        if "origin_id" in fields and origin_ids is not None:
            is_own = pc.equal(fields["origin_id"], origin_ids.take(rows)).to_numpy()
        entries = {
            "row": rows,
            "magnitude": fields["magnitude"],
            "scale": fields.get("scale", pa.repeat(spec.get("scale", ""), len(rows))),
            "agency": fields.get("agency", pa.repeat("", len(rows))),
            "preferred": np.full(len(rows), number == 0 and "first_is_preferred" in layout),
        }
        reported, is_given = pa.table(entries, REPORTED), matches(fields["magnitude"], ".")
        own.append(reported.filter(is_given & is_own))
        others.append(reported.filter(is_given & ~is_own))
    return pa.concat_tables(own + others)


def _check_end(table: Table, lines: pa.ChunkedArray, main_lines: np.ndarray, name: str) -> None:
    """A download that broke off may have lost digits, or its last event's best magnitude."""
    layout, last_line = FIXED[name], lines[-1].as_py()
    if closing := layout.get("closing_word"):
        if matches(lines[int(main_lines[-1]) :], rf"(?i)^{closing}\s*$").any():
            return
        if last_line:
            raise InputError(f"the file is cut short: it has no {closing} line. Download it again.")
        table.warn(f"The file does not end with {closing}, and may be cut short.")
    elif main_lines[-1] == len(lines) - 1:  # an origin, with no line end after it
        lengths = pc.utf8_length(pc.utf8_rtrim_whitespace(lines.take(main_lines))).to_numpy()
        starts = [at for spec in layout.get("magnitudes", []) for at in spec.get("columns", [])]
        is_shortest = len(last_line) < min(lengths[:-1], default=max(starts, default=0) + 3)
        if not re.match(_ORIGINS[name], last_line) or (is_shortest and "ends_vary" not in layout):
            raise InputError(f"line {len(lines)} is cut short. Download the file again.")


def _fields(lines: pa.ChunkedArray, pattern: str, layout: Layout) -> dict[str, pa.ChunkedArray]:
    """The pattern's groups by role, as the text that any other table would have."""
    groups = pc.extract_regex(lines, pattern)
    return {
        field.name: _decoded(pc.struct_field(groups, field.name).fill_null(""), field.name, layout)
        for field in groups.type
    }


def _decoded(cells: pa.ChunkedArray, role: str, layout: Layout) -> pa.ChunkedArray:
    codes = layout.get("codes", {}).get(role, {})
    decimals = layout.get("implied_decimals", {}).get(role, 0)

    def decode(cell: str) -> str:
        if cell in codes:
            return codes[cell]
        if decimals and cell.strip() and "." not in cell:
            digits = cell.lstrip().zfill(len(cell))
            whole = layout.get("whole_parts", {}).get(digits[:-decimals], digits[:-decimals])
            cell = f"{whole}.{digits[-decimals:].replace(' ', '0')}"
        return cell if role == "time" else cell.replace(" ", "")

    return as_text(pa.chunked_array([map_distinct(cells, decode, object)], pa.string()))
