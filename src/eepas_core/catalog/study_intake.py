"""The catalog stage, with its settings taken from a study."""

from typing import Any

from eepas_catalog.download.fetch import is_users_own
from eepas_catalog.errors import InputError
from eepas_catalog.parse.events import Catalog
from eepas_catalog.reader import read_catalog
from eepas_core.catalog.health.missing_data import find_missing_data
from eepas_core.catalog.intake import Intake, take_in
from eepas_core.catalog.simulated_label import is_labelled_simulated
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
    simulated = bool(catalog.simulate) or is_labelled_simulated(source)
    if not isinstance(source, Catalog):
        source = read_catalog(source, **dict(catalog.part(Reading)))

    def taken_in(study: Study) -> Intake:
        return take_in(
            catalog=source,
            filters=catalog.part(Filters),
            regions=regions or study.regions,
            start=study.periods.start,
            m0=study.magnitudes.m0,
            m_target=study.magnitudes.m_target,
            completeness=study.completeness_steps,
            simulated=simulated,
            notes=notes,
        )

    intake = taken_in(study)
    missing = find_missing_data(study, intake.events, intake.record.complete_until)
    if missing.start or missing.completeness:
        intake = taken_in(missing.declared_in(study))
    return intake._replace(record=intake.record.model_copy(update={"missing_data": missing}))
