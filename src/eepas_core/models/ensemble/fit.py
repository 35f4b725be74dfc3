"""Weigh the parts by their out-of-sample forecasts, shrinking toward weights of many regions.

For the next day, week and month, ETAS keeps its pooled weight.
"""

from dataclasses import replace

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.catalog.statistics.b_estimators import shrunk_b_value
from eepas_core.models.base.events import Learning
from eepas_core.models.ensemble.out_of_sample import HorizonForecasts, OutOfSample
from eepas_core.models.ensemble.parts import ETAS, PARTS
from eepas_core.models.ensemble.records import (
    POOLED_FILE,
    EnsembleFit,
    EnsembleParameters,
    Weighting,
    Weightings,
)
from eepas_core.periods import add_days

FLOOR = 0.01  # the fixed weight of the uniform map
PRIOR_TARGETS = 50.0  # what the pooled weight of each part is worth
_FIXED = 1e12  # a prior worth so many targets does not move
_B_PRIOR_EVENTS = 50
_STEPS = 500


def stack(
    forecasts: list[HorizonForecasts],
    likelihood_weights: list[float],
    prior: Floats,
    prior_targets: float | Floats,
) -> Weighting:
    """Maximise Σ c · (Σ ln w·λ − w·N) with a gamma prior on each w, by the EM algorithm.

    c is each forecast's weight in the likelihood.
    The prior has its mode at `prior`. A part whose prior is 0 stays out.
    """
    weights = prior.copy()
    expected = sum(c * each.expected for c, each in zip(likelihood_weights, forecasts, strict=True))
    for _ in range(_STEPS):
        explained = weights * sum(
            c * each.at_targets @ (1 / (weights @ each.at_targets))
            for c, each in zip(likelihood_weights, forecasts, strict=True)
        )
        weights = prior * (explained + prior_targets) / (prior * expected + prior_targets)
        weights[PARTS.index("sup")] = FLOOR
    counts = weights * expected if np.any(expected) else weights
    return Weighting(
        days=forecasts[0].days,
        weights=dict(zip(PARTS, weights.tolist(), strict=True)),
        shares=dict(zip(PARTS, (counts / counts.sum()).tolist(), strict=True)),
    )


def fit_ensemble(
    forecasts: OutOfSample, learning: Learning, pooled: Weightings | None = None
) -> EnsembleFit:
    pooled = pooled or Weightings.model_validate_json(POOLED_FILE.read_bytes())

    def shrunk(default: Weighting, own: HorizonForecasts) -> Weighting:
        prior = np.array([default.weights[part] for part in PARTS])
        prior_targets, expected = np.full(len(PARTS), PRIOR_TARGETS), own.expected.copy()
        if np.isnan(expected[ETAS]):  # its share is then that of the targets which it explains
            prior_targets[ETAS] = _FIXED
            expected[ETAS] = own.at_targets[ETAS] @ (1 / (prior @ own.at_targets))
        return stack([replace(own, expected=expected)], [1 / own.repeats], prior, prior_targets)

    parameters = EnsembleParameters(
        horizons=list(map(shrunk, pooled.horizons, forecasts.horizons)),
        without_eepas=list(map(shrunk, pooled.without_eepas, forecasts.horizons)),
        b_value=b_of_targets(learning),
        eepas=forecasts.parts.eepas,
        pooled=pooled.horizons,
        width_share=forecasts.parts.width_share,
        memory_days=forecasts.parts.memory_days,
    )
    return EnsembleFit(
        parameters=parameters,
        trial_start=add_days(learning.origin, forecasts.start),
        trial_targets=int(np.sum(learning.targets().t >= forecasts.start)),
    )


def b_of_targets(learning: Learning) -> float:
    """The b-value from m_T up, shrunk toward halfway between 1 and the small events' b.

    Small magnitudes are often on another scale, so their b need not hold for the targets.
    """
    limits, events = learning.thresholds, learning.events
    lowest = learning.completeness.at(events.t, limits.m_target)
    return shrunk_b_value(
        events.m, lowest, prior_b=(limits.b_value + 1) / 2, prior_events=_B_PRIOR_EVENTS
    )
