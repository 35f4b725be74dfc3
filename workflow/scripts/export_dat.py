from pathlib import Path

from eepas_app.exports.testing_period import export_windows
from eepas_app.workflow.job import running
from eepas_core.models.base.interface import by_window

with running(snakemake) as job:
    export_windows(
        by_window(snakemake.input.forecasts),
        Path(snakemake.output.folder),
        min_depth_km=job.study.catalog.min_depth_km,
        max_depth_km=job.study.catalog.max_depth_km,
    )
