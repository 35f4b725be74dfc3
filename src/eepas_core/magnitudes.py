"""The b-value and the magnitude of completeness, from events before the learning period's end."""

import math
import warnings
from typing import Any

import numpy as np
import pandas as pd
from seismostats import analysis

from eepas_core.errors import InputError
from eepas_core.region.projection import Floats
from eepas_core.selection import round_half_up
from eepas_core.study.settings import Study

_ESTIMATORS = {
    "more_positive": analysis.BMorePositiveBValueEstimator,
    "positive": analysis.BPositiveBValueEstimator,
    "classic": analysis.ClassicBValueEstimator,
}
_FEWEST_EVENTS = 50
_BATCHES = 20
_MC_BIN = 0.1
_MC_YEARS = 2


def describe_magnitudes(events: pd.DataFrame, study: Study) -> dict[str, Any]:
    """The record of b_value.json. `events` are those in S, of every magnitude."""
    settings, periods = study["magnitudes"], study["periods"]
    events = events[events["time"] < np.datetime64(periods["learning_end"])]
    estimate = _estimate(events, study)
    typed = settings["b_value"] != "estimate"
    if not (typed or estimate):
        raise InputError(
            f"The b-value cannot be estimated: it needs {_FEWEST_EVENTS} events of varied size "
            "from m0 up before `periods.learning_end`. Check the periods, lower `magnitudes.m0`, "
            "or set `magnitudes.b_value`."
        )
    given = {"b_value": settings["b_value"], "method": "given", "error": None}
    in_region = _with_known_magnitude(events[events["in_testing_region"]])
    learning = in_region[in_region["time"] >= np.datetime64(periods["learning_start"])]
    record = (given if typed or not estimate else estimate) | {
        "estimate": estimate,
        "mc": _completeness(learning["magnitude_unrounded"].to_numpy()),
        "mc_through_time": _completeness_through_time(in_region, periods["learning_end"]),
    }
    return record | {"warnings": _threshold_warnings(study) + _warnings(record, study)}


def _estimate(events: pd.DataFrame, study: Study) -> dict[str, Any] | None:
    """The error comes from successive batches, so it allows for clustering and drift."""
    method, m0 = study["magnitudes"]["b_method"], study["magnitudes"]["m0"]
    magnitudes = events["magnitude"].to_numpy()
    magnitudes = magnitudes[magnitudes >= m0 - 1e-9]
    if len(magnitudes) < _FEWEST_EVENTS:
        return None
    step = max(study["catalog"]["round_magnitudes_to"], _resolution(magnitudes))
    magnitudes = round_half_up(magnitudes, step)
    lowest = max(math.ceil(m0 / step - 1e-6) * step, magnitudes.min())  # a bin's centre

    def b_value(sample: Floats) -> float:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about sparse low bins, which Mc reports better
            return float(_ESTIMATORS[method]().calculate(sample, mc=lowest, delta_m=step))

    if not 0 < (value := b_value(magnitudes)) < math.inf:
        return None
    count = min(_BATCHES, max(len(magnitudes) // 100, 2))
    batches = [b_value(batch) for batch in np.array_split(magnitudes, count)]
    error = float(np.std(batches, ddof=1)) / math.sqrt(count)
    return {"b_value": value, "method": method, "error": error, "events": len(magnitudes)}


def _resolution(magnitudes: Floats) -> float:
    """The step that magnitudes come in. Assuming a finer one would bias b upward."""
    for step in (0.5, 0.2, 0.1, 0.05):
        if np.allclose(magnitudes, round_half_up(magnitudes, step), rtol=0, atol=1e-6):
            return step
    return 0.01


def _with_known_magnitude(events: pd.DataFrame) -> pd.DataFrame:
    """Catalogs such as HORUS write 0 for an unknown magnitude, which would pass for the mode."""
    size = events["magnitude_unrounded"].abs()
    is_placeholder = (size == 0).sum() > size.between(0, 0.25, inclusive="right").sum()
    return events[size > 0] if is_placeholder else events


def _completeness(magnitudes: Floats) -> float | None:
    """Maximum curvature + 0.2, as a bin's centre."""
    if len(magnitudes) < _FEWEST_EVENTS:
        return None
    binned = round_half_up(magnitudes, _MC_BIN)
    mode, _ = analysis.estimate_mc_maxc(binned, fmd_bin=_MC_BIN, correction_factor=0)
    # A catalog cut off above its Mc peaks at the cut, and shows no curvature to correct for.
    is_cut = mode < binned.min() + 1.5 * _MC_BIN
    return round(float(binned.min() if is_cut else mode + 0.2), 1)


def _completeness_through_time(events: pd.DataFrame, end: str) -> list[dict[str, Any]]:
    """Mc over spans of whole years, each long enough to hold a sample."""
    years, magnitudes = events["time"].dt.year.to_numpy(), events["magnitude_unrounded"].to_numpy()
    spans: list[dict[str, Any]] = []
    first = int(years[0]) if len(years) else 0
    for after in range(first + _MC_YEARS, int(end[:4]) + _MC_YEARS + 1, _MC_YEARS):
        sample = magnitudes[np.searchsorted(years, first) : np.searchsorted(years, after)]
        if len(sample) >= 2 * _FEWEST_EVENTS:
            period = {"start": f"{first:04}-01-01", "end": min(f"{after:04}-01-01", end)}
            spans.append(period | {"mc": _completeness(sample), "events": len(sample)})
            first = after
    return spans


def _threshold_warnings(study: Study) -> list[str]:
    m0, m_target = study["magnitudes"]["m0"], study["magnitudes"]["m_target"]
    step = study["catalog"]["round_magnitudes_to"]
    messages = []
    if m_target - m0 < 2 - 1e-9:
        messages.append(
            f"m_target is only {m_target - m0:.2f} above m0. Below a gap of 2, most precursors "
            "of the smallest targets are missing; lower m0 if the catalog is complete there."
        )
    if step and abs((edge := (math.ceil(m_target / step - 1e-6) - 0.5) * step) - m_target) > 1e-6:
        messages.append(
            f"m_target = {m_target:g} is not on a bin edge: with magnitudes rounded to {step:g}, "
            f"the targets really start at {edge:g}. Set `magnitudes.m_target: {edge:g}` unless "
            "you are reproducing a published study."
        )
    return messages


def _warnings(record: dict[str, Any], study: Study) -> list[str]:
    m0, start = study["magnitudes"]["m0"], study["periods"]["learning_start"]
    found = [span["mc"] for span in record["mc_through_time"] if span["end"] > start]
    worst = max([*found, record["mc"] or -math.inf])
    messages = []
    if m0 < worst - _MC_BIN / 2 - 1e-9:
        messages.append(
            f"m0 = {m0:g} is below the magnitude of completeness, which reaches {worst:g} in the "
            "learning period. Better detection can pass for a precursor; consider a higher m0."
        )
    if not 0.6 <= record["b_value"] <= 1.6:
        messages.append(f"b = {record['b_value']:.2f} is unusual. Check the magnitudes and m0.")
    return messages
