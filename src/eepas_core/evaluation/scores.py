"""Scores of a forecast against counts in the same bins. Higher is better for each.

An event in a bin of zero rate scores −∞, as it should.
"""

import numpy as np
from scipy.special import gammaln

from eepas_core.arrays import Floats, Integers


def log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)


def poisson_log_likelihood(rates: Floats, hits: Integers, total: float) -> float:
    """Σ (n ln λ − λ − ln n!). `hits` is the bin of each event, and `total` is Σ λ."""
    _, counts = np.unique(hits, return_counts=True)
    return float(log(rates[hits]).sum() - total - gammaln(counts + 1).sum())


def binary_log_likelihood(rates: Floats, hits: Integers, total: float) -> float:
    """Σ ln(1 − e^−λ) over bins with an event, less Σ λ over the rest."""
    active = rates[np.unique(hits)]
    return float((log(-np.expm1(-active)) + active).sum() - total)


def brier_score(rates: Floats, hits: Integers, sizes: Integers | None = None) -> float:
    """−2 × the mean of (P(an event) − whether there was one)². A rate stands for `sizes` bins."""
    error = -np.expm1(-rates)
    error[np.unique(hits)] -= 1
    return float(-2 * np.average(error**2, weights=sizes))


def kagan_bits(pixel_rates: Floats, areas: Floats, pixels: Integers) -> Floats:
    """log₂ of the forecast's density at each event, over that of a uniform one. I₁ is the mean."""
    uniform = pixel_rates.sum() / areas.sum()
    with np.errstate(invalid="ignore"):
        return log(pixel_rates[pixels] / areas[pixels] / uniform) / np.log(2)
