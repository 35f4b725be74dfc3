"""Download a catalog file."""

import gzip
import re
import sys
import zipfile
import zlib
from pathlib import Path

import requests

from eepas_catalog.download import transfer
from eepas_catalog.parse.archives import MAX_BYTES

_PROGRESS_STEP = 5_000_000


def download_file(url: str, path: Path) -> None:
    """Write `url` to `path`, or raise `TransferError`. Progress goes to standard error."""
    transfer.check_url(url)
    print(f"Downloading {transfer.public_form(url)}", file=sys.stderr)
    transfer.fetch(url, lambda reply: _save(reply, path))


def _save(reply: requests.Response, path: Path) -> None:
    if reply.status_code != 200:
        raise transfer.TransferError(transfer.describe(reply))
    total = transfer.announced_size(reply)
    size = 0
    with path.open("wb") as file:
        for block in transfer.blocks(reply):
            if not size and re.match(rb"\s*<(!doctype +)?html", block, re.IGNORECASE):
                raise transfer.TransferError("the server sent a web page instead")
            size += file.write(block)
            if size % _PROGRESS_STEP < len(block):
                of_total = f" of {total / 1e6:.0f}" if total else ""
                print(f"  {size / 1e6:.0f}{of_total} MB", file=sys.stderr)
    if size < max(total, 1) or (not total and _is_unfinished_archive(path)):
        raise transfer.CutShortError("the reply was cut short")


def _is_unfinished_archive(path: Path) -> bool:
    """When a server announces no size, only the content can show that some is missing."""
    with path.open("rb") as file:
        start = file.read(4)
    if start.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(path) as unpacked:
                unpacked.seek(MAX_BYTES)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            return True
    return start == b"PK\x03\x04" and not zipfile.is_zipfile(path)
