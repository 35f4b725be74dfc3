"""Find the events that a catalog lists more than once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eepas_core.catalog.cells import as_text
from eepas_core.catalog.events import VALUES, Part

_REVISION_SHIFT = pd.Timedelta(seconds=30)
_REVISION_DEGREES = 1.0


def find_duplicates(rows: pd.DataFrame, parts: Sequence[Part]) -> tuple[np.ndarray, np.ndarray]:
    """Return which rows repeat an earlier one, and which only look as if they did.

    `rows` is in time order and has the columns `part` and `row` beside the values.

    Equal values are not proof enough within a file that has no ids and cuts its times to the
    second or to the day: the events of a historical sequence can agree in all five.
    """
    duplicate, lookalike = np.full((2, len(rows)), False)
    tied = np.diff(rows["time"].to_numpy()) == np.timedelta64(0, "us")
    if tied.any():
        ties = _with_ids(rows[np.r_[tied, False] | np.r_[False, tied]], parts)
        repeats = ties.duplicated(VALUES)
        first_part = ties.groupby(VALUES, dropna=False)["part"].transform("first")
        proven = (
            (ties["time"].dt.microsecond > 0)
            | (ties["part"] != first_part)
            | (ties.duplicated([*VALUES, "id"]) & (ties["id"] != ""))
        )
        duplicate[ties.index[repeats & proven]] = True
        lookalike[ties.index[repeats & ~proven]] = True
    if sum("id" in part.table.cells for part in parts) > 1:
        duplicate[_revisions(_with_ids(rows[~duplicate], parts))] = True
    return duplicate, lookalike & ~duplicate


def _revisions(rows: pd.DataFrame) -> pd.Index:
    """Events that an earlier file gives under the same id, with slightly different values.

    Time and place must agree roughly, since some files just number their rows.
    """
    rows = rows[(rows["id"] != "") & ~rows.duplicated(["part", "id"], keep=False)]
    rows = rows[rows.duplicated("id", keep=False)].sort_values("part", kind="stable")
    first = rows.groupby("id")[["time", "longitude", "latitude"]].transform("first")
    same_event = (
        ((rows["time"] - first["time"]).abs() <= _REVISION_SHIFT)
        & ((rows["latitude"] - first["latitude"]).abs() <= _REVISION_DEGREES)
        & (((rows["longitude"] - first["longitude"] + 180) % 360 - 180).abs() <= _REVISION_DEGREES)
    )
    return rows.index[rows.duplicated("id") & same_event]


def _with_ids(rows: pd.DataFrame, parts: Sequence[Part]) -> pd.DataFrame:
    ids = np.full(len(rows), "", dtype=object)
    for number, positions in rows.groupby("part").indices.items():
        if (cells := parts[number].table.cells.get("id")) is not None:
            ids[positions] = as_text(cells.take(rows["row"].to_numpy()[positions])).to_numpy()
    return rows.assign(id=ids)
