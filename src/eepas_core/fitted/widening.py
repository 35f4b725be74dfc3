"""The same fitted models, with earthquakes from beyond the study's limits among their events."""

from dataclasses import replace
from typing import Any

from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.etas.rates import Etas
from eepas_core.models.smoothing.rates import Smoothing


def with_data(fitted: FittedStudy, data: Dataset) -> FittedStudy:
    """`data` is from `Dataset.including`. Only the ensemble, ETAS and smoothing take it up."""
    if data is fitted.data:
        return fitted
    models = {name: _with_data(own, data) for name, own in fitted.forecasters.by_name.items()}
    return replace(fitted, forecasters=replace(fitted.forecasters, by_name=models, data=data))


def _with_data(model: Any, data: Dataset) -> Any:
    match model:
        case Ensemble():
            return replace(model, etas=_with_data(model.etas, data))
        case Etas():
            return replace(model, smoothing=_with_data(model.smoothing, data))
        case Smoothing():
            return Smoothing(replace(model.map, data=data), replace(model.target_rates, data=data))
    return model
