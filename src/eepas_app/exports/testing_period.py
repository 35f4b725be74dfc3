"""The export stage: the testing period's forecasts, in every format that holds them all."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from eepas_app.exports.floatcsep import write_floatcsep
from eepas_app.exports.netcdf import write_windows_netcdf
from eepas_core.forecast.exports.dat import write_dat
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.exports.quadtree import write_quadtree
from eepas_core.forecast.gridded import Forecast, read_as_stored
from eepas_core.forecast.store import read_windows


def export_windows(
    paths: list[dict[str, str]],
    folder: Path,
    max_depth_km: float | None,
    min_depth_km: float | None = None,
) -> None:
    """`paths` are each window's files, by model. Each format reads them anew, to spare memory."""
    depths = DepthRange.of(min_depth_km, max_depth_km)
    write_windows_netcdf(read_windows(paths), folder, depths)
    if not read_as_stored(next(iter(paths[0].values()))).bins:  # a large grid is too much for text
        _write_dat_files(read_windows(paths), folder, depths)
        write_floatcsep(read_windows(paths), folder / "floatcsep", depths)


def export_quadtrees(paths: Iterable[str], folder: Path) -> None:
    """Write `quadtree/<model>/<start date>.csv` for each stored forecast."""
    for forecast in map(read_as_stored, paths):
        name = f"{forecast.start}.csv".replace(":", "")
        write_quadtree(forecast, folder / "quadtree" / forecast.model / name)


def _write_dat_files(
    windows: Iterable[dict[str, Forecast]], folder: str | Path, depths: DepthRange
) -> None:
    """Write `<model>/<start date>.dat` for each window, and `<model>/summed.dat`."""
    sums: dict[str, Forecast] = {}
    for forecasts in windows:
        for model, forecast in forecasts.items():
            path = Path(folder, model, f"{forecast.start}.dat".replace(":", ""))
            write_dat(forecast, path, max_depth_km=depths.bottom, min_depth_km=depths.top)
            earlier = sums[model].rates if model in sums else 0
            sums[model] = replace(forecast, rates=earlier + forecast.rates)
    for model, total in sums.items():
        path = Path(folder, model, "summed.dat")
        write_dat(total, path, max_depth_km=depths.bottom, min_depth_km=depths.top)
