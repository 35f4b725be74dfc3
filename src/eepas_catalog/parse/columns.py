"""Choose the column to read for each role."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from eepas_catalog.errors import InputError
from eepas_catalog.parse.event_types import rules_out_earthquake
from eepas_catalog.parse.headers import SHORT_HEADERS, TIME_ROLES, count_known, short_name, zone_of
from eepas_catalog.parse.inference import infer_roles
from eepas_catalog.parse.inference.advice import OpenRolesError, list_headers, missing_roles
from eepas_catalog.parse.inference.search import AXES
from eepas_catalog.parse.options import Choice, as_list, setting
from eepas_catalog.parse.roles import assign_roles
from eepas_catalog.parse.samples import Column
from eepas_catalog.parse.table import MagnitudeColumn, NotACatalogError, Table
from eepas_catalog.parse.words import simplify
from eepas_catalog.parse.zones import LOCAL, UTC

_MOST_COLUMNS = 2000
_CRUST_KM = 30
_LABELS = ("type", "id", "scale", "catalog_id")
_NO_COLUMN = "none"
_OF_A_DETAIL = re.compile("(?i)depth|mechanism|tensor")  # which may be rejected in a sound event
# How other scripts come out when their code page is read as Windows-1252.
_GARBLED = re.compile(r"[\x80-\xffŒœŠšŸŽžƒˆ˜–-›€™]{4}|[\x80-\x9fˆ˜ƒ•‚]")
_GARBLED_NAME = re.compile(r"^[^(]*[^\x00-\x7f°][^(]*")
_GARBLED_REMARK = r"([(\[]|£¨|¡]|\x81i)[^\x00-\x7f]"  # the brackets of ASCII, GBK, Big5, Shift JIS


@dataclass(frozen=True)
class Match:
    """The column for each role, as an index into `columns`."""

    columns: Sequence[Column]
    roles: dict[str, int]
    inferred: list[str]  # the roles that rest on their values more than on their header
    doubts: dict[str, list[int]]  # the candidates for roles that have no column
    # These three are as in `Table`.
    magnitudes: list[int]
    magnitudes_tie: bool
    other_magnitudes: list[int]

    @property
    def wanted(self) -> list[int]:
        return [*self.roles.values(), *self.magnitudes, *self.other_magnitudes, *self.remarks]

    @cached_property
    def remarks(self) -> list[int]:
        """The columns with no role that may say what an event is, if only in later rows."""
        return [
            index
            for index, column in enumerate(self.columns)
            if index not in self.roles.values() and not _OF_A_DETAIL.search(column.header)
            if rules_out_earthquake(column.header) or not column.looks_like(r".*\d.*", share=0.95)
        ]

    @property
    def last_value(self) -> int:
        """The last column that an event's values come from."""
        return max(i for role, i in self.roles.items() if role not in _LABELS)

    def table(
        self, format: str, cells: Callable[[int], pa.ChunkedArray], positions: np.ndarray
    ) -> Table:
        headers = [column.header for column in self.columns]

        def magnitude(index: int) -> MagnitudeColumn:
            header = headers[index]
            is_unique = headers.count(header) == 1
            choice = header if is_unique and header.isidentifier() else str(index + 1)
            name = header if is_unique else f"{header} (column {index + 1})"
            return MagnitudeColumn(name, choice, cells(index))

        table = Table(
            format,
            cells={role: cells(index) for role, index in self.roles.items()},
            headers={role: self.columns[index].label for role, index in self.roles.items()},
            positions=positions,
            numbers={role: index + 1 for role, index in self.roles.items()},
            remarks={headers[i] or f"column {i + 1}": cells(i) for i in self.remarks},
            magnitudes=[magnitude(index) for index in self.magnitudes],
            has_spare_numbers=len({*self.roles.values(), *self.remarks}) < len(headers),
            magnitudes_tie=self.magnitudes_tie,
            other_magnitudes=[magnitude(index) for index in self.other_magnitudes],
        )
        if any(simplify(header) in ("timezone", "tz", "utcoffset") for header in headers):
            table.time_zone = LOCAL
        if self.inferred:
            found = ", ".join(f"{table.headers[role]!r} as the {role}" for role in self.inferred)
            table.warn(f"Columns recognised by their values, which you should check: {found}.")
        if "depth" not in self.roles and "depth" not in self.doubts:
            table.warn("No column gives the depth.")
        for role, likely in self.doubts.items():
            choices = " or ".join(f"{role}={i + 1} ({headers[i]!r})" for i in likely[:6])
            table.warn(
                f"No column is read as the {role}. {setting('columns')} names it: {choices}."
            )
        return table


