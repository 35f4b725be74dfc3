"""Weigh the parts, so that over the learning period they add up to its mean rate.

The aftershocks of known events keep the weight 1. If they make up the share φ of all events, the
steady maps share 1 − φ, in proportions that are pooled over many regions. A user's own maps
take their shares from those.
"""

from dataclasses import replace

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.catalog.statistics.b_estimators import shrunk_b_value
from eepas_core.models.base.events import Learning
from eepas_core.models.base.query import batches
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.eepas.settings import EepasSettings
from eepas_core.models.ensemble.map_weights import weigh_maps
from eepas_core.models.ensemble.precursors import WIDTH_SHARE
from eepas_core.models.ensemble.raster import UserMap
from eepas_core.models.ensemble.records import (
    SHARED_WITH_MAPS,
    EnsembleFit,
    EnsembleParameters,
    LongTermMap,
    Mixture,
    Pooled,
    Weighting,
)
from eepas_core.models.etas.rates import Etas
from eepas_core.models.etas.triggered import Triggered
from eepas_core.progress import tracked

MEMORY_DAYS = 1826.0  # the smoothed map stands for what older earthquakes still trigger
_MOST_FORESEEN = 0.9  # even a catalog of one sequence leaves something to the rest of its region
_STARTS = 256
_LENGTHS = (1.0, 30.0, 1826.25)  # days; between them, φ is near linear in their logarithm
_B_PRIOR_EVENTS = 50


def fit_ensemble(
    learning: Learning,
    etas: Etas,
    eepas: EepasSettings,
    pooled: Pooled | None = None,
    memory_days: float | None = MEMORY_DAYS,
    maps: dict[str, UserMap] | None = None,
) -> EnsembleFit:
    # As in the fit of ETAS, the learning period's catalog is taken as reviewed.
    etas = replace(etas, gaps=None)
    triggered = Triggered(etas.parents, memory_days)
    starts, days_each = sample_times(learning)
    events = max(etas.target_rates.events_in(learning.spans), 1)

    def share_foreseen(days: float) -> float:
        in_region = [
            triggered.in_region(np.array([batch, np.add(batch, days)]))
            for batch in batches(starts.tolist(), 2 * len(etas.parents.data.events))
        ]
        return min(float(np.concatenate(in_region) @ days_each) / days / events, _MOST_FORESEEN)

    by_length = [share_foreseen(days) for days in tracked(_LENGTHS, "horizons")]

    def weighting(mixture: Mixture) -> Weighting:
        foreseen = np.interp(np.log(mixture.days), np.log(_LENGTHS), by_length).item()
        steady = {name: (1 - foreseen) * share for name, share in mixture.maps.items()}
        return Weighting(
            days=mixture.days, weights=steady | {"etas": 1}, shares=steady | {"etas": foreseen}
        )

    mixtures = (pooled or Pooled.shipped(learning.is_global)).horizons
    parameters = EnsembleParameters(
        horizons=[weighting(mixture) for mixture in mixtures],
        b_value=b_of_targets(learning),
        eepas=EepasParameters(**eepas.priors.centre),
        width_share=WIDTH_SHARE,
        memory_days=memory_days,
    )
    weighed, warnings = weigh_maps(maps, learning, etas.smoothing.map) if maps else ({}, [])
    return EnsembleFit(parameters=with_maps(parameters, weighed), warnings=warnings)


def with_maps(parameters: EnsembleParameters, maps: dict[str, LongTermMap]) -> EnsembleParameters:
    """The user's maps join an ensemble that has none, and leave its level as it was."""
    left = 1 - sum(own.share for own in maps.values())

    def divided(by_part: dict[str, float]) -> dict[str, float]:
        shared = sum(by_part[name] for name in SHARED_WITH_MAPS)
        kept = {name: left * by_part[name] for name in SHARED_WITH_MAPS}
        return by_part | kept | {name: own.share * shared for name, own in maps.items()}

    horizons = [
        Weighting(days=each.days, weights=divided(each.weights), shares=divided(each.shares))
        for each in parameters.horizons
    ]
    return parameters.model_copy(update={"horizons": horizons, "maps": maps})


def sample_times(learning: Learning) -> tuple[Floats, Floats]:
    """Times in the learning period, and the days that each stands for in an integral over it.

    They are even on a clock that advances half with time and half with each event. So they crowd
    into the sequences, where aftershock rates are high and change fast.
    """
    t = learning.events.t[learning.events.in_region]
    pieces = [np.unique(np.r_[a, t[(a < t) & (t < b)], b]) for a, b in learning.spans.T]
    firsts = np.concatenate([edges[:-1] for edges in pieces])
    days = np.concatenate([np.diff(edges) for edges in pieces])
    ticks = (days / days.sum() + 1 / len(days)) / 2
    clock, wanted = ticks.cumsum(), (np.arange(_STARTS) + 0.5) / _STARTS
    own = np.searchsorted(clock, wanted)
    days_per_tick = days[own] / ticks[own]
    times = firsts[own] + days[own] - (clock[own] - wanted) * days_per_tick
    return times, days_per_tick * days.sum() / days_per_tick.sum()


def b_of_targets(learning: Learning) -> float:
    """The b-value from m_T up, shrunk toward halfway between 1 and the small events' b.

    Small magnitudes are often on another scale, so their b need not hold for the targets.
    """
    limits, events = learning.thresholds, learning.events[learning.events.is_original]
    lowest = learning.completeness.at(events.t, limits.m_target)
    return shrunk_b_value(
        events.m, lowest, prior_b=(limits.b_value + 1) / 2, prior_events=_B_PRIOR_EVENTS
    )
