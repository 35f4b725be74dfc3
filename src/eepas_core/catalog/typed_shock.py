"""An earthquake that the user types, because no catalog lists it yet or because it is supposed."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError

_RANGES = {
    "longitude": (-180, 360, "degrees east"),
    "latitude": (-90, 90, "degrees north"),
    "depth": (-10, 800, "km"),
    "magnitude": (2.5, 9.6, "moment magnitude"),
}
_YEARS = range(1901, 3000)


@dataclass(frozen=True)
class TypedShock:
    time: datetime  # UTC
    longitude: float
    latitude: float
    depth: float
    magnitude: float
    is_supposed: bool  # so that what follows from it is a scenario

    def __post_init__(self) -> None:
        for name, (least, most, unit) in _RANGES.items():
            if not least <= (value := getattr(self, name)) <= most:
                raise InputError(
                    f"The mainshock's {name} is {value:g}, but must be from {least:g} to {most:g} "
                    f"({unit})."
                )
        if self.time.year not in _YEARS:
            raise InputError(f"The mainshock's year is {self.time.year}. Check its time.")

    def as_catalog(self) -> pd.DataFrame:
        """One row, with the columns of `Catalog.events`."""
        values = {name: [float(getattr(self, name))] for name in _RANGES}
        values["longitude"] = [round((self.longitude + 180) % 360 - 180, 9)]
        return pd.DataFrame({"time": np.array([self.time], "datetime64[us]")} | values)

    @property
    def scenario_label(self) -> str:
        return (
            f"SCENARIO, not a real forecast. It supposes an M {self.magnitude:g} at longitude "
            f"{self.longitude:g}, latitude {self.latitude:g}, {self.depth:g} km deep, on "
            f"{self.time:%Y-%m-%d at %H:%M} UTC."
        )
