"""What a custom model is given. The fields of `ForecastWindow` and `LearningPeriod` are public."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE, Learning, Thresholds, within
from eepas_core.region.grid import Grid

_CATALOG_COLUMNS = ["time", "longitude", "latitude", "depth", "magnitude"]


@dataclass(frozen=True, eq=False)
class ForecastWindow:
    start: pd.Timestamp  # UTC, with no time zone
    end: pd.Timestamp
    days: float
    catalog: pd.DataFrame  # the events before `start`
    cells: pd.DataFrame
    magnitude_edges: Floats
    b_value: float


@dataclass(frozen=True, eq=False)
class LearningPeriod:
    start: pd.Timestamp
    end: pd.Timestamp
    days: float  # less those in `periods.no_data`
    catalog: pd.DataFrame  # the events before `end`, from `periods.start` on
    targets: pd.DataFrame  # those of them that are targets of this period, in a cell of the grid
    cells: pd.DataFrame
    magnitude_edges: Floats
    b_value: float


@dataclass(frozen=True, eq=False)
class ModelInputs:
    """Each period gets its own copies, so a model can neither see later events nor alter ours."""

    data: Dataset
    grid: Grid
    thresholds: Thresholds

    def __post_init__(self) -> None:
        self.data.regions.check_one_map("A custom model", "Leave it out, or set `regions.crs`")

    def window(self, start: float, end: float) -> ForecastWindow:
        """Times are in days since t0."""
        return ForecastWindow(days=end - start, **self._shared(start, end, seen_until=start))

    def learning_period(self, learning: Learning) -> LearningPeriod:
        shared = self._shared(learning.start, learning.end, seen_until=learning.end)
        catalog, events, limits = shared["catalog"], learning.events, self.thresholds
        is_target = (
            within(events.t, learning.spans)
            & (events.m >= limits.m_target - TOLERANCE)
            & (events.m < limits.m_max - TOLERANCE)
            & (catalog["cell"] >= 0)
        )
        return LearningPeriod(days=learning.days, targets=catalog[is_target], **shared)

    @cached_property
    def cells(self) -> pd.DataFrame:
        grid = self.grid
        longitude, latitude = np.array([grid.lon_min, grid.lat_min]) + grid.cell_degrees / 2
        x, y = self.data.regions.projection.to_km(longitude, latitude)
        centres = {"longitude": longitude, "latitude": latitude, "x": x, "y": y}
        return pd.DataFrame(centres | {"area_km2": grid.area_km2})

    @property
    def grid_digest(self) -> str:
        grid = self.grid
        numbers = np.concatenate([grid.lon_min, grid.lat_min, grid.magnitude_edges])
        return hashlib.sha256((numbers + 0.0).astype("<f8").tobytes()).hexdigest()

    def _shared(self, start: float, end: float, seen_until: float) -> dict[str, Any]:
        return {
            "start": self._timestamp(start),
            "end": self._timestamp(end),
            "catalog": self._catalog.iloc[: np.searchsorted(self.data.events.t, seen_until)].copy(),
            "cells": self.cells.copy(),
            "magnitude_edges": self.grid.magnitude_edges.copy(),
            "b_value": self.thresholds.b_value,
        }

    def _timestamp(self, days: float) -> pd.Timestamp:
        elapsed = np.timedelta64(round(days * 86_400_000), "ms")
        return pd.Timestamp(np.datetime64(self.data.origin, "us") + elapsed)

    @cached_property
    def _catalog(self) -> pd.DataFrame:
        catalog, events = self.data.catalog[_CATALOG_COLUMNS], self.data.events
        cell = self.grid.pixel_of(catalog["longitude"].to_numpy(), catalog["latitude"].to_numpy())
        return catalog.reset_index(drop=True).assign(x=events.x, y=events.y, cell=cell)
