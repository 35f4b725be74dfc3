"""The means over future events that later generations are forecast with.

The branching ratio n is measured on the learning period: it is the direct aftershocks that the
fitted model expects in R, over those that the events in R would have had at a productivity of 1. So
the long-run rate μ/(1 − n) is the catalog's own, however the fit has split it between μ and the two
sets of laws, and whatever share of the aftershocks falls outside R.
"""

from dataclasses import replace

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.models.base.events import TOLERANCE
from eepas_core.models.etas.parameters import EtasParameters, Triggering
from eepas_core.models.etas.sequences import Sequences
from eepas_core.models.smoothing.anisotropy import tempered
from eepas_core.models.spatial.kernel_sum import Sources

_WORTH_OF_LAWS = 30  # events: with fewer, n is mostly what the laws and the magnitudes give


def with_future_events(
    p: EtasParameters, sequences: Sequences, spans: Floats, magnitudes: Floats, shares: Floats
) -> EtasParameters:
    """From the events in those spans. Future ones have those magnitudes, in those shares."""
    past, limits = sequences.past, sequences.past.limits
    events, is_large = past.events, magnitudes >= p.large_shocks.from_magnitude
    productivity, width = p.productivity_and_width(magnitudes, limits.m0)
    offspring = shares * productivity

    def share_in_spans(law: Triggering) -> Floats:
        """Of each event's aftershocks."""
        by_span = (
            law.omori(last - events.t) - law.omori(first - events.t) for first, last in spans.T
        )
        return sum(by_span, np.zeros(len(events)))

    # An event also stands for the smaller ones that were missed around it.
    parents = np.exp(limits.beta * (past.mc - limits.m0))
    parents *= events.in_region & (events.m >= past.mc - TOLERANCE)

    def branching(aftershocks: float, law: Triggering, by_laws: Floats) -> float:
        exposure = parents @ share_in_spans(law)
        return (aftershocks + _WORTH_OF_LAWS * by_laws.sum()) / (exposure + _WORTH_OF_LAWS)

    kernels = Sources(events.x, events.y, p.width(events.m), tempered(past.shapes, p.anisotropy))
    in_region = past.productivity(p) * kernels.mass_in(past.smoothed.data.outline)
    ordinary = branching(float(in_region @ share_in_spans(p)), p, offspring[~is_large])
    large = branching(sequences.expected_in_region(spans), p.large_shocks, offspring[is_large])
    return replace(
        p,
        branching_ratio=ordinary + large,
        typical_width=np.exp(np.average(np.log(width), weights=offspring)),
        large_shocks=replace(p.large_shocks, share_of_triggering=large / (ordinary + large)),
    )
