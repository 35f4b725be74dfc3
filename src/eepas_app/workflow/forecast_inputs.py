"""Read fitted models and stored forecasts, for the rules that come after the fits."""

from itertools import zip_longest
from typing import Any

from eepas_app.workflow.job import Job
from eepas_core.fitted.parameters import Parameters
from eepas_core.forecast.forecasters import Fits
from eepas_core.models.base.dataset import Dataset
from eepas_core.pipeline.forecasting import forecasters_of


def read_fits(job: Job, data: Dataset, files: Any) -> Fits:
    """From the inputs `parameters` and `weights`: the study's own fit, and then each refit."""
    fits = {}
    for parameters_file, weights_file in zip_longest(files.parameters, files.weights):
        parameters = job.read(parameters_file, Parameters)
        weights = job.read_table(weights_file) if weights_file else None
        study = job.study.until(parameters.learning_end)
        fits[parameters.learning_end] = forecasters_of(study, data, parameters, weights)
    return fits
