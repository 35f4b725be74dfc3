"""The studies that one run of the workflow is for, and the files that each of them has."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from eepas_app.workflow.sweeps import studies_to_run
from eepas_catalog.download import fetch
from eepas_catalog.download.coverage import Download
from eepas_catalog.errors import InputError
from eepas_core.catalog import downloads
from eepas_core.models.eepas.settings import EepasSettings, StageSettings
from eepas_core.models.registry import MODELS, chosen
from eepas_core.pipeline.layout import Layout
from eepas_core.pipeline.studies import StudySource
from eepas_core.study.mappings import dotted
from eepas_core.study.study import Study

_DECLUSTERED = ["declustered.parquet", "declustered.csv"]
_COMPANIONS = (".shx", ".dbf", ".prj")  # a shapefile is read together with these


class SharedDownload(NamedTuple):
    """One download that is wide enough for every study that reads the file."""

    study: Study  # the first of them, in whose folder it is recorded
    wanted: Download


class Plan:
    def __init__(
        self, sources: Sequence[StudySource], changes: Mapping[str, Any], layout: Layout
    ) -> None:
        self.layout = layout
        self.first, self.studies = studies_to_run(sources, changes, layout)
        self.downloads = _downloads(list(self.studies.values()))  # by catalog file

    def check_files(self) -> None:
        """Find mistakes in the paths before any job has to wait."""
        for study in self.studies.values():
            for path in (*catalog_files(study), *model_files(study), *rival_files(study)):
                if not (
                    Path(path).is_file() or path in self.downloads or self.layout.is_made(path)
                ):
                    raise InputError(
                        f"In the study {study.study}, {_key_naming(path, study)} names {path}, "
                        "but there is no such file. Correct the path: it counts from the working "
                        "folder, or from the study file."
                    )
            if study.catalog.fdsn and any(map(self.layout.is_made, study.regions.paths.values())):
                raise InputError(
                    f"In the study {study.study}, a rule makes the region file, but the area to "
                    "download from `catalog.fdsn` must be known before any job runs. Make the "
                    "region in a workflow of its own, or download the catalog in a rule of yours."
                )

    def check_grids(self) -> None:
        """Refuse a grid that is too large before the fits, and not after them."""
        from eepas_core.region.grid import check_size, magnitude_edges
        from eepas_core.region.setup import build_regions

        for study in self.studies.values():
            if "csep:" in str(study.regions):  # pyCSEP's regions take seconds to load
                continue
            limits, grid = study.magnitudes, study.forecast
            edges = magnitude_edges(limits.m_target, limits.m_max, grid.magnitude_bin)
            try:
                check_size(build_regions(study.regions)[0].testing, grid.cell_degrees, edges)
            except InputError as error:
                raise InputError(f"In the study {study.study}: {error}") from None

    def tidy(self) -> None:
        """Remove the fits of stages, models and refits that a study no longer has."""
        for name, study in self.studies.items():
            folder = Path(self.layout.results(name))
            next_files = set(folder.glob("next/*.parquet"))
            models = {*MODELS, *(path.stem for path in next_files)}
            found = {*folder.glob("eepas/**/*.json"), *(folder / f"{name}.json" for name in models)}
            found |= {*next_files, *folder.glob("refits/????-??-??*/*.*"), folder / "refits.json"}
            found |= {folder / file for file in _DECLUSTERED}
            for path in found - {folder / file for file in _fit_files(study)}:
                path.unlink(missing_ok=True)
            for emptied in (*folder.glob("refits/*/"), folder / "refits"):
                with suppress(OSError):
                    emptied.rmdir()


def region_files(study: Study) -> list[str]:
    suffixes = [case for suffix in _COMPANIONS for case in (suffix, suffix.upper())]
    paths = list(study.regions.paths.values())
    beside = (Path(path).with_suffix(suffix) for path in paths for suffix in suffixes)
    return [*paths, *(str(file) for file in beside if file.is_file())]


def catalog_files(study: Study) -> list[str]:
    return [*study.catalog.paths, *region_files(study)]


def model_files(study: Study, *names: str) -> list[str]:
    """The code and data of those custom models, or else of all and the user's maps."""
    models = [study.custom_models[name] for name in names or study.custom_models]
    paths = [path for model in models for path in (model.path, *model.inputs) if path]
    return paths if names else paths + map_files(study)


def map_files(study: Study) -> list[str]:
    return [file.path for file in study.long_term_maps.values()]


def rival_files(study: Study) -> list[str]:
    rivals = study.evaluation.rivals.values()
    paths = (path for rival in rivals for path in rival.files(study.testing_windows))
    return [path for path in paths if not path.startswith("csep:")]


def refit_dates(study: Study) -> list[str]:
    return study.forecast.refit_dates(study.testing_windows)


def refit_files(study: Study, day: str) -> list[str]:
    files = ["parameters.json", "b_value.json", *(f"{name}.json" for name in chosen(study))]
    if "eepas" in chosen(study):
        files += ["aftershocks.json", "weights.parquet"]
    return [f"refits/{day}/{file}" for file in files]


def eepas_stages(study: Study) -> list[StageSettings]:
    return study.section(EepasSettings).stages if "eepas" in chosen(study) else []


def start_files(study: Study, number: int) -> list[str]:
    """The shares of that EEPAS stage's starts, if they are split over several jobs."""
    stage = eepas_stages(study)[number - 1]
    jobs = min(stage.jobs, stage.starts) if stage.optimizer == "multistart" else 1
    files = [f"eepas/starts/stage_{number}.{part}_of_{jobs}.json" for part in range(1, jobs + 1)]
    return files if jobs > 1 else []


def _fit_files(study: Study) -> list[str]:
    files = [f"next/{name}.parquet" for name in ("by_component", "influences", "kernels")]
    for name in chosen(study):
        files += [f"{name}.json", f"next/{name}.parquet"]
    if "etas" in chosen(study):
        files += _DECLUSTERED
    for number, _ in enumerate(eepas_stages(study), 1):
        files += [f"eepas/stage_{number}.json", *start_files(study, number)]
    for day in refit_dates(study):
        files += ["refits.json", *refit_files(study, day)]
    return files


def _key_naming(path: str, study: Study) -> str:
    for key, value in dotted(study.model_dump()).items():
        if value == path or (isinstance(value, list) and path in value):
            return f"`{key}`"
    return "a key"


def _downloads(studies: list[Study]) -> dict[str, SharedDownload]:
    shared: dict[str, SharedDownload] = {}
    for study in studies:
        has_regions = all(Path(path).is_file() for path in study.regions.paths.values())
        if study.catalog.fdsn and not has_regions:
            continue  # `Plan.check_files` says what is wrong
        want = downloads.wanted(study)
        if want and not fetch.is_users_own(study.catalog.paths[0]):
            first, so_far = shared.get(study.catalog.paths[0], (study, want))
            if want.address != so_far.address:
                raise InputError(
                    f"The studies {first.study} and {study.study} download different catalogs to "
                    f"{study.catalog.path}. Give each its own `catalog.path`."
                )
            shared[study.catalog.paths[0]] = SharedDownload(first, fetch.joined(so_far, want))
    return shared
