"""Bring a catalog's text to UTF-8, with one kind of line end and no stray marks."""

import re

from eepas_catalog.parse.table import NotACatalogError
from eepas_catalog.text import decode

# A spreadsheet that did not split a file into columns saves each of its rows as one quoted cell.
_ROW_IN_ONE_CELL = rb'(?m)^"((?=(?:[^\n,;\t|]*+[,;\t|]){3})(?:[^"\n]++|"")*+)"[,;\t]*$'


def as_utf8(data: bytes) -> bytes:
    if not data.isascii():
        data = decode(data).replace("\ufeff", "").replace("\u00a0", " ").encode()
    head = data[:4096].rstrip(b"\0")
    if 50 * len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > len(head):
        raise NotACatalogError(
            "this is not text or another known format. Unpack it, or save it as CSV in UTF-8."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if re.match(rb"(?i)\s*<(!doctype +)?html", head):
        data = _preformatted(data) or data
    if b'\n"' in data:
        data = re.sub(_ROW_IN_ONE_CELL, lambda row: row[1].replace(b'""', b'"'), data)
    return data.replace(b"\0", b" ").removesuffix(b"\x1a")


def _preformatted(page: bytes) -> bytes | None:
    """The ISC and the NCEDC answer with a web page, whose longest <pre> block is the catalog."""
    pieces = re.split(rb"(?i)(<pre\b[^<>]*>|</pre>)", page)
    blocks = [n for n in range(2, len(pieces), 2) if not pieces[n - 1].startswith(b"</")]
    if not blocks:
        return None
    longest = max(blocks, key=lambda n: len(pieces[n]))
    lines_before = sum(piece.count(b"\n") for piece in pieces[:longest])
    return b"\n" * lines_before + re.sub(rb"<[^<>\n]*>", b"", pieces[longest])
