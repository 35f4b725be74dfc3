"""The forecast of the first window after the catalog's end: its totals, and what makes it up."""

import math

import pandas as pd

from eepas_app.report.influences import eepas_precursors, strongest_kernels
from eepas_app.report.outlook_record import Outlook, components_of
from eepas_core.forecast.forecasters import Forecasters
from eepas_core.forecast.gridded import Forecast
from eepas_core.forecast.store import read_windows
from eepas_core.models.base.counts import Poisson
from eepas_core.models.base.query import Query
from eepas_core.models.eepas.rates import Eepas
from eepas_core.models.spatial.cells import pixel_cells


def look_ahead(
    forecasters: Forecasters, files: dict[str, str], components: pd.DataFrame
) -> tuple[Outlook, pd.DataFrame, pd.DataFrame]:
    """The totals, EEPAS's precursors, and the other models' kernels."""
    data, forecasts = forecasters.data, next(read_windows([files]))
    window = next((forecast.start, forecast.end) for forecast in forecasts.values())
    query = Query(data.spans([window]), data.outline, forecasters.grid.magnitude_edges)
    outlook = Outlook(
        start=window[0],
        end=window[1],
        expected={name: forecast.total for name, forecast in forecasts.items()},
        probability={name: _chance_of_any(forecast) for name, forecast in forecasts.items()},
    )
    precursors = pd.DataFrame({"magnitude": []})
    if isinstance(eepas := forecasters.by_name.get("eepas"), Eepas):
        precursors = eepas_precursors(eepas, query, data.catalog)
    return outlook, precursors, _kernels(forecasters, query, components)


def _chance_of_any(forecast: Forecast) -> float:
    if forecast.count_probabilities is None:
        return Poisson(forecast.total).at_least_one
    return 1 - float(forecast.count_probabilities[0])


def _kernels(forecasters: Forecasters, region: Query, components: pd.DataFrame) -> pd.DataFrame:
    """A row for each kernel, of the models that name the earthquakes behind their rates."""
    data, tables = forecasters.data, []
    projection = data.regions.projection
    grid = forecasters.grid.overview[0] if forecasters.is_large else forecasters.grid
    pixels = pixel_cells(grid, projection, narrowest=math.inf, accurate=False)
    for name, model in forecasters.by_name.items():
        if not (own := components_of(name, components)):
            continue
        for kind, influence in model.influences(region.windows, region.edges).items():
            table = strongest_kernels(influence, pixels, own, data.listing, projection)
            tables.append(table.assign(model=name, component=kind))
    if not tables:
        return pd.DataFrame({"model": [], "component": []}, dtype=str)
    return pd.concat(tables, ignore_index=True)
