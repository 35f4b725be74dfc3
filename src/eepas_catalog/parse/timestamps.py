"""Read times that are written as text."""

from datetime import timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.parse.cells import as_numbers, is_whole, map_distinct, matches
from eepas_catalog.parse.dates import parse_dates
from eepas_catalog.parse.zones import UTC, ZONE_OF_WORD, parse_zone

NO_TIME = np.datetime64("NaT", "us")

_PLAIN_ISO = r"^\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?Z?$"
_ZONE_WORDS = "|".join(word for word, zone in ZONE_OF_WORD.items() if zone.startswith(UTC))
_ANY_TIME = (
    r"^(?P<date>.*?)"
    r"(?:(?:[t_, ]+| - )(?P<hour>\d\d?) ?: ?(?P<minute>\d\d?)"
    r"(?: ?: ?(?P<second>\d\d?(?:[.,]\d*)?))?"
    rf" *(?P<half>[ap]m)? *\(?(?P<zone>z|{_ZONE_WORDS}|(?:utc|gmt)?[+-][\d:]+)?\)?)?$"
)
_REWORDINGS = {
    "[−–‐‑]": "-",
    r"([ap])\. ?m\.?": r"\1m",
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ": "",
    r"^([a-z]{3} +\d\d?) (\d\d:.*) (\d{4})$": r"\1 \3 \2",  # as Unix writes it, the year last
    r"( \d\d?:\d\d:\d\d):(\d{2,3})$": r"\1.\2",
}
# Times of day that are written without colons get them back.
_CLOCKS = {
    r"^(\d{8}|.{8,}[t_ ])(\d\d)(\d\d)(\d\d(?:\.\d*)?)(z|[+-][\d:]+)?$": r"\1 \2:\3:\4\5",
    r"^(\d{8})(\d\d)(\d\d)$": r"\1 \2:\3",
    r"^(\d{8})(\d\d)(\d\d)(\d\d)(\d{1,3})$": r"\1 \2:\3:\4.\5",
    r"(\d\d?) ?[h时時] ?(\d\d?) ?(?:m|min|分) ?([\d.,]+) ?[s秒]?": r" \1:\2:\3",
    r"(\d\d?) ?[h时時] ?(\d\d?) ?(?:m|min|分)?(\D*)$": r" \1:\2\3",
    r"^(.{8,}[t ])(\d\d?) +(\d\d?) +(\d\d?(?:[.,]\d*)?)$": r"\1\2:\3:\4",
    r"^(.{8,}[t ])(\d\d?)\.(\d\d)\.(\d\d(?:[.,]\d*)?)$": r"\1\2:\3:\4",
}


def parse_timestamps(text: pa.ChunkedArray, order: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the times (NaT if unreadable), and which of them named a zone and are now in UTC."""
    times = np.full(len(text), NO_TIME)
    zoned = pc.ends_with(text, "Z").to_numpy(zero_copy_only=False)
    plain = matches(text, _PLAIN_ISO)
    try:
        times[plain] = pc.ascii_rtrim(text.filter(plain), "Z").cast(pa.timestamp("us")).to_numpy()
    except pa.ArrowInvalid:  # a date such as 30 February
        plain[:] = False
    if not plain.all():
        times[~plain], zoned[~plain] = _parse_any(text.filter(~plain), order)
    return times, zoned


def time_of_day(hour: np.ndarray, minute: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The time since midnight. Hour 24, and minutes and seconds past 59, carry over."""
    # 99 is left out: catalogs write it for "unknown".
    valid = is_whole(hour, 0, 24) & is_whole(minute, 0, 98) & (second > -60) & (second < 99)
    valid &= ~is_whole(second, -60, -1)  # so is -1, but NonLinLoc's -0.42 is before the minute
    with np.errstate(invalid="ignore", over="ignore"):  # in the rows that are not valid
        microseconds = np.rint((hour * 3600 + minute * 60 + second) * 1e6).astype(np.int64)
    return np.where(valid, microseconds.astype("timedelta64[us]"), np.timedelta64("NaT", "us"))


def _parse_any(text: pa.ChunkedArray, order: str | None) -> tuple[np.ndarray, np.ndarray]:
    text = pc.utf8_lower(pc.utf8_normalize(text, "NFKC"))
    for pattern, usual in _REWORDINGS.items():
        if matches(text, pattern).any():  # much quicker than replacing
            text = pc.replace_substring_regex(text, pattern, usual)
    if not matches(text, r"\d:\d\d:\d").all():
        for pattern, with_colons in _CLOCKS.items():
            text = pc.replace_substring_regex(text, pattern, with_colons)
    parts = pc.extract_regex(text, _ANY_TIME)
    date, half, zone, *clock = (
        pc.struct_field(parts, name).fill_null("")
        for name in ("date", "half", "zone", "hour", "minute", "second")
    )
    hour, minute, second = (as_numbers(pc.utf8_lpad(part, 1, "0")) for part in clock)
    twelve_hour = matches(half, "m") & (hour <= 12)
    hour = np.where(twelve_hour, hour % 12 + 12 * matches(half, "pm"), hour)
    offset = map_distinct(zone, _offset, "timedelta64[m]")
    return parse_dates(date, order) + time_of_day(hour, minute, second) - offset, matches(zone, ".")


def _offset(name: str) -> timedelta | None:
    zone = parse_zone(name or UTC)
    return zone.utcoffset(None) if zone else None
