from eepas_app.workflow.job import running
from eepas_core.forecast.forecasters import grid_of
from eepas_core.forecast.store import join_parts
from eepas_core.region.regions import Regions

with running(snakemake) as job:
    regions = job.read(snakemake.input.regions, Regions)
    grid = grid_of(regions, job.study.magnitudes, job.study.forecast)
    join_parts(job.folder, snakemake.params.grid_parts, snakemake.params.forecasts, grid)
