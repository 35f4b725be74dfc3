"""Read calendar dates, never guessing whether the day or the month comes first."""

import re
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, as_text, is_blank, is_whole, map_distinct, matches
from eepas_catalog.parse.names import DATE_ORDERS
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.table import Table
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
_YEAR_LAST = re.compile(
    rf"(\d\d?|[a-z]+){_GAP}(\d\d?|[a-z]+){_GAP}(\d{{4}}|(?<=[-/.])\d\d)", re.ASCII
)
GROUPED_YEAR = "^([12])[,.' \u202f]([0-9]{3})$"
SHORT_DATE = r"^\w{1,3}[-/.]\w{1,3}[-/.]\d\d($|[Tt ,])"
# yyyymmdd, perhaps followed by hh, mm, ss and their decimals.
PACKED_DATE = (
    r"^[12]\d{3}(0[1-9]|1[0-2])[0-3]\d(\d\d|\d{4}|\d{6}(\.\d*)?|\.0+)?$"
    r"|^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d{8,10}$"
)
_UNKNOWN_MONTH_OR_DAY = (0, 99, -1, -9, -99, -999)
_UNKNOWN = r"(?:00?|[-?xX ]{0,2})"
_PARTIAL_DATE = (
    rf"^(?P<year>\d{{4}})(?:[-/](?:(?P<month>\d\d?)|{_UNKNOWN})(?:[-/]{_UNKNOWN})?)?"
    r"(?:[T ]\d\d:[\d:.]*Z?)?$"
)


def parse_dates(text: pa.ChunkedArray, order: str | None) -> np.ndarray:
    """Lower-case dates as datetime64[D], with NaT for what is not a date.

    With no `order`, it is the one that reads them all. Two-digit years fit more orders, so there
    it may also be the one that puts the rows in sequence.
    """
    is_short = matches(text, SHORT_DATE).any()
    order = None if order == "year_first" and not is_short else order
    readings = {
        each: map_distinct(text, partial(_parse_date, order=each), "datetime64[D]")
        for each in ([order] if order else DATE_ORDERS[: 2 + is_short])
    }
    is_date = ~np.all([np.isnat(dates) for dates in readings.values()], axis=0)
    unread = {each: is_date & np.isnat(dates) for each, dates in readings.items()}
    likely = [each for each in readings if not unread[each].any()]
    if not likely:
        raise InputError(
            f"the date {text[unread['month_first'].argmax()]} has the day first, but "
            f"{text[unread['day_first'].argmax()]} the month. Write all dates as year-month-day."
        )
    if is_short and len(pc.unique(text)) >= 5:
        likely = [each for each in likely if _are_in_sequence(readings[each][is_date])] or likely
    dates = readings[likely[0]]
    if (differs := is_date & np.any([readings[each] != dates for each in likely], axis=0)).any():
        raise InputError(
            f"the date {text[differs.argmax()]} could have the "
            f"{' or the '.join(each.removesuffix('_first') for each in likely)} first. "
            f"Set {setting('date_order')} to {' or '.join(likely)}."
        )
    return dates


def _with_century(years: Any) -> Any:
    """The latest year that ends in these two digits and has begun."""
    this_year = (clock.now() + timedelta(days=1)).year
    return this_year - (this_year - years) % 100


def check_century(table: Table, years: np.ndarray, is_short: np.ndarray) -> None:
    """In a catalog that reaches far back, 06 may be 1906, unless the order of the rows tells."""
    years = years[is_short]
    if (years < 1960).any() and (years >= 2000).any() and not _are_in_sequence(years):
        raise InputError("the years have two digits, and their century is unclear. Write all four.")
    table.count(is_short, "Years of two digits, taken to lie in the last hundred years")


def _are_in_sequence(values: np.ndarray) -> bool:
    steps = np.diff(values).astype(float)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    valid = (year >= 1) & (year <= 9999) & is_whole(month, 1, 12) & is_whole(day, 1, 31)
    year, month, day = (np.where(valid, part, 1).astype(np.int64) for part in (year, month, day))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    dates[~valid | (dates.astype("datetime64[M]") != months)] = np.datetime64("NaT", "D")
    return dates


