"""Set each window's forecasts against its targets, and compare the models."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.evaluation.comparison import Outcome, compare
from eepas_core.evaluation.records import Contribution, Gain, Gains, WindowCount, reference_of
from eepas_core.forecast.at_targets import WindowForecasts
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.halos import without_halos
from eepas_core.models.base.interface import WITHOUT
from eepas_core.models.declustering import starts_sequence
from eepas_core.periods import Window
from eepas_core.region.grid import Grid


def events_on_grid(catalog: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """The events in the grid's pixels from m_T up, with `pixel` and `bin` (−1 from m_u up)."""
    large = catalog[catalog["magnitude"] >= grid.magnitude_edges[0] - 1e-9]
    pixel = grid.pixel_of(large["longitude"].to_numpy(), large["latitude"].to_numpy())
    return large.assign(pixel=pixel, bin=grid.bin_of(large["magnitude"].to_numpy()))[pixel >= 0]


def between(events: pd.DataFrame, start: str, end: str) -> pd.DataFrame:
    return events[(events["time"] >= np.datetime64(start)) & (events["time"] < np.datetime64(end))]


class WindowScores:
    """Each model's total in every window, and its rate at every target.

    Windows are added in order. One is not scored if the catalog does not cover it, or if it
    overlaps the last one that was scored.
    """

    def __init__(self, data: Dataset, grid: Grid, names: list[str]) -> None:
        self.grid, self.data = grid, data
        is_large = data.events.m >= grid.magnitude_edges[0] - 1e-9
        large = data.catalog[is_large].assign(
            starts_sequence=starts_sequence(data.events[is_large])
        )
        self.events = events_on_grid(without_halos(large), grid)
        self.models = [name for name in names if WITHOUT not in name]
        self.windows: list[WindowCount] = []
        self.scored: list[WindowCount] = []
        self.windows_with_grids = 0  # of those that are scored

        # The events of target size, at any time. Those in a scored window are the targets.
        self._candidates = self.events[self.events["bin"] >= 0]
        self._times = self._candidates["time"].to_numpy()
        self._hits = (
            self._candidates["pixel"] * grid.shape[1] + self._candidates["bin"]
        ).to_numpy()
        self._target_rows: list[int] = []
        self._at_targets: dict[str, list[float]] = defaultdict(list)
        self._totals: dict[str, list[float]] = defaultdict(list)

    def has_target(self, windows: list[Window]) -> Booleans:
        return np.array([len(self._rows_in(*window)) > 0 for window in windows], bool)

    def add(self, forecasts: WindowForecasts) -> Integers | None:
        """Give each of the window's targets' index into the flattened grid, if it is scored."""
        start, end = forecasts.window
        rows, is_covered = self._rows_in(start, end), self.data.covers(start, end)
        overlaps = bool(self.scored) and start < self.scored[-1].end
        record = WindowCount(
            start=start,
            end=end,
            scored=is_covered and not overlaps,
            observed=len(rows) if is_covered else None,
            expected={name: forecasts.totals[name] for name in self.models},
        )
        self.windows.append(record)
        if not record.scored:
            return None
        self.scored.append(record)
        self.windows_with_grids += bool(forecasts.rates)
        self._target_rows += rows.tolist()
        for name, total in forecasts.totals.items():
            self._totals[name].append(total)
            if len(rows):
                self._at_targets[name] += _rates_at(forecasts, name, self._hits[rows]).tolist()
        return self._hits[rows]

    def _rows_in(self, start: str, end: str) -> Integers:
        times = self._times
        return np.flatnonzero((times >= np.datetime64(start)) & (times < np.datetime64(end)))

    @property
    def counts(self) -> Integers:
        return np.array([window.observed for window in self.scored], np.int64)

    @property
    def expected(self) -> dict[str, float]:
        """By model, in the scored windows."""
        return {name: float(np.sum(self._totals[name])) for name in self.models}

    @property
    def targets(self) -> pd.DataFrame:
        rates = {f"rate_{name}": self._at_targets[name] for name in self.models}
        return self._candidates.iloc[self._target_rows].assign(**rates)

    @property
    def hits(self) -> Integers:
        """Each target's index into the flattened grid."""
        return self._hits[self._target_rows]

    @property
    def pairs(self) -> dict[str, tuple[str, str]]:
        """Each model, against each of those before it."""
        return {f"{a}_vs_{b}": (a, b) for a, b in combinations(reversed(self.models), 2)}

    def outcome(self, name: str) -> Outcome:
        return Outcome(np.array(self._at_targets[name]), np.array(self._totals[name]))

    def information_gain(self, seed: int) -> dict[str, Gain]:
        """Scored per window × pixel × bin."""
        return {
            key: self._compare(self.outcome(a), self.outcome(b), self.counts, seed)
            for key, (a, b) in self.pairs.items()
        }

    def contribution(self, seed: int) -> dict[str, Contribution]:
        """What each part that was left out adds to the whole."""
        starts = self.targets["starts_sequence"].to_numpy(bool)
        window_of = np.repeat(np.arange(len(self.counts)), self.counts)
        starts_per_window = np.bincount(window_of[starts], minlength=len(self.counts))

        def of_starts(outcome: Outcome) -> Outcome:
            scale = starts.sum() / outcome.totals.sum()
            return Outcome(scale * outcome.at_targets[starts], scale * outcome.totals)

        def gains(outcomes: Iterable[Outcome], counts: Integers) -> Gains:
            whole, rest, reference = outcomes
            return Gains(
                with_it=self._compare(whole, reference, counts, seed),
                without_it=self._compare(rest, reference, counts, seed),
                added=self._compare(whole, rest, counts, seed),
            )

        found = {}
        for name in (name for name in self._totals if WITHOUT in name):
            whole, _, part = name.partition(WITHOUT)
            outcomes = [self.outcome(each) for each in (whole, name, reference_of(self.models))]
            found[part] = Contribution(
                all_targets=gains(outcomes, self.counts),
                sequence_starts=gains(map(of_starts, outcomes), starts_per_window),
            )
        return found

    def _compare(self, model: Outcome, reference: Outcome, counts: Integers, seed: int) -> Gain:
        return compare(model, reference, [(w.start, w.end) for w in self.scored], counts, seed)


def _rates_at(forecasts: WindowForecasts, name: str, hits: Integers) -> Floats:
    """An ablation has one magnitude bin, and takes its magnitudes from the whole model."""
    whole = forecasts.rates[name.partition(WITHOUT)[0]]
    rates, pixels = whole.ravel()[hits], hits // whole.shape[1]
    if WITHOUT in name:
        rates *= forecasts.rates[name][pixels, 0] / whole[pixels].sum(axis=1)
    return rates
