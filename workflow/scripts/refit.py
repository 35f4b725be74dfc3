from pathlib import Path

from eepas_app.workflow.inputs import read_dataset, read_fitted_again
from eepas_app.workflow.job import running
from eepas_core.pipeline.fitting import fit_models

with running(snakemake) as job:
    study = job.study.until(snakemake.params.day)
    study = read_fitted_again(job, snakemake.input).applied_to(study)
    data, events = read_dataset(job, snakemake.input), job.read_table(snakemake.input.events)
    found = fit_models(study, data, events)

    folder = Path(snakemake.output[0]).parent
    for name, result in (
        found.fits | {"b_value": found.b_value, "parameters": found.parameters}
    ).items():
        job.write(folder / f"{name}.json", result)
    if found.weights is not None:
        job.write_table(folder / "weights.parquet", found.weights)
