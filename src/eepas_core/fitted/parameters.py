"""parameters.json, which holds all that a later forecast needs from a run except the catalog."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from eepas_catalog.errors import InputError
from eepas_core.artefacts import plain, read_json
from eepas_core.catalog.missing_data import MissingData
from eepas_core.catalog.simulated_label import is_labelled_simulated
from eepas_core.fitted.digests import Precursors
from eepas_core.fitted.migration import up_to_date
from eepas_core.models.revisions import superseded, with_revision
from eepas_core.records import Result
from eepas_core.study.mappings import Settings, dotted, merged, nested
from eepas_core.study.scope import THRESHOLDS, lowest_bin
from eepas_core.study.study import Study
from eepas_core.study.values import GROUPS

if TYPE_CHECKING:
    import pandas as pd

# Fitted parameters hold only under the values that these keys had in the fit.
_MODEL_KEYS = """periods.start delay_days catalog.min_depth_km catalog.max_depth_km
    catalog.round_magnitudes_to catalog.spread_coarse_values
    magnitudes.m0 magnitudes.m_target magnitudes.m_max magnitudes.completeness
    aftershocks.p aftershocks.c aftershocks.delta aftershocks.sigma_U weights.method
    eepas.mean_weight eepas.lead_time_years eepas.compensation eepas.omega eepas.hybrid"""
# The defaults of these vary with the study or the release.
# So a study that does not set them takes the run's values.
_ADOPTED = ("eepas.hybrid", "eepas.compensation", "catalog.spread_coarse_values")


class LearntFrom(Result):
    """What a run was fitted to. `staleness.py` compares it with what the study has now.

    What the run's folder does not say is None.
    """

    settings: Settings | None = None
    regions: list[float] | None = None
    precursors: Precursors | None = None


class Parameters(Result):
    parameters: dict[str, float]  # of PPE, the aftershock model and EEPAS
    b_value: float
    learning_end: str
    settings: Settings
    models: dict[str, Settings] = {}  # the parameters of the other models
    learnt_from: LearntFrom = LearntFrom()
    missing_data: MissingData = MissingData()  # that the fit allowed for

    def of(self, model: str) -> Settings:
        """The parameters of that model, or of EEPAS's "aftershocks"."""
        if model in GROUPS:
            return {name: self.parameters[name] for name in GROUPS[model]}
        return self.models[model]


class Run(Parameters):
    path: Path
    simulated: bool
    later_defaults: Settings = {}  # the defaults that study keys have been given since the run


def model_settings(study: Study) -> Settings:
    """The settings that the parameters hold under, as parameters.json keeps them."""
    return merged({}, *(nested(key, value) for key, value in _model_keys(study).items()))


def _model_keys(study: Study) -> Settings:
    flat = plain(dotted(study.model_dump()))
    return {key: flat[key] for key in _MODEL_KEYS.split()}


def gather(
    fitted: dict[str, Any],
    weights: "pd.DataFrame | None",
    b_value: float,
    learning_end: str,
    settings: Settings,
    learnt_from: LearntFrom,
) -> Parameters:
    """`fitted` are the parameters of each model, and of EEPAS's "aftershocks"."""
    by_name = plain(fitted)
    published = {key: value for name in GROUPS for key, value in by_name.get(name, {}).items()}
    if weights is not None:
        published["mean_weight"] = weights.attrs["mean_weight"]
    return Parameters(
        parameters=published,
        b_value=b_value,
        learning_end=learning_end,
        settings=settings,
        models={name: with_revision(name, by_name[name]) for name in by_name if name not in GROUPS},
        learnt_from=learnt_from,
    )


def with_missing_data(parameters: Parameters, missing: MissingData) -> Parameters:
    """Record what the fit allowed for, so that its forecasts allow for the same."""
    missing = missing.before(parameters.learning_end)
    found = {"periods.start": missing.start, "magnitudes.completeness": plain(missing.completeness)}
    settings = merged(parameters.settings, *(nested(*item) for item in found.items() if item[1]))
    return parameters.model_copy(update={"settings": settings, "missing_data": missing})


def read_run(folder: str | Path) -> Run:
    path = Path(folder) if Path(folder).suffix == ".json" else Path(folder, "parameters.json")
    record = read_json(path)
    try:
        return Run(**up_to_date("parameters", record, path.parent), path=path)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{path}: not a run's parameters.json. Give the run's results folder."
        ) from None


def with_earlier_run(typed: Settings, study: Study, run: Run) -> Settings:
    """The `typed` settings of the study, with the run's parameters and b-value typed in too."""
    if run.simulated and not (study.catalog.simulate or is_labelled_simulated(study.catalog.paths)):
        raise InputError(f"{run.path} was fitted to a simulated catalog. Use a fit to real data.")
    if study.catalog.allow_for_missing_data:
        typed = merged(typed, plain(run.missing_data.as_settings(study)))
        study = run.missing_data.declared_in(study)
    fitted_with = dotted(run.settings)
    adopted = {key: fitted_with[key] for key in _ADOPTED if _is_unset(key, typed, run)}
    adopted |= equivalent_thresholds(fitted_with, study)
    for key, value in (_model_keys(study) | adopted).items():
        if fitted_with.get(key, value) != value:
            raise InputError(
                f"{run.path} was fitted with `{key}` = {fitted_with[key]}, but the study has "
                f"{value}. Set it back, or fit again."
            )
    learning_end = study.periods.learning_end or run.learning_end
    if learning_end < run.learning_end:
        raise InputError(
            f"{run.path} has seen events up to {run.learning_end}, after `periods.learning_end` "
            f"({learning_end}). Move that date, so that no forecast sees its own future."
        )
    changes = adopted | {"magnitudes.b_value": run.b_value, "periods.learning_end": learning_end}
    frozen: Settings = run.parameters | {"models": run.models or None}
    if superseded(run.models):
        frozen["run"] = str(run.path.absolute())
    return merged(typed, *(nested(*change) for change in changes.items())) | {"frozen": frozen}


def equivalent_thresholds(fitted_with: Settings, study: Study) -> Settings:
    """Those of a fit that keep the same events as the study's, as 5.0 and 4.95 do."""
    step, same = study.catalog.round_magnitudes_to, {}
    for name in THRESHOLDS:
        then, now = fitted_with.get(f"magnitudes.{name}"), getattr(study.magnitudes, name)
        if then is not None and lowest_bin(then, step) == lowest_bin(now, step):
            same[f"magnitudes.{name}"] = then
    return same


def _is_unset(key: str, typed: Settings, run: Run) -> bool:
    """`load_study` writes out every default, and adds `folder`, by which its studies are known."""
    value = dotted(typed).get(key)
    return value is None or ("folder" in typed and value == run.later_defaults.get(key))
