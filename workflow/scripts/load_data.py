"""A job's catalog and regions."""

from job import Job

from eepas_core.dataset import Dataset
from eepas_core.kernels.special import Floats
from eepas_core.models.events import Learning
from eepas_core.region.regions import Regions


def dataset(job: Job) -> Dataset:
    regions = Regions.from_record(job.read(job.input.regions))
    return Dataset(job.read_table(job.input.catalog), regions, job.study["periods"]["start"])


def learning(job: Job) -> Learning:
    return dataset(job).learning(job.study, job.b_value())


def relative_weights(job: Job) -> Floats:
    """wᵢ/E(w)."""
    table = job.read_table(job.input.weights)
    return table["weight"].to_numpy() / table["mean_weight"].to_numpy()
