"""A swarm: many earthquakes in one place, none of which stands out as their mainshock."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from eepas_app.advisory.mainshock import Mainshock, Zone, activity, zone_around, zone_radius_km
from eepas_core.arrays import Floats, Integers
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import Events

FEWEST_EVENTS, _BUSY_DAYS = 20, 30  # of a swarm, within so many days of its largest earthquake
_LONGEST_PAUSE_DAYS, _LONGEST_DAYS = 14, 365
_LATEST_DAYS, _MOST_LATEST = 7, 2000  # of the events among which the busiest place is sought
_NEAR_KM = 10
_GROWTH, _SHARE_BEYOND, _WIDEST_KM = 1.3, 0.07, 60
# How far the largest may exceed the size that is usual among so many. The second holds for a
# moderate one that came after a good share of the others.
_EXCESS, _EXCESS_IF_LATER, _SHARE_BEFORE = 0.2, 0.9, 0.2
_STRONG, _MAJOR = 5.95, 6.95  # a major earthquake is always a mainshock
_AFTERMATH_DAYS, _AFTERMATH_KM, _CLEARLY_LARGER = 730, 30, 0.5


@dataclass(frozen=True)
class Swarm:
    largest: Mainshock
    first: Mainshock  # its first earthquake, or that of its last year
    zone: Zone
    activity: float


def choose_swarm(
    data: Dataset, mainshock: Mainshock | None, start: str, b_value: float, m0: float
) -> Swarm | None:
    """The swarm that this earthquake is in, or else a livelier one where it is busiest now.

    A larger earthquake of the last week comes before any swarm elsewhere.
    """
    events, now = data.events, data.days(start)
    row = _busiest_place(events, now)
    busiest = None if row is None else _swarm_around(data, row, now, b_value, m0)
    if mainshock is None:
        return busiest
    own = _swarm_around(data, mainshock.row, now, b_value, m0)
    if own or not busiest or busiest.zone.holds(mainshock):
        return own
    is_fresh = events.t[mainshock.row] >= now - _LATEST_DAYS
    if is_fresh and mainshock.magnitude > busiest.largest.magnitude:
        return None
    return (
        busiest
        if busiest.activity > activity(events[mainshock.row : mainshock.row + 1], now).item()
        else None
    )


def _busiest_place(events: Events, now: float) -> int | None:
    """The row of the last week's event that has the most others near it."""
    rows = np.flatnonzero((now - _LATEST_DAYS <= events.t) & (events.t < now))[-_MOST_LATEST:]
    if not len(rows):
        return None
    places = np.c_[events.x[rows], events.y[rows]]
    neighbours = KDTree(places).query_ball_point(places, _NEAR_KM, return_length=True)
    return int(rows[neighbours.argmax()])


def _swarm_around(data: Dataset, row: int, now: float, b_value: float, m0: float) -> Swarm | None:
    events = data.events[: np.searchsorted(data.events.t, now)]
    near_in_time = np.flatnonzero(np.abs(events.t - events.t[row]) <= _BUSY_DAYS)
    places = np.c_[events.x, events.y]
    # The USGS's smallest zone would dwarf the region of a mine or a well.
    region_km = max(math.floor(math.sqrt(data.outline.area.item() / math.pi)), 1)
    radius_km = min(zone_radius_km(events.m[row]), float(region_km))
    centre, radius_km = _circle(places[near_in_time], places[row], radius_km)
    inside = np.flatnonzero(np.hypot(*(places - centre).T) <= radius_km)
    if radius_km > _WIDEST_KM or row not in inside:
        return None
    rows = _unbroken(inside, events.t, row)
    largest = rows[events.m[rows].argmax()]
    size, day = events.m[largest], events.t[largest]
    if np.sum(np.abs(events.t[rows] - day) <= _BUSY_DAYS) < FEWEST_EVENTS:
        return None

    # By the Gutenberg–Richter law, the largest of n earthquakes is about m0 + log₁₀(n) / b.
    # A swarm's own b is often high, and would make its largest seem to stand out.
    excess = size - m0 - math.log10(len(rows)) / min(b_value, 1)
    is_later = np.mean(rows < largest) >= _SHARE_BEFORE and size < _STRONG
    stands_out = excess > (_EXCESS_IF_LATER if is_later else _EXCESS)
    larger = (events.m >= size + _CLEARLY_LARGER) & (events.t > day - _AFTERMATH_DAYS)
    reaches = [zone_radius_km(magnitude) + _AFTERMATH_KM for magnitude in events.m[larger]]
    is_aftermath = np.any(np.hypot(*(places[larger] - centre).T) <= reaches)
    if stands_out or is_aftermath or size >= _MAJOR:
        return None
    return Swarm(
        largest=Mainshock.in_row(data, largest),
        first=Mainshock.in_row(data, rows[0]),
        zone=zone_around(data, centre, radius_km),
        activity=float(activity(events[rows], now).sum()),
    )


def _circle(places: Floats, centre: Floats, radius_km: float) -> tuple[Floats, float]:
    """Move it to the middle of what it holds, and widen it until few events lie just beyond."""
    while radius_km <= _WIDEST_KM:
        for _ in range(3):
            centre = places[np.hypot(*(places - centre).T) <= radius_km].mean(axis=0)
        distance, wider_km = np.hypot(*(places - centre).T), math.ceil(_GROWTH * radius_km)
        if np.sum(distance <= wider_km) <= (1 + _SHARE_BEYOND) * np.sum(distance <= radius_km):
            break
        radius_km = float(wider_km)
    return centre, radius_km


def _unbroken(rows: Integers, t: Floats, row: int) -> Integers:
    """Those of the rows that no long pause parts from that one, and at most a year before it."""
    rows = rows[t[rows] >= t[row] - _LONGEST_DAYS]
    runs = np.split(rows, np.flatnonzero(np.diff(t[rows]) > _LONGEST_PAUSE_DAYS) + 1)
    return next(run for run in runs if row in run)
