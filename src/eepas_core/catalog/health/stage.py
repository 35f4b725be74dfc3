"""The health stage of a study."""

from datetime import date

import pandas as pd

from eepas_core.catalog.health.check import check_health
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.record import CatalogRecord
from eepas_core.region.regions import Regions
from eepas_core.study.study import Study


def diagnose(study: Study, events: pd.DataFrame, regions: Regions, record: CatalogRecord) -> Health:
    """The faults of the catalog. `events` are those in S, of every magnitude."""
    periods, day = study.periods, date.fromisoformat
    health = check_health(
        events,
        regions,
        m0=study.magnitudes.m0,
        start=day(periods.start),
        end=day(record.complete_until),
        no_data=[(day(first), day(last)) for first, last in periods.no_data],
        rounded_to=study.catalog.round_magnitudes_to,
        completeness=study.completeness_steps,
        warm_up_end=day(periods.warm_up_end) if periods.warm_up_end else None,
        is_spread=study.catalog.spread_coarse_values,
    )
    return health.after(record.missing_data.findings)
