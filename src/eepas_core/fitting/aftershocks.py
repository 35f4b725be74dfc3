"""Fit the aftershock model's ν and κ."""

import numpy as np

from eepas_core.artefacts import Record
from eepas_core.fitting import mixture
from eepas_core.fitting.weights import laws_of
from eepas_core.models import aftershocks, ppe
from eepas_core.models.events import Learning
from eepas_core.study.settings import Study

_SMALLEST_NU = 1e-9  # at 0, every weight would be 0


def fit_aftershocks(learning: Learning, baseline: ppe.PpeParameters, study: Study) -> Record:
    """The rate is linear in ν and κ, so its two parts are computed once."""
    laws, frozen = laws_of(study), study["frozen"]
    lowest = study["magnitudes"][study["aftershocks"]["targets_from"]]
    targets = learning.targets(lowest)
    rates = aftershocks.rate_parts(targets, learning.events, learning.thresholds, baseline, laws)
    impossible = rates.sum(axis=0) == 0
    rates = rates[:, ~impossible]
    background = baseline.combine(ppe.expected_parts(learning, baseline.d, lowest))
    expected = np.array([background, aftershocks.expected_triggered(learning, laws, lowest)])

    if "nu" in frozen:
        nu, kappa = frozen["nu"], frozen["kappa"]
    else:
        nu, kappa = mixture.best_coefficients(rates, expected).tolist()
    best = {"nu": max(nu, _SMALLEST_NU), "kappa": kappa}
    warnings = []
    if impossible.any():
        warnings.append(
            f"The aftershock fit leaves out {impossible.sum()} events that precede PPE's first "
            "source. Start the learning period later."
        )
    if kappa == 0 and "nu" not in frozen:
        warnings.append(
            "No target looks like an aftershock (κ = 0), so every weight is 1. "
            "`aftershocks.targets_from: m0` fits κ to the smaller events too."
        )
    return {
        "parameters": best,
        **mixture.score(np.array(list(best.values())), rates, expected),
        "targets_from": lowest,
        "frozen": "nu" in frozen,
        "converged": True,  # the optimum is found by bisection, which cannot fail
        "bounds_touched": {
            name: "lower" for name, value in (("nu", nu), ("kappa", kappa)) if not value
        },
        "warnings": warnings,
    }
