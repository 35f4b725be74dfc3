from job import Job
from load_forecaster import forecaster

from eepas_core.forecast.band import count_band
from eepas_core.periods import testing_windows

with Job(snakemake) as job:
    uncertainty = job.read(job.input.uncertainty)
    b_error = job.read(job.input.b_value)["error"] if job.input.get("b_value") else None
    band = count_band(forecaster(job), testing_windows(job.study), uncertainty, b_error or 0.0)
    job.write(job.output[0], band)
