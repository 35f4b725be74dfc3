"""Events on the clock of a timeline, with sequences and swarms told from the background."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eepas_core.arrays import Booleans, Floats
from eepas_core.catalog.health.timeline import Timeline

ONE_SOURCE_KM, _ONE_SOURCE_SHARE = 25, 0.75
_SLOT_DAYS = 30
_LONGEST_LINK_DAYS = 120
_LINKED_BY_CHANCE = 0.12  # the share of a cell's background that may pass for clustered


@dataclass(frozen=True, eq=False)
class Sample:
    events: pd.DataFrame
    days: Floats
    timeline: Timeline

    @classmethod
    def of(cls, events: pd.DataFrame, timeline: Timeline, lowest: float = -np.inf) -> "Sample":
        events = events[events["magnitude"].to_numpy() >= lowest - 1e-9]
        days = timeline.days(events["time"])
        has_data = ~np.isnan(days)
        return cls(events if has_data.all() else events[has_data], days[has_data], timeline)

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, column: str) -> Floats:
        return self.events[column].to_numpy()

    @cached_property
    def is_one_source(self) -> bool:
        """Whether most events lie close to one point, as those of a volcano or a well do."""
        if not len(self):
            return False
        east, north = (self[axis] - np.median(self[axis]) for axis in "xy")
        return bool(np.mean(np.hypot(east, north) <= ONE_SOURCE_KM) >= _ONE_SOURCE_SHARE)

    @cached_property
    def is_independent(self) -> Booleans:
        """Whether an event is the first for a while in its cell, on two staggered grids.

        A sequence or a swarm then counts about once for each cell that it reaches.
        """
        if not len(self):
            return np.ones(0, bool)
        # Larger earthquakes have wider sequences: 50 km at M 3, 100 km at M 5.
        cell_km = 10 ** (1.25 + 0.15 * np.clip(np.median(self["magnitude"]), 1, 7))
        x, y = self["x"] / cell_km, self["y"] / cell_km
        return self._first_in_cell(x, y) & self._first_in_cell(x + 0.5, y + 0.5)

    def _first_in_cell(self, x: Floats, y: Floats) -> Booleans:
        cell, _ = pd.factorize(np.floor(x) * 1e6 + np.floor(y))
        order = np.argsort(cell.astype(np.min_scalar_type(cell.max())), kind="stable")
        cell, days = cell[order], self.days[order]
        opens_cell = np.diff(cell, prepend=-1) > 0

        # The share of months with any event gives a cell's rate without its bursts.
        opens_slot = opens_cell | (np.diff(np.floor(days / _SLOT_DAYS), prepend=-1) > 0)
        busy = np.bincount(cell, weights=opens_slot) / np.ceil(self.timeline.length / _SLOT_DAYS)
        daily = np.where(
            busy < 0.95,
            -np.log1p(-busy.clip(max=0.95)) / _SLOT_DAYS,
            np.bincount(cell) / self.timeline.length,
        )
        link_days = np.minimum(_LINKED_BY_CHANCE / daily, _LONGEST_LINK_DAYS)

        is_first = np.empty(len(cell), bool)
        is_first[order] = opens_cell | (np.diff(days, prepend=0) > link_days[cell])
        return is_first
