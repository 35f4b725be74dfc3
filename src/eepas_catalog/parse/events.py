"""Interpret a table's cells as events."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from eepas_catalog.parse.catalog_ids import check_single_catalog
from eepas_catalog.parse.depths import read_depths
from eepas_catalog.parse.epicentres import read_epicentres
from eepas_catalog.parse.event_types import find_non_earthquakes
from eepas_catalog.parse.magnitude_columns import Magnitudes, read_magnitudes
from eepas_catalog.parse.names import TIME_UNCERTAINTY
from eepas_catalog.parse.options import Options, setting
from eepas_catalog.parse.table import Table, UnusableRowsError
from eepas_catalog.parse.times import check_calendar, read_times

VALUES = ["time", "longitude", "latitude", "depth", "magnitude"]
_SIMULATED = re.compile("simulat|synthetic", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Catalog:
    """Earthquakes in time order, and an account of how they were read.

    `events` has the columns `time` (UTC), `longitude` (−180 ≤ x < 180), `latitude`, `depth`
    (km, NaN if missing) and `magnitude`. If the month or day of some event is not known, it also
    has `time_uncertainty_days`: the event lies within so many days after its `time`.
    `summary` is ready for JSON.
    """

    events: pd.DataFrame
    summary: dict[str, Any]


@dataclass(frozen=True)
class Part:
    """One file's share of a catalog."""

    name: str
    table: Table
    events: pd.DataFrame  # the usable earthquakes, indexed by their row in the table
    not_earthquakes: np.ndarray  # row numbers
    unusable: np.ndarray
    magnitudes: Magnitudes


def interpret(name: str, table: Table, options: Options) -> Part:
    if not len(table):
        none = np.empty(0, dtype=int)
        events = pd.DataFrame(columns=VALUES, dtype=float).astype({"time": "datetime64[us]"})
        magnitudes = Magnitudes(none, pd.Categorical([]), none, none, counts={})
        return Part(name, table, events, none, none, magnitudes)
    other = find_non_earthquakes(table)
    _stop_if_mostly_unusable(table, excused=other)  # misaligned cells cause whatever else is wrong
    times, uncertainty_days = read_times(table, options)
    check_single_catalog(table, times)
    if not (table.is_simulated or "catalog_id" in table.cells or _SIMULATED.search(name)):
        check_calendar(table, times)
    longitudes, latitudes = read_epicentres(table, options)
    magnitudes = read_magnitudes(table, options)
    depths, table.depth_unit = read_depths(table, options.depth_unit)
    # Many a sound catalog has no magnitude for most of its events.
    _stop_if_mostly_unusable(table, excused=other | magnitudes.unmeasured)

    values = (times, longitudes, latitudes, depths, magnitudes.values)
    events = pd.DataFrame(dict(zip(VALUES, values, strict=True)), copy=False)
    kept = ~(table.unusable | other)
    if (imprecise := kept & (uncertainty_days > 0)).any():
        events[TIME_UNCERTAINTY] = uncertainty_days
        table.count(
            imprecise,
            "Rows with no month or day, kept at the start of their year or month and marked as "
            "imprecise",
        )
    return Part(
        name=name,
        table=table,
        events=events[kept],
        not_earthquakes=np.flatnonzero(other),
        unusable=np.flatnonzero(table.unusable & ~other),
        magnitudes=magnitudes,
    )


def explain_unusable(table: Table, rows: np.ndarray) -> str:
    advice = "Correct the file"
    if table.has_spare_numbers:
        advice += f", or if the wrong column is read, name another with {setting('columns')}"
    return (
        f"{len(rows):,} of {len(table):,} rows cannot be used. The first is "
        f"{table.where(rows[0])}: {table.fault(rows[0])}. {advice}."
    )


def _stop_if_mostly_unusable(table: Table, excused: np.ndarray) -> None:
    unusable = np.flatnonzero(table.unusable & ~excused)
    if 2 * len(unusable) > len(table) - (table.unusable & excused).sum():
        raise UnusableRowsError(explain_unusable(table, unusable))
