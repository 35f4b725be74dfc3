"""Find the columns of the date and the time of day by their values."""

import re
from collections.abc import Sequence

import numpy as np

from eepas_catalog.parse.clocks import CLOCK_ONLY
from eepas_catalog.parse.dates import PACKED_DATE
from eepas_catalog.parse.inference.search import Search
from eepas_catalog.parse.names import TIME_PARTS
from eepas_catalog.parse.samples import DATE, NEARLY_ALL, Column

_CLOCK = r"\d\d? ?: ?\d\d?( ?: ?\d\d?([.,]\d*)?)? ?([ap]m|z)?"
_EPOCH = r"-?\d{9,13}([.,]\d*)?"


def find_date(search: Search) -> None:
    time, year = search.column("time"), search.column("year")
    if (
        search.column("date")
        or (time and not time.looks_like(f"({CLOCK_ONLY}).*", share=0.5))
        or (time and time.looks_like(PACKED_DATE))
        or (year and (year.decimals or (search.column("month") and search.column("day"))))
    ):
        return
    years = {
        index: column
        for index, column in search.free("year").items()
        if column.is_within(1000, 2100, NEARLY_ALL)
    }
    starts = [search.roles["year"]] if year else [i for i in years if not years[i].decimals]
    runs = [run for start in starts if "day" in (run := _run(search, start, TIME_PARTS[:3]))]
    if len(runs) == 1 and (year or _is_followed_by_clock(search, runs[0]["day"])):
        search.roles |= runs[0]
        return

    free = search.free("date")
    dates = [i for i in free if free[i].looks_like(f"{DATE}.*|{PACKED_DATE}", NEARLY_ALL)]
    decimal_years = [index for index, column in years.items() if column.decimals >= 2]
    timestamps = [index for index in dates if free[index].is_timestamp]
    other_dates = [
        index
        for index in dates
        if index not in timestamps
        and not any(_have_the_same_dates(free[i], [free[index]]) for i in timestamps[:3])
    ]
    if dates:
        dates = sorted(other_dates + timestamps)
        dates.sort(key=lambda index: not _is_followed_by_clock(search, index))
        search.settle("date" if time or other_dates else "time", dates)
    elif decimal_years:
        search.settle("year", decimal_years)
    elif not time:  # seconds since 1970 look like any long id
        epochs = [index for index in free if free[index].looks_like(_EPOCH, NEARLY_ALL)]
        search.settle("time", epochs, values_suffice=False)


def find_time_of_day(search: Search) -> None:
    date = search.column("date")
    last = search.roles.get("day") if search.column("day") else search.likeliest("date")
    if last is None or search.column("time") or (date and date.has_time_of_day):
        return
    if "minute" in (run := _run(search, last + 1, ["hour", "minute"])):
        search.roles |= run
    elif not search.column("hour"):
        free = search.free("time")
        clocks = [index for index in free if free[index].looks_like(_CLOCK, NEARLY_ALL)]
        parts = [date] if date else [*filter(None, map(search.column, TIME_PARTS[:3]))]
        timestamps = [index for index in free if parts and free[index].is_timestamp]
        clocks = clocks or [i for i in timestamps if _have_the_same_dates(free[i], parts)]
        packed = [i for i in free if free[i].looks_like(r"\d{1,8}([.,]\d*)?", NEARLY_ALL)]
        packed = [index for index in packed if np.median(free[index].numbers) > 100]
        packed = search.hinted("time", packed) or [i for i in packed if i == last + 1]
        search.settle("time", clocks or packed, values_suffice=bool(clocks))


def find_seconds(search: Search) -> None:
    if (index := after_minutes(search)) is not None:
        # Unlike depths and magnitudes, seconds are spread evenly up to 60.
        seconds = search.columns[index].numbers
        is_even = abs(seconds.mean() - 30) < 50 / np.sqrt(len(seconds)) and seconds.max() > 30
        search.settle("second", [index], values_suffice=is_even)


def after_minutes(search: Search) -> int | None:
    """The column that follows the minutes, if the seconds are open and its values fit."""
    minute = search.roles.get("minute")
    if minute is None or search.column("second"):
        return None
    column = search.free("second").get(minute + 1)
    return minute + 1 if column and column.is_within(0, 61, NEARLY_ALL) else None


def _is_followed_by_clock(search: Search, index: int) -> bool:
    return "minute" in _run(search, index + 1, ["hour", "minute"]) or any(
        column.looks_like(_CLOCK) for column in search.columns[index + 1 : index + 2]
    )


def _run(search: Search, start: int, roles: Sequence[str]) -> dict[str, int]:
    """As many of these roles as the columns from `start` on fit, one after another."""
    found = {}
    for index, role in enumerate(roles, start):
        column = search.free(role).get(index)
        fits = column is not None and column.could_be(role, NEARLY_ALL)
        if not (search.roles.get(role) == index or (search.roles.get(role) is None and fits)):
            break
        found[role] = index
    return found


def _have_the_same_dates(timestamps: Column, date_parts: Sequence[Column]) -> bool:
    """This tells the origin time from the time at which a row was last revised."""
    rows = zip(timestamps.cells, *(part.cells for part in date_parts), strict=False)
    agree = [_numbers_in(" ".join(date)) <= _numbers_in(stamp) | {0} for stamp, *date in rows]
    return sum(agree) > NEARLY_ALL * len(agree)


def _numbers_in(date: str) -> set[int]:
    unpacked = re.sub(r"^(\d{4})(\d\d)(\d\d)", r"\1 \2 \3 ", date[:60])
    return {int(number) for number in re.findall("[0-9]+", unpacked)}
