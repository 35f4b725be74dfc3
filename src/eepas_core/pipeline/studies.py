"""From what a user wrote to a complete study."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import create_model

from eepas_catalog.errors import InputError
from eepas_core.fitted.parameters import read_run, with_earlier_run
from eepas_core.models.eepas.defaults import settle
from eepas_core.models.eepas.settings import EepasSettings
from eepas_core.models.registry import MODELS, chosen
from eepas_core.models.smoothing.settings import DEFAULTS_OF_GLOBE, SmoothingSettings
from eepas_core.pipeline.custom_models import with_custom_models
from eepas_core.pipeline.layout import Origin
from eepas_core.study.mappings import Settings, check_size, merged
from eepas_core.study.mistakes import conform
from eepas_core.study.reading import read_settings, study_file_in
from eepas_core.study.scope import GLOBE
from eepas_core.study.section import key
from eepas_core.study.study import Study

StudySource = str | Path | Mapping[str, Any]


def load_study(source: StudySource, **changes: Any) -> Settings:
    """Read and check a study, from a file, its folder or a mapping, and fill in its defaults.

    Keywords are merged over it. Dates are in UTC, places in degrees, and depths in km.

    >>> six_keys = {
    ...     "study": "my_region",
    ...     "catalog": {"path": "my-catalog.csv"},
    ...     "regions": {"testing": {"lon": [-121, -115], "lat": [32.5, 36.5]}},
    ...     "periods": {"start": 1932, "learning_start": 1970, "learning_end": 2000},
    ...     "magnitudes": {"m0": 2.95, "m_target": 4.95},
    ... }
    >>> study = eepas.load_study(six_keys, magnitudes={"m0": 3.45})
    >>> study["magnitudes"]["m0"], study["magnitudes"]["m_max"], study["periods"]["start"]
    (3.45, 7.95, '1932-01-01')
    """
    return resolve(*settings_of(source, changes)).model_dump()


def settings_of(source: StudySource, changes: Mapping[str, Any]) -> tuple[Settings, Origin]:
    """The settings as the user wrote them, and where they came from."""
    check_size(changes, "The study")
    if isinstance(source, Mapping):
        check_size(source, "The study")
        return merged(source, changes), Origin(is_users_study=True)
    folder = Path(source) if Path(source).is_dir() else None
    file = study_file_in(folder) if folder else Path(source)
    return merged(read_settings(file), changes), Origin(file, folder, is_users_study=True)


@cache
def study_class() -> type[Study]:
    """`Study`, with the sections that the models add."""
    sections: dict[str, Any] = {
        name: (kind, key({}, ""))
        for model in MODELS.values()
        for name, kind in model.sections.items()
    }
    return create_model("Study", __base__=Study, **sections)


def resolve(settings: Mapping[str, Any], origin: Origin | None = None) -> Study:
    """Check the settings, fill in their defaults, and find their files."""
    origin = origin or Origin()
    try:
        earlier = settings.get("frozen")
        if not isinstance(earlier, str | Path):
            return _resolved(settings, origin)
        own = {**settings, "frozen": {}}
        run = read_run(origin.find(str(earlier).strip()))
        return _resolved(with_earlier_run(own, _resolved(own, origin), run), origin)
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _resolved(settings: Mapping[str, Any], origin: Origin) -> Study:
    study = _with_paths(conform(study_class(), settings), origin)
    if study.magnitudes.to_bin_edges is None:  # published starting values suit their thresholds
        is_published = "initial" in study.section(EepasSettings).model_fields_set
        study = study.changed(magnitudes=study.magnitudes.changed(to_bin_edges=not is_published))
    if study.magnitudes.to_bin_edges and not study.frozen:  # parameters hold for their thresholds
        bin_width = study.catalog.round_magnitudes_to
        study = study.changed(magnitudes=study.magnitudes.on_bin_edges(bin_width))
    if (simulation := study.catalog.simulate) and not simulation.end:
        end = study.periods.testing_end or study.periods.learning_end
        study = study.changed(catalog=study.catalog.changed(simulate=simulation.changed(end=end)))
    if study.regions.testing == GLOBE:
        smoothing = study.section(SmoothingSettings)
        given = smoothing.model_dump(exclude_unset=True, exclude_none=True)
        study = study.changed(smoothing=smoothing.changed(**DEFAULTS_OF_GLOBE | given))
    if study.grid_parts and study.forecast.store_grids is None:
        study = study.changed(forecast=study.forecast.changed(store_grids=False))
    if study.long_term_maps and "ensemble" not in chosen(study):
        raise InputError(
            "`long_term_maps` join the ensemble, which this study does not run. Add `ensemble` to "
            "`models`, or remove the maps."
        )
    return with_custom_models(settle(study), origin)


def _with_paths(study: Study, origin: Origin) -> Study:
    find, catalog = origin.find, study.catalog
    paths = list(map(find, catalog.paths))
    rivals = {
        name: rival.located(find, study.testing_windows)
        for name, rival in study.evaluation.rivals.items()
    }
    home = origin.folder or (origin.file and origin.file.parent)
    return study.changed(
        catalog=catalog.changed(path=paths[0] if isinstance(catalog.path, str) else paths or None),
        regions=study.regions.changed(**{k: find(path) for k, path in study.regions.paths.items()}),
        evaluation=study.evaluation.changed(rivals=rivals),
        long_term_maps={
            name: file.changed(path=find(file.path)) for name, file in study.long_term_maps.items()
        },
        compare_with=list(map(find, study.compare_with)),
        folder=study.folder or (str(home) if home else None),
    )
