from job import Job

from eepas_core.psi.analysis import analyse

with Job(snakemake) as job:
    identifications, scaling = analyse(job.read_table(job.input.events), job.study)
    job.write_table(job.output.identifications, identifications)
    job.write(job.output.scaling, scaling)
