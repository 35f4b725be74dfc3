"""What the stages add up to: the final EEPAS record, and its warnings."""

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.models.base.events import TOLERANCE, Thresholds
from eepas_core.models.completeness import Completeness
from eepas_core.models.eepas.compensation import PrecursorShares
from eepas_core.models.eepas.dual_numbers import VALUE
from eepas_core.models.eepas.parameters import Variant
from eepas_core.models.eepas.records import EepasFit, SharesSeen, StageFit
from eepas_core.periods import days_between
from eepas_core.study.scope import FitPeriods
from eepas_core.study.values import NAMES

_ENOUGH_TARGETS, _SOME_TARGETS = 25, 10
_TARGETS_PER_PARAMETER = 5  # without priors


def conclude(
    stages: list[StageFit],
    thresholds: Thresholds,
    variant: Variant,
    periods: FitPeriods,
    completeness: Completeness,
) -> EepasFit:
    last, last_to_free = stages[-1], {name: stage for stage in stages for name in stage.free}
    magnitudes = np.linspace(thresholds.m_target, thresholds.m_max, 31)
    times = np.array([[days_between(periods.start, day) for day in periods.learning]] * 2)
    shares = PrecursorShares(last.parameters, thresholds, variant, times, forecast=False)
    within_catalog = shares.within_catalog()(magnitudes)[VALUE]
    unrecorded = shares.under_completeness(completeness)(magnitudes)[VALUE]
    seen = np.maximum(within_catalog - unrecorded, 0)
    overall = {
        "converged": all(stage.converged for stage in stages),
        "bounds": {name: last_to_free.get(name, last).bounds[name] for name in NAMES},
        "bounds_touched": {
            name: stage.bounds_touched[name]
            for name, stage in last_to_free.items()
            if name in stage.bounds_touched
        },
    }
    fit = EepasFit(
        **dict(last.model_copy(update=overall)),
        fitted=[name for name in NAMES if name in last_to_free],
        stages=len(stages),
        completeness=SharesSeen(
            magnitude=magnitudes.tolist(), learning_start=seen[0], learning_end=seen[1]
        ),
    )
    unfinished = [
        f"EEPAS stage {number} did not converge ({stage.message}). Raise its "
        "`max_evaluations`, or try another `optimizer`."
        for number, stage in enumerate(stages, 1)
        if not stage.converged
    ]
    warnings = [
        *fit.warnings,
        *unfinished,
        *_few_targets(fit),
        *_on_bounds(fit),
        *_narrow_gap(thresholds),
        *_too_short(magnitudes, within_catalog[-1], variant),
        *_too_incomplete(magnitudes, unrecorded[-1]),
    ]
    return fit.model_copy(update={"warnings": warnings})


def _few_targets(fit: EepasFit) -> list[str]:
    """The fewer the targets, the stronger the warning."""
    targets, count = fit.observed, len(fit.fitted)
    cure = "Lower `magnitudes.m_target`, enlarge the region, or lengthen the learning period."
    if count and targets < _SOME_TARGETS:
        return [
            f"Do not rely on these fits: the learning period has only {targets} of the "
            f"{_ENOUGH_TARGETS} targets that they need. Their mean rate is uncertain by a "
            f"factor of {np.exp(2 / np.sqrt(targets)):.1f} or more, and their shape is due to "
            f"chance. {cure}"
        ]
    if count and targets < _ENOUGH_TARGETS:
        return [
            f"The learning period has {targets} targets, under the {_ENOUGH_TARGETS} that the fits "
            f"need, so they may follow chance and forecast worse than they fit. {cure}"
        ]
    if not fit.priors and targets < _TARGETS_PER_PARAMETER * count:
        return [
            f"Targets are few for the parameters fitted ({targets} for {count}), so the fit may "
            "follow chance. Free fewer, or set `priors: true`."
        ]
    return []


def _on_bounds(fit: EepasFit) -> list[str]:
    names = ", ".join(f"{name} ({side})" for name, side in fit.bounds_touched.items())
    return [f"The EEPAS fit rests on bounds, not on the data, for {names}."] if names else []


def _narrow_gap(thresholds: Thresholds) -> list[str]:
    if (gap := thresholds.m_target - thresholds.m0) >= 2 - TOLERANCE:
        return []
    return [
        f"m_target is only {gap:.2f} above m0. Below a gap of 2, most precursors of the smallest "
        "targets are missing; lower m0 if the catalog is complete there."
    ]


def _too_short(magnitudes: Floats, within_catalog: Floats, variant: Variant) -> list[str]:
    if within_catalog[-1] >= 0.5:
        return []
    lowest = magnitudes[within_catalog < 0.5][0]
    effect = (
        "EEPAS forecasts too few such earthquakes; set `eepas.compensation`"
        if variant.omega is None
        else "Their EEPAS forecast rests on the compensation more than on precursors"
    )
    return [
        f"The catalog (or the lead time) is too short for M {lowest:.1f} and above: under "
        f"half of their precursors fall within it. {effect}."
    ]


def _too_incomplete(magnitudes: Floats, unrecorded: Floats) -> list[str]:
    affected = magnitudes[unrecorded > 0.5]
    if not len(affected):
        return []
    return [
        f"At the end of the learning period, over half of the precursors of M {affected[0]:.1f} to "
        f"{affected[-1]:.1f} lie under `magnitudes.completeness`. A long-term map stands in for "
        "them, so the EEPAS forecast of those magnitudes changes little with time."
    ]
