"""Times of day that are packed into a number, or whose AM and PM have a column of their own.

The packings are hhmm, hhmmss, and hhmmss followed by tenths or hundredths of a second.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, as_text, matches, sample_of
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.words import simplify
from eepas_catalog.parse.zones import LOCAL

_PACKED = r"^([\d ]{1,6}|\d{7,8})([.,]\d*)?$"
# A time of day with no date: 1:36, 1h36, 013632 or 01.36.32.
CLOCK_ONLY = rf"^\d\d? ?[:h时時]|{_PACKED}|^\d\d?(\.| +)\d\d?(\.| +)\d\d?([.,]\d*)?$"
_AM, _PM = r"(?i)^(a\.? ?m\.?|上午|午前|오전)$", r"(?i)^(p\.? ?m\.?|下午|午後|오후)$"
_HOUR_AND_MINUTE = r"^(\d\d?) +(\d\d?)$"


def unpack_clock(table: Table, text: pa.ChunkedArray, header: str) -> pa.ChunkedArray:
    """Put colons into the cells that are packed. Which packing it is, the whole column tells."""
    packed = matches(text, _PACKED)
    if not packed.any():
        return text
    if matches(sample_of(text.filter(packed)), _HOUR_AND_MINUTE).all():
        return pc.replace_substring_regex(text, _HOUR_AND_MINUTE, r"\1:\2")
    if matches(text, ":").sum() > packed.sum():  # among colons, 1230 could be anything
        packed &= matches(text, r"^\d{5}")
    digits = pc.replace_substring(text.filter(packed), " ", "0")  # Fortran pads each part
    numbers = as_numbers(digits)
    has_seconds = matches(digits, r"^\d{5}").any() or "hhmmss" in simplify(header)
    if "hhmmsscc" in header or 2 * matches(digits, r"^\d{7}").sum() > len(digits):
        # With seven digits at most, the last is a tenth if hundredths give no valid times.
        in_tenths = not matches(digits, r"^\d{8}").any() and _are_not_clocks(numbers / 100)
        clock = numbers / (10 if in_tenths else 100)
    elif has_seconds:
        clock = numbers
    elif (numbers % 1 == 0).all() and matches(digits, r"^\d{3}").any():
        clock = 100 * numbers
        if not any(hint in simplify(header) for hint in ("hhmm", "hrmn", "hrmin")):
            table.warn("Times of day have up to four digits, and are read as hhmm.")
    else:
        return text
    if _are_not_clocks(clock):
        advice = "Write times of day as 01:36:32"
        if "year" in table.headers:
            advice += f", or read dates alone: set {setting('columns')} to year="
            advice += repr(table.headers["year"])
        raise InputError(
            f"the column {header!r} holds numbers that are neither hhmmss nor hhmm. {advice}."
        )
    hour, minute, second = clock // 10_000, clock // 100 % 100, np.round(clock % 100, 6)
    parts = [pa.array(part).cast(pa.string()) for part in (hour, minute, second)[: 2 + has_seconds]]
    with_colons = pc.binary_join_element_wise(*parts, ":")
    return pa.chunked_array([pc.replace_with_mask(text.combine_chunks(), packed, with_colons)])


def from_twelve_hours(table: Table, times: np.ndarray) -> np.ndarray:
    """Apply a column of AM and PM, if the times are on a clock of twelve hours."""
    for cells in table.remarks.values():
        if matches(sample_of(cells), f"{_AM}|{_PM}").mean() <= 0.2:
            continue
        hours = (times - times.astype("datetime64[D]")) / np.timedelta64(1, "h")
        if (hours >= 13).mean() <= 0.05 and (hours > 0).mean() > 0.5:
            table.time_zone = table.time_zone or LOCAL
            is_am, is_pm = matches(as_text(cells), _AM), matches(as_text(cells), _PM)
            table.reject(~(is_am | is_pm | (hours >= 13)), "neither AM nor PM")
            shifts = 12 * (is_pm & (hours < 12)) - 12 * (is_am & (hours // 1 == 12))
            return times + shifts.astype("timedelta64[h]")
    return times


def _are_not_clocks(hhmmss: np.ndarray) -> bool:
    impossible = (hhmmss // 100 % 100 > 60) | (hhmmss % 100 >= 61)
    return impossible.sum() > max(1, len(hhmmss) / 20)
