"""The stages that one invocation of the workflow may run."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from eepas_catalog.download import fetch
from eepas_catalog.errors import InputError
from eepas_core.catalog import downloads
from eepas_core.engine.calls import Artefact, File, Stage, call, nodes_in
from eepas_core.engine.receipts import Receipts, was_touched
from eepas_core.models.base.wiring import Wiring
from eepas_core.models.eepas import stages as eepas
from eepas_core.models.registry import MODELS
from eepas_core.pipeline.layout import Layout
from eepas_core.pipeline.stages import catalog, daily, forecasts, refits, report, scores
from eepas_core.pipeline.studies import StudySource
from eepas_core.pipeline.sweeps import studies_to_run
from eepas_core.study.mappings import dotted
from eepas_core.study.study import Study

# Stages that a user may ask for by their file, though the report does not need them.
_ON_REQUEST = {
    "psi": eepas.psi,
    "uncertainty": eepas.uncertainty,
    "count_band": eepas.count_band,
    "horizons": scores.horizons,
    "refits": refits.history,
    "rivals": scores.rivals,
    "validation": scores.validation,
    "export_dat": forecasts.exports,
    "daily": daily.cycle,
}


class Plan:
    def __init__(
        self,
        sources: Sequence[StudySource],
        changes: Mapping[str, Any],
        layout: Layout | None = None,
    ) -> None:
        self.layout = layout or Layout()
        first, self.studies = studies_to_run(sources, changes, self.layout)
        self.downloads = _downloads(list(self.studies.values()), self.layout)
        self.wirings = {name: self._wire(study) for name, study in self.studies.items()}
        self.comparison = None
        if len(self.studies) > 1:
            self.comparison = report.comparison(self.layout.results(first), self.wirings)
        self.receipts = Receipts(trust_touch=True)

    def stages(self) -> Iterator[Stage]:
        yield from self.downloads.values()
        for wiring in self.wirings.values():
            yield from wiring.stages.values()
        if self.comparison:
            yield self.comparison

    def stage(self, study: str, name: str) -> Stage:
        wiring = self.wirings[study]
        if name in _ON_REQUEST and name not in wiring.stages:
            _ON_REQUEST[name](wiring)
        if name not in wiring.stages:
            raise InputError(
                f"The study {study} has no stage `{name}`. Ask for another file, or add that "
                "model or stage to the study."
            )
        return wiring.stages[name]

    def is_due(self, stage: Stage) -> bool:
        return not self.receipts.is_current(stage)

    def check(self) -> None:
        """Find mistakes in the paths, the regions and the grid before any job has to wait."""
        for name, study in self.studies.items():
            self._check_files(study)
            if any(map(self.layout.is_made, study.regions.paths.values())):
                _refuse_fdsn(study)
            elif self.is_due(self.stage(name, "report")):
                with suppress(ImportError):  # with --sdm conda, only the jobs have the libraries
                    _check_grid(study)

    def note_on_touched(self) -> str:
        """A line to print after the results, if any of them were not really computed."""
        names = dict.fromkeys(stage.rule for stage in self.stages() if was_touched(stage))
        if not names:
            return ""
        return (
            f"\n  Warning: --touch marked the results of {', '.join(names)} as up to date. They "
            "were computed from other settings, inputs or code. --forceall computes them again."
        )

    def tidy(self) -> None:
        """Remove the fits of stages, models and refits that a study no longer has."""
        for wiring in self.wirings.values():
            folder, planned = Path(str(wiring.folder)), wiring.stages.values()
            next_files = set(folder.glob("next/*.parquet"))
            models = {*MODELS, *(path.stem for path in next_files)}
            fits = {*folder.glob("eepas/**/*.json"), *(folder / f"{name}.json" for name in models)}
            fits |= {*next_files, *folder.glob("refits/????-??-??*/*.*")}
            if not wiring.study.forecast.refit_years:
                fits.add(folder / "refits.json")
            for path in fits - {Path(path) for stage in planned for path in stage.paths}:
                path.unlink(missing_ok=True)
            for emptied in (*folder.glob("refits/*/"), folder / "refits"):
                with suppress(OSError):
                    emptied.rmdir()

    def _wire(self, study: Study) -> Wiring:
        awaited = [self.downloads[path] for path in study.catalog.paths if path in self.downloads]
        after = tuple(Artefact(stage, stage.outputs[0]) for stage in awaited)
        wiring = catalog.take_in(study, self.layout.results(study.study), after=after)
        report.page(wiring)
        return wiring

    def _check_files(self, study: Study) -> None:
        calls = [stage.call for stage in self.wirings[study.study].stages.values()]
        for path in (node.path for node in nodes_in(calls) if isinstance(node, File)):
            if not (Path(path).is_file() or path in self.downloads or self.layout.is_made(path)):
                raise InputError(
                    f"In the study {study.study}, {_key_naming(path, study)} names {path}, but "
                    "there is no such file. Correct the path: it counts from the working folder, "
                    "or from the study file."
                )


def _key_naming(path: str, study: Study) -> str:
    for key, value in dotted(study.model_dump()).items():
        if value == path or (isinstance(value, list) and path in value):
            return f"`{key}`"
    return "a key"


def _downloads(studies: list[Study], layout: Layout) -> dict[str, Stage]:
    """By catalog file: one download that is wide enough for every study that reads it."""
    readers: dict[str, tuple[Study, fetch.Download]] = {}
    for study in studies:
        has_regions = all(Path(path).is_file() for path in study.regions.paths.values())
        if study.catalog.fdsn and not has_regions:
            continue  # `Plan.check` says what is wrong
        if want := downloads.wanted(study):
            first, so_far = readers.get(study.catalog.paths[0], (study, want))
            if want.address != so_far.address:
                raise InputError(
                    f"The studies {first.study} and {study.study} download different catalogs to "
                    f"{study.catalog.path}. Give each its own `catalog.path`."
                )
            readers[study.catalog.paths[0]] = first, fetch.joined(so_far, want)
    stages = {}
    for path, (study, want) in readers.items():
        if missing := fetch.still_to_fetch(path, want):
            address = study.catalog.url or study.catalog.fdsn
            stages[path] = Stage(
                "download",
                "download",
                call(
                    "eepas_catalog.download.fetch:fetch", address=address, path=path, want=missing
                ),
                layout.results(study.study),
                ("download.json",),
                due_because="The catalog does not yet hold all that the study needs",
            )
    return stages


def _refuse_fdsn(study: Study) -> None:
    if study.catalog.fdsn:
        raise InputError(
            f"In the study {study.study}, a rule makes the region file, but the area to download "
            "from `catalog.fdsn` must be known before any job runs. Make the region in a "
            "workflow of its own, or download the catalog in a rule of yours."
        )


def _check_grid(study: Study) -> None:
    from eepas_core.region.grid import check_size, magnitude_edges
    from eepas_core.region.setup import build_regions

    if "csep:" not in str(study.regions):  # pyCSEP's regions take seconds to load
        limits, grid = study.magnitudes, study.forecast
        edges = magnitude_edges(limits.m_target, limits.m_max, grid.magnitude_bin)
        try:
            check_size(build_regions(study.regions)[0].testing, grid.cell_degrees, edges)
        except InputError as error:
            raise InputError(f"In the study {study.study}: {error}") from None
