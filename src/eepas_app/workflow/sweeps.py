"""The studies that one invocation stands for: a sweep, and its peers."""

import itertools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eepas_catalog.errors import InputError
from eepas_core.pipeline.candidates import candidates
from eepas_core.pipeline.layout import Layout, Origin
from eepas_core.pipeline.studies import StudySource, resolve
from eepas_core.study.mappings import merged, nested
from eepas_core.study.reading import read_settings
from eepas_core.study.study import Study

_MOST_STUDIES = 1000


def studies_to_run(
    sources: Sequence[StudySource], changes: Mapping[str, Any], layout: Layout | None = None
) -> tuple[str, dict[str, Study]]:
    """The first study's name, and every study by name, each checked before any job starts.

    `sources` are files or mappings. They are merged in order, and then `changes`, as Snakemake
    does with its config. A source that holds only `study_files` points to others, each a study of
    its own: that is how `eepas run` hands over files in encodings that Snakemake cannot read.
    """
    settings = merged({}, *(s if isinstance(s, Mapping) else read_settings(s) for s in sources))
    file = None if isinstance(sources[0], Mapping) else Path(sources[0])
    peers: list[Path] = []
    if list(settings) == ["study_files"]:
        file, *peers = map(Path, settings["study_files"])
        settings = read_settings(file)
    origin = Origin(file, layout=layout or Layout(), is_users_study=True)
    first = resolve(merged(settings, changes), origin)
    found = _swept(merged(settings, changes), origin)
    for other in (*map(Path, first.compare_with), *peers):
        found += _swept(merged(read_settings(other), changes), origin._replace(file=other))
    studies: dict[str, Study] = {}
    for study in found:
        if studies.setdefault(study.study, study) is not study:
            raise InputError(f"{origin}: two studies are named '{study.study}'. Rename one.")
    return first.study, studies


def _swept(settings: Mapping[str, Any], origin: Origin) -> list[Study]:
    """A study for each combination of the sweep's values. With no sweep, the study itself."""
    base = resolve(settings, origin)
    choices = [
        [(key, _label(key, value, position), value) for position, value in enumerate(values, 1)]
        for key, values in base.sweep.items()
    ]
    studies = []
    for combination in itertools.islice(itertools.product(*choices), _MOST_STUDIES + 1):
        name = "+".join([base.study, *(label for _, label, _ in combination)])
        changes = [nested(key, value) for key, _, value in combination]
        own = merged(settings, *changes) | {"study": name, "sweep": {}, "compare_with": []}
        try:
            studies.append(resolve(own, origin))
        except InputError as error:
            raise InputError(f"{error} (In the sweep's study {name}.)") from None
        try:
            _check_runnable(studies[-1])
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
    if len(studies) > _MOST_STUDIES:
        raise InputError(
            f"{origin}: `sweep` makes over {_MOST_STUDIES:,} studies. List fewer values."
        )
    return studies


def _label(key: str, value: Any, position: int) -> str:
    plain = re.fullmatch(r"[\w.-]{1,24}", str(value))
    return f"{key.rpartition('.')[2]}_{value if plain else position}"


def _check_runnable(study: Study) -> None:
    catalog = study.catalog
    if study.periods.learning and not (catalog.path or catalog.simulate):
        raise InputError("`catalog.path` is missing; add the path of your catalog file.")
    if study.forecast.refit_years and study.frozen:
        raise InputError(
            "`forecast.refit_years` fits the models again, so it cannot go with `frozen`. "
            "Remove one."
        )
    if study.validation.enabled:
        candidates(study)
