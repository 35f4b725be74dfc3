"""What a model's fit records, and where its forecasts are stored.

This module and the models' declarations import no numerical library, so that planning is quick.
"""

from typing import Any

from eepas_core.records import Real, Result

WITHOUT = "_without_"  # joins the names of a model and of the part that is left out of it


def forecast_path(name: str, start: str) -> str:
    """A time of day is written with no colon, which some file systems refuse."""
    folder = "ablations" if WITHOUT in name else "forecasts"
    return f"{folder}/{name}/{start.replace(':', '')}.parquet"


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
