from eepas_app.issuing.daily import run_day
from eepas_app.workflow.job import running

with running(snakemake) as job:
    job.write(snakemake.output.day, run_day(snakemake.params.study, job.folder, job.say))
