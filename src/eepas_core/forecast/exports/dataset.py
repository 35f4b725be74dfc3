"""A forecast as an xarray dataset, by the CF conventions."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from eepas_core.forecast.exports.layout import Layout
from eepas_core.forecast.exports.metadata import DepthRange, Gridded, description

if TYPE_CHECKING:
    import xarray as xr

EPOCH = "1970-01-01"
_AXES = {
    "time": {"standard_name": "time", "long_name": "start of the window", "axis": "T"},
    "magnitude": {"long_name": "middle of the magnitude bin", "units": "1"},
    "lat": {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"},
    "lon": {"standard_name": "longitude", "units": "degrees_east", "axis": "X"},
}
_COUNT = {"units": "1", "cell_methods": "time: sum area: sum", "grid_mapping": "crs"}
VARIABLES = {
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
    """The same variables and attributes as in an exported NetCDF file."""
    layout = Layout.of(forecast.grid)
    values = {
        "rate": np.stack([layout.image(in_bin) for in_bin in forecast.rates.T]),
        "total": layout.image(forecast.rates.sum(axis=1)),
    }
    return without_rates(forecast, layout, depths=None).assign(
        {
            name: (axes, values[name][np.newaxis], attributes)
            for name, (axes, attributes) in VARIABLES.items()
        }
    )


def without_rates(forecast: Gridded, layout: Layout, depths: DepthRange | None) -> "xr.Dataset":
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
    dataset["time"].encoding |= {"units": f"days since {EPOCH}", "calendar": "proleptic_gregorian"}
    dataset["crs"] = (), np.int32(0), pyproj.CRS("EPSG:4326").to_cf()
    return dataset


@contextmanager
def _as_os_error(path: str | Path) -> Iterator[None]:
    """netCDF4 reports a write that fails, as on a full disk, without its cause."""
    try:
        yield
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        raise OSError(f"{Path(path).name} ({error}). Check that the disk is not full") from None
