from pathlib import Path

from eepas_app.exports.testing_period import export_quadtrees, export_windows
from eepas_app.workflow.job import running
from eepas_core.models.base.interface import by_window
from eepas_core.region.regions import Regions

with running(snakemake) as job:
    files, folder, catalog = snakemake.input, Path(snakemake.output.folder), job.study.catalog
    if files.forecasts:
        export_windows(
            by_window(files.forecasts), folder, catalog.max_depth_km, catalog.min_depth_km
        )
    if job.read(files.regions, Regions).testing.is_on_atlas:
        export_quadtrees([*files.forecasts, *files.next_forecasts], folder)
