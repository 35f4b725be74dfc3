"""The report's maps of forecasts, and of one forecast over another."""

import numpy as np
import pandas as pd

from eepas_app.figures.charts import Columns, Plot
from eepas_core.arrays import Floats
from eepas_core.forecast.gridded import Forecast
from eepas_core.plots.forecasts import Layer, draw_figure, rate_layer
from eepas_core.plots.frame import Raster
from eepas_core.plots.style import label_of

RATIO_COLOURS = "PuOr_r"
RATIO_LIMITS = (0.1, 10.0)


def ratio(rates: Floats, reference: Floats) -> Floats:
    """NaN where both are zero."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return rates / reference


def rate_map(forecast: Forecast, limits: tuple[float, float], events: pd.DataFrame | None) -> Plot:
    figure = draw_figure(rate_layer(forecast, limits), events)
    return Plot(figure, [_corners(forecast) | {"expected": forecast.rates.sum(axis=1)}])


def ratio_map(forecast: Forecast, reference: Forecast, events: pd.DataFrame | None) -> Plot:
    raster = Raster.of(forecast.grid)
    names = f"{label_of(forecast.model)} / {label_of(reference.model)}"
    above, below = forecast.rates.sum(axis=1), reference.rates.sum(axis=1)
    layer = Layer(
        title=f"{names}, {forecast.start} to {forecast.end}",
        quantity="Ratio of the expected numbers",
        raster=raster,
        values=ratio(raster.image(above), raster.image(below)),
        colours=RATIO_COLOURS,
        limits=RATIO_LIMITS,
    )
    return Plot(draw_figure(layer, events), [_corners(forecast) | {"ratio": ratio(above, below)}])


def _corners(forecast: Forecast) -> Columns:
    return {"lon_min": forecast.grid.lon_min, "lat_min": forecast.grid.lat_min}
