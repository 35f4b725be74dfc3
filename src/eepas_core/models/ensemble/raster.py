"""A user's map as it is kept among the ensemble's parameters, so that it goes wherever they go."""

import base64
import zlib
from functools import lru_cache
from typing import Self

import numpy as np
from pydantic import model_validator

from eepas_core.arrays import Floats
from eepas_core.records import Result

KM_PER_DEGREE = 111.195
LEAST_SHARE = 0.01  # of its mean, added to a map everywhere: it may not rule an earthquake out
_AS_STORED = "<f2"  # good to 0.4% of a value


class Raster(Result):
    """The logarithm of a density in pixels of degrees, which are counted from 0°, 0°."""

    step: float
    first_column: int
    first_row: int
    columns: int
    packed: str  # the pixels row by row from the south, through zlib and base64

    @classmethod
    def of(cls, logs: Floats, first_column: int, first_row: int, step: float) -> Self:
        packed = base64.b64encode(zlib.compress(logs.astype(_AS_STORED).tobytes())).decode()
        return cls(
            step=step,
            first_column=first_column,
            first_row=first_row,
            columns=logs.shape[1],
            packed=packed,
        )

    @property
    def logs(self) -> Floats:
        """As [row, column], with NaN where the map has a gap."""
        return _unpacked(self.packed).reshape(-1, self.columns)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        try:
            _ = self.logs
        except zlib.error:
            raise ValueError("the map is damaged") from None
        return self

    def logs_at(self, longitude: Floats, latitude: Floats) -> Floats:
        """NaN in a gap, and beyond the raster."""
        with np.errstate(invalid="ignore"):  # a kernel's tail reaches beyond the globe
            column = (longitude - self.first_column * self.step) % 360 / self.step
        row = latitude / self.step - self.first_row
        inside = (column < self.columns) & (row >= 0) & (row < len(self.logs))
        found = np.full(len(row), np.nan)
        found[inside] = self.logs[row[inside].astype(int), column[inside].astype(int)]
        return found


@lru_cache(maxsize=8)
def _unpacked(packed: str) -> Floats:
    return np.frombuffer(zlib.decompress(base64.b64decode(packed)), _AS_STORED)


class UserMap(Result):
    raster: Raster
    sha256: str | None  # as in `MapFile`
    data_until: str | None
