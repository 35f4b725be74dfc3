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
from eepas_core.fitted.parameters import Parameters
from eepas_core.fitted.staleness import Staleness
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
        for fit in _readable_records(folders, f"{name}.json")
        if fit.get("parameters") == frozen.of(name)
        for text in fit.get("warnings", [])
    ]


def stored_test(
    parameters: Parameters, regions: Regions, folders: list[Path]
) -> TrackRecord | None:
    digest = parameters_digest(plain(parameters), regions)

    def of_these_parameters(name: str) -> Iterator[Record]:
        records = _readable_records(folders, name)
        return (record for record in records if record.get("parameters_sha256") == digest)

    horizons = []
    for record in of_these_parameters("horizons.json"):
        with suppress(ValidationError):
            horizons += Horizons(**record).horizons
    for record in of_these_parameters("evaluation.json"):
        with suppress(ValidationError):
            return TrackRecord.of(Evaluation(**record), horizons)
    return None


def _readable_records(folders: list[Path], name: str) -> Iterator[Record]:
    """A forecast can do without these files, so one that is absent or damaged is passed over."""
    for folder in dict.fromkeys(folders):
        with suppress(InputError):
            yield read_json(folder / name)
