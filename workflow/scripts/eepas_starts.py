from job import Job
from load_fit import likelihood, previous_stage

from eepas_core.fitting.eepas import pose, search

with Job(snakemake) as job:
    problem = pose(likelihood(job), job.study, job.params.stage, previous_stage(job))
    share = slice(int(snakemake.wildcards.part) - 1, None, int(snakemake.wildcards.parts))
    optima = search(problem, job.params.stage, share)
    job.write(job.output[0], {"optima": [optimum.to_record() for optimum in optima]})
