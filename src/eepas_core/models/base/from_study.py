"""What the models are given, made from a study's settings."""

import pandas as pd

from eepas_core.catalog.outside import Depths
from eepas_core.catalog.precision.spreading import Spreading
from eepas_core.catalog.record import CatalogRecord
from eepas_core.models.base.dataset import Dataset, learning_set
from eepas_core.models.base.events import Learning, Thresholds
from eepas_core.models.base.halos import with_halos
from eepas_core.region.regions import Regions
from eepas_core.study.study import Study


def dataset_of(
    study: Study,
    precursors: pd.DataFrame,
    record: CatalogRecord,
    regions: Regions,
    outside: pd.DataFrame | None = None,
) -> Dataset:
    """From the results of the catalog stage, or from those that a saved model holds.

    A saved model has `precursors` and `outside` in one table, told apart by `is_precursor`.
    """
    if "is_precursor" in precursors:
        is_precursor, table = precursors["is_precursor"], precursors.drop(columns="is_precursor")
        precursors, outside = table[is_precursor].reset_index(drop=True), table[~is_precursor]
    limits, periods, spreading = study.magnitudes, study.periods, None
    if study.catalog.spread_coarse_values and (warm_up_end := periods.warm_up_end):
        spreading = Spreading(since=warm_up_end, m0=limits.m0, m_target=limits.m_target)
    is_live = "T" in record.complete_until  # only a download ends at a time of day
    return Dataset(
        catalog=with_halos(precursors),
        regions=regions,
        origin=periods.start,
        no_data=periods.no_data,
        complete_until=record.complete_until,
        simulated=record.simulated,
        completeness_steps=study.completeness_steps,
        spreading=spreading,
        listed_until=record.complete_until if is_live else record.last_event,
        is_final=bool(study.catalog.end),
        outside=None if outside is None else with_halos(outside),
        depths=Depths.of(study.catalog.min_depth_km, study.catalog.max_depth_km),
    )


def thresholds_of(study: Study, b_value: float) -> Thresholds:
    limits = study.magnitudes
    return Thresholds(
        m0=limits.m0,
        m_target=limits.m_target,
        m_max=limits.m_max,
        b_value=b_value,
        delay=study.delay_days,
        corner=None if limits.corner == "estimate" else limits.corner,
    )


def learning_set_of(study: Study, data: Dataset, b_value: float) -> Learning:
    accurate = study.integration.fit == "accurate"
    return learning_set(data, thresholds_of(study, b_value), study.periods, accurate)
