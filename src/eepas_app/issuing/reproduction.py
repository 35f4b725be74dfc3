"""Make an issued forecast again, from what was kept with it, and compare the two."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import numpy as np

from eepas_app.issuing.archive import (
    FORECAST_FILE,
    check_unchanged,
    is_advisory,
    read_issue_record,
    time_issued,
)
from eepas_app.issuing.forecast_files import write_simulated_catalogs
from eepas_catalog.errors import InputError
from eepas_catalog.files import checksum
from eepas_core.answers.wording import raised_warnings
from eepas_core.api.loading import load_fitted
from eepas_core.fitted.issued_model import is_issue
from eepas_core.forecast.gridded import Forecast, read_as_stored
from eepas_core.models.revisions import superseded
from eepas_core.records import Real, Result

_TOLERANCE = 1e-6  # relative; another processor or library may round differently


class Comparison(Result):
    issued: float  # the expected number
    remade: float
    largest_difference: Real  # in any one pixel and magnitude bin, as a share of its rate


class Reproduction(Result):
    start: str
    end: str
    issued: str
    simulated: bool
    release: str  # that issued it
    versions: dict[str, str]  # of the libraries that it was issued with
    models: dict[str, Comparison]
    not_remade: list[str]  # the user's own models, whose code an archive never runs
    superseded: list[str]  # the models that have been corrected since, and so cannot be made again
    has_same_catalogs: bool | None  # None if it has none, or if their model is superseded

    @property
    def status(self) -> Literal["same", "different", "superseded"]:
        differences = (model.largest_difference for model in self.models.values())
        if self.has_same_catalogs is False or not all(each <= _TOLERANCE for each in differences):
            return "different"
        return "superseded" if self.superseded else "same"


def reproduce(folder: Path) -> Reproduction:
    if is_advisory(folder) or not (folder / FORECAST_FILE).is_file():
        raise InputError(
            f"{folder}: not an issued forecast. Name a folder that `eepas forecast` wrote, such as "
            "results/<study>/issued/<start>_<end>."
        )
    check_unchanged(folder)
    record = read_issue_record(folder)
    if record.get("scenario"):
        raise InputError(f"{folder}: a scenario is no issue, and its model is not kept with it.")
    if not is_issue(folder):
        raise InputError(
            f"{folder}: it was issued by eepas {record['eepas_version']}, and its model and "
            "catalog are not kept with it. Run that release's `eepas forecast`, with the same "
            "`--start` and the catalog of that time."
        )
    fitted = load_fitted(folder, None, None, {}).mapped(record["start"])
    corrected = superseded(record["models"])
    stored = {path.stem: path for path in sorted(folder.glob("*.parquet"))}
    names = [name for name in fitted.models if name in stored and name not in corrected]
    simulation = record["simulation"]
    used = [*stored, simulation["model"]] if simulation else [*stored]
    window, has_same_catalogs = (record["start"], record["end"]), None
    with raised_warnings(), TemporaryDirectory() as scratch:  # forecast.json has the warnings
        remade = fitted.forecasts(window, names) if names else {}
        if simulation and simulation["model"] not in corrected:
            again = write_simulated_catalogs(fitted, window, simulation, Path(scratch))
            has_same_catalogs = checksum(again) == checksum(folder / again.name)
    return Reproduction(
        start=record["start"],
        end=record["end"],
        issued=time_issued(folder).isoformat(timespec="seconds"),
        simulated=record["simulated"],
        release=record["eepas_version"],
        versions=record["versions"],
        models={name: _compared(read_as_stored(stored[name]), remade[name]) for name in names},
        not_remade=[name for name in stored if name not in fitted.models],
        superseded=[name for name in corrected if name in used],
        has_same_catalogs=has_same_catalogs,
    )


def _compared(issued: Forecast, remade: Forecast) -> Comparison:
    difference = np.inf
    if issued.rates.shape == remade.rates.shape:
        # Where a rate is negligible, so is its difference.
        scale = np.maximum(issued.rates, 1e-9 * issued.rates.max() + np.finfo(float).tiny)
        difference = float((np.abs(remade.rates - issued.rates) / scale).max())
    return Comparison(issued=issued.total, remade=remade.total, largest_difference=difference)
