"""Intensity prediction equations: the built-in one, and a user's own.

An equation takes the magnitude, and the distances in km to the hypocentre and to the rupture. It
gives the mean and the standard deviation of the Modified Mercalli intensity. The scatter is
normal.
"""

import runpy
from collections.abc import Callable
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_catalog.text import decode
from eepas_core.arrays import Floats

Equation = Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]
_Form = Callable[[Floats, Floats], tuple[Floats, Floats]]  # of the magnitude and one distance

SMALLEST_MAGNITUDE = 5.0  # the built-in equation holds from there up
LARGE_RUPTURE = 6.5  # the magnitude from which the distance to the rupture is used
ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_COLUMNS = ["magnitude", "distance_km", "mean", "sigma"]
_FORMS = ("hypocentral", "rupture")


def roman(intensity: float) -> str:
    """As "VI". One between two degrees keeps its digits."""
    return ROMAN[int(intensity) - 1] if intensity == int(intensity) else f"{intensity:g}"


def hypocentral_form(magnitude: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
    """Allen, Wald & Worden (2012), for active crust, by the distance to the hypocentre."""
    near_source_km = -0.209 + 2.042 * np.exp(magnitude - 5)
    mean = 2.085 + 1.428 * magnitude - 1.402 * np.log(np.hypot(distance_km, near_source_km))
    mean = mean + 0.078 * np.log(np.maximum(distance_km, 50) / 50)
    return mean, 0.82 + 0.37 / (1 + (distance_km / 22.9) ** 2)


def rupture_form(magnitude: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
    """The same authors', by the distance to the nearest point of the rupture."""
    near_source_km = 1 + 0.813 * np.exp(magnitude - 5)
    mean = 3.950 + 0.913 * magnitude - 1.107 * np.log(np.hypot(distance_km, near_source_km))
    return mean, 0.72 + 0.23 / (1 + (distance_km / 44.7) ** 2)


def _of_forms(hypocentral: _Form | None, rupture: _Form | None) -> Equation:
    """With both, that of the rupture serves the large earthquakes."""

    def equation(m: Floats, hypocentral_km: Floats, rupture_km: Floats) -> tuple[Floats, Floats]:
        given = ((hypocentral, hypocentral_km), (rupture, rupture_km))
        answers = [form(m, distance_km) for form, distance_km in given if form]
        mean, sigma = (
            np.where(m < LARGE_RUPTURE, small, large)
            for small, large in zip(answers[0], answers[-1], strict=True)
        )
        return mean, sigma

    return equation


allen_wald_worden = _of_forms(hypocentral_form, rupture_form)


def equation_from(source: Equation | str | Path | None) -> Equation:
    """A function, a Python file that defines `intensity`, or a table. By default the built-in."""
    if source is None or callable(source):
        return source or allen_wald_worden
    path = Path(source)
    if not path.is_file():
        raise InputError(f"The equation {path} is no file. Check that path.")
    try:
        return _in_python(path) if path.suffix.lower() == ".py" else _in_table(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _in_python(path: Path) -> Equation:
    try:
        function = runpy.run_path(str(path)).get("intensity")
    except Exception as error:
        raise InputError(f"it fails with {type(error).__name__}: {error}. Correct it.") from error
    if not callable(function):
        raise InputError("it must define `intensity(magnitude, hypocentral_km, rupture_km)`.")
    return function


def _in_table(path: Path) -> Equation:
    try:
        text = StringIO(decode(path.read_bytes()))
        table = pd.read_csv(text, sep=None, engine="python", dtype=str, skipinitialspace=True)
    except Exception:  # pandas and the csv module raise several kinds
        raise InputError("it is no CSV table. Save it as one, or give a .py file.") from None
    table = table.rename(columns=lambda name: name.strip().lower()).dropna(how="all")
    if table.empty or not set(_COLUMNS) <= set(table):
        raise InputError(f"it needs rows under the headings {', '.join(_COLUMNS)}.")
    numbers = table[_COLUMNS].apply(
        lambda column: pd.to_numeric(column.str.replace(",", "."), errors="coerce")
    )
    forms = table.get("form", pd.Series(_FORMS[0], table.index)).str.strip().str.lower()
    is_sound = np.isfinite(numbers).all(axis=1) & forms.isin(_FORMS)
    is_sound &= (numbers["distance_km"] >= 0) & (numbers["sigma"] > 0)
    if not is_sound.all():
        raise InputError(
            f"row {is_sound.idxmin() + 1} needs four numbers, with a distance from 0 up and a "
            f"sigma above 0; and its form, if any, must be {' or '.join(_FORMS)}. Correct it."
        )
    by_form = {form: _interpolated(rows) for form, rows in numbers.groupby(forms)}
    return _of_forms(*map(by_form.get, _FORMS))


def _interpolated(rows: pd.DataFrame) -> _Form:
    """Linear in the magnitude and in ln(1 + distance).

    Beyond the table the mean goes on as at its edge, but it rises no more toward the source.
    """
    from scipy.interpolate import RegularGridInterpolator  # slow to import

    rows = rows.drop_duplicates().sort_values(_COLUMNS[:2])
    magnitudes, distances = (np.unique(rows[column]) for column in _COLUMNS[:2])
    shape = len(magnitudes), len(distances)
    if min(shape) < 2 or len(rows) != np.prod(shape) or rows.duplicated(_COLUMNS[:2]).any():
        raise InputError(
            "it needs two or more magnitudes and distances, and one row for every pair of them."
        )
    axes = magnitudes, np.log1p(distances)
    mean, sigma = (
        RegularGridInterpolator(
            axes, rows[name].to_numpy(float).reshape(shape), "linear", False, None
        )
        for name in _COLUMNS[2:]
    )

    def form(magnitude: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
        at = magnitude, np.log1p(np.maximum(distance_km, distances[0]))
        within = tuple(
            np.clip(each, axis[0], axis[-1]) for each, axis in zip(at, axes, strict=True)
        )
        return mean(at), sigma(within)

    return form
