"""Replace a catalog by a new download: whole or not at all, and only if it has lost nothing."""

import shutil
import sys
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from eepas_catalog import clock
from eepas_catalog.download import deletions, transfer
from eepas_catalog.download.coverage import UNSETTLED, Download, recorded, write_record
from eepas_catalog.download.event_text import ColumnsChangedError, EventText
from eepas_catalog.download.fdsn import Held, download_events
from eepas_catalog.download.file import download_file
from eepas_catalog.download.losses import Event, Loss, find_losses, large_magnitude
from eepas_catalog.download.versions import keep_version
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed, checksum, replacing
from eepas_catalog.reader import read_catalog


def download(
    address: str,
    path: str,
    want: Download,
    reusable: Download | None,
    accept_deletions: bool = False,
    reading: Mapping[str, Any] | None = None,
) -> tuple[Download, list[str]]:
    """The new record, and any warnings. What `reusable` covers is not asked for again.

    `reading` holds the options that `read_catalog` needs for a file from `catalog.url`.
    """
    shown, old = as_typed(path), recorded(path)
    earlier = old if old and old.address == want.address else None
    try:
        with replacing(path) as partial:
            if want.extent:
                done, warnings = _from_service(
                    address, path, partial, want, earlier, reusable, accept_deletions
                )
            else:
                download_file(address, partial)
                losses = _losses_of_file(path, partial, reading or {}) if earlier else []
                done = want
                warnings = deletions.confirm(losses, path, datetime.min, accept_deletions)
            done = record_replacement(path, partial, done)
    except transfer.TransferError as error:
        remedy = (
            f"Try again, check the address, or get the catalog another way and save it as {shown}."
        )
        if Path(path).exists():
            remedy = f"{shown} is left as it was. Try again later, or check the address."
        if any(_progress(path).glob("*/*.txt")):
            remedy += " What was fetched is kept, and the next try goes on from there."
        raise InputError(
            f"The catalog could not be downloaded from {transfer.public_form(address)}: {error}. "
            + remedy
        ) from None
    except OSError as error:
        raise InputError(f"{shown} cannot be written: {error.strerror}.") from None
    print(f"Saved {Path(path).stat().st_size / 1e6:.1f} MB as {shown}", file=sys.stderr)
    for text in warnings:
        print(f"Warning: {text}", file=sys.stderr)
    return done, warnings


def record_replacement(path: str, partial: Path, new: Download) -> Download:
    """The last step before `partial` replaces the file: keep that, and write the new record."""
    new, old = new.model_copy(update={"sha256": checksum(partial)}), recorded(path)
    if old and old.sha256 == new.sha256:
        shutil.copystat(path, partial)  # so that rules which read it see no change
    elif old:
        keep_version(path, old)
    write_record(path, new, old)
    return new


def _progress(path: str) -> Path:
    return Path(path).with_name(f".{Path(path).name}.fetched")


def _from_service(
    address: str,
    path: str,
    partial: Path,
    want: Download,
    earlier: Download | None,
    reusable: Download | None,
    accept_deletions: bool,
) -> tuple[Download, list[str]]:
    extent, now, held = want.extent, clock.now(), None
    assert extent
    old = EventText.parse(Path(path).read_bytes().decode()) if earlier else EventText()
    # With a wider region, or smaller magnitudes, no part of the held period is complete.
    if (
        earlier
        and reusable
        and reusable.extent
        and reusable.until
        and reusable.extent.differs_only_in_period(extent)
    ):
        held = Held(old, datetime.fromisoformat(reusable.extent.start), reusable.until)
    end = now if extent.to_the_present else datetime.fromisoformat(extent.end)
    new = download_events(
        address,
        start=datetime.fromisoformat(extent.start),
        end=end,
        progress=_progress(path),
        held=held,
        is_first=not earlier,
        **extent.model_dump(include={"west", "east", "south", "north", "min_magnitude"}),
    )
    until, warnings = min(end, now - UNSETTLED), []
    has_lost_lines = not set(old.lines) <= set(new.lines)
    events = old.events() if has_lost_lines else []
    losses = find_losses(events, new.events()) if has_lost_lines else []
    if losses and earlier and not accept_deletions and _was_put_back(losses[0], events, old, new):
        warnings.append(
            f"The service no longer lists {losses.pop(0).in_words()}, nor anything later. It may "
            "be lagging, so the catalog keeps its end until the service lists a later event."
        )
        until = earlier.until or until
    asked_from = held.until if held else datetime.min
    warnings += deletions.confirm(losses, path, asked_from, accept_deletions)
    partial.write_bytes(new.as_text().encode())
    reached = extent.model_copy(update={"end": max(extent.end, end.date().isoformat())})
    return Download(address=want.address, extent=reached, until=until), warnings


def _was_put_back(loss: Loss, held: list[Event], old: EventText, new: EventText) -> bool:
    """The last one or two small events are often false, and are no reason to stop a forecast."""
    is_small = max(event.magnitude for event in loss.events) < large_magnitude(held)
    if not (loss.is_latest and len(loss.events) <= 2 and is_small):
        return False
    times = {event.time for event in loss.events}
    try:
        new.add(old.where(lambda time: time in times))
    except ColumnsChangedError:
        return False
    return True


def _losses_of_file(path: str, partial: Path, reading: Mapping[str, Any]) -> list[Loss]:
    if checksum(path) == checksum(partial):
        return []
    try:
        held = _events(Path(path), reading)
    except InputError:  # the new file can be no worse
        return []
    try:
        return find_losses(held, _events(partial, reading))
    except InputError as error:
        cause = (
            str(error).replace(str(partial), "the new file").replace(partial.name, "the new file")
        )
        raise transfer.TransferError(cause.rstrip(".")) from None


def _events(file: Path, reading: Mapping[str, Any]) -> list[Event]:
    events = read_catalog(file, **reading).events
    numbers = (events[name].tolist() for name in ("latitude", "longitude", "magnitude"))
    return list(map(Event, events["time"].to_numpy("datetime64[us]").tolist(), *numbers))
