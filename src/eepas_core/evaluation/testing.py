"""The evaluation of a period's forecasts: gains, consistency tests and scores."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import Any, cast

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats, Integers
from eepas_core.evaluation.comparison import paired_tests
from eepas_core.evaluation.grid_scores import GridScores
from eepas_core.evaluation.records import (
    CountVariance,
    Evaluation,
    ModelScores,
    PairedGain,
)
from eepas_core.evaluation.scores import log
from eepas_core.evaluation.window_scores import WindowScores, between
from eepas_core.forecast.at_targets import WindowForecasts, at_targets, for_scoring
from eepas_core.forecast.forecasters import Fits
from eepas_core.forecast.gridded import Forecast
from eepas_core.forecast.sample import sample_of
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.registry import MODELS
from eepas_core.periods import DAYS_PER_YEAR, Window, add_months, days_between
from eepas_core.study.outputs import ScoringSettings

_FEWEST_YEARS = 5


def evaluate(
    windows: Iterable[dict[str, Forecast]],
    data: Dataset,
    settings: ScoringSettings,
    refitted_on: Iterable[str] = (),
) -> Evaluation:
    """Evaluate gridded forecasts: each window's by model, in order of time and on one grid."""
    windows = iter(windows)
    first = next(windows)
    one, pixels = next(iter(first.values())), cast(Integers | slice, slice(None))
    grid = one.grid
    if one.bins:  # compact, so on a large grid
        grid = sample_of(replace(one.grid, magnitude_edges=one.bin_edges), data.catalog)
        pixels = one.grid.pixel_of(*grid.centres)
    results = WindowScores(data, grid, list(first))
    forecasts = (WindowForecasts.of(each, pixels) for each in chain([first], windows))
    return _evaluate(forecasts, results, settings, list(refitted_on))


def evaluate_at_targets(fits: Fits, windows: list[Window], settings: ScoringSettings) -> Evaluation:
    """Forecast and evaluate those windows, with grids for only as many as the tests need."""
    fits = for_scoring(fits)
    first = fits[min(fits)]
    results = WindowScores(first.data, first.pixels, first.scored)
    forecasts = at_targets(fits, windows, results.has_target(windows), for_tests=True)
    return _evaluate(forecasts, results, settings, sorted(fits)[1:])


def _evaluate(
    windows: Iterable[WindowForecasts],
    results: WindowScores,
    settings: ScoringSettings,
    refitted_on: list[str],
) -> Evaluation:
    models = {name: GridScores(name, results.grid, settings) for name in results.models}
    for forecasts in windows:
        if (hits := results.add(forecasts)) is not None:
            for model in models.values():
                model.add(forecasts, hits)

    start = results.windows[0].start
    end = results.scored[-1].end if results.scored else start
    hits, variance = results.hits, _count_variance(results, settings)
    summed = models if results.windows_with_grids == len(results.scored) else {}
    scores = {
        name: ModelScores(
            per_window=model.scores(), summed=model.summed_scores(hits) if summed else None
        )
        for name, model in models.items()
        if len(hits)
    }
    too_large = results.events[results.events["bin"] < 0]
    evaluation = Evaluation(
        status="tested" if len(hits) else "not testable",
        scored_period=(start, end),
        windows_scored=len(results.scored),
        windows_not_scored=len(results.windows) - len(results.scored),
        windows_with_grids=results.windows_with_grids,
        refitted_on=[day for day in refitted_on if any(day <= w.start for w in results.scored)],
        observed=len(hits),
        expected=results.expected,
        count_variance=variance,
        information_gain=results.information_gain(settings.seed),
        information_gain_summed={
            key: _summed_gain(summed[a].summed_rates, summed[b].summed_rates, hits)
            for key, (a, b) in results.pairs.items()
            if summed
        },
        contribution=results.contribution(settings.seed),
        tests={name: model.tests(variance.value) for name, model in models.items()},
        tests_summed={
            name: model.summed_tests(hits, variance.value) for name, model in summed.items()
        },
        scores=scores or None,
        windows=results.windows,
        targets=_listed(results.targets),
        at_or_above_m_max=_listed(between(too_large, start, end)),
    )
    warnings = _warnings(evaluation, results.data.complete_until)
    return evaluation.model_copy(update={"warnings": warnings})


def _listed(events: pd.DataFrame) -> list[Any]:
    table = events.filter(regex="^(longitude|latitude|magnitude|starts_sequence|rate_.*)$")
    return table.assign(time=events["time"].map(pd.Timestamp.isoformat)).to_dict("records")


def _summed_gain(model: Floats, reference: Floats, hits: Integers) -> PairedGain:
    with np.errstate(invalid="ignore"):
        log_ratios = log(model.ravel()[hits]) - log(reference.ravel()[hits])
    return paired_tests(log_ratios, model.sum() - reference.sum())


def _count_variance(results: WindowScores, settings: ScoringSettings) -> CountVariance:
    """Given, or the variance of yearly counts before the testing period, times its years."""
    if settings.count_variance:
        return CountVariance(value=settings.count_variance, source="given")
    data, end = results.data, results.windows[0].start[:10]
    targets = results.events[results.events["bin"] >= 0]
    years = [
        (add_months(end, -12 * back), add_months(end, 12 - 12 * back))
        for back in range(int(data.days(end) / DAYS_PER_YEAR + 0.01), 0, -1)
    ]
    counts = [len(between(targets, *year)) for year in years if data.covers(*year)]
    if len(counts) < _FEWEST_YEARS:
        source = f"under {_FEWEST_YEARS} years precede the testing period"
        return CountVariance(value=None, source=source)
    days = sum(days_between(window.start, window.end) for window in results.scored)
    variance = np.var(counts, ddof=1) * days / DAYS_PER_YEAR
    return CountVariance(value=variance, source=f"{len(counts)} yearly counts")


def _warnings(record: Evaluation, complete_until: str) -> list[str]:
    warnings, count = [], len(record.windows)
    if late := sum(window.end > complete_until for window in record.windows):
        warnings.append(
            f"The catalog ends on {complete_until}, so the last {late:,} of {count:,} windows "
            "are not scored, and their forecasts lack the newest events. If it is complete "
            "for longer, set `catalog.end`."
        )
    overlapping = sum(not w.scored and w.observed is not None for w in record.windows)
    if overlapping:
        warnings.append(
            f"{overlapping:,} of {count:,} windows overlap an earlier one, and are not scored, so "
            "that no target counts twice."
        )
    if in_holes := record.windows_not_scored - late - overlapping:
        warnings.append(
            f"{in_holes:,} of {count:,} windows touch `periods.no_data`, and are not scored. The "
            "forecasts that follow lack the events of those periods."
        )
    lead = list(record.expected)[-1]
    if not record.observed:
        warnings.append("The forecasts are not testable: no target fell in a scored window.")
    elif (gain := record.information_gain.get(f"{lead}_vs_{record.reference}")) and gain.note:
        warnings.append(f"Gain over {MODELS[record.reference].label}: {gain.note}")
    if events := record.at_or_above_m_max:
        listed = ", ".join(f"M {event.magnitude:g} on {event.time[:10]}" for event in events)
        warnings.append(f"Not scored, being at or above m_max: {listed}. Raise `magnitudes.m_max`.")
    variance = record.count_variance
    if record.observed and (variance.value or 0) <= record.expected[lead]:
        warnings.append(
            f"The count's variance ({variance.source}) is not above the forecast's mean, so the "
            "negative-binomial N-test is the Poisson one."
        )
    return warnings
