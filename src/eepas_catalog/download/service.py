"""Ask an FDSN event service for a period, in as many requests as its limits call for."""

import hashlib
import sys
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from eepas_catalog import clock
from eepas_catalog.download import transfer
from eepas_catalog.download.coverage import UNSETTLED
from eepas_catalog.download.event_text import EventText, time_of
from eepas_catalog.files import replacing
from eepas_catalog.text import decode

SECOND = timedelta(seconds=1)
_SMALLEST_LIMIT = 10  # no service cuts its replies shorter than this
_NEARLY = 0.8  # of its limit, a service that drops rows from a capped reply still gives this much
_SPARE_REFUSALS = 200  # beyond one for each event received
_PROGRESS_KEPT = timedelta(days=7)
_EXPLOSIONS = {
    "eventtype": "explosion,accidental explosion,chemical explosion,controlled explosion,"
    "experimental explosion,industrial explosion,mining explosion,nuclear explosion,quarry blast"
}

Query = dict[str, str]


class Period(NamedTuple):
    first: datetime
    last: datetime

    @property
    def middle(self) -> datetime:
        return self.first + (self.last - self.first) // (2 * SECOND) * SECOND

    def holds_well_inside(self, time: datetime) -> bool:
        """So that no revision of its origin time brings in an event from the edge."""
        margin = min(60 * SECOND, (self.last - self.first) / 4)
        return self.first + margin < time < self.last - margin


@dataclass(frozen=True)
class _Refusal:
    """A reply that may mean "too many events": 413 by the standard, 400 or 5xx elsewhere."""

    status: int | None  # None if the service was overloaded
    explanation: str


