"""Rows that are wider or narrower than the rest: tell whether their values are still in place."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache

from eepas_catalog.formats.dialect import Dialect
from eepas_catalog.parse.cells import BLANK
from eepas_catalog.parse.columns import Match
from eepas_catalog.parse.event_types import is_known_type

_CODE = re.compile(r"[A-Za-z]\w*\d\w*|\d+[A-Za-z]\w*")


class ExtraFields:
    """Judges a row by whether its cells would be of the kinds that regular rows have."""

    def __init__(self, match: Match, dialect: Dialect, ends_in_list: bool) -> None:
        self._match, self._dialect, self._ends_in_list = match, dialect, ends_in_list
        self.width = len(match.columns)

    def trim(self, cells: list[str]) -> list[str] | None:
        """The row at the header's width, or None if its values may have moved."""
        if self._ends_in_list and _kind(cells[self.width]) != "number":  # the next one's author
            return cells[: self.width]
        type_index = self._match.roles.get("type")
        fallback = None
        for row in filter(self._fits, self._ways_to_trim(cells)):
            if type_index is None or is_known_type(row[type_index]):
                return row
            fallback = fallback or row
        return fallback

    def lacks_only_words(self, cells: list[str]) -> bool:
        """Whether a short row has all its values, and then the start of a text such as a place."""
        pairs = zip(cells, self._kinds, strict=False)
        texts = [kinds == {"text"} == {_kind(cell)} for cell, kinds in pairs]
        return any(texts[self._match.last_value + 1 :]) and self._fits(cells)

    @cached_property
    def _regular_columns(self) -> list[tuple[str, ...]]:
        regular = [row for row in self._dialect.rows if len(row) == self.width]
        return [*zip(*regular, strict=True)]

    @cached_property
    def _kinds(self) -> list[set[str]]:
        return [set(map(_kind, column)) for column in self._regular_columns]

    def _fits(self, row: list[str]) -> bool:
        # A column that has always been empty may hold a remark, but no number from its neighbour.
        # An id may happen to have only digits.
        return all(
            _kind(cell) in {*kinds, "blank"}
            or (kinds, _kind(cell)) == ({"blank"}, "text")
            or (cell.isdigit() and any(map(_CODE.fullmatch, column)))
            for cell, kinds, column in zip(row, self._kinds, self._regular_columns, strict=False)
        )

    def _ways_to_trim(self, cells: list[str]) -> Iterator[list[str]]:
        """At the end, as with further magnitudes, or inside a text that holds the separator."""
        if self._values_are_in_place(cells):
            yield cells[: self.width]
        extra = len(cells) - self.width
        for index in reversed(range(len(self._kinds))):
            if _kind(cells[index]) == _kind(cells[index + extra]) == "text":
                yield cells[: index + 1] + cells[index + 1 + extra :]

    def _values_are_in_place(self, cells: list[str]) -> bool:
        last = self._match.last_value
        # A cell too many before it would have pushed a number to where this text is.
        after = cells[last + 1 : self.width + 1 if self._kinds else last + 2]
        if "text" in map(_kind, after):
            return True
        # With only numbers to go by, a stray separator or a decimal comma must be ruled out.
        whole = [cell.lstrip("-").isdigit() for cell in cells]
        values = [
            self._match.roles.get(role) for role in ("longitude", "latitude", "depth", "magnitude")
        ]
        return bool(self._kinds) and all(
            _kind(cells[index]) == "number" and not (whole[index] and whole[index + 1])
            for index in values
            if index is not None
        )


@lru_cache(maxsize=100_000)
def _kind(cell: str) -> str:
    if re.match(BLANK, cell):
        return "blank"
    if re.fullmatch(r"\d+[-/.:]\d+[-/.:]\d.*", cell):
        return "time"
    return "number" if re.fullmatch(r"[-+−]?[\d.,]+(e[-+]?\d+)?", cell, re.IGNORECASE) else "text"
