"""A forecast for each window of a period, on the study's grid."""

from collections.abc import Iterator

import numpy as np

from eepas_core.forecast.cells import pixel_cells
from eepas_core.forecast.gridded import Forecast
from eepas_core.forecast.rates import Forecaster
from eepas_core.models.events import Learning
from eepas_core.periods import Window
from eepas_core.region.grid import Grid, magnitude_edges
from eepas_core.region.regions import Regions
from eepas_core.study.settings import Study

_NUMBERS_PER_BATCH = 25_000_000  # bounds the memory that one batch of windows takes


def grid_of(regions: Regions, study: Study) -> Grid:
    magnitudes, settings = study["magnitudes"], study["forecast"]
    edges = magnitude_edges(magnitudes["m_target"], magnitudes["m_max"], settings["magnitude_bin"])
    return Grid.covering(regions.testing, settings["cell_degrees"], edges)


def batches(windows: list[Window], numbers_per_window: int) -> Iterator[list[Window]]:
    size = max(_NUMBERS_PER_BATCH // numbers_per_window, 1)
    return (windows[first : first + size] for first in range(0, len(windows), size))


def forecast_windows(
    forecaster: Forecaster,
    grid: Grid,
    windows: list[Window],
    learning: Learning | None = None,
    simulated: bool = False,
) -> Iterator[dict[str, Forecast]]:
    """Each window's forecasts by model. SUP is among them if `learning` is given."""
    projection, edges = forecaster.data.regions.projection, grid.magnitude_edges
    cells = pixel_cells(grid, projection, forecaster.narrowest_kernel, forecaster.accurate)
    for batch in batches(windows, max(int(np.prod(grid.shape)), len(forecaster.weights))):
        rates = {"sup": forecaster.sup(batch, cells, edges, learning)} if learning else {}
        rates["ppe"] = forecaster.ppe(batch, cells, edges)
        rates["eepas"] = forecaster.eepas(batch, cells, edges, rates["ppe"])
        for w, window in enumerate(batch):
            yield {name: Forecast(name, *window, grid, rates[name][w], simulated) for name in rates}
