"""Maps of forecasts."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from eepas_core.arrays import Floats
from eepas_core.forecast.gridded import Forecast
from eepas_core.plots.basemap import Basemap
from eepas_core.plots.frame import Frame, Raster
from eepas_core.plots.style import (
    INK,
    LEGEND_ROW,
    SMALL_TEXT,
    TEXT,
    add_axes,
    add_legend,
    drawn_at,
    figure_width,
    label,
    label_of,
    log_ticks,
    mark_panel_simulated,
    mark_simulated,
    style_axes,
)

if TYPE_CHECKING:
    import pandas as pd

RATE_COLOURS = "YlOrRd"

_MOST_DECADES = 4
_BEYOND_LIMITS = 1e4  # values are kept this far out, for a user who widens the colour scale
_ALONE_MM, _ALONE_DPI = 115, 150


@dataclass(frozen=True, eq=False)
class Layer:
    """Values on the forecast's grid, and how they are coloured."""

    title: str
    quantity: str
    raster: Raster
    values: Floats  # as an image of the raster
    colours: str
    limits: tuple[float, float]

    @property
    def frame(self) -> Frame:
        return Frame.around(self.raster.bounds)


def plot_forecast(
    forecast: Forecast, *, events: "pd.DataFrame | None" = None, ax: Axes | None = None
) -> Figure:
    """A map of the expected number in each pixel, summed over magnitudes, on a log scale.

    `events`, with `longitude`, `latitude` and `magnitude`, are drawn as circles. The map is the
    first axes of a new figure, a Cartopy `GeoAxes`. With `ax`, it is drawn on those axes instead,
    and their figure is returned. They may be Matplotlib's, or Cartopy's in any projection.
    The colours count earthquakes in the whole window, and the events' places are in degrees.

    >>> figure = eepas.plot_forecast(model.forecast("2012-01-01", months=12))
    >>> type(figure.axes[0]).__name__
    'GeoAxes'
    >>> figure.savefig("forecast.png")
    """
    layer = rate_layer(forecast, rate_limits(forecast.rates.sum(axis=1)))
    if ax is not None:
        _draw_panel(ax, layer, events)
        if forecast.simulated:
            mark_panel_simulated(ax)
        return cast(Figure, ax.figure.figure)  # the whole figure, if `ax` is in a subfigure
    with drawn_at(_ALONE_MM):
        figure = draw_figure(layer, events, cartopy=True)
    figure.set_dpi(_ALONE_DPI)
    if forecast.simulated:
        mark_simulated(figure)
    return figure


def rate_limits(*maps: Floats) -> tuple[float, float]:
    """One colour scale for these maps: at least a decade, and few enough to show structure."""
    positive = np.concatenate([rates[np.isfinite(rates) & (rates > 0)] for rates in maps])
    if not positive.size:
        return 1e-6, 1e-5
    highest = float(positive.max())
    return float(np.clip(positive.min(), highest / 10**_MOST_DECADES, highest / 10)), highest


def rate_layer(forecast: Forecast, limits: tuple[float, float]) -> Layer:
    grid, raster = forecast.grid, Raster.of(forecast.grid)
    low, high = grid.magnitude_edges[[0, -1]]
    return Layer(
        title=f"{label_of(forecast.model)}, {forecast.start} to {forecast.end}",
        quantity=f"Expected {low:g} ≤ M < {high:g} per {grid.cell_degrees:g}° pixel "
        f"({forecast.total:.3g} in all)",
        raster=raster,
        values=raster.image(forecast.rates.sum(axis=1)),
        colours=RATE_COLOURS,
        limits=limits,
    )


def draw_figure(layer: Layer, events: "pd.DataFrame | None", cartopy: bool = False) -> Figure:
    legend_height = LEGEND_ROW + 0.04
    basemap = Basemap.alone(layer.title, layer.frame, 0.48 + legend_height, cartopy)
    bar_axes = add_axes(basemap.figure, (0.6, 0.36 + legend_height, figure_width() - 0.92, 0.09))
    _draw_layer(basemap, layer, events, cax=bar_axes)
    bar_axes.xaxis.set_label_coords(0.5, -2.1)
    add_legend(basemap.figure)
    return cast(Figure, basemap.figure)


def _draw_panel(axes: Axes, layer: Layer, events: "pd.DataFrame | None") -> None:
    """The colour bar takes its room from the panel, and the legend lies on the map."""
    style_axes(axes)
    label(axes, layer.title)
    _draw_layer(Basemap(axes, layer.frame), layer, events, ax=axes, fraction=0.05, pad=0.1)
    axes.legend(loc="lower left", fontsize=SMALL_TEXT, labelcolor=INK, edgecolor="none")


def _draw_layer(
    basemap: Basemap, layer: Layer, events: "pd.DataFrame | None", **bar_place: Any
) -> None:
    low, high = layer.limits
    # Clipping gives a zero the lowest colour; a log scale alone would leave a hole in the map.
    values = np.clip(layer.values, low / _BEYOND_LIMITS, high * _BEYOND_LIMITS)
    basemap.hatch("No forecast")
    image = basemap.image(layer.raster, values, cmap=layer.colours, norm=LogNorm(low, high))
    ends = _clipped_ends(layer.values, layer.limits)
    bar = basemap.figure.colorbar(image, orientation="horizontal", extend=ends, **bar_place)
    style_axes(bar.ax)
    bar.set_label(layer.quantity, size=TEXT, color=INK)
    log_ticks(bar.ax.xaxis, (1, 3) if high < 300 * low else (1,))
    if events is not None:
        basemap.earthquakes(events)


def _clipped_ends(values: Floats, limits: tuple[float, float]) -> Any:
    below, above = (values < limits[0]).any(), (values > limits[1]).any()
    return ("neither", "min", "max", "both")[below + 2 * above]
