"""The b-value and the magnitude of completeness, from events before the learning period's end."""

import math
from datetime import date

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.catalog.rounding import TOLERANCE, bin_width_of
from eepas_core.catalog.selection import thresholds_at
from eepas_core.catalog.statistics.b_estimators import b_value_of, excess_over
from eepas_core.catalog.statistics.mc import (
    FEWEST_EVENTS,
    McSpan,
    estimate_mc,
    mc_through_time,
    with_known_magnitude,
)
from eepas_core.records import Real, Result
from eepas_core.study.scope import FitPeriods, Magnitudes

_MOST_BATCHES, _EVENTS_PER_BATCH = 20, 100


class Estimate(Result):
    b_value: float
    method: str
    error: Real
    events: int | None = None


class BValue(Estimate):
    estimate: Estimate | None  # even if b is given
    mc: float | None
    mc_method: str = "maximum_curvature"  # of `mc`; `mc_through_time` always uses this default
    mc_through_time: list[McSpan]
    warnings: list[str]


def describe_magnitudes(
    events: pd.DataFrame, settings: Magnitudes, periods: FitPeriods, step: float
) -> BValue:
    """`events` are those in S, of every magnitude, which were rounded to `step`."""
    start, end = periods.learning
    events = events[events["time"] < np.datetime64(end)]
    thresholds = thresholds_at(events, settings.m0, settings.steps(step))
    estimate = estimate_b(events["magnitude"].to_numpy(), thresholds, step, settings.b_method)
    chosen = estimate
    if settings.b_value != "estimate":
        chosen = Estimate(b_value=settings.b_value, method="given", error=math.nan)
    if not chosen:
        raise InputError(
            f"The b-value cannot be estimated: it needs {FEWEST_EVENTS} events of varied size "
            "from m0 up before `periods.learning_end`. Check the periods, lower `magnitudes.m0`, "
            "or set `magnitudes.b_value`."
        )
    in_region = with_known_magnitude(events[events["in_testing_region"]])
    learning = in_region[in_region["time"] >= np.datetime64(start)]
    mc = estimate_mc(learning["magnitude_unrounded"].to_numpy(), settings.mc_method)
    warnings = _warnings(chosen.b_value)
    if mc is None and len(learning) >= FEWEST_EVENTS:
        warnings.append(
            f"`magnitudes.mc_method: {settings.mc_method}` finds no magnitude from which the "
            "learning period follows Gutenberg–Richter. See the report's frequency–magnitude plot."
        )
    return BValue(
        **dict(chosen),
        estimate=estimate,
        mc=mc,
        mc_method=settings.mc_method,
        mc_through_time=mc_through_time(in_region, date.fromisoformat(end)),
        warnings=warnings,
    )


def estimate_b(
    magnitudes: Floats, thresholds: Floats | float, step: float, method: str
) -> Estimate | None:
    """b from the events that reach their threshold, in time order. None if they are too few.

    Under Gutenberg–Richter, the excess over a threshold does not depend on the threshold, so
    times of different completeness are pooled. The error comes from successive batches, which
    allows for clustering and drift.
    """
    is_complete = magnitudes >= thresholds - TOLERANCE
    if is_complete.sum() < FEWEST_EVENTS:
        return None
    used = magnitudes[is_complete]
    thresholds = np.broadcast_to(thresholds, magnitudes.shape)[is_complete]
    bin_width = max(step, bin_width_of(used))
    excess = excess_over(thresholds, used, bin_width)
    excess -= excess.min()  # in case the catalog is cut above the threshold
    if math.isnan(b_value := b_value_of(excess, bin_width, method)):
        return None
    count = min(_MOST_BATCHES, max(len(excess) // _EVENTS_PER_BATCH, 2))
    batches = [b_value_of(batch, bin_width, method) for batch in np.array_split(excess, count)]
    error = float(np.std(batches, ddof=1)) / math.sqrt(count)
    return Estimate(b_value=b_value, method=method, error=error, events=len(excess))


def _warnings(b_value: float) -> list[str]:
    if 0.6 <= b_value <= 1.6:
        return []
    return [f"b = {b_value:.2f} is unusual. Check the magnitudes and m0."]
