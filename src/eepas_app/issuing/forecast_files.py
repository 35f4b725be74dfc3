"""The files of an issue: each model's forecast in several formats, and simulated catalogs."""

from pathlib import Path

from threadpoolctl import threadpool_limits

from eepas_app.exports.geotiff import write_geotiff
from eepas_app.exports.netcdf import write_netcdf
from eepas_core.answers.magnitudes import scale_of
from eepas_core.artefacts import Record
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.catalogs import simulated_catalogs, write_catalogs
from eepas_core.forecast.exports.dat import write_dat
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.exports.quadtree import write_quadtree
from eepas_core.forecast.gridded import Forecast, write_forecast
from eepas_core.periods import Window
from eepas_core.study.study import Study

CATALOGS_FILE = "catalogs.csv"
_MAP_DPI = {"png": 130, "svg": 300, "pdf": 300}


def write_forecast_files(
    forecast: Forecast, formats: list[str], folder: Path, study: Study
) -> None:
    path = {ending: folder / f"{forecast.model}.{ending}" for ending in formats}
    depths = DepthRange.of(study.catalog.min_depth_km, study.catalog.max_depth_km)
    write_forecast(forecast, path["parquet"])
    if "tif" in formats:
        write_geotiff(forecast, path["tif"], depths)
    if "nc" in formats:
        write_netcdf(forecast, path["nc"], depths)
    if "dat" in formats:
        write_dat(forecast, path["dat"], max_depth_km=depths.bottom, min_depth_km=depths.top)
    if "quadtree" in formats:
        write_quadtree(forecast, folder / f"{forecast.model}.quadtree.csv")
    if maps := [ending for ending in formats if ending in _MAP_DPI]:
        from eepas_core.plots.forecasts import plot_forecast  # slow to import

        figure = plot_forecast(forecast)
        for ending in maps:
            figure.savefig(path[ending], format=ending, dpi=_MAP_DPI[ending])


def write_simulated_catalogs(
    fitted: FittedStudy, window: Window, simulation: Record, folder: Path
) -> Path:
    """`simulation` holds the `model`, the number of `catalogs`, the `seed` and any floor."""
    with threadpool_limits(1, user_api="blas"):
        table = simulated_catalogs(fitted.forecasters, scale_of(fitted), window, **simulation)
    write_catalogs(table, folder / CATALOGS_FILE)
    return folder / CATALOGS_FILE
