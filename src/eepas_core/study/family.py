"""The studies that one study file stands for: its sweep, its peers, its validation candidates."""

import itertools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eepas_core.errors import InputError
from eepas_core.region.grid import check_size, magnitude_edges
from eepas_core.region.setup import build_regions
from eepas_core.study.checks import require_learning_period
from eepas_core.study.loading import resolve
from eepas_core.study.reading import read_settings
from eepas_core.study.settings import Study, merged, nested

_MOST_STUDIES = 1000
_CANDIDATE_SECTIONS = ("eepas", "weights", "aftershocks", "ppe", "psi")


def studies_to_run(
    settings: Mapping[str, Any], file: Path, peers: list[Path], changes: Mapping[str, Any]
) -> tuple[str, dict[str, Study]]:
    """The first study's name, and every study by name, each checked before any job starts.

    `changes` come from the command line, and apply to them all.
    """
    first = resolve(merged(settings, changes), file)
    family = _swept(merged(settings, changes), file)
    for other in (*map(Path, first["compare_with"]), *peers):
        family += _swept(merged(read_settings(other), changes), other)
    studies: dict[str, Study] = {}
    for study in family:
        if studies.setdefault(study["study"], study) is not study:
            raise InputError(f"{file}: two studies are named '{study['study']}'. Rename one.")
    return first["study"], studies


def _swept(settings: Mapping[str, Any], file: Path) -> list[Study]:
    base = resolve(settings, file)
    choices = [
        [(key, _label(key, value, position), value) for position, value in enumerate(values, 1)]
        for key, values in base["sweep"].items()
    ]
    studies = []
    for combination in itertools.islice(itertools.product(*choices), _MOST_STUDIES + 1):
        name = "+".join([base["study"], *(label for _, label, _ in combination)])
        changes = [nested(key, value) for key, _, value in combination]
        own = merged(settings, *changes) | {"study": name, "sweep": {}, "compare_with": []}
        try:
            studies.append(resolve(own, file))
        except InputError as error:
            raise InputError(f"{error} (In the sweep's study {name}.)") from None
        try:
            _check_runnable(studies[-1])
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
    if len(studies) > _MOST_STUDIES:
        raise InputError(
            f"{file}: `sweep` makes over {_MOST_STUDIES:,} studies. List fewer values."
        )
    return studies


def _label(key: str, value: Any, position: int) -> str:
    plain = re.fullmatch(r"[\w.-]{1,24}", str(value))
    return f"{key.rpartition('.')[2]}_{value if plain else position}"


def catalog_paths(study: Study) -> list[str]:
    path = study["catalog"]["path"] or []
    return [path] if isinstance(path, str) else path


def region_paths(study: Study) -> list[str]:
    regions = (study["regions"][key] for key in ("testing", "neighborhood"))
    return [name for name in regions if isinstance(name, str) and not name.startswith("csep:")]


def _check_runnable(study: Study) -> None:
    require_learning_period(study)
    catalog = study["catalog"]
    if not (catalog["path"] or catalog["simulate"]):
        raise InputError("`catalog.path` is missing; add the path of your catalog file.")
    present = {"regions": region_paths(study)}
    if not (catalog["url"] or catalog["fdsn"]):
        present["catalog.path"] = catalog_paths(study)
    elif "{" in catalog["path"] and not Path(catalog["path"]).exists():
        raise InputError("Snakemake cannot download to a `catalog.path` with a brace. Rename it.")
    for key, paths in present.items():
        for path in paths:
            if not Path(path).is_file():
                raise InputError(
                    f"`{key}` names {path}, but there is no such file. Correct the path: "
                    "it counts from the working folder, or from the study file."
                )
    if study["validation"]["enabled"]:
        candidates(study)
    if "csep:" not in str(study["regions"]):  # pyCSEP's regions take seconds to load
        limits, grid = study["magnitudes"], study["forecast"]
        edges = magnitude_edges(limits["m_target"], limits["m_max"], grid["magnitude_bin"])
        check_size(build_regions(study["regions"])[0].testing, grid["cell_degrees"], edges)


def candidates(study: Study) -> dict[str, Study]:
    """The set-ups that validation ranks: the study's own, and those it lists."""
    if study["frozen"]:
        raise InputError("validation refits the models, so it cannot go with `frozen`. Remove one.")
    result = {"study": study}
    for name, changes in study["validation"]["candidates"].items():
        key = f"validation.candidates.{name}"
        if name == "study":
            raise InputError(f"`{key}`: that name stands for the study itself. Choose another.")
        if others := sorted((changes or {}).keys() - set(_CANDIDATE_SECTIONS)):
            raise InputError(
                f"`{key}` changes `{others[0]}`, but candidates must share their targets and may "
                f"change only {', '.join(_CANDIDATE_SECTIONS)}. Use `sweep` for the rest."
            )
        result[name] = resolve(merged(study, changes or {}), Path(key))
    return result
