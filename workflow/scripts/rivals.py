from eepas_app.workflow.forecast_inputs import read_fits
from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.evaluation.rivals.scoring import score_rivals
from eepas_core.forecast.forecasters import forecasts_of
from eepas_core.forecast.store import read_windows
from eepas_core.models.base.interface import by_window

with running(snakemake) as job:
    files = snakemake.input
    data = read_dataset(job, files)

    def our_forecasts(windows):
        if files.forecasts:
            return read_windows(by_window(files.forecasts))
        return forecasts_of(read_fits(job, data, files), windows)

    job.write(snakemake.output.rivals, score_rivals(job.study, data, our_forecasts))
