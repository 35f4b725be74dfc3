"""The catalog stage: read the study's catalog, and keep what the study uses."""

from typing import Any, NamedTuple

import pandas as pd
from pydantic import ConfigDict

from eepas_catalog.parse.events import Catalog
from eepas_catalog.reader import read_catalog
from eepas_core.catalog.selection import Selection, select
from eepas_core.catalog.simulated_label import is_labelled_simulated
from eepas_core.region.regions import Regions
from eepas_core.region.setup import build_regions
from eepas_core.study.catalog import Filters
from eepas_core.study.catalog_reading import Reading
from eepas_core.study.scope import RegionSettings, Step


class CatalogRecord(Selection):
    """With the reader's summary: `rows_read`, `set_aside` and their examples."""

    model_config = ConfigDict(extra="allow")

    simulated: bool
    files: list[dict[str, Any]]

    @property
    def name(self) -> str:
        return ", ".join(file["name"] for file in self.files)


class Intake(NamedTuple):
    precursors: pd.DataFrame  # catalog.parquet
    events: pd.DataFrame  # events.parquet
    record: CatalogRecord
    regions: Regions


def take_in(
    source: Any,
    reading: Reading,
    filters: Filters,
    regions: RegionSettings | Regions,
    start: str,
    m0: float,
    m_target: float,
    completeness: list[Step],
    simulated: bool,
    notes: list[str],
) -> Intake:
    """`source` is a `Catalog`, or anything that `read_catalog` takes."""
    built, warnings = (regions, []) if isinstance(regions, Regions) else build_regions(regions)
    catalog = source if isinstance(source, Catalog) else read_catalog(source, **dict(reading))
    name = ", ".join(file["name"] for file in catalog.summary["files"])
    precursors, events, _, selection = select(
        catalog.events, built, filters, start, m0, name, m_target, completeness
    )
    warnings += [*notes, *catalog.summary["warnings"], *selection.warnings]
    labels = {"warnings": warnings, "simulated": simulated or is_labelled_simulated(source)}
    record = CatalogRecord.model_validate(catalog.summary | dict(selection) | labels)
    return Intake(precursors, events, record, built)
