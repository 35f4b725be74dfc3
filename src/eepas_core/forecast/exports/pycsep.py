"""A forecast as pyCSEP's own objects."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from eepas_core.forecast.gridded import Forecast
from eepas_core.region.grid import Grid


def to_pycsep(forecast: Forecast) -> Any:
    """A pyCSEP `GriddedForecast` that puts an event on an edge in the pixel above it.

    Its rates are the numbers of earthquakes expected in the whole window, and not per year.

    >>> forecast = model.forecast("2012-01-01", months=12)
    >>> theirs = eepas.to_pycsep(forecast)
    >>> round(float(theirs.event_count) / forecast.total, 9)
    1.0
    """
    from csep.core.forecasts import GriddedForecast

    start, end = (
        datetime.fromisoformat(d).replace(tzinfo=UTC) for d in (forecast.start, forecast.end)
    )
    return GriddedForecast(
        start_time=start,
        end_time=end,
        data=np.array(forecast.rates),
        region=pycsep_region(forecast.grid),
        magnitudes=forecast.grid.magnitude_edges[:-1],
        name=forecast.model.upper() + (" (simulated data)" if forecast.simulated else ""),
    )


def pycsep_region(grid: Grid) -> Any:
    """Given rounded corners and the step itself, pyCSEP's edges do not drift."""
    from csep.core.regions import CartesianGrid2D

    region = CartesianGrid2D.from_origins(
        np.column_stack([grid.lon_min, grid.lat_min]),
        dh=grid.cell_degrees,
        magnitudes=grid.magnitude_edges[:-1],
    )
    # pyCSEP takes a lone row or column to have no far edge. An empty one beside it gives it one.
    lone = [(0, int(size == 1)) for size in region.idx_map.shape]
    region.bbox_mask = np.pad(region.bbox_mask, lone, constant_values=1)
    region.idx_map = np.pad(region.idx_map, lone, constant_values=np.nan)
    region.xs, region.ys = (
        edges if len(edges) > 1 else np.append(edges, round(edges[0] + grid.cell_degrees, 9))
        for edges in (region.xs, region.ys)
    )
    return region
