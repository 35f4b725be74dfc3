"""The CSEP ASCII format, `.dat`, with the expected numbers of the forecast's own window."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from eepas_catalog.files import replacing
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.gridded import Forecast


@lru_cache(maxsize=1)
def _row_starts(step: float, corners: bytes, edges: bytes, depths: DepthRange) -> list[str]:
    """All of a row but its rate. Every window of a study shares these."""
    magnitudes = np.frombuffer(edges)
    bins = [f"{low:.9g} {high:.9g} " for low, high in np.c_[magnitudes[:-1], magnitudes[1:]]]
    pixels = (
        f"{lon:.9g} {round(lon + step, 9):.9g} {lat:.9g} {round(lat + step, 9):.9g} "
        f"{depths.top:g} {depths.bottom:g} "
        for lon, lat in np.frombuffer(corners).reshape(-1, 2).tolist()
    )
    return [pixel + magnitude for pixel in pixels for magnitude in bins]


def write_dat(
    forecast: Forecast,
    path: str | Path,
    max_depth_km: float | None = None,
    min_depth_km: float | None = None,
) -> None:
    """Write the CSEP ASCII format. Rates keep every digit, and magnitude varies fastest.

    A row has a pixel's longitudes and latitudes in degrees, the depths in km, a bin's magnitudes,
    the number of earthquakes expected in the whole window, and the flag 1. The depths are by
    default those of the forecast's study.

    >>> from pathlib import Path
    >>> eepas.write_dat(model.forecast("2012-01-01", months=12), "forecast.dat")
    >>> print(Path("forecast.dat").read_text().splitlines()[1])
    -23 -22.9 -41 -40.9 0 40 4.45 4.55 ... 1
    """
    grid = forecast.grid
    corners = np.column_stack([grid.lon_min, grid.lat_min]).tobytes()
    depths = DepthRange(
        top=forecast.depths.top if min_depth_km is None else min_depth_km,
        bottom=forecast.depths.bottom if max_depth_km is None else max_depth_km,
    )
    starts = _row_starts(grid.cell_degrees, corners, grid.magnitude_edges.tobytes(), depths)
    rows = zip(starts, forecast.rates.ravel().tolist(), strict=True)
    with replacing(path) as partial, partial.open("w", encoding="ascii") as file:
        if forecast.simulated:
            file.write("# Forecast from a SIMULATED catalog\n")
        file.writelines(f"{start}{rate!r} 1\n" for start, rate in rows)
