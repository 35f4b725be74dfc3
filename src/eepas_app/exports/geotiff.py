"""A forecast as a GeoTIFF, for a GIS."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from eepas_catalog.files import replacing
from eepas_core.arrays import Floats
from eepas_core.forecast.exports.layout import Layout
from eepas_core.forecast.exports.metadata import DepthRange, description
from eepas_core.forecast.gridded import Forecast
from eepas_core.periods import DAYS_PER_YEAR, days_between
from eepas_core.region.grid import Grid


def write_geotiff(forecast: Forecast, path: str | Path, depths: DepthRange | None = None) -> None:
    """The first band is the expected number over all magnitudes. NaN marks pixels outside R."""
    tags = {"start": forecast.start, "end": forecast.end, **description(forecast, depths)}
    write_bands(forecast.grid, list(_bands(forecast)), tags, forecast.simulated, path)


def write_bands(
    grid: Grid,
    bands: list[tuple[str, Floats]],
    tags: dict[str, str],
    simulated: bool,
    path: str | Path,
) -> None:
    """Each band is its meaning, and a value for each pixel."""
    import rasterio

    layout, step = Layout.of(grid), grid.cell_degrees
    in_memory = io.BytesIO()  # on a full disk, GDAL would leave a damaged file and raise no error
    with (
        rasterio.open(
            in_memory,
            mode="w",
            driver="GTiff",
            height=layout.shape[0],
            width=layout.shape[1],
            count=len(bands),
            dtype="float64",
            nodata=np.nan,
            crs="EPSG:4326",
            transform=rasterio.Affine(
                a=step, b=0, c=layout.lon_edges[0], d=0, e=-step, f=layout.lat_edges[-1]
            ),
            interleave="band",
            compress="deflate",
            predictor=3,  # the one for floating point
        ) as file,
    ):
        file.update_tags(**tags)
        for number, (meaning, values) in enumerate(bands, start=1):
            file.write(np.flipud(layout.image(values)), number)
            file.set_band_description(number, meaning + " (SIMULATED)" * simulated)
    with replacing(path) as partial:
        partial.write_bytes(in_memory.getbuffer())


def _bands(forecast: Forecast) -> Iterator[tuple[str, Floats]]:
    edges, total = forecast.grid.magnitude_edges, forecast.rates.sum(axis=1)
    spans = [f"{edge:g} <= M < {edges[-1]:g}" for edge in edges[:-1]]
    years = days_between(forecast.start, forecast.end) / DAYS_PER_YEAR
    yield f"Expected number, {spans[0]}", total
    yield f"Probability of at least one (Poisson), {spans[0]}", -np.expm1(-total)
    yield f"Expected number per km2 per year, {spans[0]}", total / forecast.grid.area_km2 / years
    for first, span in enumerate(spans[1:], start=1):
        yield f"Expected number, {span}", forecast.rates[:, first:].sum(axis=1)
