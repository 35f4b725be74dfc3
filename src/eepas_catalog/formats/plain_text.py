"""Bring a catalog's text to UTF-8, with one kind of line end and no stray marks."""

import re

from eepas_catalog.parse.headers import count_known
from eepas_catalog.parse.table import NotACatalogError
from eepas_catalog.text import decode

# Those of Western Europe, Turkey, Japan, mainland China and Taiwan, then the Mac's and DOS's.
_CODE_PAGES = ("cp1252", "cp1254", "cp932", "gb18030", "cp950", "mac_roman", "cp850")


def as_utf8(data: bytes) -> bytes:
    if not data.isascii() or b"\0" in data:
        text = decode(data, code_page=_code_page(data[:8192]))
        data = text.replace("\ufeff", "").replace("\u00a0", " ").encode()
    head = data[:4096]
    if 50 * len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) or b"ustar\0" in head:
        raise NotACatalogError(
            "this is not text or another known format. Unpack it or save it as CSV."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if re.match(rb"(?i)\s*<(!doctype +)?html", head):
        data = _preformatted(data) or data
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


def _code_page(head: bytes) -> str:
    """Files name no code page. Take that in which headers are known words, and degrees are °."""

    def known(code_page: str) -> int:
        text = head.decode(code_page, errors="replace")
        words = re.split(r"[,;|\t\r\n]", text)[:200] + text.split()[:200]
        return count_known([word for word in words if not word.isascii()], chosen={}) + bool(
            re.search(r"\d[°º] ?\d", text)
        )

    return max(_CODE_PAGES, key=known)
