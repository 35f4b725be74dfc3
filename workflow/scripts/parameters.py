from pathlib import Path

from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.catalog.statistics.b_value import BValue
from eepas_core.fitted.parameters import gather, with_missing_data
from eepas_core.fitted.staleness import learnt_from
from eepas_core.models.base.interface import Fit

with running(snakemake) as job:
    files, params, end = snakemake.input, snakemake.params, job.study.periods.learning_end
    fits = filter(None, [*files.fits, files.aftershocks])
    parameters = gather(
        fitted={Path(path).stem: job.read(path, Fit).parameters for path in fits},
        weights=job.read_table(files.weights) if files.weights else None,
        b_value=job.read(files.b_value, BValue).b_value,
        learning_end=end,
        settings=params.model_settings,
        learnt_from=learnt_from(params.fit_settings, read_dataset(job, files), end),
    )
    job.write(snakemake.output.parameters, with_missing_data(parameters, job.missing_data))
