"""The record of catalog.json. Every stage reads it, so it imports none of the readers."""

from typing import Any

from pydantic import ConfigDict

from eepas_core.catalog.missing_data import MissingData
from eepas_core.records import Result


class Selection(Result):
    removed: dict[str, int]
    target_size_removed: dict[str, int] = {}  # of those, the events in R from m_T up
    target_size_kept: int = 0
    precursors: int
    without_depth: int
    first_event: str
    last_event: str
    complete_until: str
    warnings: list[str] = []


class CatalogRecord(Selection):
    """With the reader's summary: `rows_read`, `set_aside` and their examples."""

    model_config = ConfigDict(extra="allow")

    simulated: bool
    files: list[dict[str, Any]]
    missing_data: MissingData = MissingData()

    @property
    def name(self) -> str:
        return ", ".join(file["name"] for file in self.files)
