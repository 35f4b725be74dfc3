"""Download a period's events from an FDSN event service (fdsnws-event 1.x)."""

import shutil
import sys
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from eepas_catalog.download import transfer
from eepas_catalog.download.coverage import UNSETTLED
from eepas_catalog.download.event_text import ColumnsChangedError, EventText, time_of
from eepas_catalog.download.service import SECOND, Period, Service
from eepas_catalog.errors import InputError

_NEIGHBOURS = 20  # a gap is odd if so many events on each side of it took less time
_MOST_GAPS = 5  # that an update asks about
_LONG_NAMES = {"start": "starttime", "end": "endtime", "minmag": "minmagnitude"} | {
    f"{end}{name[:3]}": f"{end}{name}"
    for end in ("min", "max")
    for name in ("latitude", "longitude")
}


class Held(NamedTuple):
    """An earlier download, and the period of it that need not be asked for again."""

    events: EventText
    start: datetime
    until: datetime


def download_events(
    url: str,
    *,
    start: datetime,
    end: datetime,
    west: float,
    east: float,
    south: float,
    north: float,
    min_magnitude: float,
    progress: Path,
    held: Held | None = None,
    is_first: bool = False,
) -> EventText:
    """The events of a period and a box, as FDSN text. Raises `TransferError` on a failure.

    Naive times are UTC, and `west > east` crosses the antimeridian. Parameters on `url` win
    over the arguments, except `format`, `limit` and `offset`, which would lose events.
    The folder `progress` keeps what has been fetched, should the download fail. If it `is_first`,
    there is no earlier download to show what it lacks, so its gaps are doubted.
    """
    transfer.check_url(url)
    endpoint, own = _split_url(url)
    start = _as_utc(own.pop("starttime", start)).replace(microsecond=0)
    end = _as_utc(own.pop("endtime", end)) + timedelta(microseconds=999_999)
    end = end.replace(microsecond=0)
    if start >= end:
        raise InputError(f"The period to download, {start} to {end}, must end after it starts.")
    shown = transfer.public_form(endpoint)
    print(f"Downloading events from {shown}", file=sys.stderr)

    queries = []
    for low, high in _longitude_ranges(west, east):
        limits = {"minlongitude": low, "maxlongitude": high, "minmagnitude": min_magnitude}
        limits |= {"minlatitude": max(south, -90), "maxlatitude": min(north, 90)}
        queries.append({k: f"{v:.10g}" for k, v in limits.items()} | own | {"format": "text"})
    service = Service(endpoint, queries, progress)
    if "eventtype" in own or (held and not held.events.has_event_types):
        service.marks_explosions = False
    try:
        events = _extended(service, held, start, end) if held else service.events(start, end)
    except ColumnsChangedError:
        shutil.rmtree(progress, ignore_errors=True)
        events = service.events(start, end)
    if is_first:
        _doubt_empty_gaps(service, events, start)
    shutil.rmtree(progress, ignore_errors=True)
    if not events:
        raise transfer.NoEventsError(
            f"it has no events from {start:%Y-%m-%d} to {end:%Y-%m-%d} in this region at "
            f"magnitude {min_magnitude:g} or more. Check the periods and the regions"
        )
    events.event_type = own.get("eventtype")
    if not events.event_type and not events.has_event_types:
        print(
            "Warning: the service gives no event types, so blasts and nuclear tests pass as "
            "earthquakes. To leave them out, add ?eventtype=earthquake to its address.",
            file=sys.stderr,
        )
    return events


