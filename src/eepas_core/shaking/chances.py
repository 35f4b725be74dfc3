"""The chance that each site shakes with each intensity or more, at least once in a window.

Each group of the forecast is expected to start G clusters that reach the intensity at the site.
Their number is Poisson, at a rate that is gamma distributed. With the relative variances e of the
steady rate and vⱼ of group j of the aftershocks, the chance of none is

    (1 + e G)^(−1/e) · E[ Πⱼ (1 + vⱼ c Gⱼ)^(−1/vⱼ) ],

where the mean is over one more gamma factor c, which all aftershocks share.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from eepas_catalog.errors import InputError
from eepas_core.answers.magnitudes import scale_of
from eepas_core.arrays import Floats, Integers
from eepas_core.catalog.outside import Depths
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.widening import with_data
from eepas_core.models.etas.parameters import Pooled, RateErrors
from eepas_core.periods import Window
from eepas_core.region import atlas
from eepas_core.shaking.coverage import share_uncovered
from eepas_core.shaking.equations import SMALLEST_MAGNITUDE, Equation, allen_wald_worden
from eepas_core.shaking.reaching import Reaching
from eepas_core.shaking.sources import Group, WindowForecast

NOTABLE_SHARE_OUTSIDE = 0.25

_MODELS = ("ensemble", "etas", "smoothing")  # which forecast earthquakes of every size
_BLOCK_KM, _WINDOWS_AT_ONCE = 2000.0, 4  # these bound the memory
_FACTORS = np.exp(np.arange(-20, 4, 0.4))  # the values of c


@dataclass(frozen=True, eq=False)
class Chances:
    probability: Floats  # [site, window, intensity]
    expected: Floats  # the same, of earthquakes that reach the intensity
    share_outside: Floats  # [site], as `share_uncovered` gives it


def shaking_model(fitted: FittedStudy, chosen: str | None) -> str:
    """That model, if it forecasts shaking; by default, the best that does."""
    able = [name for name in _MODELS if name in fitted.models]
    if not able:
        raise InputError(
            "Shaking needs the ensemble, ETAS or smoothing, and this fit has none of them. Fit "
            "the study again with `models: [ensemble]`."
        )
    if chosen and chosen not in able:
        raise InputError(f"The model {chosen!r} forecasts no shaking. Choose {' or '.join(able)}.")
    return chosen or able[0]


def shaking_chances(
    fitted: FittedStudy,
    longitude: Floats,
    latitude: Floats,
    windows: list[Window],
    intensities: Sequence[float],
    model: str | None = None,
    equation: Equation | None = None,
    min_magnitude: float = SMALLEST_MAGNITUDE,
) -> Chances:
    """At any sites, in degrees. `min_magnitude` is as the catalog would list it."""
    name, data = shaking_model(fitted, model), fitted.data
    models: dict[str, Any] = with_all_events(fitted).forecasters.by_name
    etas = getattr(models[name], "etas", models.get("etas"))
    smoothing, m0 = etas.smoothing if etas else models[name], fitted.study.magnitudes.m0
    reaching = Reaching(
        equation=equation or allen_wald_worden,
        intensities=np.array(intensities, float),
        min_magnitude=scale_of(fitted).threshold(min_magnitude),
        m0=m0,
        etas=etas and etas.parameters,
        depths=smoothing.depths(data.days(min(windows)[0])),
        projection=data.regions.projection,
    )
    errors = (etas.parameters if etas else Pooled.shipped()).rate_errors
    degrees = np.array([longitude, latitude], float)
    sites = np.array(data.regions.projection.to_km(*degrees))
    probability, expected = np.zeros((2, sites.shape[1], len(windows), len(intensities)))
    with threadpool_limits(1):
        for first in range(0, len(windows), _WINDOWS_AT_ONCE):
            spans = [data.spans([each]) for each in windows[first : first + _WINDOWS_AT_ONCE]]
            forecasts = [WindowForecast.of(models[name], etas, span) for span in spans]
            for block in _blocks(sites):
                groups = {forecast: forecast.groups(sites[:, block]) for forecast in forecasts}
                sums = reaching.at(sites[:, block], groups)
                for window, own in enumerate(groups.values(), start=first):
                    earthquakes, clusters = np.stack([sums[group] for group in own], axis=1)
                    chance = _at_least_one(own, clusters, errors, min_magnitude - m0)
                    probability[block, window] = chance.T
                    expected[block, window] = earthquakes.sum(axis=0).T
    return Chances(probability, expected, share_uncovered(fitted, *degrees))


def with_all_events(fitted: FittedStudy) -> FittedStudy:
    """Earthquakes beyond the study's depths and regions shake its towns too."""
    data = fitted.data
    if len(data.listing) == len(data.catalog):
        return fitted
    return with_data(fitted, data.including(np.ones(len(data.listing), bool), Depths()))


def _blocks(sites: Floats) -> list[Integers]:
    """The numbers of the sites in each part of a grid over them. No part spans two charts."""
    blocks = []
    for rows in atlas.by_chart(sites[0]):
        column, row = (sites[:, rows] - sites[:, rows].min(axis=1, keepdims=True)) // _BLOCK_KM
        square = column + 1j * row
        blocks += [rows[square == each] for each in np.unique(square)]
    return blocks


def _at_least_one(
    groups: list[Group], clusters: Floats, errors: RateErrors, above_m0: float
) -> Floats:
    """From G, whose first axis is the group. Small chances keep all their digits."""

    def log_none(mean: Floats, variance: float) -> Floats:
        return -np.log1p(variance * mean) / variance if variance else -mean

    shared = max(errors.aftershocks + errors.per_magnitude * above_m0**2, 0.1)
    weights = np.exp((np.log(_FACTORS) - _FACTORS) / shared)  # the gamma density, in ln c
    steady, chance = log_none(clusters[0], errors.long_term), 0 * clusters[0]
    for factor, weight in zip(_FACTORS, weights / weights.sum(), strict=True):
        aftershocks = zip(groups[1:], clusters[1:], strict=True)
        triggered = sum(log_none(factor * mean, group.variance) for group, mean in aftershocks)
        chance -= weight * np.expm1(steady + triggered)
    return np.minimum(chance, 1)
