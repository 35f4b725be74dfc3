"""What a map's values and places must be, whatever its format."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats

Lookup = Callable[[Floats, Floats], Floats]  # from degrees to the file's values, or NaN
_HIGH_MARKS, _HIGHEST = (9999, 99999, 32767, 65535, float(np.float32(1e20)), 1e20), 1e30
_LOW_MARKS = re.compile(r"-(1|9+(\.9+)?|32767|32768|2\.147484e\+09)")
_ROUNDING = 1e-6  # of the largest value; a negative value as small as that is a zero


def as_rates(values: Floats) -> Floats:
    """With NaN for the marks of no data that a file did not declare."""
    values = np.where(np.abs(values) < _HIGHEST, values, np.nan)
    if (largest := np.nanmax(values, initial=0)) in _HIGH_MARKS:
        values[values == largest] = np.nan
    lowest = np.nanmin(values, initial=0)
    if _LOW_MARKS.fullmatch(f"{lowest:.7g}"):
        values[values == lowest] = np.nan
    if (negative := values < -_ROUNDING * np.nanmax(values, initial=0)).any():
        raise InputError(
            f"{negative.sum():,} of its values are negative, down to {np.nanmin(values):g}, and no "
            "rate can be. Give 10 to the power of a logarithm, or the size of a signed strain or "
            "slip. Leave a place without data empty."
        )
    return np.maximum(values, 0)


def transformer(source: Any, target: Any) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise InputError("its CRS is not known. Give a `crs` such as EPSG:32633.") from None


def check_degrees(x: Floats, y: Floats) -> None:
    if np.abs(x).max() > 366 or np.abs(y).max() > 96:  # a cell's edge may lie beyond a pole
        raise InputError(
            "its places are not longitudes and latitudes. Give its `crs`, such as EPSG:32633, or "
            "put longitude first."
        )


def chosen(names: list[str], wanted: str | None, kind: str) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    if not names:
        raise InputError(f"it has no {kind} of values. Add one.")
    fault = f"has no {kind} {wanted!r}" if wanted else f"has more than one {kind}"
    raise InputError(f"it {fault}. Set `value` to one of {', '.join(names[:20])}.")
