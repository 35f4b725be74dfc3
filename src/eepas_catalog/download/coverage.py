"""`<catalog>.download.json`, which says what a download covers and when it was made.

A catalog without one, or that has changed since, is the user's own, and is never overwritten.
"""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Self

from pydantic import BaseModel

from eepas_catalog.files import checksum, replacing

UNSETTLED = timedelta(days=30)  # for so long, agencies still add and revise events


class Extent(BaseModel, frozen=True):
    start: str
    end: str  # the last date that a study needs, or that the download reached
    to_the_present: bool  # the download runs on from there to the time that it is made
    west: float
    south: float
    east: float
    north: float
    min_magnitude: float

    def union(self, other: Self) -> "Extent":
        lower = ("start", "west", "south", "min_magnitude")
        widest = {k: (min if k in lower else max)(v, getattr(other, k)) for k, v in self}
        return Extent(**widest)

    def differs_only_in_period(self, other: Self) -> bool:
        return all(v == getattr(other, k) for k, v in self if isinstance(v, float))


class Download(BaseModel, frozen=True):
    address: str  # a digest, since an address may hold a password
    extent: Extent | None = None  # of a download from an FDSN service
    until: datetime | None = None  # the events before this had settled when they were downloaded
    sha256: str = ""
    # The record is written just before the catalog is replaced. If the command is killed between
    # the two, the old catalog is still known by this.
    replaces: "Download | None" = None

    @property
    def present(self) -> datetime | None:
        """When a download up to the present was made."""
        if self.extent and self.extent.to_the_present and self.until:
            return (self.until + UNSETTLED).replace(microsecond=0)
        return None


def recorded(path: str) -> Download | None:
    """What the file covers, if it is a download of ours and unchanged."""
    try:
        digest = checksum(path)
        record = Download.model_validate_json(Path(f"{path}.download.json").read_bytes())
    except (OSError, ValueError):
        return None
    return next((one for one in (record, record.replaces) if one and one.sha256 == digest), None)


def write_record(path: str, new: Download, old: Download | None) -> None:
    record = new.model_copy(update={"replaces": old and old.model_copy(update={"replaces": None})})
    with replacing(f"{path}.download.json") as partial:
        partial.write_text(record.model_dump_json(indent=1), encoding="utf-8")