def match_columns(columns: Sequence[Column], chosen: Mapping[str, Choice]) -> Match:
    """What the user chose comes first, then the most telling header, and then the values alone."""
    if len(columns) > _MOST_COLUMNS:
        raise NotACatalogError(f"it has over {_MOST_COLUMNS:,} columns. Give each event a row.")
    headers = [column.header for column in columns]
    if any(map(_GARBLED.search, headers)) and count_known(headers, chosen) < 4:
        if len(chosen) < 4 and any(map(_needs_its_words, columns)):
            raise InputError("its words are in a code page that is not read. Save it in UTF-8.")
        headers = [_GARBLED_NAME.sub(f"column {n} \ufffd", h) for n, h in enumerate(headers, 1)]
        columns = [replace(c, header=header) for c, header in zip(columns, headers, strict=True)]
    has_no_depth = chosen.get("depth") == _NO_COLUMN
    picked = {
        role: [_find(headers, role, one) for one in as_list(choice)]
        for role, choice in chosen.items()
        if not (role == "depth" and has_no_depth)
    }
    settled = {index: role for role, indices in picked.items() for index in indices}
    if len(settled) < sum(map(len, picked.values())):
        raise InputError(f"{setting('columns')} gives the same column for two fields.")

    assigned = assign_roles(columns, settled)
    candidates: dict[str, list[int]] = {}
    for index, role in enumerate(assigned):
        if role:
            candidates.setdefault(role, []).append(index)
    all_magnitudes = candidates.get("magnitude", [])
    _sort_out_times(columns, candidates, picked)
    candidates = _of_one_clock(columns, candidates | picked, settled)

    best = {
        role: picked.get(role) or _best(columns, role, found) for role, found in candidates.items()
    }
    for role, tied in best.items():
        if len(tied) > 1 and role not in ("magnitude", "scale", "id", "catalog_id", "millisecond"):
            choices = " or ".join(f"{role}={index + 1}" for index in tied)
            raise InputError(
                f"the columns {list_headers([headers[index] for index in tied])} could each be the "
                f"{role}. Choose one with {setting('columns')}: {choices}."
            )
    roles = {role: found[0] for role, found in best.items()}
    by_header = picked.keys() | {
        role
        for role, index in roles.items()
        if role not in (*AXES, "depth") or short_name(headers[index]) not in SHORT_HEADERS
    }
    unused = [index for index, role in enumerate(assigned) if role is None]
    if not missing_roles(roles) and not any(column.meanings for column in columns):
        unused = []  # the user has numbered the columns of a bare table, and wants no others
    inference = infer_roles(columns, roles, unused)
    roles = inference.roles
    if has_no_depth:
        roles.pop("depth", None)
        inference.doubts.pop("depth", None)
    inferred = [role for role in roles if role not in {*by_header, "scale"}]
    # Read without its depths, a deep event would pass as shallow.
    may_be_deep = any(columns[i].largest > _CRUST_KM for i in inference.doubts.get("depth", []))
    may_do_without = inference.has_headers and "date" not in inference.doubts and not may_be_deep
    if missing_roles(roles) or (inference.doubts and not may_do_without):
        raise OpenRolesError(inference, inferred, tied_magnitudes=best.get("magnitude", []))

    magnitudes = best.get("magnitude", [roles["magnitude"]])
    # A header that is repeated lists an event's magnitudes one after another.
    is_tie = "magnitude" not in picked and len({headers[index] for index in magnitudes}) > 1
    others = [index for index in all_magnitudes if index not in magnitudes]
    return Match(columns, roles, inferred, inference.doubts, magnitudes, is_tie, others)


def _needs_its_words(column: Column) -> bool:
    """Values can stand in for a header, but not for a time zone, a type of event or a unit."""
    words = Counter(cell for cell in column.cells if not cell.isascii())
    may_name_zone = column.could_be("time") and re.search(_GARBLED_REMARK, column.header)
    may_be_types = len(words) > 1 and max(words.values()) > len(column.cells) / 2
    has_units = column.looks_like(r"\W*\d.*[^\x00-\x7f°º].*", share=0.5)
    return bool(may_name_zone or may_be_types or has_units)


