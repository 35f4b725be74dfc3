"""A forecast for each window of a period, on the study's grid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from eepas_core.arrays import Floats
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.gridded import Forecast
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.interface import WITHOUT
from eepas_core.models.base.query import Query, batches
from eepas_core.models.spatial.cells import pixel_cells, polygon_cells
from eepas_core.periods import Window
from eepas_core.region.grid import Grid, magnitude_edges
from eepas_core.region.projection import Projection, near
from eepas_core.region.regions import Regions
from eepas_core.study.outputs import GridSettings
from eepas_core.study.scope import MagnitudeRange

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

    @property
    def grid(self) -> Grid:
        return self.make_grid()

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
        data, grid = self.data, self.grid
        models = {name: self._named(name) for name in names or self.by_name}
        narrowest = min(model.narrowest_km for model in self.by_name.values())
        cells = pixel_cells(grid, data.regions.projection, narrowest, self.accurate)
        depths = DepthRange.of(*(km if np.isfinite(km) else None for km in data.depths))
        one_bin = replace(grid, magnitude_edges=grid.magnitude_edges[[0, -1]])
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
                        one_bin if WITHOUT in name else grid,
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
    centre = np.degrees(np.angle(np.exp(1j * np.radians(grid.lon_min)).mean()))
    west, south = np.rint(near(grid.lon_min, centre) / step), np.rint(grid.lat_min / step)
    in_pixels = shapely.coverage_union_all(shapely.box(west, south, west + 1, south + 1))
    in_km = shapely.transform(in_pixels, lambda p: np.column_stack(projection.to_km(*(step * p).T)))
    in_km = in_km.simplify(_STRAYING * step)  # each edge costs time, and most lie in straight runs
    parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(in_km)]
    return polygon_cells([[shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]])
