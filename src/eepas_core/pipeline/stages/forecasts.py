"""The pseudo-prospective forecasts, and their exports."""

from eepas_catalog.errors import InputError
from eepas_core.engine.calls import FOLDER, SAY, Artefact, Call, PathOf, call
from eepas_core.models.base.interface import forecast_path
from eepas_core.models.base.wiring import Wiring
from eepas_core.models.registry import ablations, chosen
from eepas_core.pipeline.stages.fits import forecasters
from eepas_core.pipeline.stages.refits import every_fit


def rolling(wiring: Wiring, with_ablations: bool = False) -> list[dict[str, Artefact]]:
    """Each window's files, by model. There are none if the study stores no grids."""
    study, names = wiring.study, chosen(wiring.study)
    windows = study.testing_windows if study.forecast.stores_grids else []
    jobs = max(min(study.forecast.jobs, len(windows)), 1)
    fits = every_fit(wiring) if windows else {study.periods.learning[1]: forecasters(wiring)}
    files: dict[tuple[str, str], Artefact] = {}
    for part in range(jobs):
        task = call(
            "forecast.store:write_windows",
            fits=fits,
            windows=windows[part::jobs],
            starts=[start for start, _ in windows] if study.periods.testing_end else None,
            ahead=None if part else _next_window(wiring),
            folder=FOLDER,
            say=SAY,
        )
        paths = {
            (start, name): forecast_path(name, start)
            for start, _ in windows[part::jobs]
            for name in names + ablations(names)
        }
        ahead = [] if part else [f"next/{name}.parquet" for name in (*names, "by_component")]
        first = wiring.stage(
            "forecast_windows", task, *paths.values(), *ahead, name=f"forecast_{part + 1}"
        )
        files |= {key: Artefact(first.stage, path) for key, path in paths.items()}
    wanted = names + ablations(names) * with_ablations
    return [{name: files[start, name] for name in wanted} for start, _ in windows]


def _next_window(wiring: Wiring) -> Call:
    return call(
        "periods:next_window",
        last_event=wiring.output("catalog", "catalog.json")["last_event"],
        catalog_end=wiring.study.catalog.end,
        learning_end=wiring.study.periods.learning_end,
        months=wiring.study.forecast.window_months,
        days=wiring.study.forecast.window_days,
    )


def next_files(wiring: Wiring) -> dict[str, PathOf]:
    """The forecasts of the window after the catalog, which the first job writes too."""
    rolling(wiring)
    names = chosen(wiring.study)
    return {name: PathOf(wiring.output("forecast_1", f"next/{name}.parquet")) for name in names}


def stored_windows(wiring: Wiring, with_ablations: bool = False) -> Call:
    """The forecasts, read one window at a time."""
    return call("forecast.store:read_windows", paths=_paths(wiring, with_ablations))


def _paths(wiring: Wiring, with_ablations: bool = False) -> list[dict[str, PathOf]]:
    windows = rolling(wiring, with_ablations)
    return [{name: PathOf(file) for name, file in files.items()} for files in windows]


def exports(wiring: Wiring) -> Artefact:
    if not wiring.study.forecast.stores_grids:
        raise InputError(
            f"The study {wiring.study.study} stores no grid for its windows, so there is nothing "
            "to export. Set `forecast.store_grids: true`."
        )
    task = call(
        "eepas_app.exports.testing_period:export_windows",
        paths=_paths(wiring),
        folder=call("engine.runner:within", folder=FOLDER, name="exports"),
        min_depth_km=wiring.study.catalog.min_depth_km,
        max_depth_km=wiring.study.catalog.max_depth_km,
    )
    return wiring.stage("export_dat", task, "exports")
