from eepas_app.workflow.forecast_inputs import read_fits
from eepas_app.workflow.inputs import read_dataset
from eepas_app.workflow.job import running
from eepas_core.evaluation.rivals.files import read_rival
from eepas_core.evaluation.rivals.records import Rivals
from eepas_core.evaluation.rivals.scoring import score_rival
from eepas_core.forecast.forecasters import forecasts_of
from eepas_core.forecast.store import read_windows
from eepas_core.models.base.interface import by_window

with running(snakemake) as job:
    study, data, scores = job.study, read_dataset(job, snakemake.input), []
    for name, rival in study.evaluation.rivals.items():
        windows = rival.windows(study.testing_windows)
        if rival.is_per_window:
            theirs = dict(zip(dict(windows), rival.files(windows), strict=True))
        else:
            theirs = read_rival(rival.path)
        if snakemake.input.forecasts:
            ours = read_windows(by_window(snakemake.input.forecasts))
        else:
            ours = forecasts_of(read_fits(job, data, snakemake.input), windows)
        score = score_rival(
            theirs,
            ours,
            data.catalog,
            name=name,
            period=(rival.start, rival.end),
            complete_until=data.complete_until,
            no_data=data.no_data,
            min_depth_km=study.catalog.min_depth_km,
            max_depth_km=study.catalog.max_depth_km,
            seed=study.evaluation.seed,
        )
        scores.append(score)
    job.write(snakemake.output.rivals, Rivals(rivals=scores))
