"""Every forecast, read once and reduced to what the page shows."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from eepas_app.report.packing import packed_rates
from eepas_app.report.results import Results
from eepas_core.arrays import Floats, Integers
from eepas_core.artefacts import Record
from eepas_core.evaluation.molchan import Molchan, molchan
from eepas_core.evaluation.records import WindowCount
from eepas_core.forecast.compact import overview
from eepas_core.forecast.gridded import Forecast, read_as_stored, read_on_grid
from eepas_core.kernels.threads import thread_count
from eepas_core.periods import Window, days_between
from eepas_core.plots.frame import Raster
from eepas_core.region.grid import Grid

MOST_CELLS = 1_200_000  # over all windows; more are merged, to keep the page small
_MOST_CELLS_OF_LARGE_GRID = 70_000  # the globe at 1°
_MOST_THRESHOLDS = 50


@dataclass(frozen=True, eq=False)
class ModelMaps:
    packed: Record
    summed: Forecast | None  # over the scored windows, or all if none is; in one magnitude bin
    molchan: Molchan | None


class Maps:
    def __init__(self, results: Results) -> None:
        self._results, evaluation = results, results.evaluation
        stored = read_as_stored(results.next_files[results.lead])
        self.next, self._stored_grid = overview(stored), stored.grid
        self.grid: Grid = self.next.grid
        self.has_tested_grids = any(results.window_files.values())
        self._tested: list[WindowCount] = []
        if evaluation and self.has_tested_grids:
            self._tested = evaluation.windows
        self._scored = [window for window in self._tested if window.scored]
        self.targets = pd.DataFrame(
            [dict(target) for target in (evaluation.targets if evaluation else [])],
            columns=["time", "longitude", "latitude", "magnitude"],
        )
        spans = {(window.start, window.end) for window in self._tested}
        self.windows: list[Window] = sorted({*spans, (self.next.start, self.next.end)})
        most_cells = _MOST_CELLS_OF_LARGE_GRID if stored.bins else MOST_CELLS
        self.raster = _finest_raster(self.grid, min(most_cells, MOST_CELLS // len(self.windows)))
        self.cells = np.unique(self.raster.cell_of_pixel)  # those of the raster that have pixels
        bins = self.grid.shape[1]
        self.threshold_bins = np.arange(0, bins, math.ceil(bins / _MOST_THRESHOLDS))

    @cached_property
    def of(self) -> dict[str, ModelMaps]:
        models = self._results.models
        with ThreadPoolExecutor(thread_count()) as pool:
            return dict(zip(models, pool.map(self._reduced, models), strict=True))

    def _reduced(self, model: str) -> ModelMaps:
        spans = [(window.start, window.end) for window in self._tested]
        files = {(self.next.start, self.next.end): self._results.next_files[model]}
        files |= dict(zip(spans, self._results.window_files[model], strict=True))
        is_above = (np.arange(self.grid.shape[1])[:, None] >= self.threshold_bins).astype(float)
        shape = len(self.windows), len(self.cells), len(self.threshold_bins)
        in_cells, totals, by_pixel = np.empty(shape, np.float32), np.empty(shape[::2]), {}
        for number, span in enumerate(self.windows):
            above = overview(read_on_grid(files[span], self._stored_grid)).rates @ is_above
            in_cells[number], totals[number] = self.cell_means(above), above.sum(axis=0)
            by_pixel[span] = above[:, 0].copy()
        tested = np.array([by_pixel[w.start, w.end] for w in self._scored or self._tested])
        return ModelMaps(
            packed=packed_rates(in_cells, totals),
            summed=self._summed(model, tested) if self._tested else None,
            molchan=self._molchan(tested) if self._scored and len(self.targets) else None,
        )

    @cached_property
    def _grouping(self) -> tuple[Integers, Integers]:
        """The pixels in the order of their cells, and where each cell starts."""
        order = np.argsort(self.raster.cell_of_pixel, kind="stable")
        return order, np.searchsorted(self.raster.cell_of_pixel[order], self.cells)

    def cell_means(self, values: Floats) -> Floats:
        """From [pixel, column] to [cell, column]."""
        order, first = self._grouping
        if len(first) == len(order):
            return values[order]
        return np.add.reduceat(values[order], first) / np.diff(first, append=len(order))[:, None]

    def _summed(self, model: str, rates: Floats) -> Forecast:
        windows = self._scored or self._tested
        one_bin = replace(self.grid, magnitude_edges=self.grid.magnitude_edges[[0, -1]])
        return Forecast(model, windows[0].start, windows[-1].end, one_bin, rates.sum(0)[:, None])

    def _molchan(self, rates: Floats) -> Molchan:
        longitude, latitude = self.targets[["longitude", "latitude"]].to_numpy(float).T
        ends = [window.end for window in self._scored]
        return molchan(
            rates,
            days=np.array([days_between(window.start, window.end) for window in self._scored]),
            area=self.grid.area_km2,
            windows=np.searchsorted(ends, self.targets["time"].tolist(), side="right"),
            pixels=self.grid.pixel_of(longitude, latitude),
        )


def _finest_raster(grid: Grid, most_cells: int) -> Raster:
    """The finest raster with no more cells that hold pixels."""
    merged = math.ceil(math.sqrt(grid.shape[0] / most_cells))
    while len(np.unique((raster := Raster.of(grid, merged)).cell_of_pixel)) > most_cells:
        merged += 1
    return raster