def _extended(service: Service, held: Held, start: datetime, end: datetime) -> EventText:
    """The held events with those that they lack.

    The last weeks are replaced whole, and not merged by id, since an agency may have deleted an
    event or given it another id. Odd gaps are asked about, in case a service's fault made them.
    """
    times = sorted(map(time_of, held.events.lines))
    seam = max(_seam(held, times), start) if held.until < end else datetime.max
    events = held.events.where(lambda time: time < seam)
    if start < held.start:
        events.add(service.events(start, min(held.start + SECOND, end), known=events))
    for gap in _odd_gaps([time for time in times if time < seam], max(start, held.start)):
        # With the events at its ends, a true gap gives no empty reply to be doubted.
        reply = service.events(gap.first - SECOND, gap.last + 2 * SECOND, known=events)
        events.add(reply.where(gap.holds_well_inside))
    if seam < end:
        events.add(service.events(seam, end, known=events))
    return events


def _seam(held: Held, times: list[datetime]) -> datetime:
    """The moment from which the held events are replaced.

    It is weeks before the last event, for a service that publishes late. It lies in the middle of
    a quiet spell, so that no revised origin time moves across it.
    """
    latest = max(min(held.until, max(times[-1], held.start) - UNSETTLED), held.start)
    earliest = latest - timedelta(days=1)
    bounds = [earliest, *(time for time in times if earliest < time < latest), latest]
    first, last = max(pairwise(bounds), key=lambda spell: spell[1] - spell[0])
    return (first + (last - first) / 2).replace(microsecond=0)


def _odd_gaps(times: list[datetime], start: datetime) -> list[Period]:
    """The times without events that are longest beside the pace of the events around them."""
    edges, oddness = [start, *(time for time in times if time > start)], {}
    for row in range(len(edges) - _NEIGHBOURS - 1):
        first, last = edges[row], edges[row + 1]
        before, after = (
            first - edges[max(row - _NEIGHBOURS, 0)],
            edges[row + 1 + _NEIGHBOURS] - last,
        )
        if (ratio := (last - first) / max(before, after, SECOND)) > 1:
            oddness[Period(first.replace(microsecond=0), last.replace(microsecond=0))] = ratio
    return sorted(oddness, key=lambda gap: -oddness[gap])[:_MOST_GAPS]


def _doubt_empty_gaps(service: Service, events: EventText, start: datetime) -> None:
    """An empty reply amid many events is believed only when a later run gets it too."""
    doubted = service.progress / "gaps doubted"
    if doubted.exists() or not service.empty:
        return
    for gap in _odd_gaps(sorted(map(time_of, events.lines)), start):
        if gap.first > start and any(gap.holds_well_inside(one.middle) for one in service.empty):
            doubted.parent.mkdir(parents=True, exist_ok=True)
            doubted.touch()
            raise transfer.TransferError(
                f"it lists no events from {gap.first:%Y-%m-%d %H:%M} to {gap.last:%Y-%m-%d %H:%M}, "
                "but many before and after. If the next try finds the same, the gap is believed"
            )


def _split_url(url: str) -> tuple[str, dict[str, str]]:
    """The address of the query method, and the user's own parameters under their long names."""
    parts = urlsplit(url)
    path = parts.path.rstrip("/").removesuffix("/query")
    if "/event/" not in path and (not path or path.endswith(("/fdsnws", "/event"))):
        path = path.removesuffix("/event").removesuffix("/fdsnws") + "/fdsnws/event/1"
    own = {
        _LONG_NAMES.get(name, name): value
        for name, value in parse_qsl(parts.query)
        if name not in ("limit", "offset")
    }
    return parts._replace(path=f"{path}/query", query="", fragment="").geturl(), own


def _as_utc(time: datetime | str) -> datetime:
    if isinstance(time, str):
        try:
            time = datetime.fromisoformat(time)
        except ValueError:
            raise InputError(f"{time!r} in the address is not a time such as 2016-08-24.") from None
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def _longitude_ranges(west: float, east: float) -> list[tuple[float, float]]:
    """Services differ on boxes that cross the antimeridian, so ask for each side of it."""
    if east - west >= 360:
        return [(-180, 180)]
    west, east = (west + 180) % 360 - 180, 180 - (180 - east) % 360
    return [(west, east)] if west <= east else [(west, 180), (-180, east)]
