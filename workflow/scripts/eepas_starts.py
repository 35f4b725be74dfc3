from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.eepas.fit import search
from eepas_core.models.eepas.records import StageFit
from eepas_core.models.eepas.settings import StageSettings
from eepas_core.models.eepas.stages import first_start, likelihood_of, problem_of
from eepas_core.models.ppe.fit import PpeFit
from eepas_core.psi.records import PsiScaling

with running(snakemake) as job:
    _, learning = read_learning_set(job, snakemake.input)
    ppe = job.read(snakemake.input.ppe, PpeFit).parameters
    likelihood = likelihood_of(job.study, learning, ppe, job.read_table(snakemake.input.weights))
    scaling = job.read_if_given(snakemake.input.psi, PsiScaling)
    previous = job.read_if_given(snakemake.input.previous, StageFit) or first_start(
        job.study, scaling
    )

    stage = StageSettings(**snakemake.params.stage)
    problem = problem_of(job.study, likelihood, stage, previous)
    part, parts = int(snakemake.wildcards.part) - 1, int(snakemake.wildcards.parts)
    job.write(snakemake.output.search, search(problem, stage, part, parts))
