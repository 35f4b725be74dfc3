"""Forecast and score windows of any length, with no files in between."""

from eepas_core.evaluation.records import Consistency, Horizon, Horizons
from eepas_core.evaluation.testing import evaluate_at_targets
from eepas_core.evaluation.window_scores import WindowScores
from eepas_core.forecast.at_targets import at_targets, for_scoring
from eepas_core.forecast.forecasters import Fits
from eepas_core.periods import Window, whole_windows
from eepas_core.progress import tracked
from eepas_core.study.outputs import ScoringSettings


def evaluate_horizons(
    fits: Fits, end: str, horizons: list[int], settings: ScoringSettings
) -> Horizons:
    """The gains and consistency tests of whole windows of each length."""
    settings = settings.changed(count_variance=None)  # a given one is for the whole period
    records = [_evaluated(fits, end, months, settings) for months in tracked(horizons, "horizons")]
    return Horizons(horizons=records)


def score_horizons(fits: Fits, end: str, horizons: list[int], seed: int) -> Horizons:
    """The gains alone."""
    records = [_scored(fits, end, months, seed) for months in tracked(horizons, "horizons")]
    return Horizons(horizons=records)


def score_windows(fits: Fits, windows: list[Window]) -> WindowScores:
    """Enough for the gains, of any number of windows. No consistency test is run."""
    fits = for_scoring(fits)
    first = fits[min(fits)]
    results = WindowScores(first.data, first.pixels, first.scored)
    for forecasts in at_targets(fits, windows, results.has_target(windows), for_tests=False):
        results.add(forecasts)
    return results


def _windows(fits: Fits, end: str, months: int) -> list[Window]:
    """Laid end to end, from the first fit up to `end` or the catalog's end."""
    return whole_windows(min(fits), min(end, fits[min(fits)].data.complete_until), months)


def _scored(fits: Fits, end: str, months: int, seed: int) -> Horizon:
    results = score_windows(fits, _windows(fits, end, months))
    return Horizon(
        months=months,
        windows=len(results.scored),
        information_gain=results.information_gain(seed),
        contribution=results.contribution(seed),
    )


def _evaluated(fits: Fits, end: str, months: int, settings: ScoringSettings) -> Horizon:
    if not (windows := _windows(fits, end, months)):
        return _scored(fits, end, months, settings.seed)
    evaluation = evaluate_at_targets(fits, windows, settings)
    return Horizon(
        months=months,
        windows=evaluation.windows_scored,
        information_gain=evaluation.information_gain,
        contribution=evaluation.contribution,
        consistency=Consistency(**dict(evaluation)),
    )
