"""The catalog stage, with its settings taken from a study."""

from typing import Any

from eepas_catalog.download.fetch import is_users_own
from eepas_catalog.errors import InputError
from eepas_core.catalog.intake import Intake, take_in
from eepas_core.region.regions import Regions
from eepas_core.study.catalog import Filters
from eepas_core.study.catalog_reading import Reading
from eepas_core.study.study import Study

_NOT_DOWNLOADED = (
    "`catalog.path` is used as it is, since there is no record of its download from "
    "`catalog.fdsn`. If it may not cover this region, period and m0, move it away."
)


def take_in_catalog(study: Study, source: Any = None, regions: Regions | None = None) -> Intake:
    """`source` replaces the study's own files, and `regions` its own regions."""
    catalog, notes = study.catalog, []
    if source is None:
        if not (source := catalog.paths):
            raise InputError("The study has no `catalog.path`. Add it, or pass a catalog.")
        if catalog.fdsn and is_users_own(catalog.paths[0]):
            notes.append(_NOT_DOWNLOADED)
    return take_in(
        source=source,
        reading=catalog.part(Reading),
        filters=catalog.part(Filters),
        regions=regions or study.regions,
        start=study.periods.start,
        m0=study.magnitudes.m0,
        m_target=study.magnitudes.m_target,
        completeness=study.completeness_steps,
        simulated=bool(catalog.simulate),
        notes=notes,
    )
