"""Score a fitted study's pseudo-prospective forecasts, with no files in between."""

from typing import Any

from threadpoolctl import threadpool_limits

from eepas_catalog.errors import InputError
from eepas_core.artefacts import plain
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.windows import Start, choose_window, moment
from eepas_core.periods import written
from eepas_core.study.outputs import ScoringSettings


def evaluate_period(
    fitted: FittedStudy, start: Start, end: Start, months: int | None, days: float | None = None
) -> dict[str, Any]:
    from eepas_core.evaluation.testing import evaluate, evaluate_at_targets  # slow to import

    study, data, periods = fitted.study, fitted.forecasters.data, fitted.study.periods
    if not periods.learning_end:
        raise InputError(
            "The parameters were typed in, so any period may be one that they have seen. "
            "Set `periods.learning_end` to the day after the last that they were fitted to."
        )
    if months is None and days is None:
        days = study.forecast.window_days
        months = None if days else study.forecast.window_months
    start = start or periods.learning_end
    first, _ = choose_window(study, fitted.catalog, data, start, months, days)
    usual = periods.testing_end if (periods.testing_end or "") > first else data.complete_until
    width = None if days else len("2012-01-31")  # successive months run from midnight
    last = min(written(moment(str(end or usual)[:width], "end")), data.complete_until[:width])
    first = first[:width]
    if first >= last:
        raise InputError(
            f"There is nothing to score from {first} to {last}; the catalog ends on "
            f"{data.complete_until}. Choose another period, or pass a newer catalog."
        )
    settings = study.forecast.changed(window_months=int(months or 0), window_days=days)
    windows, scoring = settings.windows(first, last), study.evaluation.part(ScoringSettings)
    forecasters = fitted.forecasters
    with threadpool_limits(1):
        if settings.stores_grids:
            forecasts = forecasters.forecasts(windows, forecasters.scored, with_counts=True)
            evaluation = evaluate(forecasts, data, scoring)
        else:
            evaluation = evaluate_at_targets({first: forecasters}, windows, scoring)
    if study.forecast.refit_years:
        evaluation.warnings.append(
            "These scores are of frozen parameters: only the workflow applies "
            "`forecast.refit_years`."
        )
    return {"simulated": data.simulated} | plain(evaluation)
