"""What every format is read into, before any value is interpreted."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from eepas_catalog.errors import InputError
from eepas_catalog.parse.names import COLUMN_ROLES
from eepas_catalog.parse.zones import UTC

# For formats that list any number of magnitudes for an event. `row` is the event's row in the
# table, and `preferred` is the file's own mark.
REPORTED = pa.schema(
    {
        "row": pa.int64(),
        "magnitude": pa.string(),
        "scale": pa.string(),
        "agency": pa.string(),
        "preferred": pa.bool_(),
    }
)


class NotACatalogError(InputError):
    """The file is something else altogether, such as the README in an archive."""


class UnusableRowsError(InputError):
    """Most rows give no event."""


class MagnitudeColumn(NamedTuple):
    header: str
    choice: str  # how a setting can name it
    cells: pa.ChunkedArray


@dataclass
class Table:
    """The cells of one file by field, and what was found wrong with them so far."""

    format: str
    cells: dict[str, pa.ChunkedArray]
    headers: dict[str, str]  # the file's own name for each field
    positions: np.ndarray  # where a user finds each row, counted from 1
    position_word: str = "line"
    depth_unit: str | None = None  # if the format fixes it
    time_zone: str | None = None  # likewise
    fixed: bool = False  # whether the format fixes the columns, so that none can be chosen
    has_spare_numbers: bool = False  # whether a column that is not read has any
    numbers: dict[str, int] = field(default_factory=dict)  # of each field's column, from 1
    remarks: dict[str, pa.ChunkedArray] = field(default_factory=dict)  # other columns of words
    is_simulated: bool = False  # whether the file says so
    notes: Counter[str] = field(default_factory=Counter)  # warnings, with their numbers of rows
    # The columns to use, in order of preference, or those between which the user must choose.
    magnitudes: list[MagnitudeColumn] = field(default_factory=list)
    magnitudes_tie: bool = False
    other_magnitudes: list[MagnitudeColumn] = field(default_factory=list)
    reported: pa.Table | None = None  # in place of those columns, with the schema REPORTED

    def __post_init__(self) -> None:
        if not self.magnitudes and "magnitude" in self.cells:
            self.magnitudes = [MagnitudeColumn("magnitude", "magnitude", self.cells["magnitude"])]
        self._faults: list[tuple[str, str | None]] = []
        self._fault_of_row = np.full(len(self), -1, dtype=np.int8)

    @classmethod
    def of_events(
        cls, format: str, fields: Sequence[str], events: Sequence[Sequence[str]], depth_unit: str
    ) -> Self:
        """The table of a format whose fields, depth unit and time zone are fixed."""
        cells = {
            name: pa.chunked_array([[event[index] for event in events]], pa.string())
            for index, name in enumerate(fields)
        }
        positions = np.arange(1, len(events) + 1)
        headers = {name: name for name in fields}
        return cls(format, cells, headers, positions, "event", depth_unit, UTC, fixed=True)

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def unusable(self) -> np.ndarray:
        return self._fault_of_row >= 0

    def reject(self, rows: np.ndarray, reason: str, name: str | None = None) -> None:
        """Mark rows as unusable because of the field `name`. A row keeps its first reason."""
        self._fault_of_row[rows & ~self.unusable] = len(self._faults)
        self._faults.append((reason, name))

    def warn(self, text: str) -> None:
        self.notes[text] += 0

    def count(self, rows: np.ndarray, text: str) -> None:
        """Warn of these rows, if there are any."""
        if rows.any():
            self.notes[text] += int(rows.sum())

    def where(self, row: int) -> str:
        return f"{self.position_word} {self.positions[row]}"

    def text(self, name: str, row: int) -> str:
        """A cell as it was written, cut short enough for a message."""
        return (self.cells[name][row].cast(pa.string()).as_py() or "").strip()[:40]

    def naming(self, roles: Sequence[str]) -> str:
        """What to write after --columns to choose the columns of these fields."""
        return ",".join(f"{role}={self.numbers[role]}" for role in roles if role in COLUMN_ROLES)

    def fault(self, row: int) -> str:
        reason, name = self._faults[self._fault_of_row[row]]
        if name is None:
            return reason
        text = self.text(name, row)
        return f"{name} {text!r} {reason}" if text else f"no {name}"


def reported_magnitudes(entries: Sequence[tuple[int, str, str, str, bool]]) -> pa.Table:
    """A table with the schema REPORTED, from one tuple for each magnitude."""
    columns = [[entry[index] for entry in entries] for index in range(len(REPORTED))]
    return pa.table(columns, schema=REPORTED)
