"""One model's forecast for one window, and its Parquet file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats, Integers
from eepas_core.artefacts import Record, read_arrow, write_table
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.region.grid import Grid

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_USUAL_DEPTHS = DepthRange(0, 40)  # a study's default; taken for a file that gives none


class BinShares(NamedTuple):
    """How a compact forecast's one bin is shared among finer ones: see `compact.py`."""

    edges: Floats
    shares: Floats  # [pixel, bin], or a single row for all pixels


@dataclass(frozen=True, eq=False)
class Forecast:
    """Expected numbers of earthquakes in [start, end), as `rates[pixel, magnitude bin]`."""

    model: str
    start: str
    end: str
    grid: Grid = field(repr=False)
    rates: Floats = field(repr=False)
    simulated: bool = False
    # P(N = 0), P(N = 1), … in the whole grid, if it was asked for and the count is not Poisson.
    count_probabilities: Floats | None = field(default=None, repr=False)
    # Each component's rate by pixel, if it was asked for. It is not stored in the forecast's file.
    components: dict[str, Floats] = field(default_factory=dict, repr=False)
    depths: DepthRange = field(default=_USUAL_DEPTHS, repr=False)  # of the earthquakes it counts
    bins: BinShares | None = field(default=None, repr=False)  # if it is compact

    @property
    def total(self) -> float:
        return float(self.rates.sum())

    @property
    def bin_edges(self) -> Floats:
        """Of its magnitude bins, compact or not."""
        return self.bins.edges if self.bins else self.grid.magnitude_edges

    def to_frame(self) -> "pd.DataFrame":
        """A row for each pixel and magnitude bin.

        `lon_min` and `lat_min` are the pixel's south-west corner in degrees, and `mag_min` is the
        bin's lower edge. `rate` is the number of earthquakes expected in the whole window.

        >>> table = model.forecast("2012-01-01", months=12).to_frame()
        >>> table[["lon_min", "lat_min", "mag_min"]].iloc[0].tolist()
        [-23.0, -41.0, 4.45]
        """
        columns = {
            name: values.dictionary_decode() for name, values in _coordinates(self.grid).items()
        }
        return pa.table(columns | {"rate": self.rates.ravel()}).to_pandas()

    def to_xarray(self) -> "xr.Dataset":
        """`rate[time, magnitude, lat, lon]` and its `total` over magnitudes, NaN outside R.

        Rates are the numbers expected in the whole window. `lat` and `lon` are the pixels'
        centres in degrees, and `magnitude` is the bins' centres.

        >>> dataset = model.forecast("2012-01-01", months=12).to_xarray()
        >>> dict(dataset["rate"].sizes)
        {'time': 1, 'magnitude': 30, 'lat': 15, 'lon': 20}
        """
        from eepas_core.forecast.exports.dataset import to_dataset

        return to_dataset(self)


@lru_cache(maxsize=2)
def _coordinates(grid: Grid) -> dict[str, Any]:
    """Encoded once, since every window of a study shares them."""
    pixels, bins = grid.shape
    return {
        "lon_min": pa.array(np.repeat(grid.lon_min, bins)).dictionary_encode(),
        "lat_min": pa.array(np.repeat(grid.lat_min, bins)).dictionary_encode(),
        "mag_min": pa.array(np.tile(grid.magnitude_edges[:-1], pixels)).dictionary_encode(),
    }


def write_forecast(forecast: Forecast, path: str | Path, *, rounded: bool = False) -> None:
    """If `rounded`, rates keep their first four bytes: good to 5e-7, in a third of the room."""
    metadata = {name: getattr(forecast, name) for name in ("model", "start", "end", "simulated")}
    metadata |= {name: getattr(forecast.grid, name) for name in ("cell_degrees", "magnitude_edges")}
    metadata["depths"] = list(forecast.depths)
    if forecast.count_probabilities is not None:
        metadata["count_probabilities"] = forecast.count_probabilities
    rates, coordinates, shares = forecast.rates.ravel(), _coordinates(forecast.grid), {}
    if bins := forecast.bins:
        metadata["bin_edges"] = bins.edges
        if len(bins.shares) == 1:
            metadata["bin_shares"] = bins.shares[0]
        else:
            shares = dict(zip(_share_columns(bins.edges), bins.shares.T, strict=True))
    if rounded:
        rates = ((rates.view(np.int64) + (1 << 31)) >> 32 << 32).view(np.float64)
    table = pa.table(coordinates | {"rate": rates} | shares)
    never_null = pa.schema(column.with_nullable(False) for column in table.schema)  # is quicker
    write_table(
        path,
        pa.table(table.columns, schema=never_null),
        metadata,
        use_dictionary=list(coordinates),
        use_byte_stream_split=["rate", *shares],
        compression="zstd",
        write_statistics=False,
        write_batch_size=1 << 16,
    )


