from eepas_app.workflow.job import running
from eepas_core.models.simulated.catalog import simulate

with running(snakemake) as job:
    job.simulated = True
    job.write_table(snakemake.output.catalog, simulate(job.study))
