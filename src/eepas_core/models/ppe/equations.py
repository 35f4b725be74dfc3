"""Proximity to Past Earthquakes.

λ₀ = g₀(m)/t · Σᵢ [a (mᵢ − m_T)/(π (d² + rᵢ²)) + s],  over mᵢ ≥ m_T and tᵢ < t − delay

The rate is linear in a and s, so the functions here return those two parts as rows.

Σᵢ/t is a mean rate of sources. Where the early catalog is complete only above m_T, it holds fewer
of them than its length implies, so t is shortened by `days_lost`.
"""

from dataclasses import dataclass

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels import polygons
from eepas_core.kernels.ppe import proximity_sums
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.events import TOLERANCE, Events, Learning, Thresholds
from eepas_core.models.base.quadrature import adaptive
from eepas_core.models.completeness import Completeness
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas

_STEP = 0.8  # of the rule in `as_cauchy_kernels`
_WIDEST_KM = 3e5


@dataclass(frozen=True)
class PpeParameters:
    a: float
    d: float
    s: float

    def combine(self, parts: Floats) -> Floats:
        return self.a * parts[0] + self.s * parts[1]


def sources_of(events: Events, thresholds: Thresholds) -> tuple[Events, Floats]:
    """The events that PPE smooths, and their mᵢ − m_T."""
    sources = events[(events.m >= thresholds.m_target - TOLERANCE) & events.is_original]
    return sources, np.maximum(sources.m - thresholds.m_target, 0)


def days_lost(t: Floats, thresholds: Thresholds, completeness: Completeness) -> Floats:
    """The days before each t that gave no sources, for the part in a and the part in s (rows).

    With u = β (Mc − m_T), an era holds a share e^(−u) of the sources, and (1 + u) e^(−u) of the
    sum of their mᵢ − m_T. The rest of its length is lost.
    """
    lost = np.zeros((2, len(t)))
    for first, last, mc in completeness.eras(0.0, np.inf, thresholds.m_target):
        u = thresholds.beta * (mc - thresholds.m_target)
        held = np.array([1 + u, 1]) * np.exp(-u)
        lost += np.outer(1 - held, np.clip(t, first, last) - first)
    return lost


def rate_parts(
    points: Events, events: Events, thresholds: Thresholds, completeness: Completeness, d: float
) -> Floats:
    """λ₀ at each point, per day, km² and magnitude unit."""
    sources, excess = sources_of(events, thresholds)
    acting = sources.count_before(points.t - thresholds.delay)
    near = np.empty(len(points))
    for rows in atlas.by_chart(points.x):
        x, y = atlas.beside(sources.x, sources.y, points.x[rows[0]])
        sums = np.empty(len(rows))
        in_parallel(
            proximity_sums,
            len(rows),
            x=points.x[rows],
            y=points.y[rows],
            acting=acting[rows],
            source_x=x,
            source_y=y,
            excess=excess,
            d=d,
            out=sums,
            grain=4096,
        )
        near[rows] = sums
    elapsed = np.where(acting > 0, points.t - days_lost(points.t, thresholds, completeness), 1.0)
    return np.array([near, acting]) * thresholds.magnitude_density(points.m) / elapsed


def as_cauchy_kernels(sources: Events, d: float) -> tuple[Sources, Floats]:
    """Each source's kernel as a sum of Cauchy kernels f, one source after another; and the weights.

    1/(π (d² + r²)) = 2 ∫₀^∞ f(r; d cosh s) ds. The trapezoid rule gives that to 0.1% on the globe.
    """
    s = np.arange(0, np.arccosh(_WIDEST_KM / d) + _STEP, _STEP)
    x, y, widths = sources.x.repeat(len(s)), sources.y.repeat(len(s)), d * np.cosh(s)
    return Sources.round(x, y, np.tile(widths, len(sources))), np.where(s > 0, 2 * _STEP, _STEP)


def region_masses(sources: Events, d: float, region: Floats, accurate: bool) -> Floats:
    """∬ dA/(π (d² + r²)) over the region, for each source."""
    if atlas.is_whole_sphere(polygons.polygon_area(region)):
        return np.full(len(sources), np.log1p((2 * atlas.RADIUS_KM / d) ** 2))
    masses = np.zeros(len(sources))
    for rows in atlas.by_chart(region[:, polygons.X]):
        x, y = atlas.beside(sources.x, sources.y, region[rows[0], polygons.X])
        masses += _masses_in_plane(x, y, d, region[rows], accurate)
    return masses


def _masses_in_plane(x: Floats, y: Floats, d: float, region: Floats, accurate: bool) -> Floats:
    if accurate:

        def integrand(shares: Floats) -> Floats:
            along_edges = polygons.ppe_boundary_integrand
            return np.array([along_edges(u, x, y, d, region) for u in shares])

        return adaptive(integrand, 0.0, 1.0)
    masses = np.empty(len(x))
    in_parallel(polygons.ppe_masses, len(x), x=x, y=y, d=d, edges=region, out=masses, grain=16)
    return masses


def count_parts(learning: Learning, d: float, spans: Floats) -> Floats:
    """∫∬ λ₀/g₀ dA dt over R, in each span (rows t1, t2)."""
    sources, excess = sources_of(learning.events, learning.thresholds)
    active_from = np.maximum(sources.t + learning.thresholds.delay, TOLERANCE)
    first, last = np.maximum(spans[:, None], active_from[:, None])  # each is [source, span]
    lost = days_lost(spans[0], learning.thresholds, learning.completeness)[:, None]
    time_near, time_far = np.log(last - lost) - np.log(first - lost)
    near = excess * region_masses(sources, d, learning.region, learning.accurate)
    far = polygons.polygon_area(learning.region)
    return np.array([(near[:, None] * time_near).sum(axis=0), far * time_far.sum(axis=0)])


def expected_parts(learning: Learning, d: float, lowest: float) -> Floats:
    """The events that the learning period is expected to record, from `lowest` to m_u."""
    limits, total = learning.thresholds, np.zeros(2)
    for spans, floor in learning.recorded(lowest):
        share = limits.magnitude_shares(np.array([floor, limits.m_max]))
        total += share * count_parts(learning, d, spans).sum(axis=1)
    return total
