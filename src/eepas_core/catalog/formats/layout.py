"""Find the separator, the header and the first row of a delimited table."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from eepas_core.catalog.columns import count_known
from eepas_core.catalog.table import NotACatalogError

# In order of trust: a table separated by one of these often has the later ones in its cells.
_SEPARATORS = "\t|;, "
_MAX_LINE = 100_000
_VALUE = re.compile(
    r"[-+−(]?[.,]?\d[\d.,]*(e[-+]?\d+)?[-)]?°? ?[nsew]?|\d+[-/.]\w+[-/.]\d+([t ][\d:.]+\S*)?",
    re.IGNORECASE,
)
# "#N/A" and its kin are a spreadsheet's errors, not comments.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|//|```)')
_UNIT = re.compile(r"\W*(km|m|(kilo)?met(er|re)s?|deg\w*|°\w?|utc|gmt|s|units?)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    separator: str  # a space stands for any run of spaces and tabs
    headers: list[str] | None
    first_line: int  # of the rows, counted from 0
    width: int  # how many cells most rows have, empty ones at the end included
    sample: list[list[str]]  # rows of that width
    units: Sequence[str] = ()  # a row of units below the header

    @property
    def filled(self) -> int:
        return _filled_width(self.sample)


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
    return sum(_VALUE.fullmatch(cell.strip("\"'")) is not None for cell in cells) >= 3


def header_cells(line: str, separator: str) -> list[str]:
    line = re.sub(r"^ *(#+|%+|//)(?! *[\t,;|]) *", "", line)
    if separator == " ":
        line = re.sub(r"\s+(?=[(\[])", "", line)  # "Depth (km)" is one header
    return without_empty_end(split(line, separator))


def without_empty_end(cells: list[str]) -> list[str]:
    length = len(cells)
    while length and not cells[length - 1]:
        length -= 1
    return cells[:length]


def find_layout(lines: Sequence[str], chosen: Mapping[str, str | int]) -> Layout:
    """Judge from a file's first lines. `chosen` holds headers that the user has named."""
    separator, rows = _find_rows(lines)
    if not rows:
        return _header_alone(lines, chosen)
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    regular = {number: cells for number, cells in rows.items() if len(cells) == width}
    sample = list(regular.values())
    filled = _filled_width(sample)

    candidates = []
    for number, line in enumerate(lines[: min(regular)]):
        # A header in a comment need not be separated as the rows are.
        for style in dict.fromkeys([separator, ",", " "]):
            cells = header_cells(line, style)
            known, fits = count_known(cells, chosen), filled <= len(cells) <= width
            if number not in rows and (fits or (known >= 3 and style == separator)):
                candidates.append((known >= 3, fits, known, style == separator, number, cells))
    if not candidates:
        return Layout(separator, None, min(rows), width, sample)

    *_, number, headers = max(candidates)
    units = split(lines[number + 1].lstrip("#%"), separator)
    if any(map(_UNIT.fullmatch, units)) and not any(map(_VALUE.fullmatch, units)):
        aligned = separator != " " or len(units) == len(headers)
        return Layout(separator, headers, number + 2, width, sample, units if aligned else ())
    return Layout(separator, headers, number + 1, width, sample)


def _filled_width(rows: list[list[str]]) -> int:
    """How many columns there are up to the last that holds anything."""
    return max((len(without_empty_end(cells)) for cells in rows), default=0)


def _find_rows(lines: Sequence[str]) -> tuple[str, dict[int, list[str]]]:
    body = [(n, line) for n, line in enumerate(lines) if line.strip() and not is_comment(line)][
        :200
    ]
    rows = {
        separator: {n: cells for n, line in body if is_row(cells := split(line, separator))}
        for separator in _SEPARATORS
    }
    tabbed = [cell for cells in rows["\t"].values() for cell in cells]
    if all(re.fullmatch(r"[-+\d.eE ]*", cell) for cell in tabbed) and " " in "".join(tabbed):
        del rows["\t"]  # numbers, lined up with both tabs and spaces
    most = max(map(len, rows.values()))
    return next((separator, found) for separator, found in rows.items() if 2 * len(found) >= most)


def _header_alone(lines: Sequence[str], chosen: Mapping[str, str | int]) -> Layout:
    for number, line in enumerate(lines):
        for separator in _SEPARATORS[:-1]:
            headers = header_cells(line, separator)
            if count_known(headers, chosen) >= 4:
                return Layout(separator, headers, number + 1, len(headers), [])
    raise NotACatalogError(
        "no table of events found. A catalog needs a time, a longitude, a latitude and a "
        "magnitude in each row, separated by commas, semicolons, bars, tabs or spaces."
    )
