"""Read the inputs that many rules share. workflow/rules/common.smk names them."""

from typing import Any

from eepas_app.workflow.job import Job
from eepas_core.catalog.record import CatalogRecord
from eepas_core.catalog.statistics.b_value import BValue
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import Learning
from eepas_core.models.base.from_study import dataset_of, learning_set_of
from eepas_core.models.base.interface import Fit
from eepas_core.models.registry import carried_fit
from eepas_core.models.revisions import FittedAgain
from eepas_core.region.regions import Regions


def read_dataset(job: Job, files: Any) -> Dataset:
    """From the inputs `precursors`, `outside`, `catalog_summary` and `regions`."""
    return dataset_of(
        job.study,
        job.read_table(files.precursors),
        job.read(files.catalog_summary, CatalogRecord),
        job.read(files.regions, Regions),
        job.read_table(files.outside),
    )


def read_learning_set(job: Job, files: Any) -> tuple[Dataset, Learning]:
    """From those, and the input `b_value`."""
    data = read_dataset(job, files)
    return data, learning_set_of(job.study, data, job.read(files.b_value, BValue).b_value)


def read_fitted_again(job: Job, files: Any) -> FittedAgain:
    """From the input `fitted_again`, which a study has only if its `frozen` is superseded."""
    return job.read(files.fitted_again, FittedAgain) if files.fitted_again else FittedAgain()


def read_carried_fit(job: Job, files: Any, model: str) -> Fit | None:
    """That model's fit, if the study takes it from an earlier run."""
    return read_fitted_again(job, files).fits.get(model) or carried_fit(job.study, model)
