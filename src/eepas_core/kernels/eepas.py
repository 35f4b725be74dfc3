"""The EEPAS precursor term, Σᵢ wᵢ η(mᵢ) fᵢ(t) gᵢ(m) hᵢ(x, y) / Δ(m), and its integrals.

The factor (1 − μ)/E(w) of η is left to the caller. Sums come with what their gradient needs,
as `Moments`.
"""

import math
from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.blocks import BLOCK, RUN, Blocks, Points, Ranges, distance2_to_block, gap
from eepas_core.kernels.jit import inline, kernel
from eepas_core.kernels.scaling import Scaling
from eepas_core.kernels.special import (
    LN10,
    LOG_ZERO,
    SQRT_2PI,
    exp,
    log,
    normal_between,
    normal_tail,
)


class Moments(NamedTuple):
    """Sums over terms e, with z = (m − a_M − b_M mᵢ)/σ_M, and σ the spatial width."""

    e: float
    e_m: float  # e mᵢ
    e_z: float
    e_zm: float
    e_zz: float
    by_a_T: float  # ∂e/∂a_T
    by_b_T: float
    by_sigma_T: float
    by_width: float  # ∂e/∂ln σ
    by_width_m: float


MOMENTS = len(Moments._fields)
TOTAL, BY_A_T, BY_SIGMA_T, BY_WIDTH = range(4)  # the rows of `group_sums`
START, END = MASS, SLOPE = 0, 1  # the rows of a table of periods, and of one of masses


@inline
def _log_width(m: float, s: Scaling) -> float:
    """ln σ, where σ = σ_A 10^(b_A mᵢ/2) km."""
    return math.log(s.sigma_A) + 0.5 * LN10 * s.b_A * m


@inline
def _log_eta(m: float, s: Scaling) -> float:
    """ln [η(mᵢ)/(σ_M √2π)], where η = b_M exp(−β [a_M + (b_M − 1) mᵢ + σ_M² β/2])."""
    offset = s.a_M + (s.b_M - 1.0) * m + 0.5 * s.sigma_M**2 * s.beta
    return math.log(s.b_M / (s.sigma_M * SQRT_2PI)) - s.beta * offset


@inline
def _magnitude_z(m: float, precursor_m: float, s: Scaling) -> float:
    return (m - s.a_M - s.b_M * precursor_m) / s.sigma_M


@inline
def _time_z(log10_lag: float, m: float, s: Scaling) -> float:
    return (log10_lag - s.a_T - s.b_T * m) / s.sigma_T


@inline
def _time_share(first: float, last: float, m: float, s: Scaling) -> tuple[float, float, float]:
    """∫ fᵢ dt between two log₁₀ lags, with its derivatives in a_T and σ_T."""
    low, high = _time_z(first, m, s), _time_z(last, m, s)
    tail_low, density_low = normal_tail(low)
    tail_high, density_high = normal_tail(high)
    open_window = 1.0 if last > first else 0.0
    return (
        open_window * normal_between(low, high, tail_low, tail_high),
        open_window * (density_low - density_high) / s.sigma_T,
        open_window * (low * density_low - high * density_high) / s.sigma_T,
    )


@kernel
def log_widths(m: Floats, s: Scaling) -> Floats:
    """ln σ of each precursor magnitude, σ in km."""
    out = np.empty(len(m))
    for i in range(len(m)):
        out[i] = _log_width(m[i], s)
    return out


@kernel
def time_shares(
    start: int,
    stop: int,
    t: Floats,
    m: Floats,
    windows: Floats,
    delay: float,
    lead_time: float,
    s: Scaling,
    out: Floats,
) -> None:
    """∫ fᵢ dt for each precursor and window (rows t1, t2), if tᵢ < t1 − delay."""
    for i in range(start, stop):
        for w in range(windows.shape[1]):
            first, last = windows[START, w] - t[i], min(windows[END, w] - t[i], lead_time)
            share, _, _ = _time_share(log(abs(first)) / LN10, log(abs(last)) / LN10, m[i], s)
            out[i, w] = share if t[i] < windows[START, w] - delay else 0.0


