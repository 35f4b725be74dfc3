"""Read calendar dates, never guessing whether the day or the month comes first."""

import re
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, is_whole, map_distinct
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.words import in_all_languages, unaccented


def _month_numbers() -> dict[str, int]:
    """Names and abbreviations in every language, except those that could be two months."""
    numbers: dict[str, set[int]] = {}
    for place, name in enumerate(in_all_languages("months")):
        for length in (3, 4, len(name)):
            numbers.setdefault(name[:length], set()).add(place % 12 + 1)
    return {name: min(found) for name, found in numbers.items() if len(found) == 1}


MONTH_NUMBERS = _month_numbers()
_GAP = r"[-/., ]+"
_YEAR_FIRST = re.compile(
    rf"(\d{{4}}){_GAP}(\w+){_GAP}(\d\d?)|(\d{{4}})(\d\d)(\d\d)(?:[.,]0+)?", re.ASCII
)
_YEAR_LAST = re.compile(rf"(\d\d?|[a-z]+){_GAP}(\d\d?|[a-z]+){_GAP}(\d{{4}})", re.ASCII)
GROUPED_YEAR = "^([12])[,.' \u202f]([0-9]{3})$"
SHORT_YEAR = rf"^\w\w?\w?{_GAP}\w\w?\w?{_GAP}\d\d?($|[^\d])"
# yyyymmdd, perhaps followed by hh, mm, ss and their decimals.
PACKED_DATE = (
    r"^[12]\d{3}(0[1-9]|1[0-2])[0-3]\d(\d\d|\d{4}|\d{6}(\.\d*)?|\.0+)?$"
    r"|^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d{8,10}$"
)
_UNKNOWN = r"(?:00?|[-?xX ]{0,2})"
_PARTIAL_DATE = (
    rf"^(?P<year>\d{{4}})(?:[-/](?:(?P<month>\d\d?)|{_UNKNOWN})(?:[-/]{_UNKNOWN})?)?"
    r"(?:[T ]\d\d:[\d:.]*Z?)?$"
)


def parse_dates(text: pa.ChunkedArray, order: str | None) -> np.ndarray:
    """Lower-case dates as datetime64[D], with NaT for what is not a date."""
    order = order or _detect_order(pc.unique(text).to_pylist())
    return map_distinct(text, lambda cell: _parse_date(cell, order), "datetime64[D]")


def dates_from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    valid = (year >= 1) & (year <= 9999) & is_whole(month, 1, 12) & is_whole(day, 1, 31)
    year, month, day = (np.where(valid, part, 1).astype(np.int64) for part in (year, month, day))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    dates[~valid | (dates.astype("datetime64[M]") != months)] = np.datetime64("NaT", "D")
    return dates


def known_periods(
    year: np.ndarray, month: np.ndarray, day: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Dates whose month or day may be 0, for "not known".

    Return the first day of the period that is known, and its length in days if it is a month or
    a year. For a whole date, that length is 0.
    """
    no_month, no_day = month == 0, (month == 0) | (day == 0)
    starts = dates_from_parts(year, np.where(no_month, 1, month), np.where(no_day, 1, day))
    lengths = np.zeros(len(starts))
    partial = no_day & ~np.isnat(starts)
    months = np.where(no_month[partial], 12, 1).astype("timedelta64[M]")
    ends = (starts[partial].astype("datetime64[M]") + months).astype("datetime64[D]")
    lengths[partial] = (ends - starts[partial]).astype(float)
    return starts, lengths


def partial_dates(text: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    """The `known_periods` of text such as 1413, 1415-11, 1415-11-00, 14151100 or 00.11.1415."""
    text = pc.replace_substring_regex(text, r"^(\d{4})\.?(\d\d)\.?00\b", r"\1-\2")
    text = pc.replace_substring_regex(text, r"^00?[-/.](\d\d?)[-/.](\d{4})", r"\2-\1")
    parts = pc.extract_regex(text, _PARTIAL_DATE)
    year, month = (as_numbers(pc.struct_field(parts, n).fill_null("")) for n in ("year", "month"))
    return known_periods(year, np.nan_to_num(month), day=np.zeros(len(text)))


def as_years(cells: pa.ChunkedArray) -> np.ndarray:
    """Years as numbers, also where a spreadsheet has made 1990 into 1,990 or 1.990."""
    years = as_numbers(cells)
    if (years >= 3).all() or not pa.types.is_string(cells.type):
        return years
    return as_numbers(pc.replace_substring_regex(cells, GROUPED_YEAR, r"\1\2"))


def as_months(cells: pa.ChunkedArray) -> np.ndarray:
    return as_numbers(cells, odd=lambda name: MONTH_NUMBERS.get(unaccented(name), np.nan))


def whole_years(year: np.ndarray, month: np.ndarray) -> np.ndarray:
    """The calendar years of a column that may hold decimal years, as ZMAP files do."""
    whole = np.floor(year)
    exact = year == whole
    decimal_throughout = (year > whole).mean() >= 0.5 and not any(month[exact] % 12 > 1)
    # With few decimals, the last days of December 2011 are rounded up to 2012.00.
    return whole - (decimal_throughout & exact & (month == 12))


def _parse_date(text: str, order: str) -> date | None:
    if not text.isascii():
        text = re.sub("[年月]", "-", unaccented(text).removesuffix("日"))
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, found.groups())
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = found.groups()
        if day.isalpha() or (month.isdigit() and order == "month_first"):
            day, month = month, day
    else:
        return None
    try:
        return date(int(year), MONTH_NUMBERS.get(month) or int(month), int(day))
    except ValueError:
        return None


def _detect_order(dates: list[str]) -> str:
    differing = [
        text for text in dates if _parse_date(text, "day_first") != _parse_date(text, "month_first")
    ]
    day_first = [text for text in differing if not _parse_date(text, "month_first")]
    month_first = [text for text in differing if not _parse_date(text, "day_first")]
    if day_first and month_first:
        raise InputError(
            f"the date {day_first[0]} has the day first, but {month_first[0]} the month. "
            "Write all dates as year-month-day."
        )
    if differing and not day_first and not month_first:
        raise InputError(
            f"the date {differing[0]} could have the day or the month first. "
            f"Set {setting('date_order')} to day_first or month_first."
        )
    return "month_first" if month_first else "day_first"
