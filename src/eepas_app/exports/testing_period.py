"""The export stage: the testing period's forecasts, in every format that holds them all."""

from pathlib import Path

from eepas_app.exports.floatcsep import write_floatcsep
from eepas_core.forecast.exports import dat
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.exports.netcdf import write_windows_netcdf
from eepas_core.forecast.store import read_windows


def export_windows(
    paths: list[dict[str, str]],
    folder: Path,
    max_depth_km: float | None,
    min_depth_km: float | None = None,
) -> None:
    """`paths` are each window's files, by model. Each format reads them anew, to spare memory."""
    depths = DepthRange.of(min_depth_km, max_depth_km)
    dat.export_windows(read_windows(paths), folder, depths)
    write_windows_netcdf(read_windows(paths), folder, depths)
    write_floatcsep(read_windows(paths), folder / "floatcsep", depths)
