from job import Job
from load_forecaster import forecaster

from eepas_core.forecast.rolling import forecast_windows, grid_of
from eepas_core.forecast.store import remove_stale, write_windows
from eepas_core.periods import testing_windows

with Job(snakemake) as job:
    models, windows = forecaster(job), job.params.windows
    grid = grid_of(models.data.regions, job.study)
    learning = models.data.learning(job.study, models.thresholds.b_value)
    job.say(f"{len(windows)} windows on {grid.shape[0]:,} pixels × {grid.shape[1]} bins")
    remove_stale(job.folder, testing_windows(job.study))
    write_windows(job.folder, forecast_windows(models, grid, windows, learning, job.simulated))