@kernel
def magnitude_densities(m: Floats, log_delta: Floats, groups: Floats, s: Scaling) -> Floats:
    """η(mᵢ) gᵢ(m)/Δ(m) for each magnitude m (rows) and precursor magnitude (columns)."""
    out = np.empty((len(m), len(groups)))
    for k in range(len(m)):
        for i in range(len(groups)):
            z = _magnitude_z(m[k], groups[i], s)
            out[k, i] = exp(_log_eta(groups[i], s) - 0.5 * z * z - log_delta[k])
    return out


@kernel
def group_sums(
    groups: Floats,
    first: Integers,
    weight: Floats,
    log10_lags: Floats,
    masses: Floats,
    s: Scaling,
) -> Floats:
    """Σ wᵢ ∫fᵢ dt ∬hᵢ dA per precursor magnitude, and its derivatives in a_T, σ_T and ln σ.

    Precursors come sorted by magnitude, group k from `first[k]`. The rows of `log10_lags` are
    the limits of the time integral; those of `masses` are ∬hᵢ dA and its slope in ln σ.
    """
    out = np.empty((4, len(groups)))
    for group in range(len(groups)):
        total = by_a_T = by_sigma_T = by_width = 0.0
        for i in range(np.uint64(first[group]), np.uint64(first[group + 1])):
            share, d_a_T, d_sigma_T = _time_share(
                log10_lags[START, i], log10_lags[END, i], groups[group], s
            )
            total += weight[i] * masses[MASS, i] * share
            by_a_T += weight[i] * masses[MASS, i] * d_a_T
            by_sigma_T += weight[i] * masses[MASS, i] * d_sigma_T
            by_width += weight[i] * masses[SLOPE, i] * share
        out[TOTAL, group], out[BY_A_T, group] = total, by_a_T
        out[BY_SIGMA_T, group], out[BY_WIDTH, group] = by_sigma_T, by_width
    return out


@inline
def _add_moments(
    sums: Moments, m: float, z: float, e: float, d_a_T: float, d_sigma_T: float, d_width: float
) -> Moments:
    return Moments(
        sums.e + e,
        sums.e_m + e * m,
        sums.e_z + e * z,
        sums.e_zm + e * z * m,
        sums.e_zz + e * z * z,
        sums.by_a_T + d_a_T,
        sums.by_b_T + d_a_T * m,
        sums.by_sigma_T + d_sigma_T,
        sums.by_width + d_width,
        sums.by_width_m + d_width * m,
    )


_NO_MOMENTS = Moments._make([0.0] * MOMENTS)


@kernel
def magnitude_moments(
    start: int,
    stop: int,
    m: Floats,
    log_delta: Floats,
    groups: Floats,
    per_group: Floats,
    s: Scaling,
    out: Floats,
) -> None:
    """The term integrated over time and space (`group_sums`), at each magnitude m."""
    for k in range(start, stop):
        sums = _NO_MOMENTS
        for i in range(len(groups)):
            z = _magnitude_z(m[k], groups[i], s)
            g = exp(_log_eta(groups[i], s) - 0.5 * z * z - log_delta[k])
            e, d_a_T = g * per_group[TOTAL, i], g * per_group[BY_A_T, i]
            d_sigma_T, d_width = g * per_group[BY_SIGMA_T, i], g * per_group[BY_WIDTH, i]
            sums = _add_moments(sums, groups[i], z, e, d_a_T, d_sigma_T, d_width)
        for moment in range(MOMENTS):
            out[moment, k] = sums[moment]


@inline
def _log_peak(m: float, s: Scaling) -> float:
    """The part of ln e that depends on mᵢ alone."""
    return _log_eta(m, s) - 2 * _log_width(m, s)


