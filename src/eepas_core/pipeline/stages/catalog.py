"""From the user's files to the events that the models see."""

from typing import Any

from eepas_catalog.download import fetch
from eepas_catalog.errors import InputError
from eepas_core.engine.calls import Artefact, Call, File, Node, PathOf, Stage, call
from eepas_core.models.base.wiring import Wiring
from eepas_core.models.registry import MODELS
from eepas_core.study.catalog import Filters
from eepas_core.study.catalog_reading import Reading
from eepas_core.study.scope import MagnitudeRange, Step, check_completeness
from eepas_core.study.study import Study

_TAKEN = ("catalog.parquet", "events.parquet", "catalog.json", "regions.json")


def region_files(study: Study) -> dict[str, File]:
    return {name: File(path) for name, path in study.regions.paths.items()}


def _regions(study: Study) -> Call:
    return call("study.scope:RegionSettings", **study.regions.model_dump() | region_files(study))


def _simulation(study: Study, folder: str | None) -> Stage:
    task = call(
        "models.simulated.catalog:simulate",
        settings=study.catalog.simulate,
        regions=_regions(study),
        magnitudes=study.magnitudes.part(MagnitudeRange),
        start=study.periods.start,
        learning_start=study.periods.learning_start,
    )
    return Stage("simulate", "simulate", task, folder, ("simulated_catalog.parquet",))


def _notes(study: Study) -> list[str]:
    if study.catalog.fdsn and fetch.is_users_own(study.catalog.paths[0]):
        return [
            "`catalog.path` is used as it is, since there is no record of its download from "
            "`catalog.fdsn`. If it may not cover this region, period and m0, move it away."
        ]
    return []


def take_in(
    study: Study,
    folder: str | None,
    catalog: Any = None,
    after: tuple[Artefact, ...] = (),
    refit: bool = True,
    saved_regions: Any = None,
) -> Wiring:
    """`catalog` replaces the study's own. `after` is its download, if it has to wait for one."""
    check_completeness(study.magnitudes, study.periods, study.catalog.round_magnitudes_to)
    stages, source = [], catalog
    if catalog is None and study.catalog.simulate:
        stages.append(_simulation(study, folder))
        simulated = Artefact(stages[0], stages[0].outputs[0])
        source = PathOf(simulated) if folder else simulated
    elif catalog is None and not (source := [File(path) for path in study.catalog.paths]):
        raise InputError("The study has no `catalog.path`. Add it, or pass a catalog.")
    task = call(
        "catalog.intake:take_in",
        source=source,
        reading=study.catalog.part(Reading),
        filters=study.catalog.part(Filters),
        regions=saved_regions or _regions(study),
        start=study.periods.start,
        m0=study.magnitudes.m0,
        m_target=study.magnitudes.m_target,
        completeness=_completeness(study),
        simulated=bool(study.catalog.simulate),
        notes=_notes(study) if catalog is None else [],
    )
    stages.append(Stage("catalog", "catalog", task, folder, _TAKEN, after))
    precursors, events, record, regions = (Artefact(stages[-1], name) for name in _TAKEN)
    data = dataset(study, precursors, regions, record["complete_until"], record["simulated"])
    return Wiring(study, MODELS, folder, data, events, refit, stages={s.name: s for s in stages})


def dataset(
    study: Study, precursors: Any, regions: Any, complete_until: Node | str, simulated: Node | bool
) -> Call:
    """The `Dataset` of a study, from the catalog stage's outputs or from a saved model's."""
    return call(
        "models.base.dataset:Dataset",
        catalog=precursors,
        regions=regions,
        origin=study.periods.start,
        no_data=study.periods.no_data,
        complete_until=complete_until,
        simulated=simulated,
        completeness_steps=_completeness(study),
        spreading=_spreading(study),
    )


def _warm_up_end(study: Study) -> str | None:
    return study.periods.learning_start or study.periods.learning_end


def _spreading(study: Study) -> Call | None:
    if not (study.catalog.spread_coarse_values and _warm_up_end(study)):
        return None
    return call(
        "catalog.precision.spreading:Spreading",
        since=_warm_up_end(study),
        m0=study.magnitudes.m0,
        m_target=study.magnitudes.m_target,
    )


def _completeness(study: Study) -> list[Step]:
    return study.magnitudes.steps(study.catalog.round_magnitudes_to)


def health(wiring: Wiring) -> Artefact:
    study = wiring.study
    task = call(
        "catalog.health.stage:diagnose",
        events=wiring.events,
        regions=wiring.data["regions"],
        m0=study.magnitudes.m0,
        period=[study.periods.start, wiring.data["complete_until"]],
        no_data=study.periods.no_data,
        rounded_to=study.catalog.round_magnitudes_to,
        completeness=_completeness(study),
        warm_up_end=_warm_up_end(study),
        is_spread=study.catalog.spread_coarse_values,
    )
    return wiring.stage("health", task, "health.json")
