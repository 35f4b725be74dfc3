"""Work out which column holds which field."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from eepas_core.catalog.options import setting
from eepas_core.errors import InputError

_SCALES = "mw ml md mb ms mj mjma mww mlv"
# For each field, groups of names from the most to the least telling. Two columns in the same
# group are a tie, which the user settles.
_NAMES = {
    "time": (
        "origintime datetime timestring eventtime origindatetime isotime",
        "time hhmmss hhmmssss timeofday ot",
        "timestamp epoch epochtime unixtime",
    ),
    "date": ("date origindate eventdate yyyymmdd yyymmdd",),
    "year": ("year yr yyyy yy", "decimalyear decyear decyr"),
    "month": ("month mo mon",),
    "day": ("day da dy dd",),
    "hour": ("hour hours ho hr hh h",),
    "minute": ("minute minutes mi min mn",),
    "second": ("second seconds se sec ss", "s"),
    "longitude": ("longitude lon long lng longtitude evlo",),  # SCEDC writes "Longtitude"
    "latitude": ("latitude lat evla",),
    "depth": ("depth dep focaldepth hypocenterdepth evdp",),
    "magnitude": ("magnitude mag prefmag preferredmagnitude", f"m momentmagnitude {_SCALES}"),
    "type": ("eventtype evtype etype", "type et"),
    "id": ("eventid evid publicid", "id"),
}
_MEANINGS = {
    name: (field, rank)
    for field, groups in _NAMES.items()
    for rank, group in enumerate(groups)
    for name in group.split()
}
# What may follow a name without changing its meaning, as in "Depth/km" or "Time (UTC)".
_DEGREES = "(in)?(decimal)?(deg|degrees?|dd)?"
_CLOCK = "(utc|gmt|ut|z|iso|iso8601|[ymdhs]{4,})*"
_SUFFIXES = {
    "time": _CLOCK,
    "date": _CLOCK,
    "hour": "utc|gmt",
    "second": "s",
    "longitude": f"{_DEGREES}(e|east)?(wgs84)?",
    "latitude": f"{_DEGREES}(n|north)?(wgs84)?",
    "depth": "(in)?(km|m|(kilo)?met(er|re)s?)",
}
_SHORT_NAMES = {("year", "m"): "month", ("year", "mm"): "month", ("month", "d"): "day"}
_SHORT_NAMES |= {("hour", "m"): "minute", ("hour", "mm"): "minute"}


def simplify(header: str) -> str:
    """Keep only the letters and digits of a header, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).casefold())


def count_known(headers: Sequence[str], chosen: Mapping[str, str | int]) -> int:
    """How many fields these cells would name, if they were the header."""
    names = {simplify(header) for header in headers}
    fields = {meaning[0] for header in headers if (meaning := _meaning(header))}
    return len(fields | {field for field, name in chosen.items() if simplify(str(name)) in names})


def match_columns(
    headers: Sequence[str], chosen: Mapping[str, str | int]
) -> tuple[dict[str, int], list[str]]:
    """Return the index of each field's column, and warnings. What the user chose comes first."""
    found = {field: _find(headers, field, column) for field, column in chosen.items()}
    if len(set(found.values())) < len(found):
        raise InputError(f"{setting('columns')} gives the same column for two fields.")
    candidates = _candidates(headers, taken=set(found.values()))
    if "time" not in found and found.keys() & {"year", "hour"}:
        candidates.pop("time", None)
    if "date" not in found and "year" in found:
        candidates.pop("date", None)

    warnings = []
    for field, ranked in candidates.items():
        if field in found:
            continue
        best = [index for rank, index in ranked if rank == min(ranked)[0]]
        if len(best) > 1 and field != "id":
            raise InputError(
                f"the columns {_listing([headers[index] for index in best])} could each be the "
                f"{field}. Choose one with {setting('columns')}: {field}={best[0] + 1}, say."
            )
        found[field] = best[0]
        if field == "magnitude" and len(ranked) > 1:
            warnings.append(
                f"Of several magnitude columns, {headers[best[0]]!r} is used. "
                f"{setting('columns')} chooses another."
            )
    _check_complete(found, headers)
    if any(simplify(header) in ("timezone", "tz", "utcoffset") for header in headers):
        warnings.append(f"The time zone column is not read. Set {setting('time_zone')}.")
    return found, warnings


@lru_cache(maxsize=4096)
def _meaning(header: str) -> tuple[str, int] | None:
    """The field that a header names, and how telling the name is (0 is best)."""
    name = simplify(header)
    if name in _MEANINGS:
        return _MEANINGS[name]
    for known, (field, rank) in _MEANINGS.items():
        suffix = _SUFFIXES.get(field)
        if suffix and name.startswith(known) and re.fullmatch(suffix, name[len(known) :]):
            return field, rank
    if re.fullmatch("(utc|gmt)(date|time|datetime)", name):
        return _MEANINGS[name[3:]]
    if re.fullmatch(f"mag(nitude)?({_SCALES.replace(' ', '|')})", name):
        return "magnitude", 1
    return None


def _candidates(headers: Sequence[str], taken: set[int]) -> dict[str, list[tuple[int, int]]]:
    candidates: dict[str, list[tuple[int, int]]] = {}
    previous = ""
    for index, header in enumerate(headers):
        # "mm" is a month after a year, and a minute after an hour.
        short = _SHORT_NAMES.get((previous, simplify(header)))
        meaning = (short, 0) if short else _meaning(header)
        previous = meaning[0] if meaning else ""
        if meaning and index not in taken:
            candidates.setdefault(meaning[0], []).append((meaning[1], index))
    return candidates


def _find(headers: Sequence[str], field: str, column: str | int) -> int:
    if isinstance(column, int):
        matches = [column - 1] if column <= len(headers) else []
    else:
        matches = [index for index, header in enumerate(headers) if header == column] or [
            index for index, header in enumerate(headers) if simplify(header) == simplify(column)
        ]
    if len(matches) > 1:
        raise InputError(
            f"catalog.columns.{field}: several columns are named {column!r}. Give its number."
        )
    if not matches:
        raise InputError(
            f"catalog.columns.{field}: there is no column {column!r} among {_listing(headers)}."
        )
    return matches[0]


def _check_complete(found: Mapping[str, int], headers: Sequence[str]) -> None:
    missing = [field for field in ("longitude", "latitude", "magnitude") if field not in found]
    if not found.keys() & {"time", "date", "year"}:
        missing.insert(0, "time")
    if missing:
        raise InputError(
            f"no column for {', '.join(missing)} among {_listing(headers)}. "
            f"Give the header or the number of each with {setting('columns')}."
        )


def _listing(headers: Sequence[str]) -> str:
    shown = ", ".join(repr(header[:30]) for header in headers[:25])
    return shown + (", ..." if len(headers) > 25 else "")
