"""Forecasts in the forms that pyCSEP and the CSEP testing centres read."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eepas_core.files import replacing
from eepas_core.forecast.gridded import Forecast
from eepas_core.region.grid import Grid

_DEEPEST_KM = 700


def to_pycsep(forecast: Forecast) -> Any:
    """A pyCSEP `GriddedForecast` that puts an event on an edge in the pixel above it."""
    from csep.core.forecasts import GriddedForecast

    start, end = (
        datetime.fromisoformat(d).replace(tzinfo=UTC) for d in (forecast.start, forecast.end)
    )
    return GriddedForecast(
        start_time=start,
        end_time=end,
        data=np.array(forecast.rates),
        region=pycsep_region(forecast.grid),
        magnitudes=forecast.grid.magnitude_edges[:-1],
        name=forecast.model.upper() + (" (simulated data)" if forecast.simulated else ""),
    )


def pycsep_region(grid: Grid) -> Any:
    """pyCSEP's region with our binning, since its own drifts for some steps and origins."""
    from csep.core.regions import CartesianGrid2D

    class ExactGrid(CartesianGrid2D):
        def get_masked(self, lons: Any, lats: Any) -> Any:
            return grid.pixel_of(np.asarray(lons, float), np.asarray(lats, float)) < 0

        def get_index_of(self, lons: Any, lats: Any) -> Any:
            if np.any(self.get_masked(lons, lats)):
                raise ValueError("at least one point lies outside the forecast's region")
            return grid.pixel_of(np.asarray(lons, float), np.asarray(lats, float))

    origins = np.column_stack([grid.lon_min, grid.lat_min])
    return ExactGrid.from_origins(
        origins, dh=grid.cell_degrees, magnitudes=grid.magnitude_edges[:-1]
    )


@lru_cache(maxsize=1)
def _row_starts(step: float, corners: bytes, edges: bytes, max_depth_km: float) -> list[str]:
    """All of a row but its rate. Every window of a study shares these."""
    magnitudes = np.frombuffer(edges)
    bins = [f"{low:.9g} {high:.9g} " for low, high in np.c_[magnitudes[:-1], magnitudes[1:]]]
    pixels = (
        f"{lon:.9g} {round(lon + step, 9):.9g} {lat:.9g} {round(lat + step, 9):.9g} "
        f"0 {max_depth_km:g} "
        for lon, lat in np.frombuffer(corners).reshape(-1, 2).tolist()
    )
    return [pixel + magnitude for pixel in pixels for magnitude in bins]


def write_dat(forecast: Forecast, path: str | Path, max_depth_km: float | None = 40) -> None:
    """Write the CSEP ASCII format. Rates keep every digit, and magnitude varies fastest."""
    grid = forecast.grid
    corners = np.column_stack([grid.lon_min, grid.lat_min]).tobytes()
    starts = _row_starts(
        grid.cell_degrees, corners, grid.magnitude_edges.tobytes(), max_depth_km or _DEEPEST_KM
    )
    rows = zip(starts, forecast.rates.ravel().tolist(), strict=True)
    with replacing(path) as partial, partial.open("w", encoding="ascii") as file:
        if forecast.simulated:
            file.write("# Forecast from a SIMULATED catalog\n")
        file.writelines(f"{start}{rate!r} 1\n" for start, rate in rows)


def export_windows(
    windows: Iterable[dict[str, Forecast]], folder: str | Path, max_depth_km: float | None
) -> None:
    """Write `<model>/<start date>.dat` for each window, and `<model>/summed.dat`."""
    sums: dict[str, Forecast] = {}
    for forecasts in windows:
        for model, forecast in forecasts.items():
            write_dat(forecast, Path(folder, model, f"{forecast.start}.dat"), max_depth_km)
            earlier = sums[model].rates if model in sums else 0
            sums[model] = replace(forecast, rates=earlier + forecast.rates)
    for model, total in sums.items():
        write_dat(total, Path(folder, model, "summed.dat"), max_depth_km)
