"""Tell an agency's deletions from a service's faults, when a new download lacks events.

An absence is weak evidence: a database may be down, or a replica may lag. So the more an absence
would change a forecast, the longer it must last before it is believed.
"""

import math
from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from statistics import median
from typing import NamedTuple

_EARTH_RADIUS_KM = 6371.0
# How far an event may move, and still be known under another id.
_REVISION, _REVISION_KM, _REVISION_MAGNITUDE = timedelta(seconds=60), 150, 1.0
# How near a deleted report must be to one that stays, to have been its duplicate.
_DUPLICATE, _DUPLICATE_KM = timedelta(seconds=10), 50
LARGEST_REVISION = timedelta(hours=1)  # under the same id; some services reuse their ids
_SEQUENCE, _SEQUENCE_KM = timedelta(days=3), 100
_BURST = timedelta(hours=1)  # a fault in the telemetry gives false events for a short while
_SHORT_WAIT, _LONG_WAIT = timedelta(hours=6), timedelta(days=7)
_WINDOW = 30  # events


class Event(NamedTuple):
    time: datetime
    latitude: float
    longitude: float
    magnitude: float
    id: str = ""


class Loss(NamedTuple):
    """Events whose absence is not believed at first sight."""

    events: list[Event]
    wait: timedelta | None  # for how long they must stay away; None if no time is enough
    is_latest: bool = False  # the new download ends before them

    def in_words(self) -> str:
        largest = max(self.events, key=lambda event: event.magnitude)
        one = f"the M {largest.magnitude:.1f} of {largest.time:%Y-%m-%d %H:%M:%S}"
        if len(self.events) == 1:
            return one
        first, last = (f"{self.events[end].time:%Y-%m-%d %H:%M}" for end in (0, -1))
        return f"{len(self.events):,} events from {first} to {last}, among them {one}"


def find_losses(held: list[Event], listed: list[Event]) -> list[Loss]:
    """What `listed` lacks of `held`, but for ordinary deletions. Both are in time order."""
    if not (missing := _missing(held, listed)):
        return []
    end = listed[-1].time if listed else datetime.min
    latest = [held[row] for row in missing if held[row].time > end]
    earlier = missing[: len(missing) - len(latest)]
    losses = [Loss(latest, wait=None, is_latest=True)] if latest else []
    if len(earlier) > max(len(held) / 10, 10):
        return [*losses, Loss([held[row] for row in earlier], wait=None)]
    for stretch in _stretches(earlier, held):
        is_burst = stretch[-1].time - stretch[0].time <= _BURST
        losses.append(Loss(stretch, _SHORT_WAIT if is_burst else _LONG_WAIT))
    large = large_magnitude(held)
    for event in (held[row] for row in earlier if held[row].magnitude >= large):
        losses.append(Loss([event], _LONG_WAIT if _has_aftershocks(event, listed) else _SHORT_WAIT))
    return losses


def large_magnitude(events: list[Event]) -> float:
    """From this up, an event is rare enough in its catalog that a deletion can be waited for."""
    return min(max(median(event.magnitude for event in events) + 1.5, 4), 6)


def _missing(held: list[Event], listed: list[Event]) -> list[int]:
    """The rows of `held` that are neither listed, revised, renamed, nor duplicates."""
    were_held, are_listed = set(held), set(listed)
    new = [event for event in listed if event not in were_held]
    new_by_id = {event.id: event for event in new if event.id}
    taken: set[Event] = set()  # each stands for one held event, so that a doublet stays two
    unknown = []
    for row, event in enumerate(held):
        if event in are_listed:
            continue
        namesake = new_by_id.get(event.id)
        if namesake and abs(namesake.time - event.time) < LARGEST_REVISION:
            taken.add(namesake)
        else:
            unknown.append(row)

    missing = []
    for row in sorted(unknown, key=lambda row: -held[row].magnitude):
        event = held[row]
        revisions = [one for one in _alike(event, new, _REVISION, _REVISION_KM) if one not in taken]
        if revisions:
            taken.add(min(revisions, key=lambda one: abs(one.time - event.time)))
        elif not _alike(event, listed, _DUPLICATE, _DUPLICATE_KM):
            missing.append(row)
    return sorted(missing)


def _stretches(missing: list[int], held: list[Event]) -> list[list[Event]]:
    """Five events in a row, three in a row that span over a day, or half of thirty in a row."""
    in_stretch: set[int] = set()
    for count, out_of, days in ((5, 5, 0), (3, 3, 1), (_WINDOW // 2, _WINDOW, 0)):
        for place in range(len(missing) - count + 1):
            rows = missing[place : place + count]
            span = held[rows[-1]].time - held[rows[0]].time
            if rows[-1] - rows[0] < out_of and span >= timedelta(days=days):
                in_stretch.update(rows)
    stretches: list[list[int]] = []
    for row in sorted(in_stretch):
        if not stretches or row - stretches[-1][-1] > _WINDOW // 2:
            stretches.append([])
        stretches[-1].append(row)
    return [[held[row] for row in stretch] for stretch in stretches]


def _has_aftershocks(event: Event, listed: list[Event]) -> bool:
    """A false event has none, so a list that shows a sequence speaks for its mainshock."""
    near = _near(event, listed, _SEQUENCE, _SEQUENCE_KM)
    before = sum(one.time < event.time for one in near)
    return len(near) - before >= 3 + 2 * before


def _alike(event: Event, others: list[Event], span: timedelta, km: float) -> list[Event]:
    near = _near(event, others, span, km)
    return [one for one in near if abs(one.magnitude - event.magnitude) <= _REVISION_MAGNITUDE]


def _near(event: Event, others: list[Event], span: timedelta, km: float) -> list[Event]:
    first = bisect_left(others, -span, key=lambda one: one.time - event.time)
    last = bisect_right(others, span, key=lambda one: one.time - event.time)
    return [one for one in others[first:last] if _distance_km(event, one) <= km]


def _distance_km(first: Event, second: Event) -> float:
    """On a plane, which serves for neighbours."""
    east = math.remainder(first.longitude - second.longitude, 360)
    east *= math.cos(math.radians(first.latitude))
    return _EARTH_RADIUS_KM * math.radians(math.hypot(east, first.latitude - second.latitude))
