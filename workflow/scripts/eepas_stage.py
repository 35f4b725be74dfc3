from eepas_app.workflow.job import running
from eepas_app.workflow.stage_inputs import read_likelihood, read_start
from eepas_core.models.eepas.fit import fit_stage, search
from eepas_core.models.eepas.records import Search
from eepas_core.models.eepas.settings import StageSettings
from eepas_core.models.eepas.stages import problem_of

with running(snakemake) as job:
    likelihood, previous = read_likelihood(job, snakemake.input), read_start(job, snakemake.input)
    stage = StageSettings(**snakemake.params.stage)
    problem = problem_of(job.study, likelihood, stage, previous)
    searches = [job.read(path, Search) for path in snakemake.input.starts] or [
        search(problem, stage)
    ]
    fit = fit_stage(problem, searches, stage, job.study.eepas.widening, previous)
    job.write(snakemake.output.fit, fit)