@inline
def _log_bound(m: float, x: float, y: float, ranges: Blocks | Ranges, b: int, s: Scaling) -> float:
    """On ln e at that target, less a constant, of any precursor within range b."""
    low, high = ranges.smallest[b], ranges.largest[b]
    # −z²/2 − ln τ is largest at the lognormal's mode.
    ceiling = 0.5 * (LN10 * s.sigma_T) ** 2 + max(
        _log_peak(low, s) - LN10 * (s.a_T + s.b_T * low),
        _log_peak(high, s) - LN10 * (s.a_T + s.b_T * high),
    )
    falloff = 0.5 * exp(-2 * max(_log_width(low, s), _log_width(high, s)))
    z = gap(0.0, _magnitude_z(m, high, s), _magnitude_z(m, low, s))
    return ceiling - 0.5 * z * z - falloff * distance2_to_block(x, y, ranges, b)


@kernel
def target_moments(
    start: int,
    stop: int,
    targets: Points,
    log_delta: Floats,
    log_negligible: Floats,
    precursors: Blocks,
    runs: Ranges,
    log_weight: Floats,
    precision: Floats,
    delay: float,
    lead_time: float,
    s: Scaling,
    out: Floats,
) -> None:
    """The term at each target, per day, km² and magnitude unit.

    fᵢ = φ((log₁₀ τ − a_T − b_T mᵢ)/σ_T) / (τ σ_T ln 10), for lags delay < τ ≤ lead time
    gᵢ = φ((m − a_M − b_M mᵢ)/σ_M) / σ_M
    hᵢ = exp(−r²/2σ²) / (2πσ²)

    `precision` is each precursor's 1/σ², and its weight is at most 1. A block of precursors is
    skipped if each of its terms is under `log_negligible`.
    """
    of_runs, of_blocks = np.empty(len(runs.west)), np.empty(RUN)
    log_lags, terms, z_Ts, z_A2s = (
        np.empty(BLOCK),
        np.empty(BLOCK),
        np.empty(BLOCK),
        np.empty(BLOCK),
    )
    for j in range(start, stop):
        t, m, x, y = targets.t[j], targets.m[j], targets.x[j], targets.y[j]
        log_constant = -math.log(2 * math.pi * SQRT_2PI * s.sigma_T * LN10) - log_delta[j]
        for run in range(len(of_runs)):
            of_runs[run] = _log_bound(m, x, y, runs, run, s)
        sums = _NO_MOMENTS
        for run in range(len(of_runs)):
            if of_runs[run] + log_constant < log_negligible[j]:
                continue
            first, last = np.uint64(RUN * run), np.uint64(min(RUN * (run + 1), len(precursors.t)))
            for b in range(first, last):
                of_blocks[b - first] = _log_bound(m, x, y, precursors, b, s)
            for b in range(first, last):
                if of_blocks[b - first] + log_constant < log_negligible[j]:
                    continue
                # Short loops let the processor overlap the long chains of log and exp.
                for k in range(BLOCK):
                    log_lags[k] = log(abs(t - precursors.t[b, k]) + 1e-300)
                for k in range(BLOCK):
                    m_i, log_lag = precursors.m[b, k], log_lags[k]
                    z, z_T = _magnitude_z(m, m_i, s), _time_z(log_lag / LN10, m_i, s)
                    distance2 = (x - precursors.x[b, k]) ** 2 + (y - precursors.y[b, k]) ** 2
                    z_Ts[k], z_A2s[k] = z_T, distance2 * precision[b, k]
                    log_term = log_constant + log_weight[b, k] + _log_peak(m_i, s) - log_lag
                    log_term -= 0.5 * (z * z + z_T * z_T + z_A2s[k])
                    acts = (precursors.t[b, k] < t - delay) & (t - precursors.t[b, k] <= lead_time)
                    terms[k] = log_term if acts else LOG_ZERO
                for k in range(BLOCK):
                    terms[k] = exp(terms[k])
                for k in range(BLOCK):
                    e, m_i, z_T = terms[k], precursors.m[b, k], z_Ts[k]
                    d_a_T, d_sigma_T = e * z_T / s.sigma_T, e * (z_T * z_T - 1.0) / s.sigma_T
                    z = _magnitude_z(m, m_i, s)
                    sums = _add_moments(sums, m_i, z, e, d_a_T, d_sigma_T, e * (z_A2s[k] - 2.0))
        for moment in range(MOMENTS):
            out[moment, j] = sums[moment]
