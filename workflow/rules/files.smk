# Which files and keys a study has, for the rules' inputs, outputs and parameters.

from eepas_app.workflow.plan import (
    catalog_files,
    eepas_stages,
    map_files,
    refit_files,
    region_files,
    rival_files,
    start_files,
)
from eepas_catalog.download.fetch import still_to_fetch
from eepas_core.fitted.parameters import model_settings
from eepas_core.fitted.staleness import fit_settings
from eepas_core.models.base.interface import forecast_path
from eepas_core.models.registry import ablations
from eepas_core.models.revisions import superseded
from eepas_core.pipeline.candidates import candidates
from eepas_core.pipeline.studies import study_class

# The catalog


def lacks_events(path):
    """Whether that download is absent, or too narrow for the studies that read it."""
    return lambda: bool(still_to_fetch(path, PLAN.downloads[path].wanted))


def download_record(study):
    """The catalog stage waits for its download, but reruns only if that has something to fetch."""
    paths = [path for path in study.catalog.paths if path in PLAN.downloads]
    records = {path: f"results/{PLAN.downloads[path].study.study}/download.json" for path in paths}
    return [each if lacks_events(path)() else ancient(each) for path, each in records.items()]


# EEPAS


def stage_of(wildcards):
    stages = by_study(eepas_stages)(wildcards)
    with short_errors():
        if not 1 <= int(wildcards.stage) <= len(stages):
            raise InputError(f"The study {wildcards.study} has no EEPAS stage {wildcards.stage}.")
    return stages[int(wildcards.stage) - 1]


def stage_keys(wildcards):
    keys = [*LEARNING_KEYS, *VARIANT_KEYS, "eepas.initial", "eepas.bounds", "eepas.widening"]
    return study_keys(*keys, *["eepas.priors"] * stage_of(wildcards).priors)(wildcards)


def previous_stage(wildcards):
    number = int(wildcards.stage) - 1
    return f"results/{wildcards.study}/eepas/stage_{number}.json" if number else []


def shares_of_starts(wildcards):
    stage_of(wildcards)
    return results(lambda study: start_files(study, int(wildcards.stage)))(wildcards)


def stage_files(study):
    return [f"eepas/stage_{number}.json" for number, _ in enumerate(eepas_stages(study), 1)]


def starts_from_psi(study):
    return study.eepas.initial == "psi"


# The other fits


def fit_files(study):
    return [f"{name}.json" for name in chosen(study)]


def refit_keys(study):
    """Only a custom model and a user's map are fitted on the grid."""
    return pick(study, FIT_KEYS + GRID_KEYS * bool(study.custom_models or study.long_term_maps))


def ensemble_keys(study):
    keys = [*LEARNING_KEYS, "eepas.priors.centre", "long_term_maps", "frozen"]
    return pick(study, keys + ["forecast.cell_degrees"] * bool(study.long_term_maps))


def code_of(model):
    return lambda study: model_files(study, model)


def earlier_run_files(study):
    """Those that are still there, of the run that its superseded parameters come from."""
    names = ["parameters.json", "catalog.parquet", "catalog.json", "regions.json"]
    paths = [Path(study.frozen.run).with_name(name) for name in names] if study.frozen.run else []
    return [str(path) for path in paths if path.is_file()]


# Forecasts


def stored_windows(study):
    return study.testing_windows if study.forecast.stores_grids else []


def forecast_files(study, windows=None, with_ablations=False):
    """By default, those of every stored window."""
    names = chosen(study) + ablations(study, chosen(study)) * with_ablations
    windows = stored_windows(study) if windows is None else windows
    return [forecast_path(name, start) for start, _ in windows for name in names]


def next_files(study):
    """The forecasts of the window after the catalog."""
    return [f"next/{name}.parquet" for name in chosen(study)]


def shares_of_windows(study):
    """For each job, its number, its windows and its files. The first also forecasts `next/`.

    On a large grid, each job has every window instead, for a part of the pixels.
    """
    windows = stored_windows(study)
    for part in range(1, study.grid_parts + 1):
        yield part, windows, [f"parts/{part}/{file}" for file in gridded_files(study)]
    jobs = 0 if study.grid_parts else max(min(study.forecast.jobs, len(windows)), 1)
    for part in range(jobs):
        own = windows[part::jobs]
        yield part + 1, own, gridded_files(study, own, with_next=not part)


def gridded_files(study, windows=None, with_next=True):
    ahead = [*next_files(study), "next/by_component.parquet"]
    return forecast_files(study, windows, with_ablations=True) + ahead * with_next


def every_forecast(wildcards):
    tested_studies()
    studies = PLAN.studies.values()
    return [f"results/{study.study}/{file}" for study in studies for file in gridded_files(study)]


def exported_files(study):
    if not study.forecast.stores_grids:
        raise InputError(
            f"The study {study.study} stores no grid for its windows, so there is nothing to "
            "export. Set `forecast.store_grids: true`."
        )
    return forecast_files(study)


# Tests


def forecast_threads(wildcards, input):
    """The parts of a large grid run side by side.

    A small study's forecast would leave one of two cores idle for half its time, so it leaves that
    core to the other jobs.
    """
    study = PLAN.studies[wildcards.study]
    is_small = size_mb(input) < 8 and len(stored_windows(study)) <= 50
    return 1 if study.grid_parts or (is_small and workflow.resource_settings.cores == 2) else 4


def evaluation_threads(wildcards):
    """With no stored grids to read, the evaluation makes the forecasts itself.

    It then takes every thread, unless the parts of a large grid can run beside it.
    """
    study = PLAN.studies[wildcards.study]
    return 1 if study.forecast.stores_grids or study.grid_parts else 4


def candidate_keys(study):
    return {name: pick(each, FIT_KEYS + FORECAST_KEYS) for name, each in candidates(study).items()}


# The report


def input_files(study):
    return [*study.catalog.paths, *study.regions.paths.values(), *model_files(study)]


def is_tested(study):
    return bool(study.periods.testing_end)


def has_psi(study):
    return has_eepas(study) and study.psi.enabled


def has_uncertainty(study):
    return has_eepas(study) and study.uncertainty.enabled


def has_count_band(study):
    """The band is that of one frozen fit, and would be slow to work out for thousands of windows."""
    return has_uncertainty(study) and stored_windows(study) and not refit_dates(study)


# The daily job


def first_fit(study):
    """The fit is an input only while it is absent: otherwise each new event would refit it."""
    is_fitted = study.frozen or Path(PLAN.layout.results(study.study), "parameters.json").exists()
    return [] if is_fitted else ["parameters.json"]
