"""Fit a model again if it has been corrected since its parameters were stored.

The new fit has the stored fit's catalog, learning period, settings and b-value. So it sees no
event that the stored fit did not.
"""

from contextlib import suppress

from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from eepas_catalog.errors import InputError
from eepas_core.artefacts import plain, read_json, read_table
from eepas_core.catalog.record import CatalogRecord
from eepas_core.fitted.parameters import Run, read_run
from eepas_core.fitted.staleness import staleness
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.from_study import dataset_of
from eepas_core.models.base.halos import without_halos
from eepas_core.models.base.interface import Fit
from eepas_core.models.ensemble.raster import UserMap
from eepas_core.models.registry import MODELS, frozen_maps
from eepas_core.models.revisions import FittedAgain, superseded, with_revision
from eepas_core.periods import add_days, days_between
from eepas_core.pipeline.fitting import fit_models
from eepas_core.pipeline.studies import resolve
from eepas_core.records import typed
from eepas_core.region.regions import Regions
from eepas_core.study.mappings import merged, nested
from eepas_core.study.study import Study
from eepas_core.study.values import Frozen

_REVISED_SHARE = 0.03  # a catalog whose past differs by more events than this is another catalog


def fit_again(study: Study, data: Dataset, is_stored: bool = False) -> FittedAgain:
    """New fits of the superseded models in the study's `frozen`.

    If they come from a run, the catalog is that in its folder. Otherwise it is `data`, and
    `is_stored` says whether that was stored with them.
    """
    frozen = study.frozen
    if not (names := superseded(frozen.models)):
        return FittedAgain()
    maps = typed(dict[str, UserMap], frozen_maps(study) or {})
    if frozen.run:
        run = read_run(frozen.run)
        study = _study_of(run, study)
        stored = _catalog_of(run, study, data)
        data, is_stored = stored, stored is not data
    kept = {name: own for name, own in (frozen.models or {}).items() if name not in names}
    study = _with_learning_period(study).changed(
        models=names, custom_models={}, frozen=Frozen(models=kept)
    )
    with threadpool_limits(1):
        fits = fit_models(study, data, without_halos(data.catalog), maps).fits
    start, end = study.periods.learning
    catalog = "the catalog stored with them" if is_stored else "the study's catalog"
    notice = (
        f"The stored parameters of {_labels(names)} were superseded by a correction of the model. "
        f"They were fitted again, to {catalog}, from {start} to {end}. The stored test does not "
        "speak for the new fit."
    )
    return FittedAgain(
        fits={
            name: Fit(
                parameters=with_revision(name, plain(fits[name].parameters)),
                warnings=[notice, *fits[name].warnings],
            )
            for name in names
        }
    )


def _study_of(run: Run, study: Study) -> Study:
    """The study that the run was fitted with, as far as that bears on a fit."""
    fit_settings = (nested(*item) for item in (run.learnt_from.settings or {}).items())
    magnitudes = {"b_value": run.b_value, "to_bin_edges": False}  # its thresholds are final
    found = {"magnitudes": magnitudes, "periods": {"learning_end": run.learning_end}}
    regions = study.regions.model_dump()  # a study must have some; the fit takes the catalog's
    settings = merged(
        {"study": study.study, "regions": regions}, run.settings, *fit_settings, found
    )
    return run.missing_data.declared_in(resolve(settings))


def _catalog_of(run: Run, study: Study, present: Dataset) -> Dataset:
    """The catalog in the run's folder. If that is gone or was replaced, the present one may do."""
    folder, candidates = run.path.parent, [present]
    with suppress(InputError, KeyError, ValidationError):
        precursors, _ = read_table(folder / "catalog.parquet")
        record = CatalogRecord.model_validate(read_json(folder / "catalog.json"))
        regions = Regions.from_record(read_json(folder / "regions.json"))
        beyond = folder / "outside.parquet"
        outside = read_table(beyond)[0] if beyond.exists() else None
        candidates.insert(0, dataset_of(study, precursors, record, regions, outside))
    for data in candidates:
        state = staleness(run, study, data)
        then, now = state.precursors_then, state.precursors_now
        is_alike = then is None or abs(now.count - then.count) <= _REVISED_SHARE * then.count
        if state.is_same_region and is_alike:
            return data
    raise InputError(
        f"{run.path}: {_labels(superseded(run.models))} must be fitted again, after a correction "
        "of the model. The catalog.parquet, catalog.json and regions.json of that fit are not "
        "beside it, and this study has another region or catalog. Supply the whole results "
        "folder, or run its study again."
    )


def _with_learning_period(study: Study) -> Study:
    """A study of frozen parameters may name no start. The first third is then the warm-up."""
    periods = study.periods
    if not (end := periods.learning_end):
        raise InputError(
            f"{_labels(superseded(study.frozen.models))} in `frozen` must be fitted again, after a "
            "correction of the model. Add `periods.learning_end`, or name their run in `frozen`."
        )
    if periods.learning_start and periods.learning_start < end:
        return study
    start = add_days(periods.start, days_between(periods.start, end) // 3)
    return study.changed(periods=periods.changed(learning_start=start))


def _labels(names: list[str]) -> str:
    *others, last = (MODELS[name].label for name in names)
    return f"{', '.join(others)} and {last}" if others else last
