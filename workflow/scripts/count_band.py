from job import Job
from load_forecaster import forecaster

from eepas_core.forecast.rolling import count_band
from eepas_core.periods import testing_windows

with Job(snakemake) as job:
    uncertainty = job.read(job.input.uncertainty)
    job.write(job.output[0], count_band(forecaster(job), testing_windows(job.study), uncertainty))
