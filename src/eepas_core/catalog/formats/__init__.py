"""Recognise a file's format from its content, and read it into a `Table`."""

import re

from eepas_core.catalog.formats.delimited import read_delimited
from eepas_core.catalog.formats.frames import read_parquet
from eepas_core.catalog.formats.ndk import read_ndk
from eepas_core.catalog.formats.pycsep_json import read_pycsep_json
from eepas_core.catalog.formats.quakeml import read_quakeml
from eepas_core.catalog.options import Options
from eepas_core.catalog.table import NotACatalogError, Table
from eepas_core.text import decode

_FIXED_FORMATS = {"quakeml": read_quakeml, "json": read_pycsep_json, "ndk": read_ndk}
_SIGNATURES = {
    "quakeml": rb"\A\s*<(\?|!|[\w:]+[\s>])",
    "json": rb"\A\s*(\{|\[\s*[\[{])",
    "ndk": rb"\n\s*CENTROID:",
}


def read_table(data: bytes, options: Options) -> Table:
    if options.format == "parquet" or (options.format is None and data.startswith(b"PAR1")):
        return read_parquet(data, options)
    data = _as_utf8(data)
    if not data or data.isspace():
        raise NotACatalogError("the file is empty.")
    format = options.format or next(
        (name for name, pattern in _SIGNATURES.items() if re.search(pattern, data[:4096])), None
    )
    if format not in _FIXED_FORMATS:
        return read_delimited(data, options)
    table = _FIXED_FORMATS[format](data)
    if options.columns:
        table.warnings.append(f"catalog.columns is not applied: the {format} format fixes them.")
    return table


def _as_utf8(data: bytes) -> bytes:
    """The text in UTF-8, with one kind of line end and no stray marks."""
    if not data.isascii() or b"\0" in data:
        data = decode(data).replace("\ufeff", "").replace("\u00a0", " ").encode()
    head = data[:4096]
    if 50 * len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) or b"ustar\0" in head:
        raise NotACatalogError(
            "this is not text, Parquet, gzip or zip. Unpack it or save it as CSV."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\0", b" ").removesuffix(b"\x1a")
