from pathlib import Path

from eepas_app.provenance import Provenance
from eepas_app.report.fits import AnyFit
from eepas_app.report.outlook_record import Outlook
from eepas_app.report.page import write_report
from eepas_app.report.results import Results, Setup
from eepas_app.workflow.job import running
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.record import CatalogRecord
from eepas_core.catalog.statistics.b_value import BValue
from eepas_core.evaluation.records import Evaluation, Horizons, Refits, Validation
from eepas_core.evaluation.rivals.records import Rivals
from eepas_core.models.base.interface import by_window
from eepas_core.models.eepas.records import (
    AftershockFit,
    CountBand,
    EepasFit,
    StageFit,
    Uncertainty,
)
from eepas_core.psi.records import PsiScaling
from eepas_core.region.regions import Regions

with running(snakemake) as job:
    files = snakemake.input
    fits = {Path(path).stem: path for path in files.fits}
    results = Results(
        setup=Setup.of(job.study),
        provenance=job.read(files.provenance, Provenance),
        catalog=job.read(files.catalog_summary, CatalogRecord),
        health=job.read(files.health, Health),
        b_value=job.read(files.b_value, BValue),
        regions=job.read(files.regions, Regions),
        catalog_file=files.precursors,
        events_file=files.events,
        parameters_file=files.parameters,
        weights=job.read_table(files.weights) if files.weights else None,
        fits={name: job.read(path, AnyFit) for name, path in fits.items()},
        aftershocks=job.read_if_given(files.aftershocks, AftershockFit),
        eepas=job.read_if_given(fits.get("eepas"), EepasFit),
        stages=[job.read(path, StageFit) for path in files.stages],
        outlook=job.read(files.outlook, Outlook),
        influences=job.read_table(files.influences),
        components=job.read_table(files.components),
        kernels=job.read_table(files.kernels),
        next_files={Path(path).stem: path for path in files.next_forecasts},
        window_files={name: [each[name] for each in by_window(files.forecasts)] for name in fits},
        psi=job.read_if_given(files.psi, PsiScaling),
        identifications=job.read_table(files.identifications) if files.identifications else None,
        uncertainty=job.read_if_given(files.uncertainty, Uncertainty),
        count_band=job.read_if_given(files.count_band, CountBand),
        evaluation=job.read_if_given(files.evaluation, Evaluation),
        horizons=job.read_if_given(files.horizons, Horizons),
        rivals=job.read_if_given(files.rivals, Rivals),
        validation=job.read_if_given(files.validation, Validation),
        refits=job.read_if_given(files.refits, Refits),
    )
    write_report(results, job.study.report, job.folder)
