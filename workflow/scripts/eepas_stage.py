from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.eepas.fit import fit_stage, search
from eepas_core.models.eepas.records import Search, StageFit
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
    searches = [job.read(path, Search) for path in snakemake.input.starts] or [
        search(problem, stage)
    ]
    fit = fit_stage(problem, searches, stage, job.study.eepas.widening, previous)
    job.write(snakemake.output.fit, fit)
