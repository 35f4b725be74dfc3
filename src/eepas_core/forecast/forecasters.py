"""A forecast for each window of a period, on the study's grid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from eepas_core.arrays import Floats, Integers
from eepas_core.forecast.compact import compacted, joined
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.gridded import Forecast
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.interface import WITHOUT
from eepas_core.models.base.query import Query, batches
from eepas_core.models.spatial.cells import pixel_cells, polygon_cells
from eepas_core.periods import Window
from eepas_core.progress import tracked
from eepas_core.region import atlas, seams
from eepas_core.region.grid import Grid, magnitude_edges
from eepas_core.region.projection import Atlas, Projection, near
from eepas_core.region.regions import Regions
from eepas_core.study.outputs import LARGE_GRID, GridSettings
from eepas_core.study.scope import MagnitudeRange

_LOT = 150_000  # pixels
_COMPACT_NUMBERS = 4  # toward a batch of windows, for each pixel
_STRAYING = 0.3  # km for each degree of a pixel's side: how far the outline may leave the pixels
_NEARLY_ALL = 1 - 1e-7  # so that the tails that are left out stay small over thousands of windows


def grid_of(regions: Regions, magnitudes: MagnitudeRange, settings: GridSettings) -> Grid:
    edges = magnitude_edges(magnitudes.m_target, magnitudes.m_max, settings.magnitude_bin)
    return Grid.covering(regions.testing, settings.cell_degrees, edges)


@dataclass(frozen=True, eq=False)
class Forecasters:
    """A study's models, ready to forecast. The one that leads comes last."""

    by_name: dict[str, Forecaster]
    data: Dataset
    make_grid: Callable[[], Grid]
    accurate: bool
    ablations: list[str]  # each `<model>_without_<part>`
    only: Grid | None = None  # the pixels that it forecasts, if not all: a job's share, or a sample

    @property
    def grid(self) -> Grid:
        return self.make_grid()

    @property
    def pixels(self) -> Grid:
        return self.only or self.grid

    @property
    def is_large(self) -> bool:
        """Whether its forecasts come compact."""
        return self.data.regions.testing.is_on_atlas and self.grid.shape[0] > LARGE_GRID

    def share(self, part: int, parts: int) -> "Forecasters":
        """For one of several jobs, counted from 0. They share out the pixels, chart by chart."""
        by_chart = np.argsort(atlas.chart_at(*self.grid.centres), kind="stable")
        return replace(self, only=self.grid[np.array_split(by_chart, parts)[part]])

    @property
    def scored(self) -> list[str]:
        return [*self.by_name, *self.ablations]

    def forecasts(
        self,
        windows: list[Window],
        names: list[str] | None = None,
        with_counts: bool = False,
        components_of: Window | None = None,
    ) -> Iterator[dict[str, Forecast]]:
        """Each window's forecasts, by model.

        `with_counts` fills in their `count_probabilities`, and `components_of` names the one window
        whose `components` are wanted.
        """
        pixels, names = self.pixels, names or list(self.by_name)
        if not self.is_large or pixels.stands_for is not None:
            yield from self._on(pixels, windows, names, with_counts, components_of)
            return
        lots = _lots(pixels)
        for batch in batches(windows, pixels.shape[0] * _COMPACT_NUMBERS):
            pieces: list[list[dict[str, Forecast]]] = []
            for lot in tracked(lots, "lots of pixels"):
                own, is_first = pixels[lot], not pieces
                made = self._on(own, batch, names, with_counts and is_first, components_of)
                pieces.append([{name: compacted(each[name]) for name in names} for each in made])
            for of_window in zip(*pieces, strict=True):
                yield {name: joined([p.pop(name) for p in of_window], pixels) for name in names}

    def _on(
        self,
        grid: Grid,
        windows: list[Window],
        names: list[str],
        with_counts: bool,
        components_of: Window | None,
    ) -> Iterator[dict[str, Forecast]]:
        """The forecasts of those pixels. Count probabilities are always of the whole grid."""
        data = self.data
        models = {name: self._named(name) for name in names}
        narrowest = min(model.narrowest_km for model in self.by_name.values())
        cells = pixel_cells(grid, data.regions.projection, narrowest, self.accurate)
        depths = DepthRange.of(*(km if np.isfinite(km) else None for km in data.depths))
        for batch in batches(windows, 2 * max(int(np.prod(grid.shape)), len(data.events))):
            counts: list[dict[str, Floats]] = [{} for _ in batch]
            if with_counts:
                counts = self._count_probabilities(self._whole_grid(batch), list(models))
            query = Query(data.spans(batch), cells, grid.magnitude_edges)
            for number, (start, end) in enumerate(batch):
                split = self.by_name if (start, end) == components_of else {}
                yield {
                    name: Forecast(
                        name,
                        start,
                        end,
                        grid.in_one_bin if WITHOUT in name else grid,
                        query.ask(model.rates)[number].copy(),  # a view would keep its batch alive
                        data.simulated,
                        counts[number].get(name),
                        _components(model, query, number) if name in split else {},
                        depths,
                    )
                    for name, model in models.items()
                }

    def totals(
        self, windows: list[Window], with_counts: bool
    ) -> Iterator[tuple[dict[str, float], dict[str, Floats]]]:
        """Each window's expected number in the whole grid, and count probabilities, by model."""
        models = {name: self._named(name) for name in self.scored}
        for batch in batches(windows, 2 * len(self.data.events)):
            query = self._whole_grid(batch)
            totals = {
                name: query.ask(model.rates).sum(axis=(1, 2)) for name, model in models.items()
            }
            counts = self._count_probabilities(query, list(models) if with_counts else [])
            for number in range(len(batch)):
                yield {name: float(totals[name][number]) for name in models}, counts[number]

    def _named(self, name: str) -> Forecaster:
        model, _, part = name.partition(WITHOUT)
        return self.by_name[model].without(part) if part else self.by_name[model]

    def _whole_grid(self, windows: list[Window]) -> Query:
        return Query(self.data.spans(windows), self._outline, self.grid.magnitude_edges)

    @cached_property
    def _outline(self) -> Cells:
        return grid_outline(self.grid, self.data.regions.projection)

    def _count_probabilities(self, query: Query, names: list[str]) -> list[dict[str, Floats]]:
        """For each window, those of the named models whose count is not Poisson."""
        counts = {
            name: model.counts(query)
            for name, model in self.by_name.items()
            if name in names and not model.is_poisson
        }
        return [
            {name: own[number][0].probabilities(_NEARLY_ALL) for name, own in counts.items()}
            for number in range(query.shape[0])
        ]


