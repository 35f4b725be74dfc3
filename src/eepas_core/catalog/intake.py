"""The catalog stage: keep what the study uses."""

from typing import Any, NamedTuple

import pandas as pd
from pydantic import ConfigDict

from eepas_catalog.parse.events import Catalog
from eepas_core.catalog.missing_data import MissingData
from eepas_core.catalog.selection import Selection, select
from eepas_core.region.regions import Regions
from eepas_core.region.setup import build_regions
from eepas_core.study.catalog import Filters
from eepas_core.study.scope import RegionSettings, Step


class CatalogRecord(Selection):
    """With the reader's summary: `rows_read`, `set_aside` and their examples."""

    model_config = ConfigDict(extra="allow")

    simulated: bool
    files: list[dict[str, Any]]
    missing_data: MissingData = MissingData()

    @property
    def name(self) -> str:
        return ", ".join(file["name"] for file in self.files)


class Intake(NamedTuple):
    precursors: pd.DataFrame  # catalog.parquet
    events: pd.DataFrame  # events.parquet
    record: CatalogRecord
    regions: Regions


def take_in(
    catalog: Catalog,
    filters: Filters,
    regions: RegionSettings | Regions,
    start: str,
    m0: float,
    m_target: float,
    completeness: list[Step],
    simulated: bool,
    notes: list[str],
) -> Intake:
    built, warnings = (regions, []) if isinstance(regions, Regions) else build_regions(regions)
    name = ", ".join(file["name"] for file in catalog.summary["files"])
    precursors, events, _, selection = select(
        catalog.events, built, filters, start, m0, name, m_target, completeness
    )
    warnings += [*notes, *catalog.summary["warnings"], *selection.warnings]
    labels = {"warnings": warnings, "simulated": simulated}
    record = CatalogRecord.model_validate(catalog.summary | dict(selection) | labels)
    return Intake(precursors, events, record, built)
