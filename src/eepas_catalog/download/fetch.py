"""Keep a downloaded catalog as wide as the studies that read it."""

import shutil
import sys
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path

from eepas_catalog import clock
from eepas_catalog.download.coverage import UNSETTLED, Download, recorded, write_record
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed, checksum, replacing


def joined(first: Download, second: Download) -> Download:
    """Wide enough for both, if they are from one service; otherwise the first."""
    if not (first.extent and second.extent and first.address == second.address):
        return first
    return Download(address=first.address, extent=first.extent.union(second.extent))


def is_users_own(path: str) -> bool:
    return Path(path).exists() and not recorded(path)


def still_to_fetch(path: str, want: Download) -> Download | None:
    if not Path(path).exists():
        return want
    if not (have := recorded(path)):
        return None
    wider = joined(want, have)
    return wider if (wider.address, wider.extent) != (have.address, have.extent) else None


def fetch(address: str, path: str, want: Download) -> Download:
    with catalog_lock(path):
        # Since the run was planned, the user or another command may have put a file there.
        missing = still_to_fetch(path, want)
        return download(address, path, missing, recorded(path)) if missing else want


def catalog_lock(path: str) -> AbstractContextManager[object]:
    from filelock import FileLock

    return FileLock(Path(path).with_name(f".{Path(path).name}.lock"))


def download(address: str, path: str, want: Download, reusable: Download | None) -> Download:
    """Replace the file, whole or not at all. What `reusable` covers is not asked for again."""
    from eepas_catalog.download import transfer
    from eepas_catalog.download.file import download_file

    shown = as_typed(path)
    try:
        with replacing(path) as partial:
            if want.extent:
                done = _download_events(address, path, want, reusable, partial)
            else:
                download_file(address, partial)
                done = want
            done = done.model_copy(update={"sha256": checksum(partial)})
            old = recorded(path)
            if old and old.sha256 == done.sha256:
                shutil.copystat(path, partial)  # so that rules which read it see no change
            write_record(path, done, old)
    except transfer.TransferError as error:
        remedy = f"Check the address, or get the catalog another way and save it as {shown}."
        if Path(path).exists():
            remedy = f"{shown} is left as it was. Try again later, or check the address."
        raise InputError(
            f"The catalog could not be downloaded from {transfer.public_form(address)}: {error}. "
            + remedy
        ) from None
    except OSError as error:
        raise InputError(f"{shown} cannot be written: {error.strerror}.") from None
    print(f"Saved {Path(path).stat().st_size / 1e6:.1f} MB as {shown}", file=sys.stderr)
    return done


def _download_events(
    address: str, path: str, want: Download, have: Download | None, partial: Path
) -> Download:
    from eepas_catalog.download.event_text import EventText
    from eepas_catalog.download.fdsn import Held, download_events

    extent, now, held = want.extent, clock.now(), None
    assert extent
    # With a wider region, or smaller magnitudes, no part of the held period is complete.
    if (
        have
        and have.extent
        and have.until
        and have.address == want.address
        and have.extent.differs_only_in_period(extent)
    ):
        events = EventText.parse(Path(path).read_bytes().decode())
        held = Held(events, datetime.fromisoformat(have.extent.start), have.until)
    end = now if extent.to_the_present else datetime.fromisoformat(extent.end)
    text = download_events(
        address,
        start=datetime.fromisoformat(extent.start),
        end=end,
        held=held,
        **extent.model_dump(include={"west", "east", "south", "north", "min_magnitude"}),
    )
    partial.write_bytes(text.encode())
    reached = extent.model_copy(update={"end": max(extent.end, end.date().isoformat())})
    return Download(address=want.address, extent=reached, until=min(end, now - UNSETTLED))
