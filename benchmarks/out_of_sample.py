"""Forecast the last two thirds of a learning period, with an ensemble fitted to the first."""

from dataclasses import dataclass, replace

import numpy as np
from common import LoadedStudy

from eepas_core.arrays import Floats
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.events import Events
from eepas_core.models.base.query import Query, batches
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.spatial.cells import pixel_cells
from eepas_core.periods import DAYS_PER_YEAR, add_days, days_between
from eepas_core.pipeline.fitting import fit_models
from eepas_core.pipeline.forecasting import forecasters_of
from eepas_core.region.grid import Grid
from eepas_core.region.projection import Projection
from eepas_core.study.study import Study

# By the length of a horizon's windows, the step between their starts, in days.
HORIZONS = {
    1.0: 1.0,
    7.0: 7.0,
    30.0: 30.0,
    DAYS_PER_YEAR / 4: DAYS_PER_YEAR / 4,
    DAYS_PER_YEAR: DAYS_PER_YEAR / 2,
    5 * DAYS_PER_YEAR: DAYS_PER_YEAR,
}
MAPS = ("sup", "smoothing", "eepas")
_PIXEL_DEGREES = 0.1


@dataclass(frozen=True, eq=False)
class HorizonForecasts:
    """One horizon. Its windows may overlap, so a target may be in several."""

    days: float
    windows: Floats
    steady: Floats  # [map, target in a window], if that map had all the steady weight
    aftershocks: Floats  # at those targets


def first_third(study: Study) -> Study:
    start, end = study.periods.learning
    return study.until(add_days(start, days_between(start, end) / 3))


def trial_ensemble(region: LoadedStudy) -> Ensemble:
    """As in the fit of ETAS, the learning period's catalog is taken as reviewed."""
    early = first_third(region.study).changed(models=["ensemble"])
    parameters = fit_models(early, region.data, region.events).parameters
    ensemble = forecasters_of(early, region.data, parameters).by_name["ensemble"]
    assert isinstance(ensemble, Ensemble)
    return replace(ensemble, etas=replace(ensemble.etas, gaps=None))


def forecast_out_of_sample(
    ensemble: Ensemble, region: LoadedStudy, days: float
) -> HorizonForecasts:
    data, learning, targets = region.data, region.learning, region.learning.targets()
    start = data.days(first_third(region.study).periods.learning[1])
    firsts = np.arange(start, learning.end - 1, HORIZONS[days])
    spans = [(first, min(first + days, learning.end)) for first in firsts]
    spans = [(a, b) for a, b in spans if not any(c < b and a < d for c, d in learning.no_data)]
    windows = np.array(spans).T.copy()
    holds = (windows[0, :, None] <= targets.t) & (targets.t < windows[1, :, None])
    edges, found = np.array([learning.thresholds.m_target, learning.thresholds.m_max]), []
    for batch in batches(np.flatnonzero(holds.any(axis=1)).tolist(), len(data.events)):
        in_batch = np.flatnonzero(holds[batch].any(axis=0))
        pixels = _pixels_around(targets[in_batch], data.regions.projection)
        query = Query(windows.take(batch, axis=1), pixels, edges)
        weights = ensemble.weights(query.windows)
        weights |= dict.fromkeys(MAPS, sum(weights[name] for name in MAPS))
        rates = [ensemble.weighed(query, {name: weights[name]}, edges) for name in (*MAPS, "etas")]
        found.append(np.dstack(rates)[holds[batch][:, in_batch]])
    at_targets = np.vstack(found).T
    return HorizonForecasts(days, windows, at_targets[:-1], at_targets[-1])


def _pixels_around(targets: Events, projection: Projection) -> Cells:
    longitude, latitude = projection.to_degrees(targets.x, targets.y)
    half = _PIXEL_DEGREES / 2
    around = Grid(_PIXEL_DEGREES, longitude - half, latitude - half, np.empty(0))
    return pixel_cells(around, projection, np.inf, accurate=False)
