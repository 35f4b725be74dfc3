"""Recognise a file's format from its content, and read it into a `Table`."""

import re
from collections.abc import Callable
from functools import partial

from eepas_catalog.formats.delimited import read_delimited
from eepas_catalog.formats.dialect import head_lines
from eepas_catalog.formats.fixed import FIXED, read_fixed, recognise_layout
from eepas_catalog.formats.frames import read_parquet
from eepas_catalog.formats.json_events import read_json
from eepas_catalog.formats.ndk import read_ndk
from eepas_catalog.formats.plain_text import as_utf8
from eepas_catalog.formats.quakeml import read_xml
from eepas_catalog.formats.workbooks import read_workbook
from eepas_catalog.parse.archives import is_office_file
from eepas_catalog.parse.options import Options
from eepas_catalog.parse.table import NotACatalogError, Table

_EXCEL_97 = b"\xd0\xcf\x11\xe0"
_SIGNATURES = {
    "quakeml": rb"\A\s*<(\?|!|[\w:]+[\s>])",
    "json": rb"\A\s*(\{|\[\s*[\[{])",
    "ndk": rb"\n\s*CENTROID:",
}
_READERS: dict[str, Callable[[bytes], Table]] = {
    "quakeml": read_xml,
    "seiscomp": read_xml,
    "ndk": read_ndk,
} | {name: partial(read_fixed, name=name) for name in FIXED}


def table_readers(data: bytes, options: Options) -> dict[str, Callable[[Options], Table]]:
    """A function to read each of a file's sheets or matrices, by name. Most files have one: ""."""
    if options.format == "matlab" or data.startswith(b"MATLAB "):
        format = "matlab"
    elif options.format == "spreadsheet" or data.startswith(_EXCEL_97) or is_office_file(data):
        format = "spreadsheet"
    else:
        return {"": partial(_read_file, data)}
    if b"word/document.xml" in data or "WordDocument".encode("utf-16-le") in data:
        raise NotACatalogError("this is a document. Save its table as CSV.")
    texts = read_workbook(data, format)
    if not texts:
        raise NotACatalogError("it holds no sheet or matrix with a row for each event.")
    return {name: partial(_read_sheet, text, format) for name, text in texts.items()}


def _read_sheet(text: bytes, format: str, options: Options) -> Table:
    table = read_delimited(text, options, is_matrix=format == "matlab")
    table.format, table.position_word = format, "row"
    return table


def _read_file(data: bytes, options: Options) -> Table:
    if options.format == "parquet" or (options.format is None and data.startswith(b"PAR1")):
        return read_parquet(data, options)
    data = as_utf8(data)
    if not data or data.isspace():
        raise NotACatalogError("the file is empty.")
    format = options.format or _recognise(data, options)
    if format in ("json", "geojson"):
        table = read_json(data, options)
    elif format in _READERS:
        table = _READERS[format](data)
    else:
        return read_delimited(data, options)
    if options.columns and table.fixed:
        table.warn(f"catalog.columns is not applied: the {table.format} format fixes them.")
    return table


def _recognise(data: bytes, options: Options) -> str | None:
    signed = (name for name, pattern in _SIGNATURES.items() if re.search(pattern, data[:16384]))
    return next(signed, None) or recognise_layout(head_lines(data), "latitude" in options.columns)
