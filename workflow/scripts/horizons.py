from job import Job
from load_forecaster import forecaster

from eepas_core.evaluation.horizons import score_horizons
from eepas_core.forecast.rolling import grid_of

with Job(snakemake) as job:
    models, periods, settings = forecaster(job), job.study["periods"], job.study["evaluation"]
    fits = {periods["learning_end"]: (models, models.data.learning(job.study, job.b_value()))}
    end = min(periods["testing_end"], job.read(job.input.record)["complete_until"])
    grid = grid_of(models.data.regions, job.study)
    horizons = score_horizons(fits, end, grid, settings["horizons_months"], settings["seed"])
    job.write(job.output[0], {"horizons": horizons})
