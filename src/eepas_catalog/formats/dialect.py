"""Find the separator, the header and the first row of a delimited table."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product, takewhile, zip_longest

from eepas_catalog.parse.headers import count_known
from eepas_catalog.parse.options import Choice
from eepas_catalog.parse.table import NotACatalogError
from eepas_catalog.parse.zones import split_zone

# In order of trust: a table separated by one of these often has the later ones in its cells.
_SEPARATORS = "\t|;, "
_MAX_LINE = 100_000
_HEAD_BYTES = 1 << 20
_HEAD_LINES = 2000
_VALUE = re.compile(
    r"[-+−(nsewm]?[.,]?\d[\d.,]*(e[-+]?\d+)?[-)]?"  # a number
    r"°? ?([nsew]|km|m[a-z]?|l[su]|b[tb])?\.?"  # and its unit
    r"|(\d+[-/.年] ?\w+[-/.月] ?\d+日?|\d{8}|\d+ [a-z]{3,9} \d+)([t ]+[\d:., ]+\S*( [a-z]+)?)?"
    r"|\d+: ?\d+(: ?[\d.,]+)?"  # a date, and a time of day
    r"|\D{0,2}\d+ ?[°º度] ?\d[^,;]*|-?\d+( \d\d?){1,2}([.,]\d+)? ?[nsew]",  # degrees and minutes
    re.IGNORECASE,
)
# "#N/A" and its kin are a spreadsheet's errors, not comments.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|//|```)')
_UNIT = re.compile(r"\W*(km|m|(kilo)?met(er|re)s?|deg\w*|°\w?|utc|gmt|s|units?)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    separator: str  # a space stands for any run of spaces and tabs
    headers: list[str] | None
    header_line: int  # counted from 0; without a header, the line of the first row
    first_line: int  # of the rows
    width: int  # how many cells most rows have, empty ones at the end included
    sample: list[list[str]]  # rows of that width
    rows: Sequence[list[str]] = ()  # the first rows, of whatever width
    units: Sequence[str] = ()  # from the rows of units below the header

    @property
    def units_line_up(self) -> bool:
        return self.separator != " " or len(self.units) == len(self.headers or [])

    def narrowed(self, width: int) -> "Dialect":
        """Where most rows are wider than the header, they are the odd ones all the same."""
        regular = [row for row in self.rows if len(row) == width]
        return replace(self, width=width, sample=regular or [row[:width] for row in self.sample])

    @cached_property
    def filled(self) -> int:
        """How many columns there are up to the last that holds anything."""
        return max((len(without_empty_end(cells)) for cells in self.sample), default=0)


def head_lines(data: bytes) -> list[str]:
    return data[:_HEAD_BYTES].decode(errors="ignore").split("\n", _HEAD_LINES)[:_HEAD_LINES]


def split(line: str, separator: str) -> list[str]:
    line = line[:_MAX_LINE]
    if separator == " ":
        line = " ".join(line.split())
    if '"' in line and separator != "|":  # FDSN text has no quoting
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def is_row(cells: Sequence[str]) -> bool:
    """Whether there are enough numbers here for an event."""
    values = (cell for cell in cells if _VALUE.fullmatch(cell[:100].strip("\"'")))
    return next(islice(values, 2, None), None) is not None


def header_cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"^ *(#+|%+|//)(?! *[\t,;|]) *", "", line)
    line = re.sub(r"(?i)^ *(format|columns|fields|header) *: +", "", line)
    if separator == " ":
        line = re.sub(r"\s+(?=[(\[])", "", line)  # "Depth (km)" is one header
    return without_empty_end(split(line, separator))


def without_empty_end(cells: list[str]) -> list[str]:
    length = len(cells)
    while length and not cells[length - 1]:
        length -= 1
    return cells[:length]


def find_dialect(lines: Sequence[str], chosen: Mapping[str, Choice]) -> Dialect:
    """Judge from a file's first lines. `chosen` holds headers that the user has named."""
    separator, rows = _find_rows(lines)
    if not rows:
        return _header_alone(lines, chosen)
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    regular = {number: cells for number, cells in rows.items() if len(cells) == width}
    sample = list(regular.values())
    bare = Dialect(separator, None, min(rows), min(rows), width, sample, [*rows.values()])

    candidates = []
    for number, line in enumerate(lines[: min(regular)]):
        # A header in a comment need not be separated as the rows are.
        for style in dict.fromkeys([separator, ",", " "]):
            cells = header_cells(line, style)
            known, fits = count_known(cells, chosen), bare.filled <= len(cells) <= width
            if number not in rows and (fits or (known >= 3 and style == separator)):
                candidates.append((known >= 3, fits, known, style == separator, number, cells))
    if not candidates:
        return bare
    *_, header_line, headers = max(candidates)
    below = (split(line.lstrip("#%"), separator) for line in lines[header_line + 1 :][:3])
    wordy = takewhile(lambda cells: not any(map(_VALUE.fullmatch, cells)), below)
    unit_rows = {n: cells for n, cells in enumerate(wordy, start=1) if _has_units(cells)}
    units = [" ".join(u).strip() for u in zip_longest(*unit_rows.values(), fillvalue="")]
    first_line = header_line + 1 + max(unit_rows, default=0)
    return replace(
        bare, headers=headers, header_line=header_line, first_line=first_line, units=units
    )


def _has_units(cells: list[str]) -> bool:
    if count_known(cells, chosen={}) >= 4 and not any(map(_UNIT.fullmatch, cells)):
        return False  # the header again
    return any(_UNIT.fullmatch(cell) or split_zone(cell[:100])[1] for cell in cells[:200])


def _find_rows(lines: Sequence[str]) -> tuple[str, dict[int, list[str]]]:
    body = [(n, line) for n, line in enumerate(lines) if line.strip() and not is_comment(line)]
    rows = {
        separator: {n: cells for n, line in body[:200] if is_row(cells := split(line, separator))}
        for separator in _SEPARATORS
    }
    tabbed = [cell for cells in rows["\t"].values() for cell in cells]
    if all(re.fullmatch(r"[-+\d.eE ]*", cell) for cell in tabbed) and " " in "".join(tabbed):
        del rows["\t"]  # numbers, lined up with both tabs and spaces
    most = max(map(len, rows.values()))
    return next((separator, found) for separator, found in rows.items() if 2 * len(found) >= most)


def _header_alone(lines: Sequence[str], chosen: Mapping[str, Choice]) -> Dialect:
    for (number, line), separator in product(enumerate(lines), _SEPARATORS[:-1]):
        if count_known(headers := header_cells(line, separator), chosen) >= 4:
            return Dialect(separator, headers, number, number + 1, width=len(headers), sample=[])
    raise NotACatalogError(
        "no table of events found. A catalog needs a time, a longitude, a latitude and a "
        "magnitude in each row, separated by commas, semicolons, bars, tabs or spaces."
    )
