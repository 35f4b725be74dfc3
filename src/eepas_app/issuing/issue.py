"""Make one window's forecasts, and put them in the archive."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from eepas_app.issuing.archive import FORECAST_FILE, check_unchanged, new_issue, window_name
from eepas_app.issuing.forecast_files import write_forecast_files, write_simulated_catalogs
from eepas_app.issuing.request import Request
from eepas_app.provenance import provenance
from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_core.answers.wording import raised_warnings, recent_in_words
from eepas_core.artefacts import Record, plain, read_json, write_json
from eepas_core.evaluation.records import reference_of
from eepas_core.fitted.digests import contents_digest
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.issued_model import keep_model
from eepas_core.fitted.saved_model import portable
from eepas_core.forecast.background import Background
from eepas_core.forecast.gridded import Forecast
from eepas_core.models.base.query import Query
from eepas_core.periods import Window, days_between


class Issue(NamedTuple):
    folder: Path
    record: Record  # as in forecast.json
    raised: list[str]  # the warnings about this window, which the model's own do not include
    is_new: bool  # False if the archive held this very issue already


def issue_forecast(
    fitted: FittedStudy,
    request: Request,
    archive: Path,
    input_files: Sequence[str | Path],
    only_if_new: bool = False,
) -> Issue:
    """With `only_if_new`, nothing is written if the window's newest issue is this one already."""
    names, formats = request.chosen_models(fitted), request.formats_by_model(fitted)
    if fitted.world:  # it has no reference to be scored against
        formats = {name: formats[name] for name in names}
    with raised_warnings() as raised:
        window = fitted.window(request.start, request.months, request.days, names)
    raised = list(dict.fromkeys(raised + fitted.timeliness(window)))
    simulation = request.simulation(fitted)
    recipe = plain([portable(fitted.study), window, formats, simulation])
    digest = contents_digest(fitted.data.catalog, recipe)
    folder = archive / window_name(window)
    if only_if_new and (record := _record_if_made_from(folder, digest)):
        return Issue(folder, record, raised, is_new=False)

    with new_issue(archive, folder.name) as unfinished:
        with raised_warnings() as raised_later:
            if simulation:
                write_simulated_catalogs(fitted, window, simulation, unfinished)
            forecasts = fitted.forecasts(window, list(formats), with_counts=True)
            record = _numbers(fitted, {name: forecasts[name] for name in names}, window)
        for name, forecast in forecasts.items():
            if fitted.scenario:  # so that each file is labelled, wherever it is taken
                forecast = replace(forecast, simulated=True)
            write_forecast_files(forecast, formats[name], unfinished, fitted.study)
        if not fitted.scenario:
            keep_model(fitted, unfinished)
        raised = list(dict.fromkeys(raised + raised_later))
        test = fitted.provenance.test
        recent = recent_in_words(fitted, record["recent_earthquakes"])
        inputs = list(map(str, input_files))
        settings = fitted.study.model_dump(exclude={"folder"})
        made_from = provenance(settings, inputs, fitted.data.simulated)
        record |= made_from.model_dump() | {
            "written": f"{clock.now():%Y-%m-%dT%H:%M:%S}+00:00",
            "horizon": request.horizon(fitted),
            "catalog_complete_until": fitted.catalog.complete_until,
            "reference": reference_of(fitted.forecasters.by_name),
            "parameters": fitted.parameters,
            "models": fitted.study.frozen.models or {},
            "b_value": fitted.b_value,
            "test": test and test.nearest(days_between(*window)),
            "findings": fitted.health.findings,
            "warnings": list(dict.fromkeys(raised + fitted.warnings + recent)),
            "simulation": simulation,
            "scenario": fitted.scenario,
            "recipe_sha256": digest,
        }
        write_json(unfinished / FORECAST_FILE, record)
    return Issue(folder, plain(record), raised, is_new=True)


def _record_if_made_from(folder: Path, digest: str) -> Record | None:
    with suppress(InputError):
        record = read_json(folder / FORECAST_FILE)
        if record.get("recipe_sha256") == digest:
            check_unchanged(folder)
            return record
    return None


def _numbers(fitted: FittedStudy, forecasts: dict[str, Forecast], window: Window) -> Record:
    data, edges = fitted.data, fitted.forecasters.grid.magnitude_edges
    whole_region = Query(data.spans([window]), data.outline, edges)
    with threadpool_limits(1):
        counts = {
            name: fitted.forecasters.by_name[name].counts(whole_region)[0][0] for name in forecasts
        }
    background = Background(data, data.regions.testing.in_km, window)
    return {
        "start": window[0],
        "end": window[1],
        "expected": {name: forecast.total for name, forecast in forecasts.items()},
        "count_range": {name: count.central(0.95) for name, count in counts.items()},
        "long_term": background.long_term(lowest=edges[0], highest=edges[-1]),
        "recent_earthquakes": background.recent_earthquakes(lowest=edges[0]),
    }
