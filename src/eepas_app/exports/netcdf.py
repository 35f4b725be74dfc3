"""Forecasts on disk as NetCDF, by the CF conventions."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.forecast.exports.dataset import (
    EPOCH,
    VARIABLES,
    _as_os_error,
    without_rates,
)
from eepas_core.forecast.exports.layout import Layout
from eepas_core.forecast.exports.metadata import DepthRange, Gridded
from eepas_core.periods import days_between


def write_netcdf(forecast: Gridded, path: str | Path, depths: DepthRange | None = None) -> None:
    with _new_file(forecast, path, depths) as file:
        _store(file, index=0, forecast=forecast)


def write_windows_netcdf(
    windows: Iterable[Mapping[str, Gridded]], folder: str | Path, depths: DepthRange | None = None
) -> None:
    """Write `<model>.nc`, with one time for each window. Only one window is held in memory."""
    with ExitStack() as stack:
        files: dict[str, Any] = {}
        latest: Mapping[str, Gridded] = {}
        for index, forecasts in enumerate(windows):
            for model, forecast in forecasts.items():
                path = Path(folder, f"{model}.nc")
                if index == 0:
                    files[model] = stack.enter_context(_new_file(forecast, path, depths))
                elif forecasts.keys() != files.keys() or not _follows(forecast, latest[model]):
                    raise InputError(
                        f"{path}: the window from {forecast.start} is out of order, or has other "
                        "models or another grid than the one before. Export one run's windows."
                    )
                _store(files[model], index=index, forecast=forecast)
            latest = forecasts


def _follows(forecast: Gridded, earlier: Gridded) -> bool:
    return forecast.start > earlier.start and all(
        np.array_equal(getattr(forecast.grid, name), getattr(earlier.grid, name))
        for name in ("cell_degrees", "lon_min", "lat_min", "magnitude_edges")
    )


@contextmanager
def _new_file(forecast: Gridded, path: str | Path, depths: DepthRange | None) -> Iterator[Any]:
    """xarray cannot add to a file along an axis, so netCDF4 writes the rates."""
    import netCDF4

    layout = Layout.of(forecast.grid)
    with _as_os_error(path), replacing(path) as partial:
        without_rates(forecast, layout, depths).to_netcdf(
            partial, engine="netcdf4", unlimited_dims=["time"]
        )
        with netCDF4.Dataset(partial, mode="a") as file:
            for name, (axes, attributes) in VARIABLES.items():
                variable = file.createVariable(
                    name,
                    datatype="f8",
                    dimensions=axes,
                    fill_value=np.nan,
                    compression="zlib",
                    complevel=1,
                    chunksizes=(1,) * (len(axes) - 2) + layout.shape,
                )
                variable.setncatts(attributes)
            yield file


def _store(file: Any, index: int, forecast: Gridded) -> None:
    layout = Layout.of(forecast.grid)
    days = [days_between(EPOCH, day) for day in (forecast.start, forecast.end)]
    file["time"][index], file["time_bounds"][index] = days[0], days
    file["total"][index] = layout.image(forecast.rates.sum(axis=1))
    for magnitude_bin, rates in enumerate(forecast.rates.T):
        file["rate"][index, magnitude_bin] = layout.image(rates)
