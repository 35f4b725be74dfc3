"""Give each event its time in UTC, from the columns that state it most precisely."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, as_text, mostly_match
from eepas_catalog.parse.clocks import CLOCK_ONLY
from eepas_catalog.parse.dates import PACKED_DATE
from eepas_catalog.parse.local_times import remove_unclear_zones, to_utc
from eepas_catalog.parse.names import TIME_UNCERTAINTY
from eepas_catalog.parse.options import Options, setting
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.time_columns import assemble_times
from eepas_catalog.parse.zones import UTC

Roles = tuple[str, ...]

_CALENDAR = ("year", "month", "day")
_CLOCK_PARTS = ("hour", "minute", "second", "millisecond")
_ALL_ROLES = ("time", "date", *_CALENDAR, *_CLOCK_PARTS)
# The dates that spreadsheets and databases put before a time of day that has none.
_DAY_ZERO = r"^(1899\W12\W3[01]|(12\W3[01]|3[01]\W12)\W1899|1900\W01\W0[01]|1970-01-01)[T ]"
_STEPS = [np.timedelta64(1, unit) for unit in ("D", "h", "m", "s")]
_DAY, _, _MINUTE, _ = _STEPS


def read_times(table: Table, options: Options) -> tuple[np.ndarray, np.ndarray]:
    """Return datetime64[us], and the length in days of the year or month where no more is known.

    Rows that have no valid time are rejected.
    """
    remove_unclear_zones(table, options.time_zone)
    ways = _ways_to_read(table, options)
    roles = ways[0] if len(ways) == 1 else _most_precise(table, ways, options)
    for role in set(_ALL_ROLES).difference(roles):  # this keeps them out of the summary too
        table.cells.pop(role, None)
        table.headers.pop(role, None)
    times, in_utc, uncertainty_days = assemble_times(table, options.date_order)
    if TIME_UNCERTAINTY in table.cells:
        stated = as_numbers(table.cells[TIME_UNCERTAINTY])
        uncertainty_days = np.fmax(uncertainty_days, np.where(stated <= 366, stated, 0))
    return to_utc(table, times, in_utc, options.time_zone), uncertainty_days


def check_calendar(table: Table, times: np.ndarray) -> None:
    """Real events lie in the past, and were not timed to the second in the Middle Ages."""
    now = np.datetime64(clock.now(), "us")
    future = times > now + _DAY  # a zone that is not named puts an event hours ahead at most
    advice = "(a simulation needs 'simulated' in its file's name)"
    if future.sum() >= min(10, len(times)) and times[future].min() < now + 365 * _DAY:
        table.count(future, "The catalog runs on past today, as a simulation does. Later rows")
    elif future.any():
        reason = "the event is dated in the future, so its year may be of another calendar"
        table.reject(future, f"{reason} {advice}")
    elif not (times >= np.datetime64("1500")).any() and len(known := times[~np.isnat(times)]) > 2:
        has_seconds = (known > known.astype("datetime64[m]")).mean() > 0.5
        if has_seconds and np.ptp(known) < 150 * 365 * _DAY:
            raise InputError(
                "the events are timed to the second before 1500, so the years may be of another "
                f"calendar {advice}. Write Gregorian dates."
            )


def _ways_to_read(table: Table, options: Options) -> list[Roles]:
    """Each set of columns that makes a time, the most trusted first."""
    cells = table.cells
    has_days = "date" in cells or "year" in cells
    if "time" in cells and has_days and mostly_match(cells["time"], _DAY_ZERO):
        cells["time"] = pc.replace_substring_regex(as_text(cells["time"]), _DAY_ZERO, "")
    time_is_clock = (
        "time" in cells
        and has_days
        and mostly_match(cells["time"], CLOCK_ONLY)
        and not mostly_match(cells["time"], PACKED_DATE)
    )
    parts = tuple(role for role in _CLOCK_PARTS if role in cells)
    calendars: list[Roles] = [("date",)] if time_is_clock else [("time",), ("date",)]
    if chosen := [roles for roles in calendars if roles[0] in options.columns]:
        calendars = chosen
    else:  # an export may round or reword a date, but leaves its parts alone
        calendars.insert(0 if time_is_clock or "hour" in cells else 2, _CALENDAR)

    ways: list[Roles] = []
    for calendar in (roles for roles in calendars if cells.keys() >= set(roles)):
        if time_is_clock:
            ways.append((*calendar, "time", *(role for role in parts if "second" in role)))
        if calendar != _CALENDAR and (not time_is_clock or mostly_match(cells["date"], ":")):
            ways.append(calendar)  # it may hold the time of day too
        if "hour" in parts or not time_is_clock:
            ways.append(calendar + parts)
    for role in {"time", "hour"} & options.columns.keys():
        ways = [roles for roles in ways if role in roles] or ways
    if set(ways) <= {("date",)} and "year" in cells and "date" not in options.columns:
        ways.append(("year",))  # a decimal year may give the time of day
    return [*dict.fromkeys(ways)] or [("year",)]


@dataclass(frozen=True)
class _Trial:
    """What one set of columns gives."""

    roles: Roles
    times: np.ndarray
    in_utc: bool

    @property
    def valid(self) -> np.ndarray:
        return ~np.isnat(self.times)

    @cached_property
    def step(self) -> np.timedelta64:
        """A day, an hour, a minute or a second if all the times are whole ones, or else zero."""
        since_1970 = self.times[self.valid] - np.datetime64(0, "us")
        whole = (step for step in _STEPS if not (since_1970 % step).any())
        return next(whole, np.timedelta64(0, "us"))

    @property
    def has_time_of_day(self) -> bool:
        is_timestamp = len(self.roles) == 1 and self.step < _DAY
        return bool(is_timestamp or "hour" in self.roles or "time" in self.roles[1:])

    def contradicts(self, other: "_Trial") -> np.ndarray:
        """The rows that differ by more than rounding. No time is rounded up to a day."""
        if self.has_time_of_day and other.has_time_of_day and max(self.step, other.step) < _DAY:
            return np.abs(self.times - other.times) > max(self.step, other.step, _MINUTE)
        days = [trial.times.astype("datetime64[D]") for trial in (self, other)]
        return (days[0] != days[1]) & self.valid & other.valid

    def refines(self, other: "_Trial") -> bool:
        """Whether these are the other's times, with more digits or for more rows."""
        gains = (other.step - self.step) / _DAY, self.valid.sum() - other.valid.sum()
        return bool(min(gains) >= 0 and max(gains) > 0 and self.contradicts(other).mean() <= 0.1)


