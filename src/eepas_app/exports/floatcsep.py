"""Pseudo-prospective forecasts as the time-dependent models of a floatCSEP experiment."""

import calendar
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from eepas_catalog.errors import InputError
from eepas_catalog.files import replacing
from eepas_core.forecast.exports.dat import write_dat
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.gridded import Forecast
from eepas_core.periods import Window
from eepas_core.region.grid import Grid

_MODEL_ENTRY = {"class": "td", "forecast_type": "gridded", "fmt": "dat"}
_YEARLY = "# The files hold yearly rates: floatCSEP multiplies them by the window's length.\n"
_WHOLE_DAYS = (
    "There is no floatCSEP export: floatCSEP names its windows by their dates, and these windows "
    "start or end within a day. Set `forecast.window_days` to a whole number.\n"
)


def write_floatcsep(
    windows: Iterable[dict[str, Forecast]], folder: str | Path, depths: DepthRange
) -> None:
    """Write a folder for each model, their `models.yml`, and a `config.yml` that fits them."""
    folder = Path(folder)
    names: dict[str, str] = {}
    periods: set[Window] = set()
    for forecasts in windows:
        for model, forecast in forecasts.items():
            if "T" in forecast.start + forecast.end:
                with replacing(folder / "README.txt") as partial:
                    partial.write_text(_WHOLE_DAYS, encoding="utf-8")
                return
            names[model] = model.upper() + "-SIMULATED" * forecast.simulated
            periods.add((forecast.start, forecast.end))
            years = _decimal_year(forecast.end) - _decimal_year(forecast.start)
            file = f"{names[model]}_{forecast.start}_{forecast.end}.dat"
            write_dat(
                replace(forecast, rates=forecast.rates / years),
                path=folder / model / "forecasts" / file,
                max_depth_km=depths.bottom,
                min_depth_km=depths.top,
            )
    if not periods:
        raise InputError(f"{folder}: there is no window to export. Set `periods.testing_end`.")

    grid = forecast.grid
    with replacing(folder / "region.txt") as partial:
        np.savetxt(partial, np.column_stack([grid.lon_min, grid.lat_min]), fmt="%.12g")
    entries = [{name: {"path": model} | _MODEL_ENTRY} for model, name in names.items()]
    _write_yaml(folder / "models.yml", entries, comment=_YEARLY)
    _write_yaml(
        folder / "config.yml",
        _experiment(list(names.values()), sorted(periods), grid, depths),
        comment="# Add catalog.csv and tests.yml, then: TZ=UTC floatcsep run config.yml\n",
    )


def _decimal_year(day: str) -> float:
    """floatCSEP's clock, on which a leap year's days are shorter."""
    date = datetime.fromisoformat(day).timetuple()
    return date.tm_year + (date.tm_yday - 1) / (365 + calendar.isleap(date.tm_year))


def _experiment(
    names: list[str], periods: list[Window], grid: Grid, depths: DepthRange
) -> dict[str, Any]:
    edges = grid.magnitude_edges.tolist()
    return {
        "name": ", ".join(names),
        # The windows are listed, since floatCSEP's `horizon` snaps to the first of a month or year.
        "time_config": {
            "exp_class": "td",
            "time_windows": [[datetime.fromisoformat(day) for day in days] for days in periods],
        },
        "region_config": {
            "region": "region.txt",
            "mag_min": edges[0],
            "mag_max": edges[-1],
            "mag_bin": round(edges[1] - edges[0], 9),
            "depth_min": depths.top,
            "depth_max": depths.bottom,
        },
        "catalog": "catalog.csv",
        "models": "models.yml",
        "tests": "tests.yml",
    }


def _write_yaml(path: Path, content: Any, comment: str) -> None:
    with replacing(path) as partial:
        partial.write_text(comment + yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