@dataclass
class Service:
    endpoint: str
    queries: list[Query]  # one for each side of the antimeridian
    progress: Path  # a folder for the replies, so that a download that fails can go on
    marks_explosions: bool | None = None  # None until the service has been tried
    longest_reply: int = 0
    empty: list[Period] = field(default_factory=list)  # the periods that had no events

    def events(self, start: datetime, end: datetime, known: EventText | None = None) -> EventText:
        """If the service gives no event types, it is asked which events were explosions."""
        events = self._listed(start, end, known)
        if not events or events.has_event_types:
            return events
        if self.marks_explosions is None:
            self.marks_explosions = self._selects_by_type(known or events)
        if not self.marks_explosions:
            return events
        queries = [query | _EXPLOSIONS for query in self.queries]
        explosions = replace(self, queries=queries, empty=[])._listed(start, end, None)
        if len(explosions) >= max(0.9 * len(events), 10):  # so it ignores the parameter after all
            self.marks_explosions = False
            return events
        return events.with_types(explosions)

    def _selects_by_type(self, witnesses: EventText) -> bool:
        """A service may refuse the parameter, or ignore it and list its earthquakes too."""
        times, listed = _latest(witnesses, 20), 0
        for query in self.queries:
            reply = self._ask(query | _EXPLOSIONS, _around(times), patient=False)
            if isinstance(reply, _Refusal):
                return False
            listed += len(reply)
        return listed < len(times) / 2

    def _listed(self, start: datetime, end: datetime, known: EventText | None) -> EventText:
        """A service whose database is down answers that there are no events.

        So each empty reply is asked for again, once the service has shown that it lists events
        that are known to exist: those just received, or else the `known` ones.
        """
        events, doubted = EventText(), []
        for query in self.queries:
            periods = self._resume(events, query, Period(start, end))
            doubted += [(query, period) for period in self._collect(events, query, periods)]
        if doubted and (witnesses := events or known):
            self._check_lists(witnesses)
        for query, period in doubted:
            self.empty += self._collect(events, query, [period])
        return events

    def _check_lists(self, witnesses: EventText) -> None:
        period = _around(_latest(witnesses, 5))  # one alone may have been deleted
        if not any(self._ask(query, period, patient=True) for query in self.queries):
            raise transfer.TransferError(
                "it answers that there are no events, even for a time at which it listed some"
            )

    def _collect(self, events: EventText, query: Query, periods: list[Period]) -> list[Period]:
        """Halve the periods until every reply is known to be whole. Returns those with no events.

        A service may cut a reply at its limit without saying so. That limit is at least the
        longest reply so far, so a reply that is well short of that is whole.
        """
        periods, empty, refusals, query_is_valid = periods[::-1], [], 0, False
        while periods:
            period = first, last = periods.pop()
            is_shortest = last - first <= 2 * SECOND
            reply = self._ask(query, period, patient=is_shortest)
            if isinstance(reply, _Refusal):
                if reply.status is None or (reply.status == 400 and not query_is_valid):
                    # If even one second is refused, size is not the reason.
                    probe = self._ask(query, Period(last - SECOND, last), patient=True)
                    query_is_valid = not isinstance(probe, _Refusal)
                    if not query_is_valid:
                        raise transfer.TransferError(reply.explanation)
                trouble, refusals = reply.explanation, refusals + 1
            elif not reply:
                empty.append(period)
                continue
            elif len(reply) < _NEARLY * max(self.longest_reply, _SMALLEST_LIMIT):
                events.add(reply)
                self._save(reply, query, period)
                print(f"  up to {last:%Y-%m-%d}: {len(events):,} events", file=sys.stderr)
                continue
            else:
                self.longest_reply = max(self.longest_reply, len(reply))
                trouble = f"it gives {len(reply):,} events for the two seconds after {first}"
            if is_shortest or refusals > _SPARE_REFUSALS + len(events):
                raise transfer.TransferError(trouble)
            # The halves overlap, in case a service leaves out events on a period's edge.
            periods += [Period(period.middle, last), Period(first, period.middle + SECOND)]
        return empty

    def _ask(self, query: Query, period: Period, patient: bool) -> EventText | _Refusal:
        times = {"starttime": period.first.isoformat(), "endtime": period.last.isoformat()}
        url = f"{self.endpoint}?{urlencode(query | times, safe=':,')}"
        try:
            with transfer.get(url, patient) as reply:
                if reply.status_code in (204, 404 if query.get("nodata") == "404" else 204):
                    return EventText()
                if reply.status_code in (400, 413):
                    return _Refusal(reply.status_code, transfer.describe(reply))
                if reply.status_code in transfer.OVERLOADED:
                    return _Refusal(None, transfer.describe(reply))
                if reply.status_code != 200:
                    raise transfer.TransferError(transfer.describe(reply))
                body = b"".join(transfer.blocks(reply))
            return EventText.parse(decode(body))
        except transfer.UnfinishedReplyError as error:
            return _Refusal(None, str(error))

    def _folder(self, query: Query) -> Path:
        return self.progress / hashlib.sha256(f"{self.endpoint}{query}".encode()).hexdigest()[:16]

    def _save(self, reply: EventText, query: Query, period: Period) -> None:
        """The last weeks are always asked for anew."""
        now = clock.now()
        if period.last < now - UNSETTLED:
            name = "_".join(time.isoformat().replace(":", "") for time in (*period, now))
            with replacing(self._folder(query) / f"{name}.txt") as partial:
                partial.write_bytes(reply.as_text().encode())

    def _resume(self, events: EventText, query: Query, whole: Period) -> list[Period]:
        """Add what a download that failed had fetched. Returns the periods that are left."""
        left, reached = [], whole.first
        for file in sorted(self._folder(query).glob("*.txt")):
            first, last, fetched = map(datetime.fromisoformat, file.stem.split("_"))
            is_inside = whole.first <= first and reached < last <= whole.last
            if is_inside and clock.now() - fetched < _PROGRESS_KEPT:
                events.add(EventText.parse(file.read_bytes().decode()))
                left += [Period(reached, first + SECOND)] if reached < first else []
                reached = last - SECOND
        return [*left, Period(reached, whole.last)]


def _latest(events: EventText, count: int) -> list[datetime]:
    return sorted(map(time_of, events.lines))[-count:]


def _around(times: list[datetime]) -> Period:
    first, last = (times[end].replace(microsecond=0) for end in (0, -1))
    return Period(max(first, datetime.min + SECOND) - SECOND, last + 2 * SECOND)
