"""The aftershock model λ′ = ν λ₀ + κ Σᵢ λ′ᵢ, and the weights w = ν λ₀/λ′ that it gives."""

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels import blocks
from eepas_core.kernels.aftershocks import TIE, aftershock_sums
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.events import Events, Learning, Thresholds
from eepas_core.models.completeness import Completeness
from eepas_core.models.eepas.parameters import AftershockParameters
from eepas_core.models.eepas.settings import AftershockLaws
from eepas_core.models.ppe import equations as ppe
from eepas_core.models.spatial.region_mass import RegionMass

_NEGLIGIBLE = 1e-15  # of λ₀, for each parent


def rate_parts(
    points: Events,
    events: Events,
    thresholds: Thresholds,
    completeness: Completeness,
    baseline: ppe.PpeParameters,
    laws: AftershockLaws,
) -> Floats:
    """λ₀ and Σᵢ λ′ᵢ (rows) at each point, per day, km² and magnitude unit."""
    background = baseline.combine(
        ppe.rate_parts(points, events, thresholds, completeness, baseline.d)
    )
    parents = events[events.m >= points.m.min(initial=np.inf) + laws.delta - TIE]
    children, slots = blocks.pack(points.points)
    log_negligible = np.log(np.maximum(_NEGLIGIBLE * background, 1e-250))[slots]
    sums = np.zeros(slots.shape)
    in_parallel(
        aftershock_sums,
        len(slots),
        children=children,
        log_negligible=log_negligible,
        parents=parents.points,
        sigma=laws.width(parents.m),
        p=laws.p,
        c=laws.c,
        delta=laws.delta,
        beta=thresholds.beta,
        out=sums,
    )
    triggered = np.empty(len(points))
    triggered[slots] = sums
    return np.array([background, triggered])


def expected_triggered(learning: Learning, laws: AftershockLaws, lowest: float) -> float:
    """Σᵢ ∭ λ′ᵢ over R and all that the learning period records, from `lowest` to m_u."""
    eras = learning.recorded(lowest)
    return sum(_triggered_in(learning, laws, spans, floor) for spans, floor in eras)


def _triggered_in(learning: Learning, laws: AftershockLaws, spans: Floats, lowest: float) -> float:
    limits = learning.thresholds
    parents = learning.events[learning.events.m - laws.delta > lowest]
    groups = parents.magnitude_groups
    parents = parents[groups.order]
    ages = np.maximum(spans[..., None] - parents.t, 0)
    time = -np.diff((ages + laws.c) ** (1 - laws.p), axis=0).sum(axis=(0, 1))
    highest = np.minimum(limits.m_max, parents.m - laws.delta)
    magnitude = np.exp(limits.beta * (parents.m - lowest))
    magnitude -= np.exp(limits.beta * (parents.m - highest))
    region = RegionMass(parents.x, parents.y, groups.first, learning.region)
    space = region.exact(np.log(laws.width(groups.magnitudes)))[0]
    return float(np.sum(time * magnitude * space))


def weights(
    events: Events,
    thresholds: Thresholds,
    completeness: Completeness,
    baseline: ppe.PpeParameters,
    laws: AftershockLaws,
    parameters: AftershockParameters,
) -> Floats:
    """The chance that each event is no aftershock; 1 until PPE has its first source."""
    background, triggered = rate_parts(events, events, thresholds, completeness, baseline, laws)
    independent = parameters.nu * background
    total = independent + parameters.kappa * triggered
    return np.divide(independent, total, out=np.ones(len(events)), where=background > 0)
