"""Forecast part of the learning period from before it, to see what each part is worth."""

from dataclasses import dataclass, replace

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.events import Events, Learning
from eepas_core.models.base.query import Query, batches
from eepas_core.models.ensemble.parts import ETAS, PARTS, Parts
from eepas_core.models.spatial.cells import pixel_cells
from eepas_core.periods import DAYS_PER_YEAR
from eepas_core.progress import tracked
from eepas_core.region.grid import Grid
from eepas_core.region.projection import Projection

# The length of each horizon's windows, and the step between their starts, in days.
_HORIZONS = (
    (1.0, 1.0),
    (7.0, 7.0),
    (30.0, 30.0),
    (DAYS_PER_YEAR / 4, DAYS_PER_YEAR / 4),
    (DAYS_PER_YEAR, DAYS_PER_YEAR / 2),
    (5 * DAYS_PER_YEAR, DAYS_PER_YEAR),
)
_PIXEL_DEGREES = 0.1
_ENOUGH_TARGETS, _SHORTEST_DAYS = 250, 6 * DAYS_PER_YEAR  # of a large catalog, the last suffice


@dataclass(frozen=True, eq=False)
class HorizonForecasts:
    """One horizon. Its windows overlap, so a target may be in several."""

    days: float
    windows: Floats
    at_targets: Floats  # [part, target in a window]
    expected: Floats  # by part, over all windows
    repeats: float  # how many windows a day lies in, on average


@dataclass(frozen=True, eq=False)
class OutOfSample:
    parts: Parts
    start: float
    horizons: list[HorizonForecasts]


def forecast_out_of_sample(
    parts: Parts, learning: Learning, total_etas_from_days: float = 90
) -> OutOfSample:
    """From the day on which the parts' own learning period ends.

    Totalling ETAS over thousands of short windows is slow, so by default its total there is NaN.
    """
    start, targets = parts.etas.smoothing.map.parameters.known_until, learning.targets()
    # As in the fit of ETAS, the learning period's catalog is taken as reviewed.
    parts = replace(parts, etas=replace(parts.etas, gaps=None))
    if len(targets) > _ENOUGH_TARGETS:
        start = max(start, min(targets.t[-_ENOUGH_TARGETS], learning.end - _SHORTEST_DAYS))
    forecasts = [
        _forecast_horizon(parts, learning, start, days, step, days >= total_etas_from_days)
        for days, step in tracked(_HORIZONS, "horizons")
    ]
    return OutOfSample(parts, start, forecasts)


def _forecast_horizon(
    parts: Parts, learning: Learning, start: float, days: float, step: float, total_etas: bool
) -> HorizonForecasts:
    data, targets = parts.etas.parents.data, learning.targets()
    spans = [
        (first, min(first + days, learning.end))
        for first in np.arange(start, learning.end - 1, step)
    ]
    spans = [(a, b) for a, b in spans if not any(c < b and a < d for c, d in learning.no_data)]
    windows = np.array(spans).reshape(-1, 2).T.copy()
    holds = (windows[0, :, None] <= targets.t) & (targets.t < windows[1, :, None])
    at_targets = [np.empty((0, len(PARTS)))]
    for batch in batches(np.flatnonzero(holds.any(axis=1)).tolist(), len(data.events)):
        in_batch = np.flatnonzero(holds[batch].any(axis=0))
        pixels = _pixels_around(targets[in_batch], data.regions.projection)
        query = Query(windows.take(batch, axis=1), pixels, np.empty(0))
        at_targets.append(parts.expected(query)[holds[batch][:, in_batch]])

    expected = parts.mean_rates(windows)
    expected[:, ETAS] *= _triggered_in_region(parts, windows) if total_etas else np.nan
    covered = sum(last - first for first, last in spans) / max(learning.end - start, 1)
    return HorizonForecasts(
        days=days,
        windows=windows,
        at_targets=np.vstack(at_targets).T,
        expected=expected.sum(axis=0),
        repeats=max(covered, 1),
    )


def _triggered_in_region(parts: Parts, windows: Floats) -> Floats:
    totals = np.empty(windows.shape[1])
    for batch in batches(list(range(len(totals))), len(parts.etas.parents.data.events)):
        totals[batch] = parts.triggered.in_region(windows.take(batch, axis=1))
    return totals


def _pixels_around(targets: Events, projection: Projection) -> Cells:
    longitude, latitude = projection.to_degrees(targets.x, targets.y)
    half = _PIXEL_DEGREES / 2
    around = Grid(_PIXEL_DEGREES, longitude - half, latitude - half, np.empty(0))
    return pixel_cells(around, projection, np.inf, accurate=False)
