"""Each precursor's weight w, and the mean weight E(w) that it is divided by."""

import numpy as np

from eepas_core.dataset import Dataset, thresholds_of
from eepas_core.kernels.special import Floats
from eepas_core.models import aftershocks
from eepas_core.models.ppe import PpeParameters
from eepas_core.study.settings import Study


def laws_of(study: Study) -> aftershocks.AftershockLaws:
    settings = study["aftershocks"]
    return aftershocks.AftershockLaws(*(settings[key] for key in ("p", "c", "delta", "sigma_U")))


def weigh(
    data: Dataset,
    b_value: float,
    baseline: PpeParameters,
    parameters: aftershocks.AftershockParameters,
    study: Study,
) -> tuple[dict[str, Floats], float]:
    """The columns of weights.parquet, and the mean weight before the learning period's end."""
    events, weight = data.events, np.ones(len(data.events))
    if study["weights"]["method"] == "aftershock":
        thresholds = thresholds_of(study, b_value)
        weight = aftershocks.weights(events, thresholds, baseline, laws_of(study), parameters)
    learnt = weight[events.t < data.days(study["periods"]["learning_end"])]
    mean = study["frozen"].get("mean_weight") or (float(learnt.mean()) if len(learnt) else 1.0)
    if study["eepas"]["mean_weight"] == "running":
        divisor = np.cumsum(weight) / np.arange(1, len(weight) + 1)
    else:
        divisor = np.full(len(weight), mean)
    return {"weight": weight, "mean_weight": divisor}, mean
