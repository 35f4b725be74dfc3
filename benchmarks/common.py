"""What the benchmarks share: the real studies, and tables in Markdown."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

from eepas_core.api.loading import load_catalog
from eepas_core.catalog.statistics.b_value import describe_magnitudes
from eepas_core.forecast.forecasters import Fits, Forecasters
from eepas_core.models.base.events import Learning
from eepas_core.models.base.from_study import learning_set_of
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.records import Uncertainty
from eepas_core.models.eepas.stages import likelihood_of, priors_of
from eepas_core.models.eepas.uncertainty import profile_fit
from eepas_core.pipeline.fitting import StudyFit, fit_models
from eepas_core.pipeline.forecasting import forecasters_of
from eepas_core.pipeline.studies import resolve
from eepas_core.pipeline.validating import fits_until
from eepas_core.study.mappings import merged
from eepas_core.study.reading import read_settings
from eepas_core.study.study import Study

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("EEPAS_TEST_DATA", ROOT.parent / "shared")).resolve() / "data"
CATALOGS = {"italy": DATA / "horus_1960_2019.csv.gz", "socal": DATA / "socal_1932_2018.csv.gz"}


def shipped(name: str) -> dict[str, Any]:
    """The settings of a study in config/, with its catalog and regions as absolute paths."""
    settings = read_settings(ROOT / f"config/{name}.yaml")
    if name == "config":
        return settings
    path = CATALOGS[name.removesuffix("_auto")]
    if not path.exists():
        raise SystemExit(f"{path} is missing. Set EEPAS_TEST_DATA to the folder that holds data/.")
    for key, value in settings["regions"].items():
        if str(value).startswith("config/"):
            settings["regions"][key] = str(ROOT / value)
    merging = settings["catalog"].get("merge_duplicates", "auto")
    return settings | {"catalog": {"path": str(path), "merge_duplicates": merging}}


def stored_catalog(region: str) -> Path | None:
    """The copy of a benchmark region's catalog that the published figures are from, if at hand."""
    path = CATALOGS.get(region, DATA / f"{region}.csv.gz")
    return path if path.exists() else None


def region_settings(region: str) -> dict[str, Any]:
    """Of a study in benchmarks/studies/, with the stored catalog, or else the user's own."""
    settings = read_settings(ROOT / f"benchmarks/studies/{region}.yaml")
    catalog = settings["catalog"]
    path = stored_catalog(region) or ROOT / catalog["path"]
    if not path.exists():
        raise SystemExit(f"{path} is missing. benchmarks/README.md says where to get it.")
    return settings | {"catalog": {"path": str(path), "max_depth_km": catalog["max_depth_km"]}}


def swarm_settings(name: str) -> dict[str, Any]:
    """Of a study in benchmarks/studies/swarms/, with its stored catalog."""
    settings = read_settings(ROOT / f"benchmarks/studies/swarms/{name}.yaml")
    path = DATA / settings["catalog"]["path"]
    if not path.exists():
        raise SystemExit(f"{path} is missing. benchmarks/README.md says where to get it.")
    return merged(settings, {"catalog": {"path": str(path)}})


def with_defaults(name: str) -> dict[str, Any]:
    """A shipped study's catalog, regions and periods, with the models at their defaults.

    The catalog is taken as it stands, so that ways to treat its early years can be compared.
    """
    kept = {key: shipped(name)[key] for key in ("study", "catalog", "regions", "periods")}
    kept["catalog"]["allow_for_missing_data"] = False
    return kept | {"magnitudes": {"m0": 2.45 if name == "italy" else 2.95, "m_target": 4.95}}


def study_of(*settings: dict[str, Any]) -> Study:
    return resolve(merged(*settings), None)


class LoadedStudy:
    """A study with its catalog, or `catalog` in its place. Models are fitted when asked for."""

    def __init__(self, study: Study, catalog: Any = None) -> None:
        loaded = load_catalog(study, catalog)
        self.study, self.data, self.events = study, loaded.data, loaded.events
        self._fits: dict[tuple[str, ...], StudyFit] = {}

    @cached_property
    def learning(self) -> Learning:
        study, step = self.study, self.study.catalog.round_magnitudes_to
        found = describe_magnitudes(self.events, study.magnitudes, study.periods, step)
        return learning_set_of(study, self.data, found.b_value)

    def fit(self, *models: str) -> StudyFit:
        """Of the named models and those that they are built on; by default, of the study's."""
        if models not in self._fits:
            study = self.study.changed(models=list(models)) if models else self.study
            self._fits[models] = fit_models(study, self.data, self.events)
        return self._fits[models]

    def forecasters(self, *models: str) -> Forecasters:
        found = self.fit(*models)
        return forecasters_of(self.study, self.data, found.parameters, found.weights, models)

    def eepas_likelihood(self) -> Likelihood:
        found = self.fit("eepas")
        return likelihood_of(self.study, self.learning, found.fits["ppe"].parameters, found.weights)

    def eepas_uncertainty(self) -> Uncertainty:
        study, fit = self.study, self.fit("eepas").fits["eepas"]
        priors = priors_of(study, study.eepas.stages[-1])
        return profile_fit(self.eepas_likelihood(), priors, fit, study.uncertainty.level)

    def with_refits(self) -> Fits:
        """The forecasters of the fit and of each refit, by the end of their learning period."""
        study = self.study
        days = study.forecast.refit_dates(study.testing_windows)
        refitted = fits_until(study, days, self.data, self.events)
        return {study.periods.learning[1]: self.forecasters(), **refitted}


def print_table(rows: list[list[Any]], headers: list[str]) -> None:
    lines = (f"| {' | '.join(map(str, cells))} |" for cells in (headers, *rows))
    print(next(lines), "|" + "---|" * len(headers), *lines, "", sep="\n", flush=True)
