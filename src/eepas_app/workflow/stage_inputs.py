"""Read the inputs of a stage of EEPAS's fit, which its multistart's jobs share."""

from typing import Any

from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import Job
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.records import StageFit, Start
from eepas_core.models.eepas.stages import first_start, likelihood_of
from eepas_core.models.ppe.fit import PpeFit
from eepas_core.psi.records import PsiScaling


def read_likelihood(job: Job, files: Any) -> Likelihood:
    """From the learning set, and the inputs `ppe` and `weights`."""
    _, learning = read_learning_set(job, files)
    ppe = job.read(files.ppe, PpeFit).parameters
    return likelihood_of(job.study, learning, ppe, job.read_table(files.weights))


def read_start(job: Job, files: Any) -> Start:
    """The input `previous`. The first stage starts from the study's values, or from `psi`."""
    if files.previous:
        return job.read(files.previous, StageFit)
    return first_start(job.study, job.read_if_given(files.psi, PsiScaling))
