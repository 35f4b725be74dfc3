from job import Job

from eepas_core.provenance import provenance

with Job(snakemake) as job:
    job.simulated = bool(job.study["catalog"]["simulate"])
    job.write(job.output[0], provenance(job.study, job.params.files))
