from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_app.workflow.settings import study_from
from eepas_core.pipeline.validating import validate_study

with running(snakemake) as job:
    data, events = read_dataset(job, snakemake.input), job.read_table(snakemake.input.events)
    candidates = {name: study_from(keys) for name, keys in snakemake.params.candidates.items()}
    validation = validate_study(job.study, candidates, data, events, job.say)
    job.write(snakemake.output.validation, validation)