def _known_periods(
    year: np.ndarray, month: np.ndarray, day: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Dates whose month or day may be 0, for "not known".

    Return the first day of the period that is known, and its length in days if it is a month or
    a year. For a whole date, that length is 0.
    """
    no_month, no_day = month == 0, (month == 0) | (day == 0)
    starts = _from_parts(year, np.where(no_month, 1, month), np.where(no_day, 1, day))
    lengths = np.zeros(len(starts))
    is_partial = no_day & ~np.isnat(starts)
    months = np.where(no_month[is_partial], 12, 1).astype("timedelta64[M]")
    ends = (starts[is_partial].astype("datetime64[M]") + months).astype("datetime64[D]")
    lengths[is_partial] = (ends - starts[is_partial]).astype(float)
    return starts, lengths


def partial_dates(text: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    """The `_known_periods` of text such as 1413, 1415-11, 1415-11-00, 14151100 or 00.11.1415."""
    text = pc.replace_substring_regex(text, r"^(\d{4})\.?(\d\d)\.?00\b", r"\1-\2")
    text = pc.replace_substring_regex(text, r"^00?[-/.](\d\d?)[-/.](\d{4})", r"\2-\1")
    parts = pc.extract_regex(text, _PARTIAL_DATE)
    year, month = (as_numbers(pc.struct_field(parts, n).fill_null("")) for n in ("year", "month"))
    return _known_periods(year, np.nan_to_num(month), day=np.zeros(len(text)))


def from_calendar_columns(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """The `_known_periods` of a table's years, months and days."""
    year, day = read_years(table), as_numbers(table.cells["day"])
    month = as_numbers(table.cells["month"], lambda m: MONTH_NUMBERS.get(unaccented(m), np.nan))
    for name, part in (("month", month), ("day", day)):
        if np.isnan(part).any():
            part[is_blank(table.cells[name])] = 0
        part[np.isin(part, _UNKNOWN_MONTH_OR_DAY)] = 0
    # ZMAP's years are decimal, and with few decimals the end of December 2011 is 2012.00.
    whole = np.floor(year)
    exact = year == whole
    are_decimal = (year > whole).mean() >= 0.5 and not any(month[exact] % 12 > 1)
    return _known_periods(whole - (are_decimal & exact & (month == 12)), month, day)


def from_decimal_years(year: np.ndarray) -> np.ndarray:
    """To the millisecond, since further digits are noise."""
    whole, ones = np.floor(year), np.ones(len(year))
    if not (year > whole).any():
        raise InputError(
            "no columns for month and day were found. If the file has them, name them with "
            f"{setting('columns')}."
        )
    start, end = (_from_parts(whole + step, ones, ones) for step in (0, 1))
    times = start + (end - start).astype("timedelta64[us]") * np.nan_to_num(year - whole)
    return (times + np.timedelta64(500, "us")).astype("datetime64[ms]")


def read_years(table: Table) -> np.ndarray:
    years = as_numbers(table.cells["year"])
    if not (years >= 100).all():  # a spreadsheet may have made 1990 into 1,990 or 1.990
        text = pc.replace_substring_regex(as_text(table.cells["year"]), GROUPED_YEAR, r"\1\2")
        years = as_numbers(text)
        reject_before_christ(table, years < 0, "year")
        is_short = (years < 100) & ~matches(text, r"^(-|\d{4})")
        if is_short.any() and not (years >= 100).any():
            years = _with_century(np.floor(years)) + years % 1
            check_century(table, years, is_short)
        else:
            table.reject(is_short, "must be written with four digits, as 1979 or 0079", "year")
    return np.where(np.isfinite(years), years, np.nan)


def reject_before_christ(table: Table, rows: np.ndarray, name: str) -> None:
    table.count(rows & ~table.unusable, "Years before 1 AD are not supported. Rows set aside")
    table.reject(rows, "is before 1 AD, and such years are not supported", name)


def _parse_date(text: str, order: str) -> date | None:
    if not text.isascii():
        text = re.sub("[年月]", "-", unaccented(text).removesuffix("日"))
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, found.groups())
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = found.groups()
        if order == "year_first" and len(year) == 2:
            day, year = year, day
        elif day.isalpha() or (month.isdigit() and order == "month_first"):
            day, month = month, day
        if not re.fullmatch(r"(\d\d)+", year):
            return None
        year = _with_century(int(year)) if len(year) == 2 else year
    else:
        return None
    try:
        return date(int(year), MONTH_NUMBERS.get(month) or int(month), int(day))
    except ValueError:
        return None
