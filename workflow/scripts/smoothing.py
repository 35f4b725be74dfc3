from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.registry import carried_fit
from eepas_core.models.smoothing.rates import fit_smoothing

with running(snakemake) as job:
    _, learning = read_learning_set(job, snakemake.input)
    fit = carried_fit(job.study, "smoothing") or fit_smoothing(learning, job.study.smoothing)
    job.write(snakemake.output.fit, fit)
