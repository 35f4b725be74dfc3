from eepas_app.workflow.job import running
from eepas_app.workflow.stage_inputs import read_likelihood, read_start
from eepas_core.models.eepas.fit import search
from eepas_core.models.eepas.settings import StageSettings
from eepas_core.models.eepas.stages import problem_of

with running(snakemake) as job:
    likelihood, previous = read_likelihood(job, snakemake.input), read_start(job, snakemake.input)
    stage = StageSettings(**snakemake.params.stage)
    problem = problem_of(job.study, likelihood, stage, previous)
    part, parts = int(snakemake.wildcards.part) - 1, int(snakemake.wildcards.parts)
    job.write(snakemake.output.search, search(problem, stage, part, parts))
