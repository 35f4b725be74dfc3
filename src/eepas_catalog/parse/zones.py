"""Time zones, as a setting gives them and as a header names them."""

import re
import unicodedata
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from eepas_catalog.parse.words import WORDS, listed, unaccented

UTC, LOCAL, UNCLEAR = "UTC", "local", "unclear"
_OFFSET = r"(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?"

_ZONES = WORDS["zones"]
_NAMED = _ZONES["named"] | {UNCLEAR: _ZONES["unclear"], UTC: _ZONES["utc"], LOCAL: _ZONES["local"]}
ZONE_OF_WORD = {word: zone for zone, words in _NAMED.items() for word in listed(words)}
UNCLEAR_WORDS = listed(_ZONES["unclear"])
# A word stands apart from other letters, except these, which are often written onto a name.
_JOINED = "|".join(["utc", "gmt", "jst", *(word for word in ZONE_OF_WORD if not word.isascii())])
_WORD = re.compile(
    rf"(?<![a-z])(?:{'|'.join(ZONE_OF_WORD)})(?![a-z])|{_JOINED}|^local(?=time|date)|local$"
)
_STATED_OFFSET = re.compile(
    r"(?:(?:utc?|gmt)[ (]*|(?<=[(\[])|(?=[+-]\d\d:\d\d))([+-] ?\d[\d:.]*)h?"
)
_UNSIGNED_OFFSET = re.compile(r"(utc|gmt)[ ._]*(plus|minus|[pm])?[ ._]*[1-9]\d?(?!\d)")


def parse_zone(name: str) -> tzinfo | None:
    """The zone of an offset, an IANA name or an abbreviation with one meaning."""
    if (named := ZONE_OF_WORD.get(name.lower(), UNCLEAR)) not in (UNCLEAR, LOCAL):
        name = named
    try:
        if offset := re.fullmatch(_OFFSET, name.strip(), re.IGNORECASE):
            sign, hours, minutes = offset.groups("0")
            return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))
        return ZoneInfo("UTC" if name.lower() == "z" else name)
    except (KeyError, OSError, ValueError):
        return None


def split_zone(header: str) -> tuple[str, str | None]:
    """The header without its zone, and that zone: a name for `parse_zone`, LOCAL or UNCLEAR."""
    header = re.sub("[−–]", "-", unicodedata.normalize("NFKC", header))
    if (place := re.search(r"[A-Z][a-z]+(/[A-Z]\w+)+", header)) and parse_zone(place[0]):
        return header.replace(place[0], ""), place[0]
    text = unaccented(re.sub("(?<=[a-z])(?=[A-Z]{2})", " ", header))
    zones = {ZONE_OF_WORD[word] for word in _WORD.findall(text)}
    if offset := _STATED_OFFSET.search(text):
        name = UTC + offset[1].replace(" ", "")
        zone = UTC if not name.strip("UTC+-0:") else name if parse_zone(name) else UNCLEAR
    elif _UNSIGNED_OFFSET.search(text):
        zone = UNCLEAR
    else:
        zones = zones - {LOCAL} or zones
        zone = UNCLEAR if len(zones) > 1 else next(iter(zones), "")
    return _WORD.sub("", _UNSIGNED_OFFSET.sub("", _STATED_OFFSET.sub("", text))), zone or None
