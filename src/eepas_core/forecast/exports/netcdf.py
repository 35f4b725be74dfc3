"""Forecasts by the CF conventions: in memory for xarray, and on disk as NetCDF."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.forecast.exports.layout import Layout
from eepas_core.forecast.exports.metadata import DepthRange, Gridded, description
from eepas_core.periods import days_between

if TYPE_CHECKING:
    import xarray as xr

_EPOCH = "1970-01-01"
_AXES = {
    "time": {"standard_name": "time", "long_name": "start of the window", "axis": "T"},
    "magnitude": {"long_name": "middle of the magnitude bin", "units": "1"},
    "lat": {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"},
    "lon": {"standard_name": "longitude", "units": "degrees_east", "axis": "X"},
}
_COUNT = {"units": "1", "cell_methods": "time: sum area: sum", "grid_mapping": "crs"}
_VARIABLES = {
    "rate": (
        ("time", "magnitude", "lat", "lon"),
        _COUNT | {"long_name": "expected number of earthquakes in the magnitude bin"},
    ),
    "total": (
        ("time", "lat", "lon"),
        _COUNT | {"long_name": "expected number of earthquakes over all magnitude bins"},
    ),
}


def to_dataset(forecast: Gridded) -> "xr.Dataset":
    """What `write_netcdf` would store."""
    layout = Layout.of(forecast.grid)
    values = {
        "rate": np.stack([layout.image(in_bin) for in_bin in forecast.rates.T]),
        "total": layout.image(forecast.rates.sum(axis=1)),
    }
    return _without_rates(forecast, layout, depths=None).assign(
        {
            name: (axes, values[name][np.newaxis], attributes)
            for name, (axes, attributes) in _VARIABLES.items()
        }
    )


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


def _without_rates(forecast: Gridded, layout: Layout, depths: DepthRange | None) -> "xr.Dataset":
    """The axes with their bounds, the grid mapping and the description."""
    import pyproj
    import xarray as xr

    dataset = xr.Dataset(attrs={"Conventions": "CF-1.8"} | description(forecast, depths))
    for axis, edges in {
        "time": np.array([forecast.start, forecast.end], "datetime64[s]"),
        "magnitude": forecast.grid.magnitude_edges,
        "lat": layout.lat_edges,
        "lon": layout.lon_edges,
    }.items():
        bounds = np.column_stack([edges[:-1], edges[1:]])
        points = bounds[:, 0] if axis == "time" else bounds.mean(axis=1).round(9)
        dataset[axis] = axis, points, _AXES[axis] | {"bounds": f"{axis}_bounds"}
        dataset[f"{axis}_bounds"] = (axis, "bound"), bounds
        for name in (axis, f"{axis}_bounds"):
            dataset[name].encoding = {"dtype": "float64", "_FillValue": None}
    dataset["time"].encoding |= {"units": f"days since {_EPOCH}", "calendar": "proleptic_gregorian"}
    dataset["crs"] = (), np.int32(0), pyproj.CRS("EPSG:4326").to_cf()
    return dataset


@contextmanager
def _new_file(forecast: Gridded, path: str | Path, depths: DepthRange | None) -> Iterator[Any]:
    """xarray cannot add to a file along an axis, so netCDF4 writes the rates."""
    import netCDF4

    layout = Layout.of(forecast.grid)
    with _as_os_error(path), replacing(path) as partial:
        _without_rates(forecast, layout, depths).to_netcdf(
            partial, engine="netcdf4", unlimited_dims=["time"]
        )
        with netCDF4.Dataset(partial, mode="a") as file:
            for name, (axes, attributes) in _VARIABLES.items():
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


@contextmanager
def _as_os_error(path: str | Path) -> Iterator[None]:
    """netCDF4 reports a write that fails, as on a full disk, without its cause."""
    try:
        yield
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        raise OSError(f"{Path(path).name} ({error}). Check that the disk is not full") from None


def _store(file: Any, index: int, forecast: Gridded) -> None:
    layout = Layout.of(forecast.grid)
    days = [days_between(_EPOCH, day) for day in (forecast.start, forecast.end)]
    file["time"][index], file["time_bounds"][index] = days[0], days
    file["total"][index] = layout.image(forecast.rates.sum(axis=1))
    for magnitude_bin, rates in enumerate(forecast.rates.T):
        file["rate"][index, magnitude_bin] = layout.image(rates)
