"""Every fitting stage in turn, in one process."""

from dataclasses import dataclass

import pandas as pd

from eepas_core.artefacts import Record
from eepas_core.dataset import Dataset
from eepas_core.fitting.aftershocks import fit_aftershocks
from eepas_core.fitting.eepas import before_first_stage, fit_stage
from eepas_core.fitting.outcome import conclude, frozen_parameters
from eepas_core.fitting.ppe import fit_ppe
from eepas_core.fitting.weights import weigh
from eepas_core.kernels.special import Floats
from eepas_core.models.aftershocks import AftershockParameters
from eepas_core.models.eepas import Variant
from eepas_core.models.likelihood import Likelihood
from eepas_core.models.ppe import PpeParameters
from eepas_core.psi.analysis import analyse
from eepas_core.study.settings import Study


@dataclass(frozen=True, eq=False)
class Fit:
    records: dict[str, Record]  # by the name of the JSON file that the workflow would write
    weights: Floats  # wᵢ/E(w)
    likelihood: Likelihood


def fit_all(data: Dataset, events: pd.DataFrame, study: Study) -> Fit:
    """`events` are those in S of every magnitude, for the b-value and Ψ."""
    records: dict[str, Record] = {}
    b_value = study["magnitudes"]["b_value"]
    if b_value == "estimate":
        from eepas_core.magnitudes import describe_magnitudes  # SeismoStats is slow to import

        records["b_value"] = describe_magnitudes(events, study)
        b_value = records["b_value"]["b_value"]

    learning = data.learning(study, b_value)
    records["ppe"] = fit_ppe(learning, study)
    baseline = PpeParameters(**records["ppe"]["parameters"])
    records["aftershocks"] = fit_aftershocks(learning, baseline, study)
    triggering = AftershockParameters(**records["aftershocks"]["parameters"])
    columns, mean_weight = weigh(data, b_value, baseline, triggering, study)
    weights = columns["weight"] / columns["mean_weight"]

    if study["eepas"]["initial"] == "psi":
        _, records["psi"] = analyse(events, study)
    likelihood = Likelihood(learning, weights, baseline, Variant.of(study["eepas"]))
    stages = [before_first_stage(study, records.get("psi"))]
    for stage in study["eepas"]["stages"]:
        stages.append(fit_stage(likelihood, study, stage, stages[-1]))
    records["eepas"] = conclude(stages[1:], study, b_value)
    fits = [records[name] for name in ("ppe", "aftershocks", "eepas")]
    records["parameters"] = frozen_parameters(fits, b_value, mean_weight, study)
    return Fit(records, weights, likelihood)
