"""What a model's fit records, and where its forecasts are stored.

This module imports no numerical library, so that a run is planned quickly.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from eepas_core.records import Real, Result

WITHOUT = "_without_"  # joins the names of a model and of the part that is left out of it


def forecast_path(name: str, start: str) -> str:
    """A time of day is written with no colon, which some file systems refuse."""
    folder = "ablations" if WITHOUT in name else "forecasts"
    return f"{folder}/{name}/{start.replace(':', '')}.parquet"


def by_window(paths: Iterable[str]) -> list[dict[str, str]]:
    """The paths of stored forecasts, for each window by model. The order is kept."""
    windows: dict[str, dict[str, str]] = {}
    for path in paths:
        windows.setdefault(Path(path).stem, {})[Path(path).parent.name] = path
    return list(windows.values())


class Fit(Result):
    """The record of `<model>.json`. Its `parameters` are all that a forecast takes from it."""

    parameters: Any
    warnings: list[str] = []


class LinearFit(Fit):
    log_likelihood: Real
    observed: int
    expected: Real
    frozen: bool
    converged: bool
    bounds_touched: dict[str, str]
