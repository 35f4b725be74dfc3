from eepas_app.workflow.forecast_inputs import read_fits
from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.evaluation.testing import evaluate, evaluate_at_targets
from eepas_core.fitted.fit_provenance import stamped
from eepas_core.fitted.parameters import Parameters
from eepas_core.forecast.store import read_windows
from eepas_core.models.base.interface import by_window
from eepas_core.study.outputs import ScoringSettings

with running(snakemake) as job:
    data, settings = read_dataset(job, snakemake.input), job.study.evaluation.part(ScoringSettings)
    own, *refits = (job.read(path, Parameters) for path in snakemake.input.parameters)
    if snakemake.input.forecasts:
        forecasts = read_windows(by_window(snakemake.input.forecasts))
        evaluation = evaluate(forecasts, data, settings, [each.learning_end for each in refits])
    else:
        fits = read_fits(job, data, snakemake.input)
        evaluation = evaluate_at_targets(fits, job.study.testing_windows, settings)
    job.write(snakemake.output.evaluation, stamped(evaluation, own, data.regions))
