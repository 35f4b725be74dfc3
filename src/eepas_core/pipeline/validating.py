"""The validation stage: fit each set-up before each fold of the learning period, and rank them."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from eepas_core.evaluation.records import Validation
from eepas_core.evaluation.validation import validate
from eepas_core.forecast.forecasters import Fits
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.registry import chosen
from eepas_core.pipeline.candidates import folds_of
from eepas_core.pipeline.fitting import fit_models
from eepas_core.pipeline.forecasting import forecasters_of
from eepas_core.study.study import Study


def validate_study(
    study: Study,
    candidates: dict[str, Study],
    data: Dataset,
    events: pd.DataFrame,
    say: Callable[[str], None] = lambda _: None,
) -> Validation:
    folds = folds_of(study)
    days = [start for start, _ in folds]
    return validate(
        candidates={
            name: partial(fits_until, candidate, days, data, events)
            for name, candidate in candidates.items()
        },
        folds=folds,
        windows=[window for fold in folds for window in study.forecast.windows(*fold)],
        horizons=study.validation.horizons_months,
        ranked_by=f"{chosen(study)[-1]}_vs_sup",  # no candidate can change SUP
        seed=study.evaluation.seed,
        say=say,
    )


def fits_until(study: Study, days: list[str], data: Dataset, events: pd.DataFrame) -> Fits:
    """For each day, the study's models had its learning period ended then."""
    fits = {}
    for day in days:
        fit = fit_models(study.until(day), data, events)
        fits[day] = forecasters_of(study.until(day), data, fit.parameters, fit.weights)
    return fits
