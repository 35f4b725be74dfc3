from eepas_app.workflow.job import running
from eepas_core.catalog.statistics.b_value import describe_magnitudes

with running(snakemake) as job:
    study, events = job.study, job.read_table(snakemake.input.events)
    step = study.catalog.round_magnitudes_to
    b_value = describe_magnitudes(events, study.magnitudes, study.periods, step)
    job.write(snakemake.output.b_value, b_value)
