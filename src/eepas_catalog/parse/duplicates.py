"""Find the events that a catalog lists more than once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from eepas_catalog.parse.cells import as_text
from eepas_catalog.parse.events import VALUES, Part
from eepas_catalog.parse.scales import preference

_REVISION_SHIFT = pd.Timedelta(seconds=30)
_REVISION_DEGREES = 1.0


def find_duplicates(
    rows: pd.DataFrame, parts: Sequence[Part], scale_order: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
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
    for number, part in enumerate(parts):
        if _repeats_ids(part):
            own = _with_ids(rows[(rows["part"] == number) & ~duplicate], parts)
            duplicate[_further_solutions(own, part, scale_order)] = True
    if sum("id" in part.table.cells for part in parts) > 1:
        duplicate[_revisions(_with_ids(rows[~duplicate], parts))] = True
    return duplicate, lookalike & ~duplicate


def _repeats_ids(part: Part) -> bool:
    ids = part.table.cells.get("id")
    return ids is not None and (pc.count_distinct(ids).as_py() < len(ids))


def _further_solutions(rows: pd.DataFrame, part: Part, scale_order: Sequence[str]) -> pd.Index:
    """Where a file has several rows for one event, all but the first on the best scale."""
    rows = rows[(rows["id"] != "") & rows.duplicated("id", keep=False)].sort_values("row")
    together = _near_first(rows).groupby(rows["id"]).transform("all")
    if rows.empty or together.mean() < 0.5:  # such ids number clusters or files, not events
        return rows.index[:0]
    rows = rows[together]
    if len(rows) == len(part.events) and rows["id"].nunique() == 1 < rows["time"].nunique():
        return rows.index[:0]  # one id for the whole file
    if (scales := part.table.cells.get("scale")) is not None:
        ranks = preference(scales.take(rows["row"].to_numpy()), scale_order)
        rows = rows.iloc[np.argsort(ranks, kind="stable")]
    further = rows.duplicated("id")
    part.table.count(
        further.to_numpy(),
        "Rows with the id of another row, set aside in favour of the row on the preferred scale",
    )
    return rows.index[further]


def _revisions(rows: pd.DataFrame) -> pd.Index:
    """Events that an earlier file gives under the same id, with slightly different values.

    Time and place must agree roughly, since some files just number their rows.
    """
    rows = rows[(rows["id"] != "") & ~rows.duplicated(["part", "id"], keep=False)]
    rows = rows[rows.duplicated("id", keep=False)].sort_values("part", kind="stable")
    return rows.index[rows.duplicated("id") & _near_first(rows)]


def _near_first(rows: pd.DataFrame) -> pd.Series:
    first = rows.groupby("id")[["time", "longitude", "latitude"]].transform("first")
    return (
        ((rows["time"] - first["time"]).abs() <= _REVISION_SHIFT)
        & ((rows["latitude"] - first["latitude"]).abs() <= _REVISION_DEGREES)
        & (((rows["longitude"] - first["longitude"] + 180) % 360 - 180).abs() <= _REVISION_DEGREES)
    )


def _with_ids(rows: pd.DataFrame, parts: Sequence[Part]) -> pd.DataFrame:
    ids = np.full(len(rows), "", dtype=object)
    for number, positions in rows.groupby("part").indices.items():
        if (cells := parts[number].table.cells.get("id")) is not None:
            ids[positions] = as_text(cells.take(rows["row"].to_numpy()[positions])).to_numpy()
    return rows.assign(id=ids)
