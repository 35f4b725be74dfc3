"""Make a `Model`: by fitting a study in this process, from frozen parameters, or from its file."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from warnings import warn

import pandas as pd
from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from eepas_catalog.errors import InputError
from eepas_core.api.model import Model
from eepas_core.catalog import downloads
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.health.stage import diagnose
from eepas_core.catalog.intake import take_in_catalog
from eepas_core.catalog.record import CatalogRecord
from eepas_core.evaluation.track_record import UNTESTED
from eepas_core.fitted.catalog_checks import check_catalog
from eepas_core.fitted.fit_provenance import (
    FitProvenance,
    Past,
    fit_warnings,
    past_of,
    renewed,
    stored_test,
)
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.issued_model import is_issue, read_issued_model
from eepas_core.fitted.live_catalog import with_download_time
from eepas_core.fitted.parameters import Parameters, model_settings, read_run, with_earlier_run
from eepas_core.fitted.saved_model import Saved, is_saved, read_saved
from eepas_core.fitted.staleness import last_run, staleness
from eepas_core.fitted.world_file import world_file
from eepas_core.forecast.windows import first_unseen_day
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.from_study import dataset_of, thresholds_of
from eepas_core.models.base.halos import without_halos
from eepas_core.models.custom.code import FINGERPRINT
from eepas_core.models.custom.fit import fingerprint
from eepas_core.models.registry import chosen, left_out
from eepas_core.models.revisions import FittedAgain, superseded
from eepas_core.models.simulated.catalog import simulate
from eepas_core.pipeline.forecasting import custom_model_of, forecasters_of, weights_of
from eepas_core.pipeline.studies import Origin, StudySource, resolve, settings_of
from eepas_core.region.regions import Regions
from eepas_core.study.mappings import Settings
from eepas_core.study.study import Study
from eepas_core.study.values import GROUPS, Frozen


class LoadedCatalog(NamedTuple):
    """A study's catalog, read and checked."""

    study: Study
    data: Dataset
    events: pd.DataFrame  # those in S of every magnitude; of a stored model, only the precursors
    record: CatalogRecord
    health: Health
    downloaded: datetime | None  # when, if it is a live catalog


def fit(study: StudySource, catalog: Any = None) -> Model:
    """Fit the study's models, as the workflow does.

    `catalog` replaces the study's own: a `Catalog`, or anything that `read_catalog` takes.
    The parameters are in days and km. Here a simulated catalog, whose true b-value is 1, is fitted:

    >>> study = {
    ...     "study": "example",
    ...     "catalog": {"simulate": {"events_per_year": 200}},
    ...     "regions": {"testing": {"lon": [-23, -21], "lat": [-41, -39.5]}},
    ...     "periods": {"start": 1970, "learning_start": 1985, "learning_end": 2010},
    ...     "magnitudes": {"m0": 2.45, "m_target": 4.45},
    ... }
    >>> fitted = eepas.fit(study)
    >>> fitted.models[0], round(fitted.b_value, 1)
    ('ensemble', 1.0)
    """
    from eepas_core.pipeline.fitting import fit_models  # a forecast need not import the fits

    typed = resolve(*settings_of(study, {}))
    _, learning_end = typed.periods.learning
    loaded = load_catalog(typed, catalog)
    again = _fitted_again(loaded.study, loaded.data)
    typed = again.applied_to(loaded.study)
    with threadpool_limits(1):  # BLAS threads slow small problems, and change their rounding
        found = fit_models(typed, loaded.data, loaded.events)
    stored = found.parameters
    assert stored.learnt_from.precursors
    provenance = FitProvenance(
        past=Past(until=learning_end, precursors=stored.learnt_from.precursors.count),
        warnings=again.warnings + found.warnings,
    )
    fitted = FittedStudy(
        parameters=stored.parameters,
        b_value=stored.b_value,
        log_likelihood=getattr(found.fits.get("eepas"), "log_likelihood", None),
        warnings=_warnings(loaded, chosen(typed), provenance),
        study=typed.changed(
            frozen=Frozen.model_validate(stored.parameters | {"models": stored.models}),
            magnitudes=typed.magnitudes.changed(b_value=stored.b_value),
        ),
        forecasters=forecasters_of(typed, loaded.data, stored, found.weights),
        catalog=loaded.record,
        health=loaded.health,
        provenance=provenance,
        downloaded=loaded.downloaded,
    )
    return Model(fitted)


def load_model(study: StudySource, catalog: Any = None, results: str | Path | None = None) -> Model:
    """A model with no fit: from the folder `results`, the study's `frozen`, or its own last run.

    `study` may also be a file that `Model.save` wrote, or the folder of an issued forecast.
    `catalog` replaces its own, for example with a newer one. `"world"` is the built-in model for
    any place, and its `catalog` may be any list of recent events.

    >>> model.save("model.parquet")
    >>> eepas.load_model("model.parquet").parameters == model.parameters
    True
    """
    fitted = load_fitted(study, catalog, results, {})
    if fitted.superseded_notice:
        warn(fitted.superseded_notice, stacklevel=2)
    return Model(fitted)


