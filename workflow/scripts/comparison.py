from pathlib import Path

from eepas_app.report.comparison import compare_studies
from eepas_app.workflow.job import running
from eepas_core.catalog.record import CatalogRecord
from eepas_core.evaluation.records import Evaluation
from eepas_core.models.eepas.records import EepasFit

with running(snakemake) as job:

    def by_study(paths, kind):
        return {Path(path).parent.name: job.read(path, kind) for path in paths}

    summaries = by_study(snakemake.input.catalog_summaries, CatalogRecord)
    compare_studies(
        models=snakemake.params.models,
        fits=by_study(snakemake.input.fits, EepasFit),
        evaluations=by_study(snakemake.input.evaluations, Evaluation),
        simulated={name: summary.simulated for name, summary in summaries.items()},
        folder=job.folder,
    )
