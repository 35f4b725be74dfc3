"""Assemble times from one column, from a date and a time of day, or from their parts."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, as_text, is_blank, matches, mostly_match
from eepas_catalog.parse.clocks import unpack_clock
from eepas_catalog.parse.dates import (
    PACKED_DATE,
    SHORT_YEAR,
    as_months,
    as_years,
    dates_from_parts,
    known_periods,
    partial_dates,
    whole_years,
)
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.timestamps import NO_TIME, parse_timestamps, time_of_day
from eepas_catalog.parse.zones import UTC

# Databases write the years 0, 1 and 9999 for "unknown".
_EARLIEST, _LATEST = np.datetime64("0002-01-01"), np.datetime64("9999-01-01")
_UNKNOWN_MONTH_OR_DAY = (0, 99, -1, -9, -99, -999)
_DATE_AND_PACKED_CLOCK = (
    r"^(?P<date>\d{8}|\d+[-/.]\d+[-/.]\d+)[T_ ]+(?P<clock>\d{1,8}(?:[.,]\d*)?)$"
)
_BEFORE_CHRIST = r"(?i)^[-−]\d{1,4}($|[-/.]\d)|\d ?b\.?c\.?e?\b"


class Times(NamedTuple):
    values: np.ndarray  # datetime64[us]
    in_utc: np.ndarray  # the rows that name their zone, and need no further conversion
    uncertainty_days: np.ndarray  # the length of the year or month, where no more is known


def assemble_times(table: Table, date_order: str | None) -> Times:
    """Use every time column that the table has, and reject the rows that have no valid time."""
    if "month" in table.cells:
        source, days = "year", _from_calendar_columns(table)
    elif "year" in table.cells:
        source, days = "year", _exact(_from_decimal_years(table), in_utc=False)
    else:
        source = "date" if "date" in table.cells else "time"
        days = _from_one_column(table, source, date_order)

    times, in_utc = _with_time_of_day(table, days, source)
    if (imprecise := days.uncertainty_days > 0).any():
        times[imprecise], in_utc[imprecise] = days.values[imprecise], True
    times[(times < _EARLIEST) | (times >= _LATEST)] = NO_TIME
    table.reject(np.isnat(times), "the date or the time of day is missing or does not exist")
    return Times(times, in_utc, days.uncertainty_days)


def _exact(times: np.ndarray, in_utc: bool) -> Times:
    return Times(times, np.full(len(times), in_utc), np.zeros(len(times)))


def _with_time_of_day(table: Table, days: Times, source: str) -> tuple[np.ndarray, np.ndarray]:
    if source == "time" and not table.cells.keys() & {"hour", "second"}:
        return days.values, days.in_utc
    dates = days.values.astype("datetime64[D]")
    if source != "time" and "time" in table.cells:
        return _with_clock_column(table, dates, is_dated=days.uncertainty_days == 0)
    if "hour" not in table.cells and (days.values > dates).any():
        if "second" not in table.cells:
            return days.values, days.in_utc
        return days.values.astype("datetime64[m]") + _duration(_seconds(table)), days.in_utc
    if absent := [name for name in ("hour", "minute") if name not in table.cells]:
        table.warn(f"No column gives the {' or '.join(absent)}: 0 is used.")
    hour, minute = _clock_part(table, "hour"), _clock_part(table, "minute")
    return dates + time_of_day(hour, minute, _seconds(table)), days.in_utc


def _with_clock_column(
    table: Table, dates: np.ndarray, is_dated: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    clock = unpack_clock(table, as_text(table.cells["time"]), table.headers["time"])
    if mostly_match(clock, r":.*:"):
        table.cells.pop("second", None)
        table.headers.pop("second", None)
    blank = is_blank(clock)
    table.count(blank & is_dated & ~np.isnat(dates), "Rows with no time of day, taken as 00:00")
    date_text = pa.array(dates, from_pandas=True).cast(pa.string()).fill_null("")
    text = pc.binary_join_element_wise(date_text, pc.if_else(blank, "00:00:00", clock), " ")
    times, in_utc = parse_timestamps(text, order="day_first")  # the year comes first in these
    table.reject(np.isnat(times) & ~np.isnat(dates) & is_dated, "is not a time of day", "time")
    return times + _duration(_seconds(table)), in_utc


def _seconds(table: Table) -> np.ndarray:
    return _clock_part(table, "second") + _clock_part(table, "millisecond") / 1000


def _duration(seconds: np.ndarray) -> np.ndarray:
    zeros = np.zeros(len(seconds))
    return time_of_day(hour=zeros, minute=zeros, second=seconds)


def _clock_part(table: Table, name: str) -> np.ndarray:
    if name not in table.cells:
        return np.zeros(len(table))
    part = as_numbers(table.cells[name])
    if np.isnan(part).any():
        blank = is_blank(table.cells[name])
        part[blank] = 0
        table.count(blank & ~table.unusable, f"Rows with no {name}, taken as 0")
    return part


def _from_one_column(table: Table, name: str, date_order: str | None) -> Times:
    cells = table.cells[name]
    if pa.types.is_timestamp(cells.type):
        times = _exact(cells.to_numpy().astype("datetime64[us]"), in_utc=cells.type.tz is not None)
    elif mostly_match(cells, r"^-?[\d.]+([eE]\+?\d+)?$") and not mostly_match(
        cells, PACKED_DATE + r"|\..*\."
    ):
        times = _exact(_from_epoch(table, name), in_utc=True)
    else:
        times = _from_text(table, name, date_order)
    table.reject(np.isnat(times.values), "is not a time such as 2016-08-24T01:36:32", name)
    return times


def _from_text(table: Table, name: str, date_order: str | None) -> Times:
    text = as_text(table.cells[name])
    if mostly_match(text, _DATE_AND_PACKED_CLOCK):
        parts = pc.extract_regex(text, _DATE_AND_PACKED_CLOCK)
        clock = unpack_clock(table, pc.struct_field(parts, "clock"), table.headers[name])
        joined = pc.binary_join_element_wise(pc.struct_field(parts, "date"), clock, " ")
        text = pc.coalesce(joined, text)
    times, in_utc = parse_timestamps(text, date_order)
    uncertainty_days = np.zeros(len(table))
    if (unread := np.isnat(times)).any():
        times[unread], uncertainty_days[unread] = partial_dates(text.filter(unread))
        unread = np.isnat(times)
        _reject_years_before_christ(table, unread & matches(text, _BEFORE_CHRIST), name)
        table.reject(unread & matches(text, SHORT_YEAR), "needs a four-digit year", name)
    return Times(times, in_utc, uncertainty_days)


def _from_calendar_columns(table: Table) -> Times:
    year = _read_years(table)
    month, day = as_months(table.cells["month"]), as_numbers(table.cells["day"])
    for name, part in (("month", month), ("day", day)):
        if np.isnan(part).any():
            part[is_blank(table.cells[name])] = 0
        part[np.isin(part, _UNKNOWN_MONTH_OR_DAY)] = 0
    starts, uncertainty_days = known_periods(whole_years(year, month), month, day)
    return Times(starts.astype("datetime64[us]"), np.full(len(table), False), uncertainty_days)


def _read_years(table: Table) -> np.ndarray:
    years = as_years(table.cells["year"])
    if (years < 100).any():
        _reject_years_before_christ(table, years < 0, "year")
        is_short = (years < 100) & ~matches(as_text(table.cells["year"]), r"^\d{4}")
        table.reject(is_short, "must be written with four digits, as 1979 or 0079", "year")
    return np.where(np.isfinite(years), years, np.nan)


def _reject_years_before_christ(table: Table, rows: np.ndarray, name: str) -> None:
    table.count(rows & ~table.unusable, "Years before 1 AD are not supported. Rows set aside")
    table.reject(rows, "is before 1 AD, and such years are not supported", name)


def _from_decimal_years(table: Table) -> np.ndarray:
    year = _read_years(table)
    whole, ones = np.floor(year), np.ones(len(table))
    if not (year > whole).any():
        raise InputError(
            "no columns for month and day were found. If the file has them, name them with "
            f"{setting('columns')}."
        )
    start, end = (dates_from_parts(whole + step, ones, ones) for step in (0, 1))
    return start + (end - start).astype("timedelta64[us]") * np.nan_to_num(year - whole)


def _from_epoch(table: Table, name: str) -> np.ndarray:
    """Seconds or milliseconds since 1970. For real dates, their sizes tell them apart."""
    counts = as_numbers(table.cells[name])
    typical = np.median(np.abs(counts[np.isfinite(counts)])) if np.isfinite(counts).any() else 0
    if (table.time_zone == UTC and "json" in table.format) or 2e10 < typical < 5e12:
        unit, microseconds = "milliseconds", 1e3
    elif 1e8 < typical < 5e9:
        unit, microseconds = "seconds", 1e6
    else:
        advice = "Write times as 2016-08-24T01:36:32."
        if 1000 < typical < 2200 and (counts % 1 > 0).any():
            header = table.headers[name]
            advice = f"If it is a decimal year, set {setting('columns')} to year={header!r}."
        raise InputError(
            f"{table.where(0)}: the {name} {table.text(name, 0)!r} is a number with no known "
            f"origin. {advice}"
        )
    if table.time_zone != UTC:
        table.warn(f"Times are read as {unit} since 1970.")
    valid = np.abs(counts) < 6e16 / microseconds  # back to the first century
    ticks = np.rint(np.where(valid, counts, 0) * microseconds).astype(np.int64)
    return np.where(valid, ticks.astype("datetime64[us]"), NO_TIME)