def is_stored_model(source: Any) -> bool:
    return is_saved(source) or is_issue(source)


def load_fitted(
    study: StudySource,
    catalog: Any,
    results: str | Path | None,
    changes: Settings,
    own_folder: Path | None = None,
) -> FittedStudy:
    """`own_folder` is the study's results folder, where that is not the usual one."""
    if file := world_file(study):
        from eepas_core.world.study import load_world  # a study need not import it

        return load_world(file, catalog, results)
    if is_stored_model(study):
        if results:
            raise InputError(f"{study} is a saved model, with its own parameters. Drop `results`.")
        return _open_stored_model(str(study), catalog)
    settings, origin = settings_of(study, changes)
    as_given = typed = resolve(settings, origin)
    run, own_folder = None, own_folder or last_run(typed, origin.folder is not None)
    if results or not typed.frozen:
        run = read_run(results or own_folder)
        typed = resolve(with_earlier_run(settings, typed, run), origin)
    elif isinstance(earlier := settings["frozen"], str | Path):
        run = read_run(origin.find(str(earlier).strip()))
    _check_frozen(typed)

    loaded = load_catalog(typed, catalog)
    if run and run.simulated and not loaded.data.simulated:
        raise InputError(f"{run.path} was fitted to a simulated catalog. Use a fit to real data.")
    if run and typed.catalog.allow_for_missing_data:
        loaded = loaded._replace(health=loaded.health.after(run.missing_data.findings))
    state = staleness(run, as_given, loaded.data) if run else None
    is_own_run = not (results or as_given.frozen)
    outdated = state.check() if state and is_own_run else []
    past = past_of(state) if state else None
    is_newer = catalog is not None and bool(past or typed.catalog.path)
    shortfall = _check_catalog(loaded, past, is_newer)

    folders, regions = [run.path.parent, own_folder] if run else [own_folder], loaded.data.regions
    again = _fitted_again(typed, loaded.data)
    loaded = loaded._replace(study=again.applied_to(typed))
    stored, weights = frozen_parameters(loaded.study, loaded.data)
    as_stored = stored.model_copy(update={"models": typed.frozen.models or {}})
    provenance = FitProvenance(
        past=past,
        warnings=fit_warnings(typed.frozen, _frozen_names(typed), folders),
        test=stored_test(as_stored, regions, folders),
    ).after(again)
    if again.fits and (newer_test := stored_test(stored, regions, folders)):
        provenance = provenance.model_copy(update={"test": newer_test})
    return _from_frozen(loaded, stored, weights, provenance, again, outdated or shortfall)


def _fitted_again(study: Study, data: Dataset, is_stored: bool = False) -> FittedAgain:
    if not superseded(study.frozen.models):
        return FittedAgain()
    from eepas_core.pipeline.superseded import fit_again  # a forecast need not import the fits

    return fit_again(study, data, is_stored)


def load_catalog_of(study: StudySource, catalog: Any) -> LoadedCatalog:
    """The catalog of a study or a stored model, whether or not its fit is current."""
    if is_stored_model(study):
        return _or_newer(_stored_catalog(str(study))[1], catalog)
    settings, origin = settings_of(study, {} if catalog is None else {"catalog": {"end": None}})
    return load_catalog(resolve(settings, origin), catalog)


def load_catalog(
    study: Study, catalog: Any = None, regions: Regions | None = None
) -> LoadedCatalog:
    """The study's catalog, downloaded or simulated if need be, or else `catalog` in its place."""
    downloaded = downloads.ensure(study) if catalog is None else None
    if catalog is None and study.catalog.simulate:
        catalog = simulate(study)
    precursors, events, outside, record, regions = take_in_catalog(study, catalog, regions)
    study = record.missing_data.declared_in(study)
    health = diagnose(study, events, regions, record)
    data = dataset_of(study, precursors, record, regions, outside)
    if downloaded:
        record = with_download_time(record, data, downloaded)
        data = dataset_of(study, precursors, record, regions, outside)
    return LoadedCatalog(study, data, events, record, health, downloaded)


def _stored_catalog(path: str) -> tuple[Saved, LoadedCatalog]:
    """A stored model, with its own precursors."""
    saved, precursors = read_issued_model(path) if is_issue(path) else read_saved(path)
    study = resolve(saved.study, Origin(Path(path)))
    regions, record = Regions.from_record(saved.regions), saved.catalog
    data = dataset_of(study, precursors, record, regions)
    events = without_halos(data.catalog)
    return saved, LoadedCatalog(study, data, events, record, saved.health, saved.downloaded)


def _or_newer(stored: LoadedCatalog, newer: Any) -> LoadedCatalog:
    if newer is None:
        return stored
    study = stored.study.changed(catalog=stored.study.catalog.changed(end=None))
    return load_catalog(study, newer, stored.data.regions)


