"""Forecast thousands of short windows for scoring, with a grid for only a few of them.

A window with no target adds just its total to a likelihood, and that is one integral over the
grid's outline. So only the windows with targets need a grid. The tests that simulate catalogs
also need to know what the rates of the other windows are like, and a sample of those tells them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.forecast.forecasters import Fits, forecasts_of, split_by_fit
from eepas_core.forecast.gridded import Forecast, in_all_bins
from eepas_core.forecast.sample import sample_of
from eepas_core.periods import Window
from eepas_core.progress import tracked

SAMPLED_WINDOWS = 250


@dataclass(frozen=True, eq=False)
class WindowForecasts:
    """What the models say of one window. Each mapping is by model."""

    window: Window
    totals: dict[str, float]
    count_probabilities: dict[str, Floats]  # of the models whose count is not Poisson
    rates: dict[str, Floats] = field(default_factory=dict)  # empty if the window has no grid
    weight: float = 1.0  # the number of windows that its grid stands for

    @classmethod
    def of(cls, forecasts: dict[str, Forecast], pixels: Integers | slice = slice(None)) -> Self:
        """With the rates of those pixels alone."""
        first = next(iter(forecasts.values()))
        return cls(
            window=(first.start, first.end),
            totals={name: forecast.total for name, forecast in forecasts.items()},
            count_probabilities={
                name: forecast.count_probabilities
                for name, forecast in forecasts.items()
                if forecast.count_probabilities is not None
            },
            rates={name: in_all_bins(forecast, pixels) for name, forecast in forecasts.items()},
        )


def for_scoring(fits: Fits) -> Fits:
    """A large grid gives way to a sample of its pixels."""
    first = fits[min(fits)]
    if not first.is_large:
        return fits
    sample = sample_of(first.grid, first.data.catalog)
    return {day: replace(forecasters, only=sample) for day, forecasters in fits.items()}


def on_every_grid(fits: Fits, windows: list[Window], for_tests: bool) -> Iterator[WindowForecasts]:
    """With `for_tests`, the models' own distributions of the count come too."""
    names = fits[min(fits)].scored
    made = forecasts_of(fits, windows, names, with_counts=for_tests)
    return map(WindowForecasts.of, tracked(made, "grids", len(windows)))


def at_targets(
    fits: Fits, windows: list[Window], has_target: Booleans, for_tests: bool
) -> Iterator[WindowForecasts]:
    """Every window, in order. Those with targets have grids, as does a sample `for_tests`."""
    is_sample = fits[min(fits)].pixels.stands_for is not None
    if len(windows) <= SAMPLED_WINDOWS and not is_sample:
        yield from on_every_grid(fits, windows, for_tests)
        return
    summaries = list(tracked(_without_grids(fits, windows, for_tests), "windows", len(windows)))
    weights = has_target.astype(float)
    if for_tests:
        data = fits[min(fits)].data
        is_quiet = ~has_target & [data.covers(*window) for window in windows]
        expected = np.array([list(summary.totals.values()) for summary in summaries])
        weights[is_quiet] = sample_weights(expected[is_quiet], SAMPLED_WINDOWS)
    chosen = [windows[number] for number in np.flatnonzero(weights)]
    grids = on_every_grid(fits, chosen, for_tests=False)
    for summary, weight in zip(summaries, weights, strict=True):
        if weight:
            gridded = next(grids)
            totals = (summary if is_sample else gridded).totals
            yield replace(summary, totals=totals, rates=gridded.rates, weight=weight)
        else:
            yield summary


def sample_weights(totals: Floats, size: int) -> Floats:
    """For each window, 1 over its chance of being sampled, or 0 if it is not in the sample.

    `totals` is [window, model]. A window's chance follows the largest share that it has of any
    model's total, so the busy days of a sequence are all taken. The sample is systematic, along
    the windows in order of that chance, and has about `size` windows.
    """
    if len(totals) <= size:
        return np.ones(len(totals))
    shares = (totals / np.maximum(totals.sum(axis=0), 1e-300)).max(axis=1)
    chances = np.minimum(size * shares / max(shares.sum(), 1e-300), 1)
    order = np.argsort(chances, kind="stable")
    is_taken = np.diff(np.rint(chances[order].cumsum()), prepend=0) > 0
    taken = order[is_taken | (chances[order] == 1)]
    weights = np.zeros(len(totals))
    weights[taken] = 1 / chances[taken]
    return weights


def _without_grids(
    fits: Fits, windows: list[Window], with_counts: bool
) -> Iterator[WindowForecasts]:
    for forecasters, own in split_by_fit(fits, windows):
        for window, (totals, counts) in zip(own, forecasters.totals(own, with_counts), strict=True):
            yield WindowForecasts(window, totals, counts)