def _lots(grid: Grid) -> list[Integers]:
    """The pixels chart by chart, in lots small enough to be held in all their bins."""
    charts = atlas.chart_at(*grid.centres)
    by_chart = (np.flatnonzero(charts == chart) for chart in np.unique(charts))
    return [lot for own in by_chart for lot in np.array_split(own, len(own) // _LOT + 1)]


def _components(model: Forecaster, query: Query, window: int) -> dict[str, Floats]:
    return {name: rates[window].copy() for name, rates in model.components(query).items()}


Fits = dict[str, Forecasters]  # by the day that each fit's learning period ends on


def split_by_fit(fits: Fits, windows: list[Window]) -> Iterator[tuple[Forecasters, list[Window]]]:
    """Each fit, with its windows: a window takes the newest fit that has not seen its start."""
    newest = [max(day for day in fits if day <= start) for start, _ in windows]
    for day in sorted(set(newest)):
        yield fits[day], [w for w, own in zip(windows, newest, strict=True) if own == day]


def forecasts_of(
    fits: Fits, windows: list[Window], names: list[str] | None = None, with_counts: bool = False
) -> Iterator[dict[str, Forecast]]:
    """The forecasts of windows that are in order, each by the newest fit that precedes it."""
    for forecasters, own in split_by_fit(fits, windows):
        yield from forecasters.forecasts(own, names, with_counts)


def grid_outline(grid: Grid, projection: Projection) -> Cells:
    """All the pixels, as one cell. It differs from R, whose edge cuts through pixels."""
    step = grid.cell_degrees
    if isinstance(projection, Atlas):
        return _as_one_cell(seams.from_degrees(_in_degrees(grid)))
    centre = np.degrees(np.angle(np.exp(1j * np.radians(grid.lon_min)).mean()))
    west, south = np.rint(near(grid.lon_min, centre) / step), np.rint(grid.lat_min / step)
    in_pixels = shapely.coverage_union_all(shapely.box(west, south, west + 1, south + 1))
    in_km = shapely.transform(in_pixels, lambda p: np.column_stack(projection.to_km(*(step * p).T)))
    # Each edge costs time, and most lie in straight runs.
    return _as_one_cell(in_km.simplify(_STRAYING * step))


def _in_degrees(grid: Grid) -> shapely.Geometry:
    """The pixels, which come column by column, joined by way of their runs from south to north."""
    step = grid.cell_degrees
    west, south = np.rint(grid.lon_min / step), np.rint(grid.lat_min / step)
    ends = np.flatnonzero(np.append((np.diff(west) != 0) | (np.diff(south) != 1), True))
    firsts = np.append(0, ends[:-1] + 1)
    runs = shapely.box(west[firsts], south[firsts], west[ends] + 1, south[ends] + 1)
    return shapely.transform(shapely.union_all(runs).simplify(0), lambda p: (step * p).round(9))


def _as_one_cell(in_km: shapely.Geometry) -> Cells:
    parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(in_km)]
    return polygon_cells([[shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]])
