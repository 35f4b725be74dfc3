"""A job's frozen models."""

from job import Job
from load_data import dataset, relative_weights

from eepas_core.forecast.rates import Forecaster


def forecaster(job: Job) -> Forecaster:
    frozen = job.read(job.input.parameters)
    return Forecaster.of(
        dataset(job), relative_weights(job), frozen["parameters"], frozen["b_value"], job.study
    )
