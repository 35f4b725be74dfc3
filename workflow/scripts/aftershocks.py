from job import Job
from load_data import learning

from eepas_core.fitting.aftershocks import fit_aftershocks
from eepas_core.models.ppe import PpeParameters

with Job(snakemake) as job:
    baseline = PpeParameters(**job.read(job.input.ppe)["parameters"])
    job.write(job.output[0], fit_aftershocks(learning(job), baseline, job.study))
