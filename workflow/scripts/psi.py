from eepas_app.workflow.job import running
from eepas_core.psi.analysis import analyse

with running(snakemake) as job:
    scaling, identifications = analyse(job.study, job.read_table(snakemake.input.events))
    job.write(snakemake.output.scaling, scaling)
    job.write_table(snakemake.output.identifications, identifications)
