"""The earthquake that an advisory is about, and the zone of its aftershocks."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.answers.places import LARGEST_RADIUS_KM, Place, circle, is_in_neighborhood
from eepas_core.arrays import Booleans
from eepas_core.forecast.windows import moment
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE

_SMALLEST_RADIUS_KM = 10
_SEQUENCE_DAYS, _SEQUENCE_MARGIN_KM = 60, 30  # within which a smaller event is an aftershock
_RIVAL_DAYS = 7  # mainshocks this close in time are both "the latest"
_TIME_TOLERANCE = timedelta(minutes=2)  # agencies' origin times differ by seconds


@dataclass(frozen=True)
class Mainshock:
    row: int  # in the catalog
    time: datetime
    longitude: float
    latitude: float
    magnitude: float

    @classmethod
    def in_row(cls, data: Dataset, row: int) -> Self:
        event = data.catalog.iloc[row]
        numbers = (float(event[name]) for name in ("longitude", "latitude", "magnitude"))
        return cls(int(row), event["time"].to_pydatetime(), *numbers)

    @property
    def name(self) -> str:
        """Its time, as `--mainshock` takes it."""
        return self.time.isoformat(timespec="seconds")

    def __str__(self) -> str:
        return f"M {self.magnitude:g} at {self.name}"


@dataclass(frozen=True)
class Zone:
    longitude: float
    latitude: float
    radius_km: float
    place: Place


def zone_radius_km(magnitude: float) -> float:
    """The USGS's: the surface rupture length of Wells & Coppersmith (1994), within limits."""
    length = 10 ** (0.69 * magnitude - 3.22)
    return float(round(min(max(length, _SMALLEST_RADIUS_KM), LARGEST_RADIUS_KM)))


def latest_mainshocks(data: Dataset, m_target: float, start: str) -> list[Mainshock]:
    """The latest earthquake of target size that is no aftershock, and any others of its week.

    The one with the most aftershocks still to come is first.
    """
    events, now = data.events, data.days(start)
    large = np.flatnonzero((events.m >= m_target - TOLERANCE) & (events.t < now))
    found: list[int] = []
    for row in large[::-1]:
        if found and events.t[row] < events.t[found[0]] - _RIVAL_DAYS:
            break
        if not _is_aftershock(data, row, large):
            found.append(row)
    if not found:
        raise InputError(
            f"The catalog has no earthquake of M {m_target:g} or more before {start}. Use a newer "
            "catalog, or name a smaller earthquake with --mainshock."
        )
    found.sort(key=lambda row: np.log10(now - events.t[row] + 1) - events.m[row])
    return [Mainshock.in_row(data, row) for row in found]


def _is_aftershock(data: Dataset, row: int, large: np.ndarray) -> bool:
    events = data.events
    earlier = events[large[large < row]]
    could_trigger = (earlier.m >= events.m[row]) & (earlier.t > events.t[row] - _SEQUENCE_DAYS)
    shocks = earlier[could_trigger]
    distances = np.hypot(shocks.x - events.x[row], shocks.y - events.y[row])
    reaches = [zone_radius_km(magnitude) + _SEQUENCE_MARGIN_KM for magnitude in shocks.m]
    return bool((distances <= reaches).any())


def named_mainshock(data: Dataset, given: str, start: str) -> Mainshock:
    """The largest earthquake before `start` on that day, or within two minutes of that time."""
    when, is_day = moment(given, "mainshock's time"), len(given) <= len("2016-08-24")
    first = when if is_day else when - _TIME_TOLERANCE
    last = when + (timedelta(days=1) if is_day else _TIME_TOLERANCE)
    times = data.catalog["time"]
    rows = np.flatnonzero((times >= first) & (times < last))
    if not len(rows):
        raise InputError(
            f"The study's catalog has no earthquake {'on' if is_day else 'at'} {given} UTC. Check "
            "the time and its zone, and that the earthquake is within the study's region and "
            "depths. The catalog may also need an update."
        )
    before = rows[data.events.t[rows] < data.days(start)]
    if not len(before):
        raise InputError(
            f"The forecast starts at {start}, which is not after the earthquake of {given}. "
            "Give a later --start."
        )
    return Mainshock.in_row(data, before[np.argmax(data.events.m[before])])


def aftershock_zone(
    data: Dataset, mainshock: Mainshock, start: str, radius_km: float | None
) -> Zone:
    """A circle around the centroid of the mainshock and its aftershocks before `start`."""
    radius_km = zone_radius_km(mainshock.magnitude) if radius_km is None else radius_km
    events, row = data.events, mainshock.row
    is_near = np.hypot(events.x - events.x[row], events.y - events.y[row]) <= radius_km
    sequence = np.append(row, np.flatnonzero(is_near & since(data, mainshock, start)))
    centre = data.regions.projection.to_degrees(
        events.x[sequence].mean(), events.y[sequence].mean()
    )
    longitude, latitude = (round(float(degrees), 3) for degrees in centre)  # as it is printed
    if not is_in_neighborhood(data.regions, longitude, latitude):  # S need not be convex
        longitude, latitude = mainshock.longitude, mainshock.latitude
    return Zone(
        longitude, latitude, radius_km, circle(data.regions, longitude, latitude, radius_km)
    )


def moment_of(data: Dataset, day: float) -> datetime:
    return datetime.fromisoformat(data.origin) + timedelta(days=float(day))


def since(data: Dataset, mainshock: Mainshock, start: str) -> Booleans:
    """Which of the catalog's events came after the mainshock, and before `start`."""
    t = data.events.t
    return (t > t[mainshock.row]) & (t < data.days(start))
