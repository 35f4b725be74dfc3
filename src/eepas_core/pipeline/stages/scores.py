"""Score the forecasts: in the testing period, and inside the learning period."""

from eepas_catalog.errors import InputError
from eepas_core.engine.calls import SAY, Artefact, Call, File, Later, call
from eepas_core.models.base.wiring import Wiring
from eepas_core.models.registry import chosen
from eepas_core.periods import Window, windows
from eepas_core.pipeline.stages.fits import forecasters, parameters
from eepas_core.pipeline.stages.forecasts import stored_windows
from eepas_core.pipeline.stages.refits import every_fit, refit_dates
from eepas_core.pipeline.sweeps import candidates
from eepas_core.study.outputs import Rival, ScoringSettings
from eepas_core.study.study import Study


def evaluation(wiring: Wiring) -> Artefact:
    study = wiring.study
    settings = study.evaluation.part(ScoringSettings)
    if study.forecast.stores_grids:
        task = call(
            "evaluation.testing:evaluate",
            windows=stored_windows(wiring, with_ablations=True),
            data=wiring.data,
            settings=settings,
            refitted_on=refit_dates(wiring),
        )
    else:
        task = call(
            "evaluation.testing:evaluate_at_targets",
            fits=every_fit(wiring),
            windows=study.testing_windows,
            settings=settings,
        )
    stamped = call(
        "fitted.fit_provenance:stamped",
        evaluation=task,
        parameters=parameters(wiring),
        regions=wiring.data["regions"],
    )
    return wiring.stage("evaluation", stamped, "evaluation.json")


def horizons(wiring: Wiring) -> Artefact:
    study = wiring.study
    task = call(
        "evaluation.horizons:evaluate_horizons",
        fits=every_fit(wiring),
        end=study.periods.testing_end,
        horizons=study.evaluation.horizons_months,
        settings=study.evaluation.part(ScoringSettings),
    )
    stamped = call(
        "fitted.fit_provenance:stamped_horizons",
        horizons=task,
        parameters=parameters(wiring),
        regions=wiring.data["regions"],
    )
    return wiring.stage("horizons", stamped, "horizons.json")


def rivals(wiring: Wiring) -> Artefact:
    study = wiring.study
    scores = [
        call(
            "evaluation.rivals.scoring:score_rival",
            rival=_rival_files(rival, study.testing_windows),
            windows=_gridded(wiring, rival.windows(study.testing_windows)),
            catalog=wiring.data["catalog"],
            name=name,
            period=(rival.start, rival.end),
            complete_until=wiring.data["complete_until"],
            no_data=study.periods.no_data,
            min_depth_km=study.catalog.min_depth_km,
            max_depth_km=study.catalog.max_depth_km,
            seed=study.evaluation.seed,
        )
        for name, rival in study.evaluation.rivals.items()
    ]
    return wiring.stage(
        "rivals", call("evaluation.rivals.records:Rivals", rivals=scores), "rivals.json"
    )


def _rival_files(rival: Rival, windows: list[Window]) -> Call | dict[str, File]:
    if rival.is_per_window:
        starts = [start for start, _ in rival.windows(windows)]
        return dict(zip(starts, map(File, rival.files(windows)), strict=True))
    source = rival.path if rival.path.startswith("csep:") else File(rival.path)
    return call("evaluation.rivals.files:read_rival", source=source)


def _gridded(wiring: Wiring, windows: list[Window]) -> Call:
    """Our forecasts of at least those windows: read from their files, or else made again."""
    if wiring.study.forecast.stores_grids:
        return stored_windows(wiring)
    return call("forecast.forecasters:forecasts_of", fits=every_fit(wiring), windows=windows)


def folds_of(study: Study) -> list[Window]:
    """The learning period's second half, in equal runs of whole windows, or of months."""
    months = 1 if study.forecast.window_days else study.forecast.window_months
    steps = windows(*study.periods.learning, months)
    later, count = steps[(len(steps) + 1) // 2 :], study.validation.folds
    if len(later) < count:
        raise InputError(
            f"The learning period's second half has {len(later)} windows, too few for {count} "
            "folds. Lower `validation.folds`, or shorten `forecast.window_months`."
        )
    size, longer = divmod(len(later), count)
    firsts = [fold * size + min(fold, longer) for fold in range(count + 1)]
    return [(later[firsts[k]][0], later[firsts[k + 1] - 1][1]) for k in range(count)]


def validation(wiring: Wiring) -> Artefact:
    study, folds = wiring.study, folds_of(wiring.study)
    fits = {
        name: Later(
            {day: forecasters(wiring.of(candidate).until(day), chosen(study)) for day, _ in folds}
        )
        for name, candidate in candidates(study).items()
    }
    task = call(
        "evaluation.validation:validate",
        candidates=fits,
        folds=folds,
        windows=[window for fold in folds for window in study.forecast.windows(*fold)],
        horizons=study.validation.horizons_months,
        ranked_by=f"{chosen(study)[-1]}_vs_sup",  # no candidate can change SUP
        seed=study.evaluation.seed,
        say=SAY,
    )
    return wiring.stage("validation", task, "validation.json")
