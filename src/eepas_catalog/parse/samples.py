"""A column as it looks before it is read: its header and some of its cells."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eepas_catalog.parse.cells import BLANK
from eepas_catalog.parse.dates import GROUPED_YEAR, MONTH_NUMBERS, PACKED_DATE
from eepas_catalog.parse.headers import meanings
from eepas_catalog.parse.words import SCALES

NEARLY_ALL = 0.95  # a share of cells that, even in a short table, allows for one stray cell
# Historical catalogs write 0 for a month or a day that is not known.
_WHOLE_NUMBERS = {"month": 12, "day": 31, "hour": 24, "minute": 99, "millisecond": 999}
_RANGES = {
    "year": (100, 9999),  # under 100, it could be anything
    "second": (0, 99),
    "longitude": (-360, 360),
    "latitude": (-90, 90),
    "depth": (-math.inf, math.inf),
    "magnitude": (-10, 10),
}
_PATTERNS = {
    "time": r".*\d ?: ?\d.*",
    "date": r".*\d.*",
    "scale": rf"({SCALES}|m|m[wlbsd]\w{{1,4}})(\W.*)?",
    "type": rf"(?!({SCALES}|m)\b)\D+",
}
_PLACEHOLDERS = (-9, -9.9, -9.99, 9.99, -99, -99.9, 99.9, -999, 999, -9999, 9999)
_SCALE_OR_UNIT = re.compile(rf"^({SCALES}|m) ?| ?({SCALES}|k?m|°)\.?$", re.IGNORECASE)
# How a date starts: 2016-08-24, 24.08.2016, 24 Aug 2016 or August 24, 2016.
DATE = (
    r"(\d{4}[-/.]\w{1,3}[-/.]\d\d?|\d\d?[-/.]\w{1,3}[-/.]\d{4}|\d\d?[-/]\w{1,3}[-/]\d\d"
    r"|\d\d? [a-z]{3,9} \d{4}|[a-z]{3,9} \d\d?,? \d{4})"
)
WHOLE_DEGREES = r"[-+−]? ?\d+([.,]0*)?°?"
_MIDNIGHT = r"([t ]+(00?:00(:00([.,]0*)?)?z?|12:00(:00)? ?am))?"


@dataclass(frozen=True)
class Column:
    header: str
    cells: Sequence[str]
    unit: str = ""  # from a row of units below the header

    @property
    def label(self) -> str:
        return f"{self.header} ({self.unit.strip('()[]')})" if self.unit else self.header

    @property
    def meanings(self) -> Mapping[str, int]:
        return meanings(self.header)

    @cached_property
    def numbers(self) -> np.ndarray:
        """The cells that are numbers, without placeholders such as -999."""
        numbers = np.array([_number(cell) for cell in self._filled])
        return numbers[np.isfinite(numbers) & ~np.isin(numbers, _PLACEHOLDERS)]

    @cached_property
    def decimals(self) -> int:
        """How many decimals it takes to write the numbers, counted up to 7."""
        exact = (n for n in range(7) if np.allclose(self.numbers.round(n), self.numbers, 0, 1e-9))
        return next(exact, 7)

    @property
    def largest(self) -> float:
        return np.abs(self.numbers).max(initial=0)

    @property
    def numbers_the_rows(self) -> bool:
        return len(self.numbers) > 3 and set(np.diff(self.numbers)) in ({1}, {-1})

    @property
    def is_blank(self) -> bool:
        return not self._filled

    @property
    def varies(self) -> bool:
        """Whether the numbers differ, or are too few to tell."""
        return len(self.numbers) < 3 or len(set(self.numbers)) > 1

    @property
    def holds_only_dates(self) -> bool:
        return self.looks_like(rf"({DATE}|[12]\d{{3}}[01]\d[0-3]\d){_MIDNIGHT}", share=0.999)

    @property
    def has_time_of_day(self) -> bool:
        return self.looks_like(r".*\d:\d.*|\d{10,}.*", share=0.5) and not self.holds_only_dates

    @property
    def is_timestamp(self) -> bool:
        """Whether the cells hold both a date and a time of day."""
        return self.has_time_of_day and self.looks_like(f"{DATE}.*|{PACKED_DATE}", NEARLY_ALL)

    def is_within(self, low: float, high: float, share: float) -> bool:
        """Whether over this share of the cells, placeholders aside, are numbers in the range."""
        measured = sum(_number(cell) not in _PLACEHOLDERS for cell in self._filled)
        return _is_over(((self.numbers >= low) & (self.numbers <= high)).sum(), measured, share)

    def looks_like(self, pattern: str, share: float = 0.8) -> bool:
        return self._mostly(lambda cell: bool(re.fullmatch(pattern, cell, re.IGNORECASE)), share)

    def could_be(self, role: str, share: float = 0.8) -> bool:
        """Whether over this share of the filled cells hold values that the role can have."""
        if role in _WHOLE_NUMBERS:
            allowed = range(_WHOLE_NUMBERS[role] + 1)
            names = MONTH_NUMBERS if role == "month" else {}
            return self._mostly(lambda c: _number(c) in allowed or c.lower() in names, share)
        if role in _RANGES:
            low, high = _RANGES[role]
            is_grouped = role == "year" and self.looks_like(GROUPED_YEAR, share)
            return is_grouped or self._mostly(lambda c: low <= _number(c) <= high, share)
        return self.looks_like(_PATTERNS.get(role, ".*"), share)

    @cached_property
    def _filled(self) -> list[str]:
        return [cell[:60] for cell in self.cells if not re.match(BLANK, cell)]

    def _mostly(self, test: Callable[[str], bool], share: float) -> bool:
        return _is_over(sum(map(test, self._filled)), len(self._filled), share)


def _is_over(count: int, total: int, share: float) -> bool:
    is_one_stray_cell = share == NEARLY_ALL and count == total - 1 >= 7
    return count > share * total or is_one_stray_cell


def _number(cell: str) -> float:
    """Also of a cell such as "8 km" or "M4.5"."""
    try:
        return float(_SCALE_OR_UNIT.sub("", cell, count=1).replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
