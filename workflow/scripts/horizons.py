from eepas_app.workflow.forecast_inputs import read_fits
from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.evaluation.horizons import evaluate_horizons
from eepas_core.fitted.fit_provenance import stamped_horizons
from eepas_core.fitted.parameters import Parameters
from eepas_core.study.outputs import ScoringSettings

with running(snakemake) as job:
    study, data = job.study, read_dataset(job, snakemake.input)
    horizons = evaluate_horizons(
        read_fits(job, data, snakemake.input),
        end=study.periods.testing_end,
        horizons=study.evaluation.horizons_months,
        settings=study.evaluation.part(ScoringSettings),
    )
    own = job.read(snakemake.input.parameters[0], Parameters)
    job.write(snakemake.output.horizons, stamped_horizons(horizons, own, data.regions))
