from pathlib import Path

from eepas_app.report.outlook import look_ahead
from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.fitted.parameters import Parameters
from eepas_core.pipeline.forecasting import forecasters_of

with running(snakemake) as job:
    files = snakemake.input
    data, parameters = read_dataset(job, files), job.read(files.parameters, Parameters)
    weights = job.read_table(files.weights) if files.weights else None
    outlook, influences, kernels = look_ahead(
        forecasters_of(job.study, data, parameters, weights),
        files={Path(path).stem: path for path in files.forecasts},
        components=job.read_table(files.components),
    )
    job.write(snakemake.output.outlook, outlook)
    job.write_table(snakemake.output.influences, influences)
    job.write_table(snakemake.output.kernels, kernels)
