from job import Job

from eepas_core.report.page import write_report

with Job(snakemake) as job:
    write_report(job.folder, list(job.input), job.threads)
