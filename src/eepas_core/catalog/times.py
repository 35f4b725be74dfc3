"""Assemble each event's time in UTC, from whichever columns hold it."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from eepas_core.catalog.cells import as_numbers, as_text, is_blank, matches
from eepas_core.catalog.columns import simplify
from eepas_core.catalog.dates import SHORT_YEAR, as_years, dates_from_parts, whole_years
from eepas_core.catalog.options import TIME_PARTS, Options, parse_zone, setting
from eepas_core.catalog.table import Table
from eepas_core.catalog.timestamps import NO_TIME, parse_timestamps, time_of_day
from eepas_core.errors import InputError

# Databases write the years 0, 1 and 9999 for "unknown".
_EARLIEST, _LATEST = np.datetime64("0002-01-01"), np.datetime64("9999-01-01")
_CLOCK_ONLY = r"^(\d\d?:|\d{1,6}(\.\d*)?$)"
_PACKED_DATE = r"^[12]\d{3}(0[1-9]|1[0-2])[0-3]\d(\d\d|\d{4}|\d{6}(\.\d*)?)?$"


def read_times(table: Table, options: Options) -> np.ndarray:
    """Return datetime64[us], rejecting the rows that have no valid time."""
    has_days = "date" in table.cells or "year" in table.cells
    if "time" in table.cells and not (has_days and _mostly(table.cells["time"], _CLOCK_ONLY)):
        _ignore(table, "date", *TIME_PARTS)
        times, in_utc = _from_one_column(table, "time", options)
    else:
        times, in_utc = _from_several_columns(table, options)
    times[(times < _EARLIEST) | (times >= _LATEST)] = NO_TIME
    table.reject(np.isnat(times), "the date or the time of day is missing or does not exist")

    names = simplify(" ".join(table.headers.get(name, "") for name in ("time", "date")))
    if options.time_zone is None:
        if "local" in names and not in_utc.all():
            table.warnings.append(f"Local times are taken as UTC. Set {setting('time_zone')}.")
    elif table.always_utc or "utc" in names or "gmt" in names:
        table.warnings.append("catalog.time_zone is not applied: the times are already in UTC.")
    else:
        times[~in_utc] = _local_to_utc(table, times[~in_utc], options.time_zone)
        table.reject(np.isnat(times), f"clocks in {options.time_zone} skipped this time")
    return times


def _from_one_column(table: Table, name: str, options: Options) -> tuple[np.ndarray, np.ndarray]:
    cells = table.cells[name]
    if pa.types.is_timestamp(cells.type):
        times = cells.to_numpy().astype("datetime64[us]")
        in_utc = np.full(len(table), cells.type.tz is not None)
    elif _mostly(cells, r"^-?[\d.]+([eE]\+?\d+)?$") and not _mostly(
        cells, _PACKED_DATE + r"|\..*\."
    ):
        times, in_utc = _from_epoch(table, name), np.full(len(table), True)
    else:
        times, in_utc = _from_text(table, name, as_text(cells), options)
    table.reject(np.isnat(times), "is not a time such as 2016-08-24T01:36:32", name)
    return times, in_utc


def _from_several_columns(table: Table, options: Options) -> tuple[np.ndarray, np.ndarray]:
    in_utc = np.full(len(table), False)
    if table.cells.keys() >= {"year", "month", "day"} and "date" not in options.columns:
        if "date" in table.cells and not table.cells.keys() & {"time", "hour"}:
            _ignore(table, "year", "month", "day")  # the date may hold the time of day too
        else:
            _ignore(table, "date")
    if "date" in table.cells:
        _ignore(table, "year", "month", "day")
        days, in_utc = _from_one_column(table, "date", options)
    elif table.cells.keys() >= {"month", "day"}:
        days = _from_calendar_columns(table)
    else:
        _ignore(table, "time", *TIME_PARTS[1:])
        return _from_decimal_years(table), in_utc

    dates = days.astype("datetime64[D]")
    if "time" in table.cells:
        _ignore(table, "hour", "minute", "second")
        date_text = pa.array(dates, from_pandas=True).cast(pa.string()).fill_null("")
        text = pc.binary_join_element_wise(date_text, as_text(table.cells["time"]), " ")
        times, in_utc = parse_timestamps(text, options.date_order)
        table.reject(np.isnat(times) & ~np.isnat(dates), "is not a time of day", "time")
        return times, in_utc
    if (days > dates).any():
        _ignore(table, "hour", "minute", "second")
        return days, in_utc
    return dates + _from_clock_columns(table), in_utc


def _from_text(
    table: Table, name: str, text: pa.ChunkedArray, options: Options
) -> tuple[np.ndarray, np.ndarray]:
    times, in_utc = parse_timestamps(text, options.date_order)
    if np.isnat(times).any():
        table.reject(np.isnat(times) & matches(text, SHORT_YEAR), "needs a four-digit year", name)
    return times, in_utc


def _read_years(table: Table) -> np.ndarray:
    years = as_years(table.cells["year"])
    table.reject(years < 100, "must be written with four digits", "year")
    return np.where(np.isfinite(years), years, np.nan)


def _from_calendar_columns(table: Table) -> np.ndarray:
    year = _read_years(table)
    month, day = as_numbers(table.cells["month"]), as_numbers(table.cells["day"])
    return dates_from_parts(whole_years(year, month), month, day).astype("datetime64[us]")


def _from_clock_columns(table: Table) -> np.ndarray:
    parts = []
    for name in TIME_PARTS[3:]:
        if name not in table.cells:
            parts.append(np.zeros(len(table)))
            continue
        part = as_numbers(table.cells[name])
        if np.isnan(part).any() and (blank := is_blank(table.cells[name])).any():
            part[blank] = 0
            table.warnings.append(f"Rows with no {name}, taken as 0: {blank.sum():,}.")
        parts.append(part)
    if absent := [name for name in ("hour", "minute") if name not in table.cells]:
        table.warnings.append(f"No column gives the {' or '.join(absent)}: 0 is used.")
    return time_of_day(*parts)


def _from_decimal_years(table: Table) -> np.ndarray:
    year = _read_years(table)
    whole, ones = np.floor(year), np.ones(len(table))
    if not (year > whole).any():
        raise InputError(f"no columns for month and day. Name them with {setting('columns')}.")
    start, end = (dates_from_parts(whole + step, ones, ones) for step in (0, 1))
    return start + (end - start).astype("timedelta64[us]") * np.nan_to_num(year - whole)


def _from_epoch(table: Table, name: str) -> np.ndarray:
    """Seconds or milliseconds since 1970. For real dates, their sizes tell them apart."""
    counts = as_numbers(table.cells[name])
    typical = np.median(np.abs(counts[np.isfinite(counts)])) if np.isfinite(counts).any() else 0
    if table.format == "json" or 2e10 < typical < 5e12:
        unit, microseconds = "milliseconds", 1e3
    elif 1e8 < typical < 5e9:
        unit, microseconds = "seconds", 1e6
    else:
        raise InputError(
            f"{table.where(0)}: the {name} {table.text(name, 0)!r} is a number with no known "
            "origin. Write times as 2016-08-24T01:36:32, or name a column of decimal years as "
            f"the year with {setting('columns')}."
        )
    if not table.always_utc:
        table.warnings.append(f"Times are read as {unit} since 1970.")
    valid = np.abs(counts) < 6e16 / microseconds  # back to the first century
    ticks = np.rint(np.where(valid, counts, 0) * microseconds).astype(np.int64)
    return np.where(valid, ticks.astype("datetime64[us]"), NO_TIME)


def _local_to_utc(table: Table, times: np.ndarray, zone: str) -> np.ndarray:
    earlier, later = (
        pd.DatetimeIndex(times)
        .tz_localize(parse_zone(zone), ambiguous=np.full(len(times), summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy()
        for summer in (True, False)
    )
    if repeated := (earlier < later).sum():
        table.warnings.append(
            f"Times in an hour that clocks in {zone} repeated, taken as the first: {repeated:,}."
        )
    return earlier


def _mostly(cells: pa.ChunkedArray, pattern: str) -> bool:
    """Whether most of the cells match, judged on a sample from the whole column."""
    sample = as_text(cells.take(np.arange(0, len(cells), 1 + len(cells) // 500)))
    return 2 * matches(sample, pattern).sum() > matches(sample, r"\d").sum()


def _ignore(table: Table, *names: str) -> None:
    """Keep columns that are not used out of the summary."""
    for name in names:
        table.cells.pop(name, None)
        table.headers.pop(name, None)
