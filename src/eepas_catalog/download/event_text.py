"""Events as the lines of FDSN text that a service gave, so that a download loses no column."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Self
from urllib.parse import quote

from eepas_catalog.download import transfer
from eepas_catalog.download.losses import LARGEST_REVISION, Event
from eepas_catalog.parse.headers import meanings

_STANDARD_HEADER = (
    "#EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|"
    "MagType|Magnitude|MagAuthor|EventLocationName|EventType"
)
_STANDARD_WIDTH = 13  # EventType is optional


class ColumnsChangedError(transfer.TransferError):
    """Lines from before the change cannot be joined to those from after it."""


@dataclass
class EventText:
    header: str | None = None
    _by_id: dict[str, list[str]] = field(default_factory=dict)
    event_type: str | None = None  # the one that was asked for

    @classmethod
    def parse(cls, text: str) -> Self:
        lines = [line.rstrip("\r") for line in text.split("\n") if line.strip()]
        header = None
        if lines and "|" in lines[0] and lines[0].lstrip("# ").lower().startswith("eventid"):
            header = lines.pop(0)
        elif lines and lines[0][0] != "#" and lines[0].count("|") < _STANDARD_WIDTH - 1:
            raise transfer.TransferError("its reply is not FDSN text")
        lines = [line for line in lines if line[0] != "#"]
        bars = header.count("|") if header else _STANDARD_WIDTH - 1
        if lines and not text.endswith("\n") and lines[-1].count("|") < bars:
            raise transfer.UnfinishedReplyError("the reply was cut short")
        if broken := next((line for line in lines if line.count("|") < 4), None):
            raise transfer.TransferError(f"its reply has a line that is no event: {broken[:80]!r}")
        return cls(header, _grouped_by_id(lines))

    def __len__(self) -> int:
        return sum(map(len, self._by_id.values()))

    @property
    def lines(self) -> list[str]:
        return [line for lines in self._by_id.values() for line in lines]

    @property
    def has_event_types(self) -> bool:
        return any("type" in meanings(name) for name in self._full_header().split("|"))

    def events(self) -> list[Event]:
        """In time order. A line with no time or no magnitude is left to the reader to report."""
        names = self._full_header().split("|")
        # Services agree on the first columns, but not on the place of the magnitude.
        ranks = [meanings(name).get("magnitude", math.inf) for name in names]
        column, events = ranks.index(min(ranks)), []
        for line in self.lines:
            cells, time = line.split("|"), time_of(line)
            with suppress(ValueError, IndexError):
                numbers = float(cells[2]), float(cells[3]), float(cells[column])
                if time > datetime.min and math.isfinite(sum(numbers)):
                    events.append(Event(time, *numbers, id_of(line)))
        return sorted(events)

    def where(self, is_wanted: Callable[[datetime], bool]) -> "EventText":
        wanted = (line for line in self.lines if is_wanted(time_of(line)))
        return EventText(self.header, _grouped_by_id(wanted))

    def with_types(self, explosions: "EventText") -> "EventText":
        """With a column of event types, which is blank but for the `explosions`."""
        header, marked = self._full_header(), {(id_of(x), time_of(x)) for x in explosions.lines}
        lines = (
            line
            + "|" * max(header.count("|") - line.count("|") + 1, 1)
            + ("explosion" if (id_of(line), time_of(line)) in marked else "")
            for line in self.lines
        )
        return EventText(f"{header}|EventType", _grouped_by_id(lines))

    def add(self, later: "EventText") -> None:
        """An event may be revised between two requests. The later reply then wins."""
        if not later:
            return
        if self and self._full_header() != later._full_header():
            raise ColumnsChangedError("its columns changed during the download")
        self.header = later._full_header()
        for event_id, lines in later._by_id.items():
            held = self._by_id.get(event_id, [])
            if held and not (event_id and _are_one_event(held + lines)):
                lines = list(dict.fromkeys(held + lines))
            self._by_id[event_id] = lines

    def as_text(self) -> str:
        """The catalog's reader looks for the note of the event type."""
        note = [f"# eventtype={quote(self.event_type, safe=', ')}"] if self.event_type else []
        in_order = sorted(self.lines, key=lambda line: (time_of(line), line))
        return "\n".join([self._full_header(), *note, *in_order, ""])

    def _full_header(self) -> str:
        if self.header:
            return self.header
        width = self.lines[0].count("|") + 1
        return "|".join(_STANDARD_HEADER.split("|")[:width])


def id_of(line: str) -> str:
    return line.partition("|")[0].strip()


def time_of(line: str) -> datetime:
    """A line whose time cannot be read sorts first, and is left to the reader to report."""
    text = line.split("|", 2)[1].strip()
    with suppress(ValueError):
        time = datetime.fromisoformat(text)
        return time.replace(tzinfo=None) if time.tzinfo else time  # FDSN times are in UTC
    with suppress(ValueError, OverflowError):  # such as 2000/01/01 00:03:60.5
        year, month, day, hour, minute, second = re.findall(r"\d+(?:\.\d+)?", text)[:6]
        of_day = timedelta(hours=int(hour), minutes=int(minute), seconds=float(second))
        return datetime(int(year), int(month), int(day)) + of_day
    return datetime.min


def _grouped_by_id(lines: Iterable[str]) -> dict[str, list[str]]:
    by_id = defaultdict(list)
    for line in dict.fromkeys(lines):
        by_id[id_of(line)].append(line)
    return dict(by_id)


def _are_one_event(lines: list[str]) -> bool:
    times = list(map(time_of, lines))
    return max(times) - min(times) < LARGEST_REVISION
