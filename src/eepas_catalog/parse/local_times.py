"""Bring times to UTC, from the zone that the settings, the format or the headers give."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import as_text, mostly_match
from eepas_catalog.parse.headers import zone_of
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.words import unaccented
from eepas_catalog.parse.zones import LOCAL, UNCLEAR, UNCLEAR_WORDS, UTC, parse_zone, split_zone

_UNCLEAR_ZONE = rf"(?i) *\(?({'|'.join(UNCLEAR_WORDS)})\)?$"
_AM_OR_PM = r"(?i)\d ?[ap]\.? ?m\b"


def remove_unclear_zones(table: Table, chosen: str | None) -> None:
    """Where the cells end in IST or CST, the setting must say which zone that is."""
    for name in _mostly_with(table, _UNCLEAR_ZONE):
        if chosen is None:
            raise InputError(
                f"{table.where(0)}: {table.text(name, 0)!r} is not a time in one known zone. "
                f"Set {setting('time_zone')}."
            )
        table.cells[name] = pc.replace_substring_regex(
            as_text(table.cells[name]), _UNCLEAR_ZONE, ""
        )


def to_utc(table: Table, times: np.ndarray, in_utc: np.ndarray, chosen: str | None) -> np.ndarray:
    """Convert the times that are not `in_utc`, and note their zone in the table."""
    stated, source = _stated_zone(table)
    table.time_zone = UTC
    if stated == UTC and chosen:
        table.warn("catalog.time_zone is not applied: the times are already in UTC.")
    if stated == UTC or (in_utc | np.isnat(times)).all():
        return times
    is_local = stated == LOCAL and any(split_zone(each)[1] == LOCAL for each in _headers(table))
    if (stated == UNCLEAR or is_local) and not chosen:
        raise InputError(
            f"{source} does not name one time zone. Set {setting('time_zone')} to a name such "
            "as Europe/Rome, or an offset such as UTC+8."
        )
    has_am_or_pm = stated in (None, LOCAL) and _mostly_with(table, _AM_OR_PM)
    if (has_am_or_pm or stated == LOCAL) and not chosen:
        doubt = "with AM and PM are probably" if has_am_or_pm else "may be"
        table.warn(f"Times {doubt} local, but are taken as UTC. Set {setting('time_zone')}.")
    stated = None if stated in (LOCAL, UNCLEAR) else stated
    zone = chosen or stated
    if zone is None:
        return times

    local = times[~in_utc]
    earlier, later = (_convert(local, zone, summer) for summer in (True, False))
    if chosen and stated and not np.array_equal(earlier, _convert(local, stated), equal_nan=True):
        table.warn(f"Times are read in {chosen}, as set; the file says {stated}.")
    table.count(
        earlier < later, f"Times in an hour that clocks in {zone} repeated, taken as the first"
    )
    times[~in_utc] = earlier
    table.reject(np.isnat(times), f"clocks in {zone} skipped this time")
    table.time_zone = zone
    return times


def _mostly_with(table: Table, pattern: str) -> list[str]:
    """Those of the roles `time` and `date` whose cells mostly have the pattern."""
    roles = [role for role in ("time", "date") if role in table.cells]
    return [role for role in roles if mostly_match(table.cells[role], pattern)]


def _headers(table: Table) -> list[str]:
    return [table.headers[role] for role in ("time", "hour", "date") if role in table.headers]


def _stated_zone(table: Table) -> tuple[str | None, str]:
    """The zone that the file gives, and where it does so."""
    stated = {zone: header for header in _headers(table) if (zone := zone_of(header))}
    if len(stated) > 1 and UTC not in stated:
        stated.pop(LOCAL, None)
    if len(stated) > 1:
        raise InputError(
            f"the columns {' and '.join(map(repr, stated.values()))} are in different time zones. "
            f"Choose a date and a time that belong together with {setting('columns')}."
        )
    for zone, header in stated.items():
        if zone != LOCAL or not table.time_zone:
            return zone, f"the header {header!r}"
    # Agencies that write in a script of their own mostly publish their own time.
    is_latin = all(unaccented(header).isascii() for header in _headers(table))
    return table.time_zone or (None if is_latin else LOCAL), "the row of units"


def _convert(times: np.ndarray, zone: str, summer: bool = True) -> np.ndarray:
    ambiguous = np.full(len(times), summer)
    zoned = pd.DatetimeIndex(times).tz_localize(
        parse_zone(zone), ambiguous=ambiguous, nonexistent="NaT"
    )
    return zoned.tz_convert(None).to_numpy()
