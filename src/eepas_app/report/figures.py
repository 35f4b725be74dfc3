"""Which figures a study gets. They are drawn later, so that several processes can share them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from eepas_app.figures import (
    catalog,
    counts,
    fits,
    forecast_maps,
    mainshocks,
    scaling,
    skill,
    weights,
)
from eepas_app.figures.charts import Plot
from eepas_app.figures.shares import shares_by_horizon
from eepas_app.report.fits import moved_parameters
from eepas_app.report.maps import Maps
from eepas_app.report.results import Results
from eepas_app.report.wording import plain_symbol
from eepas_core.evaluation.records import Evaluation
from eepas_core.periods import months_in_words
from eepas_core.plots.forecasts import rate_limits
from eepas_core.plots.style import label_of
from eepas_core.region import atlas

Drawings = dict[str, Callable[[], Plot]]


def drawings(results: Results, maps: Maps, most_mainshocks: int) -> Drawings:
    """By file name. The slow ones come first, so that the processes finish together."""
    chosen = _psi(results, most_mainshocks) | _catalog(results) | _maps(results, maps)
    if results.evaluation:
        chosen |= _skill(results, results.evaluation, maps)
    return chosen | _fits(results)


def _catalog(results: Results) -> Drawings:
    setup, events, precursors = results.setup, results.events, results.precursors
    large = results.large_events[results.large_events["in_testing_region"]]
    b_value, step = results.b_value, setup.filters.round_magnitudes_to
    chosen: Drawings = {
        "catalog_map": partial(catalog.catalog_map, precursors, large, results.regions),
        "magnitude_time": partial(
            catalog.magnitude_time,
            events=events,
            targets=large,
            b_value=b_value,
            periods=setup.periods,
            limits=setup.magnitudes,
            completeness=setup.completeness,
            rounded_to=step,
        ),
    }
    learnt = events["magnitude"][events["time"] < np.datetime64(setup.periods.learning[1])]
    if len(learnt):
        chosen["frequency_magnitude"] = partial(
            catalog.frequency_magnitude, learnt.to_numpy(), b_value, setup.magnitudes.m0, step
        )
    if results.weights is not None and (precursors["weight"] < 1).any():
        mean_weight = results.weights.attrs["mean_weight"]
        chosen["weights"] = partial(weights.weight_histogram, precursors, mean_weight)
        chosen["weights_time"] = partial(weights.weights_through_time, precursors, setup.periods)
    return chosen


def _psi(results: Results, most: int) -> Drawings:
    chosen: Drawings = {}
    if largest := sorted(results.clearest_identifications, key=lambda psi: -psi["M_m"])[:most]:
        events, projection = results.psi_events(), results.regions.projection
        for psi in largest:
            name = f"psi_mainshock_{psi['mainshock']:02}"
            x, y = atlas.beside(events["x"].to_numpy(), events["y"].to_numpy(), psi["x"])
            chosen[name] = partial(mainshocks.mainshock, psi, events.assign(x=x, y=y), projection)
    if (record := results.psi) and record.regressions:
        for name, fit in record.regressions.items():
            chosen[f"psi_{name}"] = partial(scaling.scaling_relation, name, fit, record.points)
    return chosen


def _fits(results: Results) -> Drawings:
    fit, setup, chosen = results.eepas, results.setup, Drawings()
    if fit and (uncertainty := results.uncertainty):
        chosen["trade_off"] = partial(fits.trade_off, uncertainty.trade_off, fit, setup.truth)
    if fit:
        chosen["completeness"] = partial(fits.completeness, fit.completeness, setup.periods)
    for name, own in results.fits.items():
        if shares := own.shares():
            title = f"{label_of(name)}: weights by horizon"
            chosen[f"shares_{name}"] = partial(shares_by_horizon, title, shares)
    if refits := results.refits:
        days = [refit.learning_end for refit in refits.fits]
        for name, history in moved_parameters(refits).items():
            title = f"{label_of(name)}: parameters at each refit"
            named = {plain_symbol(parameter): values for parameter, values in history.items()}
            chosen[f"refits_{name}"] = partial(fits.parameter_history, title, days, named)
    return chosen


def _maps(results: Results, maps: Maps) -> Drawings:
    limits = rate_limits(maps.next.rates.sum(axis=1))
    chosen: Drawings = {"forecast_next": partial(forecast_maps.rate_map, maps.next, limits, None)}
    names = [*results.leading, results.reference]
    if summed := {name: total for name in names if (total := maps.of[name].summed)}:
        lead, reference = summed[results.lead], summed[results.reference]
        limits = rate_limits(lead.rates, reference.rates)
        for name, total in summed.items():
            chosen[f"forecast_{name}"] = partial(
                forecast_maps.rate_map, total, limits, maps.targets
            )
        chosen["forecast_ratio"] = partial(forecast_maps.ratio_map, lead, reference, maps.targets)
    return chosen


def _skill(results: Results, evaluation: Evaluation, maps: Maps) -> Drawings:
    bands = {"eepas": results.count_band} if results.count_band else {}
    chosen: Drawings = {
        "counts_cumulative": partial(counts.cumulative_counts, evaluation, bands),
        "counts_per_window": partial(counts.window_counts, evaluation, bands),
    }
    if not evaluation.observed:
        return chosen
    gains = results.over_reference(evaluation.information_gain)
    over = f"over {label_of(results.reference)}"
    tests = {name: evaluation.tests[name] for name in results.models}
    curves = {name: own.molchan for name, own in maps.of.items() if own.molchan}
    chosen["consistency"] = partial(skill.consistency, tests, results.setup.scoring.simulations)
    if curves:
        chosen["molchan"] = partial(skill.molchan_diagram, curves)
    if gains := {name: gain for name, gain in gains.items() if gain.value is not None}:
        chosen["gain"] = partial(skill.gain_intervals, f"Gain {over}", gains)
        chosen["gain_cumulative"] = partial(
            skill.cumulative_gain, f"Cumulative gain {over}", evaluation.windows, gains
        )
    horizons = results.horizons.horizons if results.horizons else []
    rows = [results.over_reference(horizon.information_gain) for horizon in horizons]
    if any(gain.value is not None for row in rows for gain in row.values()):
        chosen["gain_by_horizon"] = partial(
            skill.gain_by_horizon,
            title=f"Gain {over}, by horizon",
            horizons=[months_in_words(horizon.months) for horizon in horizons],
            gains={name: [row[name] for row in rows] for name in rows[0]},
        )
    return chosen
