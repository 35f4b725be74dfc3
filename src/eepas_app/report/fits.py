"""Any model's fit, as the page shows it."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from eepas_app.report.wording import span_of_days
from eepas_core.evaluation.records import Refits
from eepas_core.models.base.interface import Fit
from eepas_core.models.custom.code import FINGERPRINT
from eepas_core.records import Real

# The parameters that a reader is shown, for each model of ours. The rest is bookkeeping.
_MEANINGS = {
    "sup": {"rate": "Targets per day and km²"},
    "ppe": {
        "a": "Weight of each past earthquake",
        "d": "Smoothing distance, km",
        "s": "Uniform floor, per km²",
    },
    "smoothing": {
        "neighbours": "Neighbours that set a kernel’s bandwidth",
        "min_width_km": "Least bandwidth, km",
        "max_elongation": "Greatest length of a kernel over its breadth",
        "memory_years": "Years in which an earthquake’s weight falls by a factor e",
    },
    "etas": {
        "mu": "Background earthquakes per day in the region, from m₀ up",
        "K": "Productivity: direct aftershocks of an earthquake of magnitude m₀",
        "alpha": "Growth of ln(productivity) with magnitude",
        "c": "Omori’s c, days",
        "p": "Omori’s p",
        "d_0": "Least bandwidth of the aftershock zone, km",
        "D": "Bandwidth that the rupture of an M 6 adds, km",
        "branching_ratio": "Direct aftershocks of the average earthquake",
        "largest_magnitude": "A future earthquake triggers no more than one of this magnitude",
        "large_shocks from_magnitude": "Shocks from this magnitude up have the next four instead",
        "large_shocks K": "Productivity, before a shock’s own aftershocks are seen",
        "large_shocks alpha": "Growth of ln(productivity) with magnitude",
        "large_shocks c": "Omori’s c, days",
        "large_shocks p": "Omori’s p",
    },
    "eepas": {
        "a_M": "Magnitude: intercept",
        "b_M": "Magnitude: slope",
        "sigma_M": "Magnitude: spread",
        "a_T": "Log time: intercept",
        "b_T": "Log time: slope",
        "sigma_T": "Log time: spread",
        "b_A": "Log area: slope",
        "sigma_A": "Distance scale, km",
        "mu": "Share of PPE",
    },
    "ensemble": {"b_value": "b-value of the targets"},
    "aftershocks": {
        "nu": "Factor on PPE, for the earthquakes that are not aftershocks",
        "kappa": "Productivity of aftershocks",
    },
}


class Parameter(NamedTuple):
    name: str
    value: float | str
    meaning: str


def shown_parameters(model: str, values: Any) -> list[Parameter]:
    """Of a custom model, every one that is a single value."""
    single = {name: value for name, value in _single_values(values) if name != FINGERPRINT}
    meanings = _MEANINGS.get(model, dict.fromkeys(single, ""))
    return [
        Parameter(name, single[name], text) for name, text in meanings.items() if name in single
    ]


def moved_parameters(refits: Refits) -> dict[str, dict[str, list[float]]]:
    """By model and parameter, its value in each fit. Those that never change are left out."""
    moved: dict[str, dict[str, list[float]]] = {}
    for model, first in reversed(refits.fits[0].parameters.items()):
        for name, _, _ in shown_parameters(model, first):
            values = [fit.parameters[model].get(name, math.nan) for fit in refits.fits]
            if not all(math.isclose(value, values[0], abs_tol=1e-14) for value in values):
                moved.setdefault(model, {})[name] = values
    return moved


class AnyFit(Fit):
    log_likelihood: Real | None = None
    observed: int | None = None
    expected: Real | None = None
    frozen: bool = False
    fitted: list[str] | None = None  # the parameters that were free
    converged: bool | None = None
    bounds_touched: dict[str, str] = {}
    description: str | None = None  # of a custom model

    def shares(self) -> dict[str, dict[str, float]]:
        """Of an ensemble: its parts' shares of the forecast, by the horizon in words."""
        rows = self.parameters.get("horizons") if isinstance(self.parameters, dict) else None
        return {
            span_of_days(row["days"]): row["shares"]
            for row in (rows if isinstance(rows, list) else [])
            if isinstance(row, dict) and {"days", "shares"} <= row.keys()
        }


def _single_values(value: Any, name: str = "") -> Iterator[tuple[str, float | str]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _single_values(item, f"{name} {key}".strip())
    elif isinstance(value, int | float | str):
        yield name or "value", str(value).lower() if isinstance(value, bool) else value
