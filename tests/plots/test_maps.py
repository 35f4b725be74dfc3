import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from cartopy import crs
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path

from eepas_app.figures.charts import look_of
from eepas_core import Forecast, plot_forecast
from eepas_core.plots.coastlines import coasts
from eepas_core.plots.frame import Raster
from eepas_core.region.grid import Grid
from eepas_core.region.projection import near


def square_grid(west, south):
    column, row = np.mgrid[:10, :10].reshape(2, -1) / 10
    lon = ((west + column + 180) % 360 - 180).round(9)
    return Grid(0.1, lon, (south + row).round(9), np.array([5.0, 6.0, 7.0]))


@pytest.mark.parametrize(("west", "south"), [(13, 42), (179.5, -38), (-71, -33), (-0.5, 78)])
def test_an_event_is_drawn_on_its_pixel_anywhere_on_earth(west, south):
    grid = square_grid(west, south)
    rates = np.full(grid.shape, 1e-4)
    rates[72] = 0.1
    place = {"longitude": grid.lon_min[72] + 0.05, "latitude": grid.lat_min[72] + 0.05}
    forecast = Forecast("eepas", "2020-01-01", "2020-04-01", grid, rates)

    figure = plot_forecast(forecast, events=pd.DataFrame([place | {"magnitude": 6.0}]))

    axes = figure.axes[0]
    circles = next(layer for layer in axes.collections if layer.get_zorder() == 4)
    circles.set_visible(False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    x, y = axes.transData.transform(circles.get_offsets()[0]).astype(int)
    hottest = axes.images[0].to_rgba(np.array([[0.2]]), bytes=True)[0, 0]
    assert (np.asarray(canvas.buffer_rgba())[-y, x] == hottest).all()


@pytest.mark.parametrize(
    ("west", "projection"),
    [(13, None), (179.5, None), (13, crs.PlateCarree()), (179.5, crs.Mercator(180))],
)
def test_forecasts_are_drawn_on_the_panels_of_one_figure(west, projection):
    grid, figure = square_grid(west, 42), Figure((8, 4), layout="constrained")
    panels = figure.subplots(1, 2, subplot_kw={"projection": projection})
    for axes, pixel, is_simulated in zip(panels, (72, 15), (True, False), strict=True):
        rates = np.full(grid.shape, 1e-4)
        rates[pixel] = 0.1
        forecast = Forecast("eepas", "2020-01-01", "2020-04-01", grid, rates, is_simulated)
        assert plot_forecast(forecast, ax=axes) is figure
        assert ("SIMULATED" in [text.get_text() for text in axes.texts]) == is_simulated
    canvas = FigureCanvasAgg(figure)
    canvas.draw()

    for axes, (east, north) in zip(panels, [(0.75, 0.25), (0.15, 0.55)], strict=True):
        if projection:
            place = projection.transform_point(west + east, 42 + north, crs.PlateCarree())
        else:
            place = near(west + east, np.mean(axes.get_xlim())), 42 + north
        x, y = axes.transData.transform(place).astype(int)
        hottest = axes.images[0].to_rgba(np.array([[0.2]]), bytes=True)[0, 0]
        assert (np.asarray(canvas.buffer_rgba())[-y, x] == hottest).all()


def test_users_own_models_look_unlike_each_other_and_ours():
    models = ["sup", "ppe", "smoothing", "etas", "mine", "theirs", "eepas", "ensemble"]
    assert len({look_of(name, models).colour for name in models}) == len(models)


@pytest.mark.filterwarnings("error")
def test_a_zero_forecast_with_any_name_plots_and_changes_no_setting():
    grid, settings = square_grid(13, 42), dict(matplotlib.rcParams)
    forecast = Forecast("$a^$", "2020-01-01", "2020-04-01", grid, np.zeros(grid.shape), True)
    figure = plot_forecast(
        forecast, events=pd.DataFrame(columns=["longitude", "latitude", "magnitude"])
    )
    figure.savefig(io.BytesIO(), format="png")
    assert [text.get_text() for text in figure.texts] == ["SIMULATED"]
    assert not np.ma.is_masked(figure.axes[0].images[0].get_array())
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize(
    ("longitude", "latitude", "is_land"),
    [
        (13.4, 42.35, True),  # L'Aquila
        (12.0, 40.0, False),  # the Tyrrhenian Sea
        (51.0, 42.0, False),  # the Caspian, a hole in the land
        (-70.7, -33.4, True),  # Santiago
        (-181.9, -17.8, True),  # Viti Levu, numbered from the east
        (183.0, 67.0, True),  # Chukotka, numbered from the west
        (0.0, -85.0, True),  # Antarctica
    ],
)
def test_land_is_where_it_belongs(longitude, latitude, is_land):
    rings = coasts((longitude - 8, latitude - 4, longitude + 8, latitude + 4))
    assert sum(Path(ring).contains_point((longitude, latitude)) for ring in rings) % 2 == is_land


def test_a_coarse_raster_averages_its_pixels():
    grid = square_grid(179.5, 0)
    raster = Raster.of(grid, merged=2)
    assert raster.cell_degrees == pytest.approx(0.2)
    assert raster.image(grid.lat_min)[:, 3] == pytest.approx([0.05, 0.25, 0.45, 0.65, 0.85])
