"""What a header can mean, before its column's values are looked at."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from eepas_catalog.parse.names import TIME_PARTS
from eepas_catalog.parse.options import Choice, as_list
from eepas_catalog.parse.words import SCALES, WORDS, listed, simplify
from eepas_catalog.parse.zones import LOCAL, split_zone

TIME_ROLES = ("time", "date", *TIME_PARTS)
SHORT_HEADERS: dict[str, list[str]] = WORDS["short_headers"]
SCALE_RANK, _LAST_RESORT = 2, 9

_BRACKETS = r"[(\[（][^)\]）]*[)\]）]?"
# What may follow a name without changing its meaning, as in "Depth/km" or "Time (hh:mm:ss)".
_DEGREES = "(in(?=de))?(decimal)?(deg|degrees?|degres|dd?|grad[io]?s?|graus|derajat|度)?"
_CLOCK = "(z|iso|iso8601|time|ora|hora|时间|時間|標準時|[ymdhsajcf]{4,})*"
_SUFFIXES = {
    "time": f"{_CLOCK}|ms|s",
    "date": _CLOCK,
    "second": "s",
    "longitude": f"{_DEGREES}(ew?|east|w|west)?{_DEGREES}(wgs84)?",
    "latitude": f"{_DEGREES}(ns?|north|s|south)?{_DEGREES}(wgs84)?",
    "depth": "(in|en)?(kms?|m|(kilo)?met(er|re|ro)s?|千米|公里|米)",
}
_COORDINATE_PARTS = {
    "minutes": "m|min|mins|minut[eio]s?|minuten",
    "seconds": "sec|secs|seg|sek|second[ei]?s?|segundos",
    "hemisphere": "h|hem|hemi|hemisphere|dir|direction",
}


def _vocabulary() -> dict[str, dict[str, int]]:
    """Each name's roles, and how telling it is for each: 0 is best, and English wins a tie."""
    names: dict[str, dict[str, int]] = {}
    for language, words in WORDS["languages"].items():
        for role, groups in words["headers"].items():
            for place, group in enumerate(groups):
                for name in listed(group):
                    names.setdefault(name, {}).setdefault(role, 2 * place + (language != "english"))
    for rank, scales in enumerate(WORDS["scales"].values(), start=SCALE_RANK):
        names |= {name: {"magnitude": rank} for name in listed(scales)}
    return names


_NAMES = _vocabulary()


@lru_cache(maxsize=4096)
def meanings(header: str) -> Mapping[str, int]:
    """The roles that a header may name, each with its rank."""
    header = header[:200]
    name = simplify(header)
    if roles := SHORT_HEADERS.get(short_name(header)):
        return dict.fromkeys(roles, SCALE_RANK)
    if found := _look_up(name):
        return found
    without_zone, _ = split_zone(header)
    for text, demotion in ((without_zone, 0), (re.sub(_BRACKETS, "", without_zone), _LAST_RESORT)):
        found = _look_up(simplify(text))
        if timely := {role: rank + demotion for role, rank in found.items() if role in TIME_ROLES}:
            return timely
    bare_zone = name and not simplify(without_zone) and zone_of(header) != LOCAL
    return {"time": _LAST_RESORT} if bare_zone else {}


@lru_cache(maxsize=4096)
def hints_at(header: str) -> frozenset[str]:
    """The roles that a header which is in no list suggests, as "PREFMW" does the magnitude."""
    name = simplify(re.sub(_BRACKETS, "", header[:200]))
    return frozenset(role for role, hint in WORDS["hints"].items() if re.search(hint, name))


@lru_cache(maxsize=4096)
def names_another_quantity(header: str) -> bool:
    """Whether this is the header of an error, a count, an intensity or the like."""
    header = re.sub(_BRACKETS, "", header[:200])
    words = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header)
    other = WORDS["other_quantities"]
    return any(part in simplify(header) for part in listed(other["parts"])) or any(
        simplify(word) in listed(other["words"]) for word in [header, *words]
    )


def short_name(header: str) -> str:
    """The letters by which a header is looked up among the short ones: "H (km)" is "h"."""
    return simplify(re.sub(r"[(\[/_ ]+(km|m|deg)[)\]]?$", "", header, flags=re.IGNORECASE))


def zone_of(header: str) -> str | None:
    """The zone that the header of a time names. A remark that is not understood may name one."""
    without_zone, zone = split_zone(header)
    remark = simplify("".join(re.findall(_BRACKETS, without_zone)))
    puzzling = not re.fullmatch(f"{_CLOCK}|[ymdhs]+|sec", remark)
    return zone or (LOCAL if puzzling else None)


def count_known(headers: Sequence[str], chosen: Mapping[str, Choice]) -> int:
    """How many roles these cells would name, if they were the header."""
    names = {simplify(header) for header in headers}
    roles = {[*found][-1] for header in headers if (found := meanings(header))}
    named = {role for role, choice in chosen.items() if simplify(str(as_list(choice)[0])) in names}
    return len(roles | named)


def _look_up(name: str) -> Mapping[str, int]:
    if name in _NAMES:
        return _NAMES[name]
    for length in range(min(len(name) - 1, 30), 0, -1):
        suffix = name[length:]
        for role, rank in _NAMES.get(name[:length], {}).items():
            for part, words in _COORDINATE_PARTS.items():
                if role in ("longitude", "latitude") and re.fullmatch(words, suffix):
                    return {f"{role}_{part}": rank}
            if role in _SUFFIXES and re.fullmatch(_SUFFIXES[role], suffix):
                return {role: rank}
            if role == "magnitude" and suffix == "m" and rank < SCALE_RANK:  # "Magnitude (M)"
                return {role: rank}
            if role == "magnitude" and re.fullmatch(f"{SCALES}|mag(nitude)?", suffix):
                return {role: SCALE_RANK}
            if role == "magnitude" and re.fullmatch("[1-4]", suffix):
                return {role: _LAST_RESORT}
    return {}
