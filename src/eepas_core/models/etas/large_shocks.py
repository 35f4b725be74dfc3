"""Fit the productivity and the Omori law of large shocks, with each shock's own factor unknown.

With z integrated out, a shock that has C aftershocks at the lags τⱼ, where k G were expected, adds

    Σⱼ pⱼ ln(k g(τⱼ)) − (ν + C) ln(1 + k G/ν) + ln Γ(ν + C) − ln Γ(ν) − C ln ν

to the log-likelihood. So a sequence of thousands weighs little more than one of ten in K and α.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from eepas_core.arrays import Floats
from eepas_core.kernels.sequences import LAG_EDGES
from eepas_core.models.base.events import Learning
from eepas_core.models.etas.parameters import LargeShocks
from eepas_core.models.etas.sequences import Sequences

PIVOT = 2.5  # magnitudes above m0
_DEGREES_OF_FREEDOM = 4
_MOST_PER_SEQUENCE = 30  # aftershocks' worth toward c and p, since those differ between sequences


@dataclass(frozen=True, eq=False)
class AftershockCounts:
    """Of the large shocks in R and the learning period."""

    above_m0: Floats
    counts: Floats  # [shock, lag bin]
    exposure: Floats  # [shock, lag bin]: the share that could be counted, times the local factor

    @classmethod
    def of(cls, sequences: Sequences, learning: Learning) -> "AftershockCounts":
        shocks, counts = sequences.shocks, sequences.by_lag_bin()
        is_over = shocks.t[:, None] + LAG_EDGES[1:] <= learning.end
        is_used = shocks.in_region & (shocks.t >= learning.start)
        return cls(
            shocks.m[is_used] - learning.thresholds.m0,
            (counts * is_over)[is_used],
            (sequences.detected * is_over * sequences.local_factor[:, None])[is_used],
        )

    def log_likelihood(self, law: LargeShocks) -> float:
        """As the sum of a term for each sequence's total, and one for its spread over the bins."""
        by_bin, shape = self.exposure * np.diff(law.omori(LAG_EDGES)), law.gamma_shape
        seen, exposure = self.counts.sum(axis=1), np.maximum(by_bin.sum(axis=1), 1e-300)
        ratio = law.productivity(self.above_m0) * exposure / shape
        totals = special.xlogy(seen, ratio) - (shape + seen) * np.log1p(ratio)
        totals += special.gammaln(shape + seen) - special.gammaln(shape)
        lags = special.xlogy(self.counts, np.maximum(by_bin / exposure[:, None], 1e-300)).sum(
            axis=1
        )
        return float(totals.sum() + lags @ (1 / (1 + seen / _MOST_PER_SEQUENCE)))


def moved(law: LargeShocks, steps: Floats) -> LargeShocks:
    """By those steps in ln k at the pivot, α, ln c and p."""
    log_k, alpha, log_c, p = steps.tolist()
    return replace(
        law,
        K=float(law.K * np.exp(log_k - alpha * PIVOT)),
        alpha=law.alpha + alpha,
        c=float(law.c * np.exp(log_c)),
        p=law.p + p,
    )


def fit_large_shocks(
    observed: AftershockCounts, pooled: LargeShocks, deviations: Floats
) -> LargeShocks:
    """Under Student's t priors around the pooled law, whose tails let an unusual region be so."""

    def loss(z: Floats) -> float:
        prior = (_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(z**2 / _DEGREES_OF_FREEDOM).sum()
        return prior - observed.log_likelihood(moved(pooled, deviations * z))

    found = optimize.minimize(loss, np.zeros(4), method="L-BFGS-B", bounds=[(-12, 12)] * 4)
    return moved(pooled, deviations * found.x)
