from job import Job
from load_data import dataset

from eepas_core.evaluation.validation import validate

with Job(snakemake) as job:
    events = job.read_table(job.input.events)
    job.write(job.output[0], validate(dataset(job), events, job.params.candidates, job.say))
