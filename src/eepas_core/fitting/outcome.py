"""What the stages add up to: the final EEPAS record, its warnings, and the frozen parameters."""

import numpy as np

from eepas_core.artefacts import Record
from eepas_core.dataset import thresholds_of
from eepas_core.models.completeness import Completeness
from eepas_core.models.eepas import NAMES, EepasParameters, Variant
from eepas_core.periods import days_between
from eepas_core.study.settings import MODEL_KEYS, Study, pick

_TARGETS_PER_PARAMETER = 5
_POOR_COMPLETENESS = 0.5


def conclude(stages: list[Record], study: Study, b_value: float) -> Record:
    """The record of eepas.json: the last stage's, with what holds for the fit as a whole."""
    fitted = [name for name in NAMES if any(name in stage["free"] for stage in stages)]
    last_to_free = {name: stage for stage in stages for name in stage["free"]}
    record: Record = stages[-1] | {
        "fitted": fitted,
        "converged": all(stage["converged"] for stage in stages),
        "bounds": {name: last_to_free.get(name, stages[-1])["bounds"][name] for name in NAMES},
        "bounds_touched": {
            name: stage["bounds_touched"][name]
            for name, stage in last_to_free.items()
            if name in stage["bounds_touched"]
        },
        "stages": len(stages),
        "completeness": _completeness(EepasParameters(**stages[-1]["parameters"]), study, b_value),
    }
    unfinished = [
        f"EEPAS stage {number} did not converge ({stage['message']}). Raise its "
        "`max_evaluations`, or try another `optimizer`."
        for number, stage in enumerate(stages, 1)
        if not stage["converged"]
    ]
    return record | {"warnings": record["warnings"] + unfinished + _cautions(record, study)}


def _completeness(parameters: EepasParameters, study: Study, b_value: float) -> Record:
    """p(m) at each end of the learning period."""
    thresholds, periods = thresholds_of(study, b_value), study["periods"]
    magnitudes = np.linspace(thresholds.m_target, thresholds.m_max, 31)
    ends = ("learning_start", "learning_end")
    times = np.array([[days_between(periods["start"], periods[end]) for end in ends]] * 2)
    shares = Completeness(parameters, thresholds, Variant.of(study["eepas"]), times, forecast=False)
    return {"magnitude": magnitudes, **dict(zip(ends, shares(magnitudes)[0], strict=True))}


def _cautions(record: Record, study: Study) -> list[str]:
    targets, count, cautions = record["observed"], len(record["fitted"]), []
    if targets < _TARGETS_PER_PARAMETER * count:
        cure = "The priors steady it" if record["priors"] else "Free fewer, or set `priors: true`"
        cautions.append(
            f"Targets are few for the parameters fitted ({targets} for {count}), so the fit may "
            f"follow chance and forecast worse than it fits. {cure}; a longer learning period "
            "helps most."
        )
    if touched := record["bounds_touched"]:
        names = ", ".join(f"{name} ({side})" for name, side in touched.items())
        cautions.append(f"The EEPAS fit rests on bounds, not on the data, for {names}.")
    shares = record["completeness"]
    poor = shares["magnitude"][shares["learning_end"] < _POOR_COMPLETENESS]
    if len(poor) and poor[-1] == shares["magnitude"][-1]:
        effect = (
            "EEPAS forecasts too few such earthquakes; set `eepas.compensation`"
            if study["eepas"]["compensation"] == "none"
            else "Their forecast rests on the compensation more than on precursors"
        )
        cautions.append(
            f"The catalog (or the lead time) is too short for M {poor[0]:.1f} and above: under "
            f"half of their precursors fall within it. {effect}."
        )
    return cautions


def frozen_parameters(
    fits: list[Record], b_value: float, mean_weight: float, study: Study
) -> Record:
    """The record of parameters.json: all that a later forecast needs, the catalog aside."""
    parameters = {name: value for fit in fits for name, value in fit["parameters"].items()}
    return {
        "parameters": parameters | {"mean_weight": mean_weight},
        "b_value": b_value,
        "learning_end": study["periods"]["learning_end"],
        "settings": pick(study, *MODEL_KEYS),
    }
