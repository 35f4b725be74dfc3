from job import Job
from load_data import learning

from eepas_core.fitting.ppe import fit_ppe

with Job(snakemake) as job:
    job.write(job.output[0], fit_ppe(learning(job), job.study))
