"""Runs of the first release, which kept no record of what they were fitted to."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from eepas_catalog.errors import InputError
from eepas_core.artefacts import read_json, read_table

if TYPE_CHECKING:
    from eepas_core.arrays import Floats
    from eepas_core.region.regions import Regions


def stored_regions(folder: Path) -> "Regions | None":
    from eepas_core.region.regions import Regions

    path = folder / "regions.json"
    return Regions.from_record(read_json(path)) if path.exists() else None


def stored_magnitudes(folder: Path, learning_end: str) -> "Floats | None":
    """The magnitudes of the precursors that the run learned from, if its catalog is still there."""
    with suppress(InputError):
        precursors, _ = read_table(folder / "catalog.parquet")
        return precursors["magnitude"][precursors["time"] < learning_end].to_numpy()
    return None
