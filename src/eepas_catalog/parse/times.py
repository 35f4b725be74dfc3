"""Give each event its time in UTC, from the columns that state it most precisely."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_numbers, as_text, mostly_match
from eepas_catalog.parse.clocks import CLOCK_ONLY
from eepas_catalog.parse.dates import PACKED_DATE
from eepas_catalog.parse.local_times import remove_unclear_zones, to_utc
from eepas_catalog.parse.names import TIME_UNCERTAINTY
from eepas_catalog.parse.options import Options
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.time_columns import assemble_times
from eepas_catalog.parse.zones import UTC

Roles = tuple[str, ...]

_CALENDAR = ("year", "month", "day")
_CLOCK_PARTS = ("hour", "minute", "second", "millisecond")
_ALL_ROLES = ("time", "date", *_CALENDAR, *_CLOCK_PARTS)
# The dates that spreadsheets and databases put before a time of day that has none.
_DAY_ZERO = r"^(1899\W12\W3[01]|(12\W3[01]|3[01]\W12)\W1899|1900\W01\W0[01]|1970-01-01)[T ]"
_DAY = np.timedelta64(1, "D")
_STEPS = [_DAY, np.timedelta64(1, "h"), np.timedelta64(1, "m"), np.timedelta64(1, "s")]
_TRIAL_ROWS = 2000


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
    # Beside a clock, separate years, months and days are more often the event's than "date" is.
    calendars: list[Roles] = [_CALENDAR, ("date",)]
    if "date" in options.columns:
        calendars = [("date",)]
    elif not time_is_clock and "hour" not in cells:
        calendars.reverse()
    if not time_is_clock:
        calendars = [("time",), *([] if "time" in options.columns else calendars)]

    ways: list[Roles] = []
    for calendar in (roles for roles in calendars if cells.keys() >= set(roles)):
        if time_is_clock:
            ways.append((*calendar, "time", *(role for role in parts if "second" in role)))
        if calendar != _CALENDAR:
            ways.append(calendar)  # it may hold the time of day too
        ways.append(calendar + parts)
    if time_is_clock and "time" in options.columns:
        ways = [roles for roles in ways if "time" in roles]
    if ways == [("date",)] * len(ways) and "year" in cells and "date" not in options.columns:
        ways.append(("year",))  # a decimal year may give the time of day
    return [*dict.fromkeys(ways)] or [("year",)]


@dataclass(frozen=True)
class _Trial:
    """What one set of columns gives for a sample of the rows."""

    roles: Roles
    times: np.ndarray
    in_utc: np.ndarray

    @property
    def valid(self) -> np.ndarray:
        return ~np.isnat(self.times)

    @property
    def step(self) -> np.timedelta64:
        """A day, an hour, a minute or a second if all the times are whole ones, or else zero."""
        since_1970 = self.times[self.valid] - np.datetime64(0, "us")
        whole = (step for step in _STEPS if not (since_1970 % step).any())
        return next(whole, np.timedelta64(0, "us"))

    @property
    def is_date_alone(self) -> bool:
        return self.step == _DAY and not _has_clock_column(self.roles)

    def refines(self, other: "_Trial") -> bool:
        """Whether these are the other's times, with more digits or for more rows."""
        gains = (other.step - self.step) / _DAY, self.valid.sum() - other.valid.sum()
        differences = (self.times - other.times)[self.valid & other.valid]
        agree = np.abs(differences) <= max(other.step, np.timedelta64(1, "s"))
        if other.step == _DAY:  # times are rounded to the minute, but never to the day
            agree &= differences >= np.timedelta64(0, "s")
        return bool(min(gains) >= 0 and max(gains) > 0 and agree.sum() >= 0.9 * len(agree))


def _most_precise(table: Table, ways: list[Roles], options: Options) -> Roles:
    """A file may give the time twice, and an export often cuts one of the two short."""
    rows = np.arange(0, len(table), 1 + len(table) // _TRIAL_ROWS)
    best, failed = None, []
    for roles in ways:
        cells = {role: table.cells[role].take(rows) for role in roles}
        sample = replace(table, cells=cells, positions=table.positions[rows], notes=[])
        try:
            trial = _Trial(roles, *assemble_times(sample, options.date_order)[:2])
        except InputError:
            failed.append(roles)
            continue
        if trial.valid.mean() < 0.5:
            failed.append(roles)
        elif best is None or (best.is_date_alone and _has_clock_column(roles)):
            best = trial
        elif trial.refines(best):
            if best.in_utc.all():
                table.time_zone = UTC
            best = trial
    if best is None:
        return ways[0]
    if best.is_date_alone:
        # An error about the time of day is better than midnight for every event.
        return next((roles for roles in failed if {"hour", "time"} & set(roles)), best.roles)
    return best.roles


def _has_clock_column(roles: Roles) -> bool:
    return "hour" in roles or "time" in roles[1:]