def read_forecast(path: str | Path) -> Forecast:
    """Open a file such as `results/italy/forecasts/eepas/2016-07-01.parquet`.

    Its rates are the numbers of earthquakes expected in the whole window. Here a forecast is
    issued from a saved model, and then opened:

    >>> import subprocess
    >>> model.save("model.parquet")
    >>> words = "forecast model.parquet --start 2012-01-01 --months 3 --formats parquet".split()
    >>> _ = subprocess.run(["eepas", *words], check=True, capture_output=True)
    >>> forecast = eepas.read_forecast("results/small/issued/2012-01-01_2012-04-01/ppe.parquet")
    >>> forecast.model, forecast.end, forecast.rates.shape
    ('ppe', '2012-04-01', (300, 30))
    """
    return expanded(read_as_stored(path))


def read_as_stored(path: str | Path) -> Forecast:
    """A compact forecast stays so."""
    table, stored = read_arrow(path)
    if "magnitude_edges" not in stored:
        raise InputError(f"{path}: not a forecast. Choose a file from a study's forecasts/ folder.")
    edges = np.array(stored["magnitude_edges"])
    lon, lat, rates = (
        table[name].to_numpy().reshape(-1, len(edges) - 1)
        for name in ("lon_min", "lat_min", "rate")
    )
    grid = Grid(stored["cell_degrees"], lon[:, 0].copy(), lat[:, 0].copy(), edges)
    return _stored_forecast(stored, grid, rates, table)


def read_on_grid(path: str | Path, grid: Grid) -> Forecast:
    """Quicker, where the grid is known."""
    table, stored = read_arrow(path, ["rate"] if grid.shape[1] > 1 else None)
    return _stored_forecast(stored, grid, table["rate"].to_numpy().reshape(grid.shape), table)


def _share_columns(edges: Floats) -> list[str]:
    return [f"share_{edge:g}" for edge in edges[:-1]]


def _stored_forecast(stored: Record, grid: Grid, rates: Floats, table: pa.Table) -> Forecast:
    counts, bins = stored.get("count_probabilities"), None
    if "bin_shares" in stored:
        bins = BinShares(np.array(stored["bin_edges"]), np.array([stored["bin_shares"]]))
    elif edges := stored.get("bin_edges"):
        columns = [table[name].to_numpy() for name in _share_columns(edges)]
        bins = BinShares(np.array(edges), np.array(columns).T)
    return Forecast(
        stored["model"],
        stored["start"],
        stored["end"],
        grid,
        rates,
        stored["simulated"],
        None if counts is None else np.array(counts),
        depths=DepthRange(*stored.get("depths", _USUAL_DEPTHS)),
        bins=bins,
    )


def summed(forecast: Forecast, over_areas: Callable[[Floats], Floats]) -> Floats:
    """As [area, bin], by a function that adds up a map of the pixels over some areas."""
    if not forecast.bins:
        return np.column_stack([over_areas(in_bin) for in_bin in forecast.rates.T])
    shares, totals = forecast.bins.shares, forecast.rates[:, 0]
    if len(shares) == 1:
        return over_areas(totals)[:, None] * shares
    totals = totals / shares.sum(axis=1, dtype=float)
    return np.column_stack([over_areas(totals * in_bin) for in_bin in shares.T])


def in_all_bins(forecast: Forecast, pixels: Integers | slice = slice(None)) -> Floats:
    """The rates of those pixels, as [pixel, bin]."""
    if not forecast.bins:
        return forecast.rates[pixels]
    shares = (
        forecast.bins.shares if len(forecast.bins.shares) == 1 else forecast.bins.shares[pixels]
    )
    return forecast.rates[pixels] / shares.sum(axis=1, keepdims=True, dtype=float) * shares


def expanded(forecast: Forecast) -> Forecast:
    """With all its bins in `rates`, if it is compact."""
    if not forecast.bins:
        return forecast
    grid = replace(forecast.grid, magnitude_edges=forecast.bins.edges)
    return replace(forecast, grid=grid, rates=in_all_bins(forecast), bins=None)
