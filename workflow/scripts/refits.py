from pathlib import Path

from eepas_app.workflow.job import running
from eepas_core.catalog.record import CatalogRecord
from eepas_core.evaluation.refits import history
from eepas_core.fitted.parameters import Parameters
from eepas_core.models.base.interface import Fit

with running(snakemake) as job:
    parameters = [job.read(path, Parameters) for path in snakemake.input.parameters]
    fits = {Path(path).parent: {} for path in snakemake.input.parameters}
    for path in map(Path, snakemake.input.fits):
        fits[path.parent][path.stem] = job.read(path, Fit)
    end = job.read(snakemake.input.catalog_summary, CatalogRecord).complete_until
    job.write(snakemake.output.history, history(parameters, list(fits.values()), end))
