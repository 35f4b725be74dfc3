from job import Job
from load_fit import likelihood

from eepas_core.fitting.profiles import profile

with Job(snakemake) as job:
    job.say("profiling the fitted parameters")
    job.write(job.output[0], profile(likelihood(job), job.study, job.read(job.input.eepas)))
