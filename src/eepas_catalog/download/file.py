"""Download a catalog file."""

import re
import sys
from pathlib import Path

from eepas_catalog.download import transfer
from eepas_catalog.errors import InputError
from eepas_catalog.parse.archives import unpack

_PROGRESS_STEP = 5_000_000


def download_file(url: str, path: Path) -> None:
    """Write `url` to `path`, or raise `TransferError`. Progress goes to standard error."""
    transfer.check_url(url)
    print(f"Downloading {transfer.public_form(url)}", file=sys.stderr)
    with transfer.get(url) as reply, path.open("wb") as file:
        if reply.status_code != 200:
            raise transfer.TransferError(transfer.describe(reply))
        size, total = 0, transfer.announced_size(reply)
        for block in transfer.blocks(reply):
            if not size and re.match(rb"\s*<(!doctype +)?html", block, re.IGNORECASE):
                raise transfer.TransferError("the server sent a web page instead")
            size += file.write(block)
            if size % _PROGRESS_STEP < len(block):
                of_total = f" of {total / 1e6:.0f}" if total else ""
                print(f"  {size / 1e6:.0f}{of_total} MB", file=sys.stderr)
    if not size:
        raise transfer.TransferError("the reply was empty")
    if not total:  # then only the content can show that some is missing
        try:
            list(unpack(path.read_bytes()))
        except InputError as error:
            raise transfer.TransferError(str(error).rstrip(".")) from None
