from eepas_app.workflow.forecast_inputs import read_fits
from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.catalog.record import CatalogRecord
from eepas_core.forecast.store import write_windows
from eepas_core.periods import next_window

with running(snakemake) as job:
    study, windows = job.study, list(map(tuple, snakemake.params.windows))
    fits = read_fits(job, read_dataset(job, snakemake.input), snakemake.input)
    ahead = next_window(
        last_event=job.read(snakemake.input.catalog_summary, CatalogRecord).last_event,
        catalog_end=study.catalog.end,
        learning_end=study.periods.learning_end,
        months=study.forecast.window_months,
        days=study.forecast.window_days,
    )
    stored = study.testing_windows if study.forecast.stores_grids else []
    part, parts, folder = snakemake.params.part, snakemake.params.grid_parts, job.folder
    if parts:
        fits = {day: forecasters.share(part - 1, parts) for day, forecasters in fits.items()}
        folder = folder / "parts" / str(part)
    write_windows(
        fits,
        windows,
        starts=[start for start, _ in stored] if study.periods.testing_end else None,
        ahead=ahead if parts or part == 1 else None,
        folder=folder,
        say=job.say,
    )
