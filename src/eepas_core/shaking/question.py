"""What a user asks about shaking, checked, and its answer at any points."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Self

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.windows import Start
from eepas_core.periods import Window
from eepas_core.region.projection import GEOD
from eepas_core.shaking.chances import shaking_chances, shaking_model
from eepas_core.shaking.equations import ROMAN, SMALLEST_MAGNITUDE, Equation, equation_from

_MAGNITUDE_RANGE = (3, 9)  # of `min_magnitude`


@dataclass(frozen=True, eq=False)
class Answer:
    """NaN at the points outside S."""

    windows: list[Window]
    probability: Floats  # [point, window, intensity]
    expected: Floats
    share_outside: Floats  # [point], as in `Chances`


@dataclass(frozen=True, eq=False)
class Question:
    intensities: list[float]
    start: Start
    horizons: list[tuple[int | None, float | None]]  # months, or else days
    model: str
    equation: Equation
    min_magnitude: float

    @classmethod
    def checked(
        cls,
        fitted: FittedStudy,
        intensity: Any,
        start: Start,
        months: Any,
        days: Any,
        model: str | None,
        equation: Equation | str | Path | None,
        min_magnitude: float = SMALLEST_MAGNITUDE,
    ) -> Self:
        """From the arguments of `Model.shaking`."""
        low, high = _MAGNITUDE_RANGE
        if not (isinstance(min_magnitude, Real) and low <= min_magnitude <= high):
            raise InputError(f"The smallest magnitude must be from {low} to {high}.")
        return cls(
            intensities=list(dict.fromkeys(map(_intensity, as_list(intensity)))),
            start=start,
            horizons=[(each, other) for each in as_list(months) for other in as_list(days)],
            model=shaking_model(fitted, model),
            equation=equation_from(equation),
            min_magnitude=float(min_magnitude),
        )

    def answer(self, fitted: FittedStudy, longitude: Floats, latitude: Floats) -> Answer:
        shape = (len(latitude), len(self.horizons), len(self.intensities))
        probability, expected = np.full((2, *shape), np.nan)
        share_outside, start = np.ones(len(latitude)), self.start
        for rows in fitted.groups(longitude, latitude):
            first = np.full(len(rows), rows[0])
            *_, metres = GEOD.inv(
                longitude[first], latitude[first], longitude[rows], latitude[rows]
            )
            local = fitted.around(longitude[rows[0]], latitude[rows[0]], metres.max() / 1000, start)
            windows = [local.window(start, *each, [self.model]) for each in self.horizons]
            start = windows[0][0]
            rows = rows[local.data.regions.neighborhood.contains(longitude[rows], latitude[rows])]
            if len(rows):
                asked = windows, self.intensities, self.model, self.equation, self.min_magnitude
                found = shaking_chances(local, longitude[rows], latitude[rows], *asked)
                probability[rows], expected[rows] = found.probability, found.expected
                share_outside[rows] = found.share_outside
        if np.isnan(probability).all():
            raise InputError(
                "None of the places is in the study's region. Check the signs of their longitudes "
                "and latitudes, and that the two are not swapped."
            )
        return Answer(windows, probability, expected, share_outside)


def _intensity(given: Any) -> float:
    """From a number, its text, or a Roman numeral."""
    text = str(given).strip().upper()
    try:
        value = ROMAN.index(text) + 1 if text in ROMAN else float(text)
    except ValueError:
        value = np.nan
    if not 1 <= value <= len(ROMAN):
        raise InputError(f"The intensity {given!r} is not one from 1 to 12, or from I to XII.")
    return float(value)


def as_list(given: Any) -> list[Any]:
    """One value or several, without repeats."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    if not (values := list(dict.fromkeys(given)) if is_several else [given]):
        raise InputError(
            "A list of magnitudes, intensities or horizons is empty. Give at least one."
        )
    return values
