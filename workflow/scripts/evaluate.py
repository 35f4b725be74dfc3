from job import Job

from eepas_core.evaluation.testing import evaluate
from eepas_core.forecast.store import read_windows

with Job(snakemake) as job:
    catalog, until = job.read_table(job.input.catalog), job.read(job.input.record)["complete_until"]
    job.write(job.output[0], evaluate(read_windows(job.input.forecasts), catalog, until, job.study))
