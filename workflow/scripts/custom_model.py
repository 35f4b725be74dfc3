from eepas_app.workflow.inputs import read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.custom.fit import fit_custom
from eepas_core.models.registry import carried_fit
from eepas_core.pipeline.forecasting import custom_model_of

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    name = snakemake.params.model
    code, inputs = custom_model_of(job.study, name, data, learning.thresholds)
    job.write(
        snakemake.output.fit, carried_fit(job.study, name) or fit_custom(code, inputs, learning)
    )
