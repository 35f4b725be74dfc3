"""Assemble times from one column, from a date and a time of day, or from their parts."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from eepas_catalog.errors import InputError
from eepas_catalog.parse import dates
from eepas_catalog.parse.cells import as_numbers, as_text, is_blank, matches, mostly_match
from eepas_catalog.parse.clocks import from_twelve_hours, unpack_clock
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.timestamps import NO_TIME, parse_timestamps, time_of_day
from eepas_catalog.parse.zones import UTC

# Databases write the years 0, 1 and 9999 for "unknown".
_EARLIEST, _LATEST = np.datetime64("0002-01-01"), np.datetime64("9999-01-01")
_DATENUM_OF_1970 = 719_529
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
    source = next(role for role in ("year", "date", "time") if role in table.cells)
    if "month" in table.cells:
        starts, uncertainty_days = dates.from_calendar_columns(table)
        days = _exact(starts, in_utc=False)._replace(uncertainty_days=uncertainty_days)
    elif source == "year":
        days = _exact(dates.from_decimal_years(dates.read_years(table)), in_utc=False)
    else:
        days = _from_one_column(table, source, date_order)

    times, in_utc = _with_time_of_day(table, days, source)
    if not in_utc.all():
        times = from_twelve_hours(table, times)
    if (imprecise := days.uncertainty_days > 0).any():
        times[imprecise], in_utc[imprecise] = days.values[imprecise], True
    times[(times < _EARLIEST) | (times >= _LATEST)] = NO_TIME
    table.reject(np.isnat(times), "the date or the time of day is missing or does not exist")
    return Times(times, in_utc, days.uncertainty_days)


def _exact(times: np.ndarray, in_utc: bool) -> Times:
    return Times(times.astype("datetime64[us]"), np.full(len(times), in_utc), np.zeros(len(times)))


def _with_time_of_day(table: Table, days: Times, source: str) -> tuple[np.ndarray, np.ndarray]:
    if source == "time" and not table.cells.keys() & {"hour", "second"}:
        return days.values, days.in_utc
    midnights = days.values.astype("datetime64[D]")
    if source != "time" and "time" in table.cells:
        return _with_clock_column(table, midnights, is_dated=days.uncertainty_days == 0)
    if "hour" not in table.cells and (days.values > midnights).any():
        if "second" not in table.cells:
            return days.values, days.in_utc
        return days.values.astype("datetime64[m]") + _time_of_day(table), days.in_utc
    if absent := [name for name in ("hour", "minute") if name not in table.cells]:
        table.warn(f"No column gives the {' or '.join(absent)}: 0 is used.")
    hour, minute = _clock_part(table, "hour"), _clock_part(table, "minute")
    return midnights + _time_of_day(table, hour, minute), days.in_utc


def _with_clock_column(
    table: Table, days: np.ndarray, is_dated: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    clock = unpack_clock(table, as_text(table.cells["time"]), table.headers["time"])
    if mostly_match(clock, r":.*:"):
        table.cells.pop("second", None)
        table.headers.pop("second", None)
    blank, is_dated = is_blank(clock), is_dated & ~np.isnat(days)
    table.count(blank & is_dated, "Rows with no time of day, taken as 00:00")
    date_text = pa.array(days, from_pandas=True).cast(pa.string()).fill_null("")
    text = pc.binary_join_element_wise(date_text, pc.if_else(blank, "00:00:00", clock), " ")
    times, in_utc = parse_timestamps(text, order="day_first")  # the year comes first in these
    table.reject(np.isnat(times) & is_dated, "is not a time of day", "time")
    return times + _time_of_day(table), in_utc


def _time_of_day(table: Table, hour: ArrayLike = 0, minute: ArrayLike = 0) -> np.ndarray:
    """With the table's seconds."""
    seconds = _clock_part(table, "second") + _clock_part(table, "millisecond") / 1000
    return time_of_day(np.asarray(hour), np.asarray(minute), seconds)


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
    if "yy" in table.headers[name].lower() and mostly_match(cells, r"^\d{3,6}$"):  # yymmdd
        padded = pc.utf8_lpad(as_text(cells), 6, "0")
        cells = pc.replace_substring_regex(padded, r"^(\d\d)(\d\d)(\d\d)$", r"\1-\2-\3")
        table.cells[name] = cells
    if pa.types.is_timestamp(cells.type):
        times = _exact(cells.to_numpy(), in_utc=cells.type.tz is not None)
    elif mostly_match(cells, r"^-?[\d.]+([eE]\+?\d+)?$") and not mostly_match(
        cells, dates.PACKED_DATE + r"|\..*\."
    ):
        times = _from_numbers(table, name)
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
    if mostly_match(text, dates.SHORT_DATE):
        is_short = matches(text, dates.SHORT_DATE) & ~np.isnat(times)
        dates.check_century(table, times.astype("datetime64[Y]").astype(int) + 1970, is_short)
    uncertainty_days = np.zeros(len(table))
    if (unread := np.isnat(times)).any():
        times[unread], uncertainty_days[unread] = dates.partial_dates(text.filter(unread))
        dates.reject_before_christ(table, np.isnat(times) & matches(text, _BEFORE_CHRIST), name)
    return Times(times, in_utc, uncertainty_days)


def _from_numbers(table: Table, name: str) -> Times:
    """For real dates, the size of the numbers tells what they count."""
    counts = as_numbers(table.cells[name])
    typical = np.median(np.abs(counts[np.isfinite(counts)])) if np.isfinite(counts).any() else 0
    if 1000 < typical < 2200 and (counts % 1 > 0).any():
        table.warn("Times are read as decimal years.")
        return _exact(dates.from_decimal_years(counts), in_utc=False)
    if table.format == "matlab" and 6e5 < typical < 8e5:
        unit, milliseconds = "MATLAB's datenum", np.rint((counts - _DATENUM_OF_1970) * 86_400_000)
    elif (table.time_zone == UTC and "json" in table.format) or 2e10 < typical < 5e12:
        unit, milliseconds = "milliseconds since 1970", counts
    elif 1e8 < typical < 5e9:
        unit, milliseconds = "seconds since 1970", counts * 1000
    else:
        raise InputError(
            f"{table.where(0)}: the {name} {table.text(name, 0)!r} is a number with no known "
            "origin. Write times as 2016-08-24T01:36:32."
        )
    if table.time_zone != UTC:
        table.warn(f"Times are read as {unit}.")
    valid = np.abs(milliseconds) < 6e13  # back to the first century
    ticks = np.rint(np.where(valid, milliseconds, 0) * 1000).astype(np.int64)
    return _exact(np.where(valid, ticks.astype("datetime64[us]"), NO_TIME), in_utc="1970" in unit)
