"""The `long_term_maps` section: a user's own maps, which join the ensemble."""

import hashlib
import re
from pathlib import Path
from typing import Any

from pydantic import model_validator

from eepas_catalog.errors import InputError
from eepas_catalog.files import checksum
from eepas_core.study.section import Date, Section, Text, key

_TAKEN = re.compile(r"sup|ppe|smoothing|etas|eepas|ensemble|.*_without_.*", re.IGNORECASE)


def check_map_name(name: str) -> None:
    """It is also the name of a part of the ensemble, and is in those of folders."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name) or _TAKEN.fullmatch(name):
        raise InputError(
            f"A map in `long_term_maps` cannot be named {name!r}. Use up to 40 letters, digits and "
            "_, begin with a letter, and do not take a model's name."
        )


class MapFile(Section):
    path: Text = key(..., "A raster or a table. `name: FILE` is short for `name: {path: FILE}`.")
    value: Text | None = key(
        None, "The column, NetCDF variable or band number to read, if the file has several."
    )
    crs: Text | None = key(
        None, "Such as `EPSG:32633`, for a file that is not in degrees and does not say so itself."
    )
    per_cell: bool | None = key(
        None,
        "Whether the values are numbers in each cell of degrees, and not densities. By default, "
        "only those of a table with magnitude bins are.",
    )
    data_until: Date | None = key(
        None,
        "If the map was made from earthquakes, the end of their catalog. Only later ones weigh it.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str | Path) else given

    @property
    def sha256(self) -> str | None:
        """Of the file and how it is read. None if the file is gone."""
        if not Path(self.path).is_file():
            return None
        facts = checksum(self.path) + self.model_dump_json(exclude={"path"}, exclude_none=True)
        return hashlib.sha256(facts.encode()).hexdigest()
