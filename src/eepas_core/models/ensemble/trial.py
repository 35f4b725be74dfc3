"""The parts whose out-of-sample forecasts the ensemble's weights are learned from."""

import pandas as pd

from eepas_core.catalog.statistics.b_value import describe_magnitudes
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.from_study import learning_set_of
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.eepas.settings import EepasSettings
from eepas_core.models.ensemble.parts import Parts
from eepas_core.models.etas.fit import fit_etas
from eepas_core.models.etas.rates import Etas
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.smoothing.rates import Smoothing, fit_smoothing
from eepas_core.models.smoothing.settings import SmoothingSettings
from eepas_core.periods import add_days, days_between
from eepas_core.study.study import Study


def trial_parts(study: Study, data: Dataset, events: pd.DataFrame) -> Parts:
    """Fitted to the first third of the learning period, so that they can forecast the rest."""
    start, end = study.periods.learning
    early = study.until(add_days(start, max(days_between(start, end) / 3, 1)))
    b_value = early.magnitudes.b_value
    if b_value == "estimate":
        step = early.catalog.round_magnitudes_to
        b_value = describe_magnitudes(events, early.magnitudes, early.periods, step).b_value
    learning = learning_set_of(early, data, b_value)
    smoothing = fit_smoothing(learning, early.section(SmoothingSettings))
    smoothed = SmoothedMap(smoothing.parameters, data)
    etas = fit_etas(learning, smoothed)
    return Parts(
        etas=Etas(etas.parameters, Smoothing(smoothed, TargetRates(data, learning.thresholds))),
        eepas=EepasParameters(**study.section(EepasSettings).priors.centre),
    )
