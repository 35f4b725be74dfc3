"""Bring a download up to now, and say what has changed."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from eepas_catalog.download import fetch
from eepas_catalog.download.coverage import UNSETTLED, Download, recorded
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed, replacing


class EventChanges(BaseModel, frozen=True):
    """An event that was given another id counts as one deleted and one added."""

    total: int
    added: int
    revised: int
    deleted: int


class Update(BaseModel, frozen=True):
    path: str
    has_changed: bool
    events: EventChanges | None  # None for a file from `catalog.url`
    warnings: list[str] = []

    def in_words(self) -> str:
        if not self.has_changed:
            return f"Nothing new: {self.path} was up to date."
        if not (events := self.events):
            return f"Updated {self.path}."
        return (
            f"Updated {self.path}: {events.added:,} added, {events.revised:,} revised and "
            f"{events.deleted:,} deleted. It holds {events.total:,} events."
        )


def update_download(
    address: str,
    path: str,
    want: Download,
    everything: bool = False,
    accept_deletions: bool = False,
    reading: Mapping[str, Any] | None = None,
) -> Update:
    """Take the last weeks anew, or else `everything`. A failure leaves the file as it was."""
    from eepas_catalog.download.replacement import download

    with fetch.catalog_lock(path):
        _check_is_ours(path)
        have = recorded(path)
        before = _lines(path) if have and have.extent else set()
        reusable = _without_last_weeks(have) if have and not everything else None
        want = fetch.joined(want, have or want)
        done, warnings = download(address, path, want, reusable, accept_deletions, reading)
        events = _changes(before, _lines(path)) if want.extent else None
    has_changed = not have or have.sha256 != done.sha256
    return Update(
        path=str(as_typed(path)), has_changed=has_changed, events=events, warnings=warnings
    )


def restore(path: str, number: int) -> None:
    """Put back a version that was replaced. The one that it replaces is kept in its turn."""
    from eepas_catalog.download.replacement import record_replacement
    from eepas_catalog.download.versions import write_version

    with fetch.catalog_lock(path):
        _check_is_ours(path)
        with replacing(path) as partial:
            record_replacement(path, partial, write_version(path, number, partial))


def _check_is_ours(path: str) -> None:
    if fetch.is_users_own(path):
        raise InputError(
            f"{as_typed(path)} was edited, or was not downloaded by eepas, so it is not "
            "overwritten. Move it away, and the next update downloads the catalog anew."
        )


def _without_last_weeks(have: Download) -> Download:
    """A download that stops at `catalog.end` may count as settled, but is asked about even so."""
    if have.until and not have.present:
        return have.model_copy(update={"until": have.until - UNSETTLED})
    return have


def _lines(path: str) -> set[str]:
    lines = Path(path).read_bytes().decode().split("\n")[1:]  # the first is the header
    return {line for line in lines if line and not line.startswith("#")}


def _changes(before: set[str], after: set[str]) -> EventChanges:
    from eepas_catalog.download.event_text import id_of

    gone, new = before - after, after - before
    revised = len(set(map(id_of, gone)) & set(map(id_of, new)) - {""})
    return EventChanges(
        total=len(after), added=len(new) - revised, revised=revised, deleted=len(gone) - revised
    )
