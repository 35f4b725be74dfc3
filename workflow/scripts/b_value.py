from job import Job

from eepas_core.magnitudes import describe_magnitudes

with Job(snakemake) as job:
    job.write(job.output[0], describe_magnitudes(job.read_table(job.input.events), job.study))
