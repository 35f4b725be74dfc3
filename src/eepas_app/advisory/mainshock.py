"""The earthquake that an advisory is about, and the zone of its aftershocks."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import Self

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.answers.places import LARGEST_RADIUS_KM, Place, circle_anywhere
from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.forecast.windows import moment
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE, Events
from eepas_core.region.projection import GEOD

_SMALLEST_RADIUS_KM = 10
_SEQUENCE_DAYS, _SEQUENCE_MARGIN_KM = 60, 30  # within which a smaller event is an aftershock
_RIVAL_DAYS = 30  # before the latest large earthquake, in which a greater one may still lead
NOTABLE_ACTIVITY = 0.1  # of the mainshock's
_COMPARABLE = 1.0  # a shock at most this much smaller than the mainshock is a second one
_NEARBY_KM = 300  # beyond the zone
_TIME_TOLERANCE = timedelta(minutes=2)  # agencies' origin times differ by seconds
_REVISION_KM = 150  # how far a first epicentre can be off
_KM_PER_SECOND = 5  # an error in the origin time counts as one in place, at about a wave's speed
_PRODUCTIVITY_SLOPE, _OMORI_DAYS = 0.8, 0.1
_PRODUCTIVITY_BY_DEPTH = (50, 150), (1, 0.1)  # km, and the share of a shallow shock's aftershocks


@dataclass(frozen=True)
class Mainshock:
    row: int  # in the catalog
    time: datetime
    longitude: float
    latitude: float
    magnitude: float

    @classmethod
    def in_row(cls, data: Dataset, row: int | np.integer) -> Self:
        event = data.catalog.iloc[row]
        numbers = (float(event[name]) for name in ("longitude", "latitude", "magnitude"))
        return cls(int(row), event["time"].to_pydatetime(), *numbers)

    @property
    def name(self) -> str:
        """Its time, as `--mainshock` takes it."""
        return self.time.isoformat(timespec="seconds")

    def km_from(self, longitude: float, latitude: float) -> float:
        return GEOD.inv(self.longitude, self.latitude, longitude, latitude)[2] / 1000

    def __str__(self) -> str:
        return f"M {self.magnitude:g} at {self.name}"


@dataclass(frozen=True)
class Zone:
    longitude: float
    latitude: float
    radius_km: float
    place: Place

    def holds(self, shock: Mainshock) -> bool:
        return shock.km_from(self.longitude, self.latitude) <= self.radius_km


def _rupture_length_km(magnitude: float) -> float:
    """At the surface (Wells & Coppersmith 1994)."""
    return 10 ** (0.69 * magnitude - 3.22)


@cache  # a great sequence asks for it 100,000 times
def zone_radius_km(magnitude: float) -> float:
    """The USGS's: the rupture's length, within limits."""
    length = _rupture_length_km(magnitude)
    return float(round(min(max(length, _SMALLEST_RADIUS_KM), LARGEST_RADIUS_KM)))


def activity(events: Events, now: float) -> Floats:
    """In proportion to each one's aftershocks in the coming week, by Omori's law with p = 1."""
    return 10 ** (_PRODUCTIVITY_SLOPE * events.m) * np.log1p(7 / (now - events.t + _OMORI_DAYS))


def latest_mainshocks(data: Dataset, m_target: float, start: str) -> list[Mainshock]:
    """The mainshocks of the latest sequences, the one with the most aftershocks to come first.

    The sequence of the very latest large earthquake is always among them.
    """
    events, now = data.events, data.days(start)
    large = np.flatnonzero((events.m >= m_target - TOLERANCE) & (events.t < now))
    if not len(large):
        return []
    recent = large[events.t[large] >= events.t[large[-1]] - _RIVAL_DAYS]
    mainshocks = [_mainshock_of(row, events, large) for row in recent]
    depth = np.nan_to_num(data.catalog["depth"].to_numpy(float)[recent])
    by_depth = np.interp(depth, *_PRODUCTIVITY_BY_DEPTH)
    to_come = np.bincount(mainshocks, by_depth * activity(events[recent], now))
    notable = {mainshocks[-1], *np.flatnonzero(to_come >= NOTABLE_ACTIVITY * to_come.max())}
    return [Mainshock.in_row(data, row) for row in sorted(notable, key=lambda row: -to_come[row])]


def _mainshock_of(row: int, events: Events, large: Integers) -> int:
    """The largest earthquake whose foreshock or aftershock this one is; or else, itself."""
    is_close_in_time = np.abs(events.t[large] - events.t[row]) < _SEQUENCE_DAYS
    rows = large[is_close_in_time & (events.m[large] >= events.m[row])]
    reaches = [zone_radius_km(magnitude) + _SEQUENCE_MARGIN_KM for magnitude in events.m[rows]]
    rows = rows[_km_from(row, events, rows) <= reaches]
    return int(rows[np.argmax(events.m[rows])])


def _km_from(row: int, events: Events, rows: Integers) -> Floats:
    return np.hypot(events.x[rows] - events.x[row], events.y[rows] - events.y[row])


def other_large_shocks(data: Dataset, mainshock: Mainshock, start: str) -> list[Mainshock]:
    """Those nearby that rival it in size or in aftershocks to come, the most active first."""
    events, now, own = data.events, data.days(start), mainshock.row
    smaller_by = mainshock.magnitude - events.m - TOLERANCE
    is_recent = (events.t > events.t[own] - _RIVAL_DAYS) & (events.t < now)
    rows = np.flatnonzero(is_recent & (smaller_by <= 2 * _COMPARABLE))
    rows = rows[_km_from(own, events, rows) <= zone_radius_km(mainshock.magnitude) + _NEARBY_KM]
    to_come = activity(events[rows], now) / activity(events[own : own + 1], now)
    least = np.where(smaller_by[rows] <= _COMPARABLE, NOTABLE_ACTIVITY, 1)
    is_notable = (to_come >= least) & (rows != own)
    most_active_first = rows[is_notable][np.argsort(-to_come[is_notable])]
    return [Mainshock.in_row(data, row) for row in most_active_first]


def times_meant(given: str) -> tuple[datetime, datetime]:
    """The whole of a day, or the minutes around a time."""
    when = moment(given, "mainshock's time")
    if len(given) <= len("2016-08-24"):
        return when, when + timedelta(days=1)
    return when - _TIME_TOLERANCE, when + _TIME_TOLERANCE


def named_mainshock(data: Dataset, given: str, start: str) -> Mainshock:
    """The largest earthquake before `start` on that day, or within two minutes of that time.

    Of two large ones within those minutes, it is the one whose time is nearer.
    """
    when, (first, last) = moment(given, "mainshock's time"), times_meant(given)
    is_day = first == when
    times = data.catalog["time"]
    rows = np.flatnonzero((times >= first) & (times < last))
    if not len(rows):
        raise InputError(
            f"The study's catalog has no earthquake {'on' if is_day else 'at'} {given} UTC. Check "
            "the time and its zone, and that the earthquake is in or near the study's region. The "
            "catalog may also need an update."
        )
    before = rows[data.events.t[rows] < data.days(start)]
    if not len(before):
        raise InputError(
            f"The forecast starts at {start}, which is not after the earthquake of {given}. "
            "Give a later --start."
        )
    sizes = data.events.m[before]
    if is_day:
        return Mainshock.in_row(data, before[np.argmax(sizes)])
    large = before[sizes >= sizes.max() - _COMPARABLE - TOLERANCE]
    if given.count(":") < 2:  # 02:36 is the whole of that minute
        when += timedelta(seconds=30)
    return Mainshock.in_row(data, large[(times.iloc[large] - when).abs().argmin()])


def is_revision(data: Dataset, mainshock: Mainshock, earlier: Mainshock) -> bool:
    """Whether `earlier`, from an earlier catalog, is this earthquake and not one just beside it."""

    def difference_km(shock: Mainshock) -> float:
        seconds = abs(shock.time - earlier.time).total_seconds()
        return _KM_PER_SECOND * seconds + shock.km_from(earlier.longitude, earlier.latitude)

    is_near = (data.catalog["time"] - earlier.time).abs() <= _TIME_TOLERANCE
    is_large = data.events.m >= min(earlier.magnitude, mainshock.magnitude) - _COMPARABLE
    shocks = [Mainshock.in_row(data, row) for row in np.flatnonzero(is_near & is_large).tolist()]
    return (
        min(shocks, key=difference_km, default=None) == mainshock
        and mainshock.km_from(earlier.longitude, earlier.latitude) <= _REVISION_KM
    )


def aftershock_zone(
    data: Dataset, mainshock: Mainshock, start: str, radius_km: float | None
) -> Zone:
    """A circle around the centroid of the mainshock and its aftershocks before `start`.

    Unless its radius is given, it grows to hold the zones of the sequence's other large shocks.
    """
    events, row = data.events, mainshock.row
    others = other_large_shocks(data, mainshock, start) if radius_km is None else []
    own_km = radius_km = zone_radius_km(mainshock.magnitude) if radius_km is None else radius_km
    later = np.flatnonzero(since(data, mainshock, start))
    sequence = np.append(row, later[_km_from(row, events, later) <= radius_km])
    in_km = np.array([events.x[sequence].mean(), events.y[sequence].mean()])
    for other in others:
        other_km = zone_radius_km(other.magnitude)
        apart_km = other.km_from(mainshock.longitude, mainshock.latitude)
        is_in_sequence = apart_km <= own_km + other_km + _SEQUENCE_MARGIN_KM
        if is_in_sequence and other.magnitude <= mainshock.magnitude:
            towards = np.array([events.x[other.row], events.y[other.row]]) - in_km
            distance_km = float(np.hypot(*towards))
            if distance_km + _rupture_length_km(other.magnitude) / 2 > radius_km:
                growth_km = (distance_km + other_km - radius_km) / 2
                in_km += towards * growth_km / distance_km
                radius_km = float(min(math.ceil(radius_km + growth_km), LARGEST_RADIUS_KM))
    return zone_around(data, in_km, radius_km)


def zone_around(data: Dataset, in_km: Floats, radius_km: float) -> Zone:
    centre = data.regions.projection.to_degrees(*in_km)
    longitude, latitude = (round(float(degrees), 3) for degrees in centre)  # as it is printed
    place = circle_anywhere(data.regions, longitude, latitude, radius_km)
    return Zone(longitude, latitude, radius_km, place)


def moment_of(data: Dataset, day: float) -> datetime:
    return datetime.fromisoformat(data.origin) + timedelta(days=float(day))


def since(data: Dataset, mainshock: Mainshock, start: str) -> Booleans:
    """Which of the catalog's events came after the mainshock, and before `start`."""
    t = data.events.t
    return (t > t[mainshock.row]) & (t < data.days(start))
