"""Fetch the events that a world model needs from an FDSN service: the last weeks, worldwide."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eepas_catalog import clock
from eepas_catalog.download import transfer
from eepas_catalog.download.fdsn import download_events
from eepas_catalog.errors import InputError
from eepas_core.forecast.windows import Start, moment
from eepas_core.world.etas import FORESHOCK_DAYS
from eepas_core.world.listing import LOWEST_M0, Listing

USGS = "https://earthquake.usgs.gov/fdsnws/event/1/query?eventtype=earthquake"
_RECENT, _YEAR = timedelta(days=30), timedelta(days=365)
_LARGE = 6.45  # such a shock's aftershocks may still matter after a year
_LONGEST_SILENCE = timedelta(days=1)  # that is believed; and how far past `start` the period goes
_EARTH: dict[str, Any] = {"west": -180, "east": 180, "south": -90, "north": 90}


def download_recent(address: str, start: Start, mainshock: Start) -> Listing:
    """The 30 days before `start`, or all since the mainshock; and the year before's large shocks.

    Nothing is kept, since each issue stores the events that it was made from.
    """
    now = clock.now()
    last = min(moment(start, "start"), now) if start else now
    first, end = last - _RECENT, min(last + _LONGEST_SILENCE, now)
    if mainshock:
        first = min(first, moment(mainshock, "mainshock's time") - timedelta(days=FORESHOCK_DAYS))
    if last - first > _YEAR + _RECENT:
        raise InputError(
            f"The mainshock came over a year before {last:%Y-%m-%d}, which is too long to "
            "download. Give a --start nearer to it, or a file with --catalog."
        )
    with TemporaryDirectory() as folder:

        def fetched(name: str, since: datetime, until: datetime, lowest: float) -> Path:
            path, progress = Path(folder, name), Path(folder, "progress")
            events = download_events(
                address, start=since, end=until, min_magnitude=lowest, progress=progress, **_EARTH
            )
            path.write_bytes(events.as_text().encode())
            return path

        try:
            files = [fetched("recent.txt", first, end, LOWEST_M0)]
            with suppress(transfer.NoEventsError):
                files.append(fetched("large.txt", first - _YEAR, first, _LARGE))
        except transfer.TransferError as error:
            raise InputError(
                f"The catalog could not be downloaded from {transfer.public_form(address)}: "
                f"{error}. Try again, name another service with --fdsn, or drop --update and type "
                "the mainshock."
            ) from None
        listing = Listing.read(files)
    if end < now:
        return listing
    if now - listing.listed["time"].max() <= _LONGEST_SILENCE:
        return replace(listing, downloaded=now.replace(microsecond=0))
    listing.summary["warnings"].append(
        "The service lists nothing for the last day. It may be lagging, so the catalog is taken "
        "to end with its last event."
    )
    return listing
