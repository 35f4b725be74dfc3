"""A job's EEPAS likelihood, and where its stage starts."""

from job import Job
from load_data import learning, relative_weights

from eepas_core.artefacts import Record
from eepas_core.fitting.eepas import before_first_stage
from eepas_core.models.eepas import Variant
from eepas_core.models.likelihood import Likelihood
from eepas_core.models.ppe import PpeParameters


def likelihood(job: Job) -> Likelihood:
    baseline = PpeParameters(**job.read(job.input.ppe)["parameters"])
    return Likelihood(
        learning(job), relative_weights(job), baseline, Variant.of(job.study["eepas"])
    )


def previous_stage(job: Job) -> Record:
    if path := job.input.get("previous"):
        return job.read(path)
    return before_first_stage(job.study, job.read(job.input.psi) if job.input.get("psi") else None)