def _open_stored_model(path: str, catalog: Any) -> FittedStudy:
    saved, own = _stored_catalog(path)
    loaded, past = _or_newer(own, catalog), saved.pedigree.past
    if saved.catalog.simulated and not loaded.data.simulated:
        raise InputError(f"{path} was fitted to a simulated catalog. Use a fit to real data.")
    shortfall = [] if catalog is None else _check_catalog(loaded, past, is_newer=True)
    as_fitted = own.study.until(past.until) if past else own.study
    again = _fitted_again(as_fitted, own.data, is_stored=True)
    loaded = loaded._replace(study=again.applied_to(loaded.study))
    provenance = saved.pedigree.after(again)
    fitted = _from_frozen(
        loaded, *frozen_parameters(loaded.study, loaded.data), provenance, again, shortfall
    )
    if catalog is not None:
        return fitted
    found_since = saved.health.warnings + left_out(loaded.study, fitted.models)
    warnings = list(dict.fromkeys(renewed(saved.warnings, again) + found_since))
    return replace(fitted, log_likelihood=saved.log_likelihood, warnings=warnings)


def _check_catalog(loaded: LoadedCatalog, past: Past | None, is_newer: bool) -> list[str]:
    study = loaded.study
    return check_catalog(study, loaded.data, loaded.record, loaded.health, past, is_newer)


def _from_frozen(
    loaded: LoadedCatalog,
    stored: Parameters,
    weights: pd.DataFrame | None,
    provenance: FitProvenance,
    again: FittedAgain,
    first_warnings: list[str],
) -> FittedStudy:
    study, test = loaded.study, provenance.test
    names = [name for name in _frozen_names(study) if not _has_changed(name, loaded, stored)]
    try:
        forecasters = forecasters_of(study, loaded.data, stored, weights, names)
    except ValidationError as error:
        field = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(
            f"The frozen parameters of the study {study.study} have no valid `{field}`: they were "
            "edited or damaged. Fit the study again."
        ) from None
    usual_warnings = _warnings(loaded, names, provenance)
    test_warnings = test.warnings(names[::-1]) if test else [UNTESTED]
    return FittedStudy(
        parameters=stored.parameters,
        b_value=stored.b_value,
        log_likelihood=None,
        warnings=first_warnings + usual_warnings + test_warnings,
        study=study.changed(
            frozen=Frozen.model_validate(stored.parameters | {"models": study.frozen.models})
        ),
        forecasters=forecasters,
        catalog=loaded.record,
        health=loaded.health,
        provenance=provenance,
        downloaded=loaded.downloaded,
        superseded_notice=again.warnings[0] if again.fits else None,
    )


def _has_changed(name: str, loaded: LoadedCatalog, stored: Parameters) -> bool:
    """A custom model's parameters hold only under the code, settings and grid of their fit."""
    if name not in loaded.study.custom_models:
        return False
    limits = thresholds_of(loaded.study, stored.b_value)
    code, inputs = custom_model_of(loaded.study, name, loaded.data, limits)
    return stored.of(name).get(FINGERPRINT) != fingerprint(code, inputs)


def _frozen_names(study: Study) -> list[str]:
    return [name for name in chosen(study) if study.frozen.of(name)]


def frozen_parameters(study: Study, data: Dataset) -> tuple[Parameters, pd.DataFrame | None]:
    """Those of the study's `frozen`, and the weights that they give to EEPAS's precursors."""
    stored = Parameters(
        parameters=study.frozen.model_dump(exclude={"models"}),
        b_value=float(study.magnitudes.b_value),
        learning_end=first_unseen_day(study),
        settings=model_settings(study),
        models=study.frozen.models or {},
    )
    if "eepas" not in chosen(study):
        return stored, None
    with threadpool_limits(1):
        weights = weights_of(study, data, stored)
    values = stored.parameters | {"mean_weight": weights.attrs["mean_weight"]}
    return stored.model_copy(update={"parameters": values}), weights


def _check_frozen(study: Study) -> None:
    given, settings = study.frozen.model_dump(), study.model_dump()
    has_eepas = "eepas" in chosen(study)
    needed = [
        name for group in GROUPS if has_eepas or group in chosen(study) for name in GROUPS[group]
    ]
    missing = [f"frozen.{name}" for name in needed if name not in given]
    if study.magnitudes.b_value == "estimate":
        missing.append("magnitudes.b_value")
    if missing:
        raise InputError(
            f"A forecast with no fit needs {', '.join(missing)}. Run the study, or add the "
            "values to it."
        )
    weighting = settings["weights"]["method"], settings["eepas"]["mean_weight"]
    has_mean = study.periods.learning_end or study.frozen.mean_weight
    if has_eepas and weighting == ("aftershock", "learning") and not has_mean:
        raise InputError(
            "E(w) is the mean weight before `periods.learning_end`, which is not set. "
            "Add that date, or `frozen.mean_weight`."
        )


def _warnings(loaded: LoadedCatalog, names: list[str], provenance: FitProvenance) -> list[str]:
    of_catalog = [*loaded.health.warnings, *loaded.record.warnings]
    of_fits = [*provenance.warnings, *left_out(loaded.study, names)]
    return list(dict.fromkeys(of_catalog + of_fits))
