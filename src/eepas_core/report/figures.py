"""Which figures a study gets. They are drawn later, so that several processes can share them."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from eepas_core.plots import catalog, counts, fits, forecasts, mainshocks, scaling, skill, weights
from eepas_core.report.results import Results
from eepas_core.report.windows import WindowMaps
from eepas_core.report.wording import duration

Drawings = dict[str, Callable[[], Figure]]

_MOST_MAINSHOCKS = 30


def drawings(results: Results, maps: WindowMaps | None) -> Drawings:
    """By file name. The slow ones come first, so that the processes finish together."""
    chosen = _catalog(results) | _psi(results)
    if maps:
        chosen |= _maps(results, maps) | _evaluation(results)
    return chosen | _fits(results)


def _catalog(results: Results) -> Drawings:
    study, b_value = results.study, results.records["b_value"]
    events, precursors, large = results.events, results.precursors, results.large_events
    chosen: Drawings = {
        "catalog_map": partial(catalog.catalog_map, precursors, large, results.regions),
        "magnitude_time": partial(catalog.magnitude_time, events, large, b_value, study),
    }
    learnt = events["magnitude"][events["time"] < np.datetime64(study["periods"]["learning_end"])]
    if len(learnt):
        chosen["frequency_magnitude"] = partial(
            catalog.frequency_magnitude, learnt.to_numpy(), b_value, study
        )
    if (precursors["weight"] < 1).any():
        chosen["weights"] = partial(weights.weight_histogram, precursors, results.mean_weight)
        chosen["weights_time"] = partial(weights.weights_through_time, precursors, study["periods"])
    return chosen


def _psi(results: Results) -> Drawings:
    chosen: Drawings = {}
    if found := results.clearest_identifications:
        events, projection = results.psi_events(), results.regions.projection
        for psi in sorted(found, key=lambda psi: -psi["M_m"])[:_MOST_MAINSHOCKS]:
            name = f"psi_mainshock_{psi['mainshock']:02}"
            chosen[name] = partial(mainshocks.mainshock, psi, events, projection)
    record = results.records.get("psi/scaling", {})
    for relation in record.get("regressions") or []:
        chosen[f"psi_{relation}"] = partial(scaling.scaling_relation, record, relation)
    return chosen


def _fits(results: Results) -> Drawings:
    fit, chosen = results.records["eepas"], Drawings()
    if surface := results.records.get("uncertainty", {}).get("trade_off"):
        chosen["trade_off"] = partial(fits.trade_off, surface, fit, results.truth)
    chosen["completeness"] = partial(
        fits.completeness, fit["completeness"], results.study["periods"]
    )
    return chosen


def _maps(results: Results, maps: WindowMaps) -> Drawings:
    eepas, ppe, targets = maps.summed["eepas"], maps.summed["ppe"], results.scored_targets
    limits = forecasts.rate_limits(eepas.rates, ppe.rates)
    return {
        "forecast_eepas": partial(forecasts.rate_map, eepas, limits, targets),
        "forecast_ppe": partial(forecasts.rate_map, ppe, limits, targets),
        "forecast_ratio": partial(forecasts.ratio_map, eepas, ppe, targets),
    }


def _evaluation(results: Results) -> Drawings:
    evaluation, band = results.records["evaluation"], results.records.get("count_band")
    chosen: Drawings = {
        "counts_cumulative": partial(counts.cumulative_counts, evaluation, band),
        "counts_per_window": partial(counts.window_counts, evaluation, band),
    }
    if evaluation["observed"]:
        simulations = results.study["evaluation"]["simulations"]
        chosen["consistency"] = partial(skill.consistency, evaluation["tests"], simulations)
        chosen["gain_cumulative"] = partial(skill.cumulative_gain, evaluation)
    by_pair = {name: evaluation["information_gain"][key] for key, name in skill.COMPARISONS.items()}
    by_horizon = {
        duration(horizon["months"]): horizon["information_gain"]["eepas_vs_ppe"]
        for horizon in results.records.get("horizons", {}).get("horizons", [])
    }
    for name, title, gains in (
        ("gain", "Information gain", by_pair),
        ("gain_by_horizon", "EEPAS over PPE, by horizon", by_horizon),
    ):
        if any(gain["value"] is not None for gain in gains.values()):
            chosen[name] = partial(skill.gain_intervals, title, gains)
    return chosen
