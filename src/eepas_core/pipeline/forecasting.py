"""From a study's fitted parameters to the models that forecast."""

from collections.abc import Sequence
from functools import cache, partial
from typing import cast

import pandas as pd

from eepas_core.fitted.parameters import Parameters
from eepas_core.forecast.forecasters import Forecasters, grid_of
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import Thresholds
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.from_study import thresholds_of
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.custom.code import ModelCode
from eepas_core.models.custom.discovery import installed_model
from eepas_core.models.custom.inputs import ModelInputs
from eepas_core.models.custom.rates import CustomForecaster
from eepas_core.models.eepas.parameters import AftershockParameters, EepasParameters
from eepas_core.models.eepas.rates import eepas_of
from eepas_core.models.eepas.weights import weigh
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.ensemble.records import EnsembleParameters
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.etas.rates import Etas
from eepas_core.models.ppe.equations import PpeParameters
from eepas_core.models.ppe.rates import Ppe
from eepas_core.models.registry import ablations, chosen
from eepas_core.models.smoothing.map import SmoothedMap, SmoothingParameters
from eepas_core.models.smoothing.rates import Smoothing
from eepas_core.models.sup.uniform import Sup, SupParameters
from eepas_core.records import typed
from eepas_core.study.study import Study


def forecasters_of(
    study: Study,
    data: Dataset,
    parameters: Parameters,
    weights: pd.DataFrame | None = None,
    names: Sequence[str] | None = None,
) -> Forecasters:
    """The named models, by default all the study's. EEPAS's `weights` are computed if not given."""
    limits = thresholds_of(study, parameters.b_value)

    @cache
    def model(name: str) -> Forecaster:
        own = parameters.of(name)
        match name:
            case "sup":
                return Sup(typed(SupParameters, own), limits)
            case "ppe":
                return Ppe(typed(PpeParameters, own), data.events, limits, data.completeness)
            case "smoothing":
                smoothed = SmoothedMap(typed(SmoothingParameters, own), data)
                return Smoothing(smoothed, TargetRates(data, limits))
            case "etas":
                return Etas(typed(EtasParameters, own), cast(Smoothing, model("smoothing")))
            case "ensemble":
                return Ensemble(typed(EnsembleParameters, own), cast(Etas, model("etas")))
            case "eepas":
                table = weights_of(study, data, parameters) if weights is None else weights
                baseline = cast(Ppe, model("ppe"))
                return eepas_of(study, data, typed(EepasParameters, own), baseline, table)
        return CustomForecaster(*custom_model_of(study, name, data, limits), own)

    wanted = list(names or chosen(study))
    return Forecasters(
        by_name={name: model(name) for name in wanted},
        data=data,
        make_grid=cache(partial(grid_of, data.regions, study.magnitudes, study.forecast)),
        accurate=study.integration.forecast == "accurate",
        ablations=ablations(study, wanted),
    )


def weights_of(study: Study, data: Dataset, parameters: Parameters) -> pd.DataFrame:
    """The weights of EEPAS's precursors, under those parameters."""
    ppe = typed(PpeParameters, parameters.of("ppe"))
    aftershocks = typed(AftershockParameters, parameters.of("aftershocks"))
    return weigh(study, data, thresholds_of(study, parameters.b_value), ppe, aftershocks)


def custom_model_of(
    study: Study, name: str, data: Dataset, thresholds: Thresholds
) -> tuple[ModelCode, ModelInputs]:
    """A custom model's code, and what it is given. Only a study's `custom_models` names code."""
    own = study.custom_models[name]
    installed = None if own.path else installed_model(name)
    code = ModelCode(
        name=name,
        path=own.path,
        files=own.inputs,
        entry_point=installed.entry_point if installed else None,
        package_digest=installed.digest if installed else None,
        settings=own.settings,
    )
    grid = grid_of(data.regions, study.magnitudes, study.forecast)
    return code, ModelInputs(data, grid, thresholds)
