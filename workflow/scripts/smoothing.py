from eepas_app.workflow.inputs import read_carried_fit, read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.smoothing.rates import fit_smoothing

with running(snakemake) as job:
    _, learning = read_learning_set(job, snakemake.input)
    carried = read_carried_fit(job, snakemake.input, "smoothing")
    job.write(snakemake.output.fit, carried or fit_smoothing(learning, job.study.smoothing))
