"""Intervals for the EEPAS parameters.

Targets come in sequences, so ln L is first divided by their design effect.
"""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from eepas_core.fitting.problem import Problem
from eepas_core.fitting.profiles import profile
from eepas_core.models.declustering import design_effect
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.eepas.priors import Priors
from eepas_core.models.eepas.records import EepasFit, TradeOff, Uncertainty
from eepas_core.progress import tracked

_SHARP_PEAK = 150  # targets, from which a small map of the trade-off holds all of its peak
_FAR_BELOW = 30  # in ln L: such an optimum cannot bear on an interval
_BETTER_FIT = 0.1  # in ln L


def profile_fit(
    likelihood: Likelihood, priors: Priors | None, fit: EepasFit, level: float
) -> Uncertainty:
    fitted = fit.parameters.to_array()
    as_fitted = Problem(likelihood, priors, fitted, tuple(fit.fitted), fit.bounds)
    # Multiplying the log prior and the drop by the effect is the same as dividing ln L by it.
    effect = design_effect(likelihood.targets, likelihood.learning.days)
    z = NormalDist().inv_cdf((1 + level) / 2) * math.sqrt(effect)
    scaled_priors = replace(priors, spread=priors.spread / math.sqrt(effect)) if priors else None
    best = fit.log_likelihood + (fit.log_prior or 0)
    optima = [
        peak.parameters.to_array()
        for peak in fit.optima
        if best - peak.log_likelihood - (peak.log_prior or 0) < _FAR_BELOW * effect
    ]
    found = profile(replace(as_fitted, priors=scaled_priors), optima, z)

    gain = max(as_fitted.objective(values)[0] for values in found.peaks_met)
    gain -= as_fitted.objective(fitted)[0]
    better = (
        f"Profiling met a fit that is better by {gain:.1f} in ln L, so this one is a local "
        "optimum and its intervals are rough. `optimizer: multistart` lists the others."
    )
    return Uncertainty(
        method="profile posterior" if priors else "profile likelihood",
        level=level,
        design_effect=effect,
        independent_targets=len(likelihood.targets) / effect,
        intervals=found.intervals,
        extreme_fits=[EepasParameters.from_array(values) for values in found.extreme_fits],
        trade_off=_trade_off(likelihood, fit.parameters),
        warnings=[better] if gain > _BETTER_FIT else [],
    )


def _trade_off(likelihood: Likelihood, best: EepasParameters) -> TradeOff:
    reach, points = (0.3, 7) if likelihood.observations >= _SHARP_PEAK else (1.0, 15)
    a_T = (best.a_T + np.linspace(-reach, reach, points)).tolist()
    sigma_A = (best.sigma_A * np.logspace(-0.6 * reach, 0.6 * reach, points)).tolist()
    heights = [
        [likelihood(replace(best, a_T=time, sigma_A=width)).log_likelihood[0] for time in a_T]
        for width in tracked(sigma_A, "rows of the trade-off")
    ]
    change = np.array(heights) - likelihood(best).log_likelihood[0]
    return TradeOff(a_T=a_T, sigma_A=sigma_A, log_likelihood_change=change.tolist())
