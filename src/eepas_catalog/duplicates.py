"""Find the earthquakes that a catalog lists more than once.

`repeated_rows` goes by ids and equal values, which leave no doubt, so the reader applies it.
`second_reports` goes by nearness in time, place and magnitude, so a study can set its limits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from eepas_catalog.parse.cells import as_text
from eepas_catalog.parse.events import VALUES, Part
from eepas_catalog.parse.scales import preference

_REVISION_SHIFT = pd.Timedelta(seconds=30)
_REVISION_DEGREES = 1.0
_MINUTE_ID = r"^(?:\d\d)?\d\d[01]\d[0-3]\d[0-2]\d([0-5]\d)(?:00)?$"  # [yy]yymmddhhmm

# How far two reports of one earthquake may differ, by the larger of their magnitudes. Networks
# tell small earthquakes apart at a second or two, and locate large ones from afar.
_USUAL_LIMITS = pd.DataFrame(
    index=[2.0, 3.0, 4.0, 5.0, 7.0],
    data={
        "seconds": [1, 2, 3, 5, 8],
        "km": [5, 10, 20, 30, 50],
        "magnitude": [0.5, 0.5, 0.5, 0.6, 0.8],
    },
)
_SATURATION_MAGNITUDE = 6.0  # from here up, quick magnitudes tend to be too low
_CLEAR_RISE = 0.5  # in magnitude: the first report may be of a foreshock in the same waveform

# The test for a catalog that joins two agencies whose reports differ by more than the usual limits.
_WINDOWS = np.array([1, 2, 5, 10, 20, 30, 60])  # seconds
_OMORI_C = 10  # seconds; catalogs miss so many earlier aftershocks that their c is longer still
_SHARE_IF_DUPLICATED = 0.9  # of the pairs, those inside the window
_RUNS = (8, 16, 32, 64)  # pairs
_LEAST_LOG_LIKELIHOOD_RATIO = 14
_BUSY = 6  # events in the two hours before, which mark a sequence

_MOST_ROWS_APART = 30  # keeps the search linear where many rows share one time
_EARTH_RADIUS_KM = 6371.0
_MINUTE, _HOUR, _DAY = 60_000_000, 3_600_000_000, 86_400_000_000  # in microseconds


class Limits(NamedTuple):
    """The most that two reports of one earthquake differ by."""

    seconds: float
    km: float
    magnitude: float


_WIDEST = Limits(seconds=240, km=100, magnitude=0.8)


def second_reports(
    events: pd.DataFrame, limits: Limits | None = None, m0: float = -np.inf
) -> np.ndarray:
    """Whether each event is a further report of an earthquake that is kept.

    `events` is in time order. With no `limits`, they follow the magnitude, and widen wherever the
    events from about `m0` up show that two agencies were joined. The earlier report is kept, or by
    default the larger if it is from M 6 up or clearly larger. One that is dropped removes no other,
    so a dense sequence cannot unravel.
    """
    if limits:
        pairs = _close_pairs(events, limits).assign(keep_second=False)
    else:
        pairs = pd.concat([_usual_pairs(events), _piled_up_pairs(events, m0)])
        may_saturate = (pairs["larger"] >= _SATURATION_MAGNITUDE) & (pairs["rise"] > 0)
        pairs["keep_second"] = may_saturate | (pairs["rise"] >= _CLEAR_RISE)
    dropped = np.zeros(len(events), bool)
    in_order = pairs.sort_values(["first", "second"])[["first", "second", "keep_second"]]
    for first, second, keep_second in in_order.itertuples(index=False):
        if not (dropped[first] or dropped[second]):
            dropped[first if keep_second else second] = True
    return dropped


def _usual_pairs(events: pd.DataFrame) -> pd.DataFrame:
    pairs = _close_pairs(events, Limits(**_USUAL_LIMITS.max()))
    for name, limits in _USUAL_LIMITS.items():
        pairs = pairs[pairs[name] <= np.interp(pairs["larger"], limits.index, limits)]
    return pairs


def _piled_up_pairs(events: pd.DataFrame, m0: float) -> pd.DataFrame:
    """Aftershocks thin out smoothly with the lag, while duplicates pile up in its first seconds.

    For each window, the latest pairs outside sequences give the likelihood ratio of a pile in that
    window to Omori's law. No pair is judged by later ones, so new events never change the past.
    """
    rows = np.flatnonzero(events["magnitude"] >= m0 - _WIDEST.magnitude)
    pairs, time = _close_pairs(events.iloc[rows], _WIDEST), _microseconds(events)[rows]
    pairs = pairs[(time[pairs["first"]] % _MINUTE > 0) | (time[pairs["second"]] % _MINUTE > 0)]
    pairs = _one_partner_each(pairs)
    first = pairs["first"].to_numpy()
    recent, last_month = (
        first - np.searchsorted(time, time[first] - span) for span in (2 * _HOUR, 30 * _DAY)
    )
    is_calm = recent <= np.maximum(_BUSY, last_month / 60)

    by_chance = np.log1p(_WINDOWS / _OMORI_C) / np.log1p(_WIDEST.seconds / _OMORI_C)
    evidence = np.where(
        pairs["seconds"].to_numpy()[is_calm, None] <= _WINDOWS,
        np.log(_SHARE_IF_DUPLICATED / by_chance),
        np.log((1 - _SHARE_IF_DUPLICATED) / (1 - by_chance)),
    )
    total, so_far = np.pad(evidence.cumsum(axis=0), [(1, 0), (0, 0)]), is_calm.cumsum()
    ratio = np.max([total[so_far] - total[np.maximum(so_far - run, 0)] for run in _RUNS], axis=0)
    is_doubled = ratio.max(axis=1) >= _LEAST_LOG_LIKELIHOOD_RATIO
    # Twice the window, since a tenth of the duplicates lie beyond it.
    pairs = pairs[is_doubled & (pairs["seconds"] <= 2 * _WINDOWS[ratio.argmax(axis=1)])]
    return pairs.assign(first=rows[pairs["first"]], second=rows[pairs["second"]])


def _one_partner_each(pairs: pd.DataFrame) -> pd.DataFrame:
    """Pair each event with the next like one, so that at most half of a sequence is merged."""
    taken: set[int] = set()
    chosen = []
    for label, first, second in pairs[["first", "second"]].itertuples():
        if taken.isdisjoint([first, second]):
            taken.update([first, second])
            chosen.append(label)
    return pairs.loc[chosen]


def _close_pairs(events: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    """Row positions `first` < `second`, and how far apart they are in each of the three limits."""
    time, size = _microseconds(events), events["magnitude"].to_numpy()
    longitude, latitude = np.radians(events[["longitude", "latitude"]].to_numpy(float)).T

    rows, earlier, later = np.arange(len(events)), [], []
    for apart in range(1, _MOST_ROWS_APART + 1):
        rows = rows[rows + apart < len(time)]
        rows = rows[time[rows + apart] - time[rows] <= limits.seconds * 1e6]
        rows = rows[time[rows + apart] % _DAY > 0]  # a bare date proves nothing
        earlier.append(rows)
        later.append(rows + apart)
    first, second = np.concatenate(earlier), np.concatenate(later)

    haversine = (
        np.sin((latitude[second] - latitude[first]) / 2) ** 2
        + np.cos(latitude[first])
        * np.cos(latitude[second])
        * np.sin((longitude[second] - longitude[first]) / 2) ** 2
    )
    distance = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(max=1)))
    rise = (size[second] - size[first]).round(6)
    lag = (time[second] - time[first]) / 1e6
    # Different events whose times are cut to one minute or hour are not known to be seconds apart.
    is_tied = (lag == 0) & (distance + np.abs(rise) > 0)
    for unit in (_MINUTE, _HOUR):
        lag[is_tied & (time[first] % unit == 0)] = unit / 2e6
    pairs = pd.DataFrame({"first": first, "second": second, "seconds": lag, "km": distance})
    pairs = pairs.assign(
        magnitude=np.abs(rise), rise=rise, larger=np.maximum(size[first], size[second])
    )
    is_close = (pairs[list(Limits._fields)] <= np.array(limits)).all(axis=1)
    return pairs[is_close].sort_values("first", kind="stable", ignore_index=True)


def _microseconds(events: pd.DataFrame) -> np.ndarray:
    return events["time"].to_numpy().astype("datetime64[us]").astype(np.int64)


def repeated_rows(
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
    # An id that is the time to the minute is shared by all the events of that minute.
    minutes = (
        rows["id"].astype(str).str.replace(r"\.0$|\D", "", regex=True).str.extract(_MINUTE_ID)[0]
    )
    if (minutes.astype(float) == rows["time"].dt.minute).all():
        rows = rows.assign(id=rows["id"] + rows["time"].dt.strftime(" %S"))
        rows = rows[rows.duplicated("id", keep=False)]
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