def _most_precise(table: Table, ways: list[Roles], options: Options) -> Roles:
    """A file may give the time twice, and an export often cuts one of the two short."""
    trials = {}
    for roles in ways:
        cells = {role: table.cells[role] for role in roles}
        with suppress(InputError):
            copy = replace(table, cells=cells, headers={**table.headers}, notes=Counter())
            times, in_utc, _ = assemble_times(copy, options.date_order)
            if np.isnat(times).mean() <= 0.5:
                trials[roles] = _Trial(roles, times, len(roles) == 1 and bool(in_utc.all()))
    if not trials:
        return ways[0]
    timed = [one for one in trials.values() if one.has_time_of_day and one.roles != ("year",)]
    in_the_past = [one for one in timed if (one.times < np.datetime64(clock.now())).any()]
    best = max(in_the_past or timed or trials.values(), key=lambda one: one.in_utc)
    if best.in_utc and timed:
        table.time_zone = UTC
    for trial in trials.values():
        best = trial if trial.refines(best) else best
    if not best.has_time_of_day:  # an error about it is better than midnight for every event
        for roles in ways:
            if roles not in trials and {"hour", "time"} & set(roles):
                return roles
    if not (best.in_utc and timed) and best.roles[0] not in options.columns:
        _check_agreement(table, best, [one for one in trials.values() if one.roles != ("year",)])
    return best.roles


def _check_agreement(table: Table, best: _Trial, trials: list[_Trial]) -> None:
    """Times of day that mostly differ are in two zones, and nothing says which is UTC."""
    for other in trials:
        if (differs := best.contradicts(other)).any():
            row = int(differs.argmax())
            first, second = (one.times[row].astype("datetime64[s]") for one in (best, other))
            conflict = (
                f"{table.where(row)} gives its time twice: {first} by {table.naming(best.roles)}, "
                f"and {second} by {table.naming(other.roles)}."
            )
            clocks_differ = differs & ((best.times - other.times + _MINUTE) % _DAY > 2 * _MINUTE)
            if best.has_time_of_day and other.has_time_of_day and clocks_differ.mean() > 0.5:
                raise InputError(f"{conflict} Choose one with {setting('columns')}.")
            table.count(differs, f"{conflict} The first is read. Rows that disagree")
            return
