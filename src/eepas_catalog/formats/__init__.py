"""Recognise a file's format from its content, and read it into a `Table`."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from eepas_catalog.formats.delimited import read_delimited
from eepas_catalog.formats.dialect import head_lines
from eepas_catalog.formats.fixed import FIXED, read_fixed, recognise_layout
from eepas_catalog.formats.frames import read_parquet
from eepas_catalog.formats.json_events import read_json, read_records
from eepas_catalog.formats.plain_text import as_utf8
from eepas_catalog.formats.points import SHAPEFILE, is_gis_file, read_layers
from eepas_catalog.formats.quakeml import read_xml
from eepas_catalog.formats.workbooks import read_workbook
from eepas_catalog.parse.archives import is_office_file
from eepas_catalog.parse.options import Options
from eepas_catalog.parse.table import NotACatalogError, Table

_EXCEL_97 = b"\xd0\xcf\x11\xe0"
_EPICENTRE = rb"(?<![\d.:])\d+\.\d\d+\t-?\d+\.\d\d+"
_SIGNATURES = {
    "quakeml": rb"\A\s*<(\?|!|[\w:]+[\s>])",
    "json": rb"\A\s*(\{|\[\s*[\[{])",
}


class Sheet(NamedTuple):
    """A sheet, matrix or layer of a file. Most files have one, with no name."""

    name: str
    read: Callable[[Options], Table]
    is_copy: bool = False  # whether other sheets have its epicentres


def sheets_of(data: bytes, location: str, options: Options) -> list[Sheet]:
    """`location` is where GDAL finds the file, if it needs the files beside it."""
    if is_gis_file(data):
        layers = read_layers(location if data.startswith(SHAPEFILE) else data)
        sheets = [Sheet(name, partial(read_records, "gis", one)) for name, one in layers.items()]
    elif format := _workbook_format(data, options):
        texts = read_workbook(data, format)
        copies = _copies(texts)
        sheets = [
            Sheet(name, partial(_read_sheet, text, format), name in copies)
            for name, text in texts.items()
        ]
    else:
        return [Sheet("", partial(_read_file, data))]
    if not sheets:
        raise NotACatalogError("it holds no sheet, matrix or layer with a row for each event.")
    return sheets


def _workbook_format(data: bytes, options: Options) -> str | None:
    if options.format == "matlab" or data.startswith(b"MATLAB "):
        return "matlab"
    if not (options.format == "spreadsheet" or data.startswith(_EXCEL_97) or is_office_file(data)):
        return None
    if b"word/document.xml" in data or "WordDocument".encode("utf-16-le") in data:
        raise NotACatalogError("this is a document. Save its table as CSV.")
    return "spreadsheet"


def _copies(texts: dict[str, bytes]) -> set[str]:
    """The sheets whose epicentres are nearly all on another sheet too."""
    found = {name: set(re.findall(_EPICENTRE, text)) for name, text in texts.items()}
    count = Counter(pair for pairs in found.values() for pair in pairs)
    shared = {pair for pair, sheets in count.items() if sheets > 1}
    return {name for name, pairs in found.items() if len(pairs & shared) > 0.9 * len(pairs)}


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
    elif format in ("quakeml", "seiscomp"):
        table = read_xml(data)
    elif format in FIXED:
        table = read_fixed(data, format)
    else:
        return read_delimited(data, options)
    if options.columns and table.fixed:
        table.warn(f"catalog.columns is not applied: the {table.format} format fixes them.")
    return table


def _recognise(data: bytes, options: Options) -> str | None:
    signed = (name for name, pattern in _SIGNATURES.items() if re.search(pattern, data[:16384]))
    return next(signed, None) or recognise_layout(head_lines(data), "latitude" in options.columns)
