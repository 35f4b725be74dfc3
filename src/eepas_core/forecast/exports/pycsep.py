"""A forecast as pyCSEP's own objects."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from eepas_core.forecast.exports.quadtree import Quadtree, on_quadtree
from eepas_core.forecast.gridded import Forecast
from eepas_core.region.grid import Grid


def to_pycsep(forecast: Forecast, quadtree: Quadtree | None = None) -> Any:
    """A pyCSEP `GriddedForecast` that puts an event on an edge in the pixel above it.

    Its rates are the numbers of earthquakes expected in the whole window, and not per year.
    With `quadtree`, as in `write_quadtree`, it is on those tiles instead.

    >>> forecast = model.forecast("2012-01-01", months=12)
    >>> theirs = eepas.to_pycsep(forecast)
    >>> round(float(theirs.event_count) / forecast.total, 9)
    1.0
    """
    from csep.core.forecasts import GriddedForecast
    from csep.core.regions import QuadtreeGrid2D

    start, end = (
        datetime.fromisoformat(d).replace(tzinfo=UTC) for d in (forecast.start, forecast.end)
    )
    magnitudes = forecast.grid.magnitude_edges[:-1]
    if quadtree is None:
        rates, region = np.array(forecast.rates), pycsep_region(forecast.grid)
    else:
        quadkeys, rates = on_quadtree(forecast, quadtree)
        region = QuadtreeGrid2D.from_quadkeys(quadkeys, magnitudes=magnitudes)
    return GriddedForecast(
        start_time=start,
        end_time=end,
        data=rates,
        region=region,
        magnitudes=magnitudes,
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
