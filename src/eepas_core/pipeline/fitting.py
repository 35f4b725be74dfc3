"""Fit all of a study's models in one process. The workflow calls the same functions, a job each."""

from dataclasses import dataclass

import pandas as pd

from eepas_core.catalog.statistics.b_value import BValue, describe_magnitudes
from eepas_core.fitted.parameters import Parameters, gather, model_settings
from eepas_core.fitted.staleness import fit_settings, learnt_from
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.from_study import learning_set_of
from eepas_core.models.base.interface import Fit
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.custom.fit import fit_custom
from eepas_core.models.eepas.outcome import conclude
from eepas_core.models.eepas.parameters import AftershockParameters, Variant
from eepas_core.models.eepas.settings import AftershockSettings, EepasSettings
from eepas_core.models.eepas.stages import first_start, fit_stages, likelihood_of
from eepas_core.models.eepas.weights import fit_aftershocks, weigh
from eepas_core.models.ensemble.fit import fit_ensemble
from eepas_core.models.ensemble.map_files import read_maps
from eepas_core.models.ensemble.raster import UserMap
from eepas_core.models.etas.fit import fit_etas
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.etas.rates import Etas
from eepas_core.models.ppe.equations import PpeParameters
from eepas_core.models.ppe.fit import fit_ppe
from eepas_core.models.ppe.settings import PpeSettings
from eepas_core.models.registry import carried_fit, chosen
from eepas_core.models.smoothing.map import SmoothedMap, SmoothingParameters
from eepas_core.models.smoothing.rates import Smoothing, fit_smoothing
from eepas_core.models.smoothing.settings import SmoothingSettings
from eepas_core.models.sup.uniform import fit_sup
from eepas_core.pipeline.forecasting import custom_model_of
from eepas_core.psi.analysis import analyse
from eepas_core.records import typed
from eepas_core.study.study import Study


@dataclass(frozen=True, eq=False)
class StudyFit:
    b_value: BValue
    fits: dict[str, Fit]  # by model, with that of EEPAS's "aftershocks"
    weights: pd.DataFrame | None  # of EEPAS's precursors
    parameters: Parameters

    @property
    def warnings(self) -> list[str]:
        return self.b_value.warnings + [text for fit in self.fits.values() for text in fit.warnings]


def fit_models(
    study: Study, data: Dataset, events: pd.DataFrame, maps: dict[str, UserMap] | None = None
) -> StudyFit:
    """`events` are those in S, of every magnitude. Nothing after the learning period is seen.

    `maps` stand in for the files of `long_term_maps`.
    """
    if maps is None and not carried_fit(study, "ensemble"):
        maps = read_maps(study, data.regions.testing)
    names, frozen, eepas = chosen(study), study.frozen, study.section(EepasSettings)

    step = study.catalog.round_magnitudes_to
    b_value = describe_magnitudes(events, study.magnitudes, study.periods, step)
    learning = learning_set_of(study, data, b_value.b_value)
    limits, weights = learning.thresholds, None

    # The references: a uniform map, and proximity to past earthquakes.
    fits: dict[str, Fit] = {"sup": fit_sup(learning)}
    if "ppe" in names:
        given = typed(PpeParameters | None, frozen.of("ppe"))
        fits["ppe"] = fit_ppe(learning, study.section(PpeSettings), given)

    # EEPAS: weigh likely aftershocks down, choose a start, and free the parameters in stages.
    if "eepas" in names:
        ppe = fits["ppe"].parameters
        given = typed(AftershockParameters | None, frozen.of("aftershocks"))
        fits["aftershocks"] = fit_aftershocks(
            learning, ppe, study.section(AftershockSettings), given
        )
        weights = weigh(study, data, limits, ppe, fits["aftershocks"].parameters)
        scaling = analyse(study, events)[0] if eepas.initial == "psi" else None
        likelihood = likelihood_of(study, learning, ppe, weights)
        stages = fit_stages(study, likelihood, first_start(study, scaling))
        fits["eepas"] = conclude(
            stages, limits, Variant.of(eepas), study.periods, data.completeness
        )

    # Smoothed seismicity, ETAS with that as its background, and the ensemble of them.
    if "smoothing" in names:
        settings = study.section(SmoothingSettings)
        fits["smoothing"] = carried_fit(study, "smoothing") or fit_smoothing(learning, settings)
    if "etas" in names:
        smoothed = SmoothedMap(typed(SmoothingParameters, fits["smoothing"].parameters), data)
        fits["etas"] = carried_fit(study, "etas") or fit_etas(learning, smoothed)
    if "ensemble" in names:
        etas = Etas(
            typed(EtasParameters, fits["etas"].parameters),
            Smoothing(smoothed, TargetRates(data, limits)),
        )
        fits["ensemble"] = carried_fit(study, "ensemble") or fit_ensemble(
            learning, etas, eepas, maps=maps
        )

    for name in study.custom_models:
        code, inputs = custom_model_of(study, name, data, limits)
        fits[name] = carried_fit(study, name) or fit_custom(code, inputs, learning)

    end = study.periods.learning[1]
    parameters = gather(
        {name: fits[name].parameters for name in (*names, "aftershocks") if name in fits},
        weights,
        b_value.b_value,
        end,
        model_settings(study),
        learnt_from(fit_settings(study), data, end),
    )
    return StudyFit(b_value, fits, weights, parameters)
