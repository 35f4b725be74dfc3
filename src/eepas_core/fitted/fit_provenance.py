"""What is known of a fit besides its parameters: its catalog, its warnings and its test."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from eepas_catalog.errors import InputError
from eepas_core.artefacts import Record, plain, read_json
from eepas_core.evaluation.records import Evaluation, Horizons
from eepas_core.evaluation.track_record import TrackRecord
from eepas_core.fitted.digests import parameters_digest
from eepas_core.fitted.migration import up_to_date
from eepas_core.fitted.parameters import Parameters
from eepas_core.fitted.staleness import Staleness
from eepas_core.models.registry import MODELS
from eepas_core.models.revisions import FittedAgain, with_revision
from eepas_core.records import Result
from eepas_core.region.regions import Regions
from eepas_core.study.values import Frozen


class Past(Result):
    """How many precursors the parameters were fitted to, up to the learning period's end."""

    until: str
    precursors: int


class FitProvenance(Result):
    past: Past | None = None  # None if the parameters were typed in, or are from another region
    warnings: list[str] = []  # of the fits
    test: TrackRecord | None = None

    def after(self, again: FittedAgain) -> "FitProvenance":
        """Neither the test nor the warnings of a superseded fit hold for the new one."""
        test = self.test and self.test.without(list(again.fits))
        return FitProvenance(past=self.past, warnings=renewed(self.warnings, again), test=test)


def renewed(warnings: list[str], again: FittedAgain) -> list[str]:
    """The new fits' warnings, in place of the stored ones that name those models."""
    labels = [MODELS[name].label.lower() for name in again.fits]
    kept = [text for text in warnings if not any(label in text.lower() for label in labels)]
    return again.warnings + kept


class StampedEvaluation(Evaluation):
    """Names the parameters that it tested, since a refit leaves the old evaluation in place."""

    parameters_sha256: str


def stamped(evaluation: Evaluation, parameters: Parameters, regions: Regions) -> StampedEvaluation:
    digest = parameters_digest(plain(parameters), regions)
    return StampedEvaluation(**dict(evaluation), parameters_sha256=digest)


def stamped_horizons(horizons: Horizons, parameters: Parameters, regions: Regions) -> Horizons:
    digest = parameters_digest(plain(parameters), regions)
    return horizons.model_copy(update={"parameters_sha256": digest})


def past_of(state: Staleness) -> Past | None:
    if state.precursors_then is None or not state.is_same_region:
        return None
    return Past(until=state.run.learning_end, precursors=state.precursors_then.count)


def fit_warnings(frozen: Frozen, names: list[str], folders: list[Path]) -> list[str]:
    """The warnings of the stored fits that found exactly these parameters."""
    return [
        text
        for name in reversed(names)
        for _, fit in _readable_records(folders, f"{name}.json")
        if with_revision(name, fit.get("parameters", {})) == frozen.of(name)
        for text in fit.get("warnings", [])
    ]


def stored_test(
    parameters: Parameters, regions: Regions, folders: list[Path]
) -> TrackRecord | None:
    digest = parameters_digest(plain(parameters), regions)

    def of_these_parameters(name: str) -> Iterator[Record]:
        for folder, record in _readable_records(folders, name):
            with suppress(KeyError, TypeError, ValueError):
                record = up_to_date("evaluation", record, folder)
            if record.get("parameters_sha256") == digest:
                yield record

    horizons = []
    for record in of_these_parameters("horizons.json"):
        with suppress(ValidationError):
            horizons += Horizons(**record).horizons
    for record in of_these_parameters("evaluation.json"):
        with suppress(ValidationError):
            return TrackRecord.of(Evaluation(**record), horizons)
    return None


def _readable_records(folders: list[Path], name: str) -> Iterator[tuple[Path, Record]]:
    """A forecast can do without these files, so one that is absent or damaged is passed over."""
    for folder in dict.fromkeys(folders):
        with suppress(InputError):
            yield folder, read_json(folder / name)
