"""Download events from an FDSN event service (fdsnws-event 1.x)."""

import sys
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

import requests

from eepas_catalog.download import transfer
from eepas_catalog.download.coverage import UNSETTLED
from eepas_catalog.download.event_text import EventText, time_of
from eepas_catalog.errors import InputError
from eepas_catalog.text import decode

_SECOND = timedelta(seconds=1)
_SMALLEST_LIMIT = 10  # no service cuts its replies shorter than this
_SPARE_REFUSALS = 200  # beyond one for each event received
_FEWEST_TO_MISS = 10  # of fewer events than this, an agency may really delete most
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
    held: Held | None = None,
) -> str:
    """The events of a period and a box, as one FDSN text. Raises `TransferError` on a failure.

    Naive times are UTC, and `west > east` crosses the antimeridian. Parameters on `url` win
    over the arguments, except `format`, `limit` and `offset`, which would lose events.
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
    service = _Service(endpoint, queries)
    events = _extended(service, held, start, end) if held else None
    if events is None:
        events = service.events(start, end)
    if not events:
        raise InputError(
            f"{shown} has no events from {start:%Y-%m-%d} to {end:%Y-%m-%d} in this region at "
            f"magnitude {min_magnitude:g} or more. Check the periods, the regions and the service."
        )
    if "eventtype" not in own and not events.has_event_types:
        print(
            "Warning: the service gives no event types, so blasts and nuclear tests pass as "
            "earthquakes. To leave them out, add ?eventtype=earthquake to its address.",
            file=sys.stderr,
        )
    return events.as_text(own.get("eventtype"))


def _extended(service: "_Service", held: Held, start: datetime, end: datetime) -> EventText | None:
    """The held events with those that they lack. None if the service has changed its columns.

    The last weeks are replaced whole, and not merged by id, since an agency may have deleted an
    event or given it another id.
    """
    events, replies = held.events, []
    if start < held.start:
        replies.append(service.events(start, min(held.start + _SECOND, end)))
    if held.until < end:
        seam = max(_seam(held), start)
        events = held.events.before(seam)
        replies.append(service.events(seam, end))
        _check_not_emptied(len(held.events) - len(events), len(replies[-1]), seam)
    if any(reply.header not in (None, held.events.header) for reply in replies):
        return None
    for reply in replies:
        events.add(reply)
    return events


def _seam(held: Held) -> datetime:
    """The moment from which the held events are replaced.

    It is weeks before the last event, for a service that publishes late. It lies in the middle of
    a quiet spell, so that no revised origin time moves across it.
    """
    times = sorted(map(time_of, held.events.lines))
    latest = max(min(held.until, max(times[-1], held.start) - UNSETTLED), held.start)
    earliest = latest - timedelta(days=1)
    bounds = [earliest, *(time for time in times if earliest < time < latest), latest]
    first, last = max(pairwise(bounds), key=lambda spell: spell[1] - spell[0])
    return (first + (last - first) / 2).replace(microsecond=0)


def _check_not_emptied(count_held: int, count_now: int, since: datetime) -> None:
    """A service whose database is down may answer that there are no events."""
    if count_held >= _FEWEST_TO_MISS and count_now < count_held / 2:
        raise transfer.TransferError(
            f"it lists {count_now:,} events since {since:%Y-%m-%d}, where it had {count_held:,} "
            "(if they were really deleted, run `eepas update --all`)"
        )


@dataclass(frozen=True)
class _Refusal:
    """A reply that may mean "too many events": 413 by the standard, 400 or 5xx elsewhere."""

    status: int | None  # None if the service was overloaded
    explanation: str


@dataclass
class _Service:
    endpoint: str
    queries: list[dict[str, str]]  # one for each side of the antimeridian
    longest_reply: int = 0

    def events(self, start: datetime, end: datetime) -> EventText:
        events = EventText()
        for query in self.queries:
            self._collect(events, query, start, end)
        return events

    def _collect(
        self, events: EventText, query: dict[str, str], start: datetime, end: datetime
    ) -> None:
        """Halve the period until every reply is known to be complete.

        A service may cut a reply at its limit without saying so. That limit is at least the
        longest reply so far, so any shorter reply is complete.
        """
        periods, refusals, query_is_valid = [(start, end)], 0, False
        while periods:
            first, last = periods.pop()
            is_shortest = last - first <= 2 * _SECOND
            reply = self._ask(query, first, last, patient=is_shortest)
            if isinstance(reply, _Refusal):
                if reply.status is None or (reply.status == 400 and not query_is_valid):
                    # If even one second is refused, size is not the reason.
                    probe = self._ask(query, end - _SECOND, end, patient=True)
                    query_is_valid = not isinstance(probe, _Refusal)
                    if not query_is_valid:
                        raise transfer.TransferError(reply.explanation)
                trouble, refusals = reply.explanation, refusals + 1
            elif len(reply) < max(self.longest_reply, _SMALLEST_LIMIT):
                events.add(reply)
                print(f"  up to {last:%Y-%m-%d}: {len(events):,} events", file=sys.stderr)
                continue
            else:
                self.longest_reply = len(reply)
                trouble = f"it gives {len(reply):,} events for the two seconds after {first}"
            if is_shortest or refusals > _SPARE_REFUSALS + len(events):
                raise transfer.TransferError(trouble)
            # The halves overlap, in case a service leaves out events on a period's edge.
            middle = first + (last - first) // (2 * _SECOND) * _SECOND
            periods += [(middle, last), (first, middle + _SECOND)]

    def _ask(
        self, query: dict[str, str], first: datetime, last: datetime, patient: bool
    ) -> EventText | _Refusal:
        def receive(reply: requests.Response) -> EventText | _Refusal:
            if reply.status_code in (204, 404 if query.get("nodata") == "404" else 204):
                return EventText()
            if reply.status_code in (400, 413):
                return _Refusal(reply.status_code, transfer.describe(reply))
            if reply.status_code != 200:
                raise transfer.TransferError(transfer.describe(reply))
            return EventText.parse(decode(b"".join(transfer.blocks(reply))))

        period = {"starttime": first.isoformat(), "endtime": last.isoformat()}
        url = f"{self.endpoint}?{urlencode(query | period, safe=':,')}"
        try:
            return transfer.fetch(url, receive, patient=patient)
        except transfer.OverloadedError as error:
            return _Refusal(status=None, explanation=str(error))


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
