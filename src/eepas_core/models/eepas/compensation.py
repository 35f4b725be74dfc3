"""The precursors that a catalog does not hold, and how to make up for them.

The precursors of a magnitude m have magnitudes x ≥ m0 with the density

    π(x | m) ∝ η(x) g(m | x) e^(−βx),

and lags with the lognormal distribution F(· | x). A share of their rate is therefore the mean,
over π, of the chance that the lag falls in some range. There are two such shares:

    p(m)  falls within the catalog's years (after Rhoades & Christophersen 2019);
    q(m)  falls within those years, but under the magnitude of completeness of its time.

docs/methods/eepas.md derives both.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy  # loads `special` on first use, so a job that does not need it is spared it

from eepas_core.arrays import Floats
from eepas_core.kernels.special import SQRT_2PI, gauss_legendre
from eepas_core.models.base.events import Events, Thresholds
from eepas_core.models.base.quadrature import panels
from eepas_core.models.completeness import Completeness
from eepas_core.models.eepas import dual_numbers
from eepas_core.models.eepas.parameters import EepasParameters, Variant

_LOWEST_SCALED = 0.01  # B multiplies by at most 100; the baseline supplies the rest
_TIME_NODES, _TIME_WEIGHTS = gauss_legendre(4)


@dataclass(frozen=True, eq=False)
class Share:
    """A share of the precursor rate, averaged over each of several periods."""

    parameters: EepasParameters
    beta: float
    periods: Floats  # rows t1, t2, in time order
    x: Floats  # quadrature nodes over the precursor's magnitude
    dx: Floats
    chances: Floats  # [(value, ∂/∂a_T, ∂/∂σ_T), period, x]

    def __call__(self, m: Floats) -> Floats:
        """Its dual number at those target magnitudes, as [row, period, magnitude]."""
        p, x = self.parameters, self.x[:, None]
        chance, by_a_T, by_sigma_T = self.chances
        z = (m - p.a_M - p.b_M * x) / p.sigma_M
        log_density = -z * z / 2 - self.beta * p.b_M * x
        density = self.dx[:, None] * np.exp(log_density - log_density.max(axis=0))
        density /= density.sum(axis=0)

        dual = dual_numbers.constant(chance @ density)
        log_density_slopes = {
            dual_numbers.A_M: z / p.sigma_M,
            dual_numbers.B_M: (z / p.sigma_M - self.beta) * x,
            dual_numbers.SIGMA_M: z * z / p.sigma_M,
        }
        for row, log_slope in log_density_slopes.items():
            slope = density * log_slope
            dual[row] = chance @ slope - dual[dual_numbers.VALUE] * slope.sum(axis=0)
        dual[dual_numbers.A_T] = by_a_T @ density
        dual[dual_numbers.B_T] = (by_a_T * self.x) @ density
        dual[dual_numbers.SIGMA_T] = by_sigma_T @ density
        return dual

    def at(self, targets: Events) -> Floats:
        """Its dual number at each target's magnitude, in that target's period."""
        period = np.searchsorted(self.periods[0, 1:], targets.t, side="right")
        magnitudes, group = np.unique(targets.m, return_inverse=True)
        return self(magnitudes)[:, period, group]


@dataclass(frozen=True, eq=False)
class PrecursorShares:
    """p(m) and q(m) in each of `periods`, whose rows are t1 and t2."""

    parameters: EepasParameters
    thresholds: Thresholds
    variant: Variant
    periods: Floats
    forecast: bool  # a forecast also misses all that follows t1 − delay

    def within_catalog(self) -> Share:
        """p(m)."""
        x, dx = self._nodes(cuts=[])
        chances = self._chances(0.0, np.inf, x)
        return Share(self.parameters, self.thresholds.beta, self.periods, x, dx, chances)

    def under_completeness(self, completeness: Completeness) -> Share:
        """q(m)."""
        eras = completeness.eras(0.0, np.inf, self.thresholds.m0)
        x, dx = self._nodes(cuts=[mc for _, _, mc in eras])
        chances = np.zeros((3, self.periods.shape[1], len(x)))
        for first, last, mc in eras:
            chances[..., x < mc] += self._chances(first, last, x[x < mc])
        return Share(self.parameters, self.thresholds.beta, self.periods, x, dx, chances)

    def _nodes(self, cuts: list[float]) -> tuple[Floats, Floats]:
        """Nodes and weights over the precursor's magnitude, in panels that end at the cuts."""
        p, limits = self.parameters, self.thresholds
        highest = max((limits.m_max - p.a_M + 6 * p.sigma_M) / p.b_M, limits.m0 + 1)
        scale = 3 * min(p.sigma_M / p.b_M, p.sigma_T / max(p.b_T, 0.1))
        edges = sorted({limits.m0, *cuts, highest})
        x, dx = np.hstack([panels(low, high, scale) for low, high in pairwise(edges)])
        return x, dx

    def _chances(self, first: float, last: float, x: Floats) -> Floats:
        """The chance that a precursor of magnitude x came between those days, and is old enough.

        With its derivatives, as `Share.chances`.
        """
        p, starts = self.parameters, self.periods[0][:, None]
        elapsed = (self.periods[1][:, None] - starts) * _TIME_NODES
        unseen = self.thresholds.delay + (elapsed if self.forecast else 0.0)
        shortest = np.maximum(np.maximum(starts + elapsed - last, unseen), 1e-9)
        longest = np.maximum(np.minimum(starts + elapsed - first, self.variant.lead_time), shortest)

        a_T = np.array([scaling.a_T for scaling in self.variant.scalings(p, self.thresholds.beta)])
        lags = np.log10([shortest, longest])[..., None] - a_T  # [end, period, time, scaling]
        z = (lags[..., None] - p.b_T * x) / p.sigma_T
        density = np.exp(-z * z / 2) / (SQRT_2PI * p.sigma_T)
        ends = np.array([scipy.special.ndtr(z), -density, -density * z])
        return np.einsum("qptsx,t->qpx", ends[:, 1] - ends[:, 0], _TIME_WEIGHTS / len(a_T))


def compensation(p: Floats, omega: float) -> tuple[Floats, Floats]:
    """The dual numbers `fill` and `boost` of λ = μ λ₀ + (1 − μ) fill λ₀ + boost Σ.

    A (ω = 1) fills the gap with the baseline: fill = 1 − p, boost = 1.
    B (ω = 0) scales up the precursors that were seen: fill = 0, boost = 1/p.
    """
    scaled = np.maximum(p[dual_numbers.VALUE], _LOWEST_SCALED)
    boost = -(1 - omega) * p / scaled**2 * (p[dual_numbers.VALUE] > _LOWEST_SCALED)
    boost[dual_numbers.VALUE] = omega + (1 - omega) / scaled
    fill = -dual_numbers.product(p, boost)
    fill[dual_numbers.VALUE] = np.maximum(1 + fill[dual_numbers.VALUE], 0)
    return fill, boost