def _sort_out_times(
    columns: Sequence[Column], candidates: dict[str, list[int]], picked: Mapping[str, list[int]]
) -> None:
    """Drop the candidates for the time and the date that hold none, or that the user overrules."""
    for role in ("time", "date") if "year" in candidates else ():  # "origin" may name an agency
        found = [columns[index] for index in candidates.get(role, [])]
        if not any(column.looks_like(r"\W?\d.*|.*\d:\d.*", share=0) for column in found):
            candidates.pop(role, None)
    if "time" not in picked and picked.keys() & {"year", "hour"}:
        if "hour" in picked and not candidates.keys() & {"date", "year"} and "time" in candidates:
            candidates["date"] = candidates["time"]
        candidates.pop("time", None)
    if "date" not in picked and "year" in picked:
        candidates.pop("date", None)

    # A column that is headed as a time but holds only dates must not hide the time of day.
    times = [] if "time" in picked else candidates.get("time", [])
    dates = [index for index in times if columns[index].holds_only_dates]
    clocks = [c for c in columns if c.looks_like(r"\d\d?:\d.*")] if dates else []
    clocks = clocks or [column for column in columns if dates and column.is_timestamp]
    if dates and (clocks or len(dates) < len(times)):
        candidates.setdefault("date", dates)
        candidates["time"] = [index for index in times if index not in dates]
        if not candidates["time"]:
            del candidates["time"]


def _best(columns: Sequence[Column], role: str, candidates: list[int]) -> list[int]:
    def rank(index: int) -> tuple[bool, int]:
        column = columns[index]
        in_utc = role in TIME_ROLES and zone_of(column.label) == UTC
        return not in_utc, column.meanings.get(role, min(column.meanings.values(), default=0))

    if len(candidates) == 1:
        return candidates
    if role in ("month", "day", "hour", "date", "type"):
        candidates = [index for index in candidates if columns[index].could_be(role)] or candidates
    if role == "magnitude":  # "xm" may be an easting in metres
        numeric = [index for index in candidates if columns[index].could_be("depth")]
        misfits = {index for index in numeric if not columns[index].could_be(role, share=0)}
        candidates = [index for index in candidates if index not in misfits] or candidates
    tied = [index for index in candidates if rank(index) == min(map(rank, candidates))]
    if role == "magnitude":
        return tied
    tied = [index for index in tied if columns[index].could_be(role)] or tied
    copies = all(columns[index].cells == columns[tied[0]].cells for index in tied)
    return tied[:1] if copies else tied


def _of_one_clock(
    columns: Sequence[Column], candidates: dict[str, list[int]], settled: dict[int, str]
) -> dict[str, list[int]]:
    """Where a file has local and UTC times, keep a date and a time of day that belong together."""
    timely = {i: role for role in TIME_ROLES[:-2] for i in candidates.get(role, [])}
    zones = {index: zone_of(columns[index].label) for index in timely}
    if len(set(zones.values())) < 2:
        return candidates
    others = set(zones.values()) - {UTC}
    for allowed in ({UTC}, {UTC, None}, others):
        pool = {index: role for index, role in timely.items() if zones[index] in allowed}
        whole = [i for i in pool if columns[i].looks_like(r".{8,}\d ?: ?\d.*|\d{9,}(\.\d*)?")]
        clocks = sorted(i for i, role in pool.items() if role in ("time", "hour") or i in whole)
        complete = clocks and (whole or {"date", "year"} & set(pool.values()))
        if not complete or any(index in timely.keys() - pool for index in settled):
            continue
        in_utc = [index for index in clocks if zones[index] == UTC]
        first = min(i for i, role in timely.items() if role in ("time", "hour") or i in whole)
        if None in allowed and in_utc and first not in in_utc and not settled.keys() & clocks:
            raise InputError(
                f"{columns[in_utc[0]].header!r} has no date in UTC. Read the local time: set "
                f"{setting('columns')} to {timely[first]}={first + 1}, and {setting('time_zone')}."
            )
        kept = {
            role: [index for index in found if index in pool or index not in timely]
            for role, found in candidates.items()
        }
        return {role: found for role, found in kept.items() if found}
    return candidates


def _find(headers: Sequence[str], role: str, column: str | int) -> int:
    if isinstance(column, int):
        matches = [column - 1] if column <= len(headers) else []
    else:
        matches = [index for index, header in enumerate(headers) if header == column] or [
            index for index, header in enumerate(headers) if simplify(header) == simplify(column)
        ]
    if len(matches) > 1:
        raise InputError(
            f"catalog.columns.{role}: several columns are named {column!r}. Give its number."
        )
    if not matches:
        raise InputError(
            f"catalog.columns.{role}: there is no column {column!r} among {list_headers(headers)}."
        )
    return matches[0]
