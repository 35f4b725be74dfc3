from eepas_app.workflow.inputs import read_carried_fit, read_learning_set
from eepas_app.workflow.job import running
from eepas_core.models.ensemble.fit import fit_ensemble
from eepas_core.models.ensemble.out_of_sample import forecast_out_of_sample
from eepas_core.models.ensemble.trial import trial_parts

with running(snakemake) as job:
    data, learning = read_learning_set(job, snakemake.input)
    if not (fit := read_carried_fit(job, snakemake.input, "ensemble")):
        parts = trial_parts(job.study, data, job.read_table(snakemake.input.events))
        fit = fit_ensemble(forecast_out_of_sample(parts, learning), learning)
    job.write(snakemake.output.fit, fit)
