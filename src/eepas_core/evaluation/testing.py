"""The evaluation of a study's testing period."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from eepas_core.artefacts import Record
from eepas_core.evaluation import scores
from eepas_core.evaluation.comparison import paired_tests
from eepas_core.evaluation.consistency import consistency_tests
from eepas_core.evaluation.tally import COMPARISONS, Tally, between
from eepas_core.forecast.gridded import MODELS, Forecast
from eepas_core.periods import DAYS_PER_YEAR, add_months, days_between
from eepas_core.study.settings import Study

TESTS = ("N", "negative_binomial_N", "M", "S", "L", "CL", "binary_S", "binary_CL")
_FEWEST_YEARS = 5
_EVENT_COLUMNS = ["time", "longitude", "latitude", "magnitude"]


def evaluate(
    windows: Iterable[dict[str, Forecast]], catalog: pd.DataFrame, complete_until: str, study: Study
) -> Record:
    """The record of evaluation.json."""
    windows, settings = iter(windows), study["evaluation"]
    first = next(windows)
    tally = Tally(catalog, first["eepas"].grid, complete_until).add(chain([first], windows))
    start = tally.windows[0]["start"]
    end = tally.scored[-1]["end"] if tally.scored else start
    targets = tally.targets
    too_large = between(tally.events[tally.events["bin"] < 0], start, end)
    variance = _count_variance(tally, days_between(start, end), study)

    record: Record = {
        "status": "tested" if len(targets) else "not testable",
        "scored_period": [start, end],
        "windows_scored": len(tally.scored),
        "windows_not_scored": len(tally.windows) - len(tally.scored),
        "observed": len(targets),
        "expected": {model: tally.summed[model].sum() for model in MODELS},
        "count_variance": variance,
        "information_gain": tally.information_gain(settings["seed"]),
        "information_gain_summed": {
            f"{a}_vs_{b}": _summed_gain(tally, a, b) for a, b in COMPARISONS
        },
        "tests": {model: {test: {"result": "not testable"} for test in TESTS} for model in MODELS},
        "scores": None,
        "windows": tally.windows,
        "targets": _listed(targets),
        "at_or_above_m_max": _listed(too_large),
    }
    if len(targets):
        testable = {model: rates for model, rates in tally.summed.items() if rates.any()}
        record["tests"] |= consistency_tests(
            testable, tally.grid, tally.hits, variance["value"], settings
        )
        record["scores"] = {model: _scores(tally, model) for model in MODELS}
    return record | {"warnings": _warnings(record, complete_until)}


def _listed(events: pd.DataFrame) -> list[dict[str, Any]]:
    columns = _EVENT_COLUMNS + [name for name in events if name.startswith("rate_")]
    return (
        events[columns].assign(time=events["time"].map(pd.Timestamp.isoformat)).to_dict("records")
    )


def _summed_gain(tally: Tally, model: str, reference: str) -> Record:
    first, second = tally.summed[model].ravel(), tally.summed[reference].ravel()
    with np.errstate(invalid="ignore"):
        log_ratios = scores.log(first[tally.hits]) - scores.log(second[tally.hits])
    return paired_tests(log_ratios, first.sum() - second.sum())


def _scores(tally: Tally, model: str) -> Record:
    table = pd.DataFrame(tally.window_scores[model])
    counts = np.array([window["observed"] for window in tally.scored])
    return {
        "per_window": {
            "poisson_log_likelihood": table["poisson_log_likelihood"].sum(),
            "binary_log_likelihood": table["binary_log_likelihood"].sum(),
            "brier": table["brier"].mean(),
            "kagan": np.average(table["kagan"][counts > 0], weights=counts[counts > 0]),
        },
        "summed": tally.score(tally.summed[model], tally.hits),
    }


def _count_variance(tally: Tally, days: float, study: Study) -> Record:
    """Given, or the variance of yearly counts before the testing period, times its years."""
    if given := study["evaluation"]["count_variance"]:
        return {"value": given, "source": "given"}
    start, end = study["periods"]["start"], study["periods"]["learning_end"]
    years = int(days_between(start, end) / DAYS_PER_YEAR + 0.01)
    if years < _FEWEST_YEARS:
        return {"value": None, "source": f"under {_FEWEST_YEARS} years precede the testing period"}
    targets = tally.events[tally.events["bin"] >= 0]
    edges = np.array(
        [add_months(end, -12 * year) for year in range(years, -1, -1)], "datetime64[us]"
    )
    counts = np.diff(np.searchsorted(targets["time"].to_numpy(), edges))
    return {"value": counts.var(ddof=1) * days / DAYS_PER_YEAR, "source": f"{years} yearly counts"}


def _warnings(record: Record, complete_until: str) -> list[str]:
    warnings = []
    if skipped := record["windows_not_scored"]:
        warnings.append(
            f"The catalog ends on {complete_until}, so the last {skipped} of "
            f"{len(record['windows'])} windows are not scored, and their forecasts lack the newest "
            "events. If it is complete for longer, set `catalog.end`."
        )
    if not record["observed"]:
        warnings.append("The forecasts are not testable: no target fell in a scored window.")
    elif note := record["information_gain"]["eepas_vs_ppe"]["note"]:
        warnings.append(f"Gain over PPE: {note}")
    if events := record["at_or_above_m_max"]:
        listed = ", ".join(f"M {event['magnitude']:g} on {event['time'][:10]}" for event in events)
        warnings.append(f"Not scored, being at or above m_max: {listed}. Raise `magnitudes.m_max`.")
    variance = record["count_variance"]
    if record["observed"] and (variance["value"] or 0) <= max(record["expected"].values()):
        warnings.append(
            f"The count's variance ({variance['source']}) is not above the mean of every forecast. "
            "Where it is not, the negative-binomial N-test is the Poisson one."
        )
    return warnings
