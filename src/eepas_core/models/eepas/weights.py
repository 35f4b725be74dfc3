"""Fit the aftershock model's ν and κ, and weigh each precursor by it."""

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.fitting import mixture
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE, Events, Learning, Thresholds
from eepas_core.models.base.halos import original_rows
from eepas_core.models.completeness import Completeness
from eepas_core.models.eepas import aftershocks
from eepas_core.models.eepas.parameters import AftershockParameters
from eepas_core.models.eepas.records import AftershockFit
from eepas_core.models.eepas.settings import AftershockSettings, EepasSettings, WeightSettings
from eepas_core.models.ppe.equations import PpeParameters, expected_parts
from eepas_core.study.study import Study

_SMALLEST_NU = 1e-9  # at 0, every weight would be 0


def fit_aftershocks(
    learning: Learning,
    baseline: PpeParameters,
    settings: AftershockSettings,
    frozen: AftershockParameters | None,
) -> AftershockFit:
    """The rate is linear in ν and κ, so its two parts are computed once."""
    limits = learning.thresholds
    lowest = limits.m0 if settings.targets_from == "m0" else limits.m_target
    targets = learning.targets(lowest)
    rates = aftershocks.rate_parts(
        targets, learning.events, limits, learning.completeness, baseline, settings
    )
    impossible = rates.sum(axis=0) == 0
    rates = rates[:, ~impossible]
    background = baseline.combine(expected_parts(learning, baseline.d, lowest))
    expected = np.array([background, aftershocks.expected_triggered(learning, settings, lowest)])

    found = frozen or AftershockParameters(*mixture.best_coefficients(rates, expected).tolist())
    best = AftershockParameters(max(found.nu, _SMALLEST_NU), found.kappa)
    warnings = []
    if impossible.any():
        warnings.append(
            f"The aftershock fit leaves out {impossible.sum()} events that precede PPE's first "
            "source. Start the learning period later."
        )
    if best.kappa == 0 and not frozen:
        warnings.append(
            "No target looks like an aftershock (κ = 0), so every weight is 1. "
            "`aftershocks.targets_from: m0` fits κ to the smaller events too."
        )
    log_likelihood, total = mixture.score(np.array([best.nu, best.kappa]), rates, expected)
    return AftershockFit(
        parameters=best,
        log_likelihood=log_likelihood,
        observed=rates.shape[1],
        expected=total,
        targets_from=lowest,
        frozen=bool(frozen),
        converged=True,  # the optimum is found by bisection, which cannot fail
        bounds_touched={name: "lower" for name, value in vars(found).items() if not value},
        warnings=warnings,
    )


def weigh(
    study: Study,
    data: Dataset,
    thresholds: Thresholds,
    baseline: PpeParameters,
    parameters: AftershockParameters,
) -> pd.DataFrame:
    """Each precursor's weight w, and the mean weight E(w) that it is divided by."""
    events, weight = data.events, np.ones(len(data.events))
    if study.section(WeightSettings).method == "aftershock":
        laws = study.section(AftershockSettings)
        weight = aftershocks.weights(
            events, thresholds, data.completeness, baseline, laws, parameters
        )
    once, original = np.unique(original_rows(data.catalog), return_inverse=True)
    so_far = running_mean(weight[once], events[once], thresholds.m0, data.completeness)[original]
    learnt = so_far[events.t < data.days(study.periods.learning_end or study.periods.start)]
    mean = study.frozen.mean_weight or (float(learnt[-1]) if len(learnt) else 1.0)
    running = study.section(EepasSettings).mean_weight == "running"
    columns = {"weight": weight[once][original], "mean_weight": so_far if running else mean}
    table = pd.DataFrame(columns).join(data.catalog.filter(["in_halo"]))
    table.attrs = {"mean_weight": mean}
    return table


def running_mean(weight: Floats, events: Events, m0: float, completeness: Completeness) -> Floats:
    """E(w) over all the earthquakes from m0 up that came by the time of each event.

    Small events are aftershocks more often than large ones, and were recorded for fewer years. So
    each event counts in inverse proportion to the time for which its magnitude was recorded.
    """
    eras = completeness.eras(0.0, np.inf, m0)
    floors = sorted({mc for _, _, mc in eras})
    band = np.searchsorted(floors[1:], events.m + TOLERANCE)
    weight_per_day, events_per_day = np.zeros((2, len(events)))
    for number, floor in enumerate(floors):
        spans = ((first, last) for first, last, mc in eras if mc <= floor)
        days = np.maximum(sum(np.clip(events.t, first, last) - first for first, last in spans), 1)
        weight_per_day += np.cumsum(weight * (band == number)) / days
        events_per_day += np.cumsum(band == number) / days
    return weight_per_day / events_per_day


def relative(table: pd.DataFrame) -> Floats:
    """wᵢ/E(w)."""
    return table["weight"].to_numpy() / table["mean_weight"].to_numpy()
