"""The chances of shaking at towns, as one table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.periods import days_between
from eepas_core.region.places import Area, Town
from eepas_core.shaking.chances import NOTABLE_SHARE_OUTSIDE
from eepas_core.shaking.coverage import SURROUNDINGS_KM
from eepas_core.shaking.question import Question

_OUTSIDE = "outside the study's region: no forecast"
_NEAR_EDGE = "near the edge of the study's data: may be too low"
_NAMES_IN_A_WARNING = 5


def shaking_table(
    fitted: FittedStudy, places: list[Town | Area], question: Question
) -> pd.DataFrame:
    """A row for each place, window and intensity, in that order. No place is left out."""
    longitude, latitude = np.array([_point(place) for place in places]).T
    answer = question.answer(fitted, longitude, latitude)
    notes = np.select(
        [np.isnan(answer.probability[:, 0, 0]), answer.share_outside > NOTABLE_SHARE_OUTSIDE],
        [_OUTSIDE, _NEAR_EDGE],
        "",
    )
    place, window, intensity = np.indices(answer.probability.shape).reshape(3, -1)
    starts, ends = np.array(answer.windows).T
    table = pd.DataFrame(
        {
            "place": np.array([each.name for each in places])[place],
            "longitude": longitude[place],
            "latitude": latitude[place],
            "start": starts[window],
            "end": ends[window],
            "days": np.array([days_between(*each) for each in answer.windows])[window],
            "intensity": np.array(question.intensities)[intensity],
            "min_magnitude": question.min_magnitude,
            "model": question.model,
            "probability": answer.probability.ravel(),
            "expected": answer.expected.ravel(),
            "share_without_data": answer.share_outside[place],
            "note": notes[place],
        }
    )
    if fitted.scenario:
        table["scenario"] = fitted.scenario
    return table.assign(simulated=True) if fitted.data.simulated else table


def shaking_notices(table: pd.DataFrame, places: list[Town | Area]) -> Iterator[str]:
    """What a reader of the table must be warned of."""
    if names := _names(table, _OUTSIDE):
        yield (
            f"There is no forecast outside the study's region, so these rows are blank: {names}. "
            "A blank does not mean a low chance."
        )
    if names := _names(table, _NEAR_EDGE):
        yield near_edge_notice(names)
    if any(isinstance(place, Area) for place in places):
        yield "A polygon's chance is that at one point inside it, which the table gives."


def near_edge_notice(where: str) -> str:
    return (
        f"The chances may be too low for {where}. Over {NOTABLE_SHARE_OUTSIDE:.0%} of the area "
        f"within {SURROUNDINGS_KM:g} km lies beyond the study's neighborhood region or its "
        "catalog. Give it a wider catalog, and a `regions.margin_km` of 100 or more."
    )


def _point(place: Town | Area) -> tuple[float, float]:
    if isinstance(place, Town):
        return place.longitude, place.latitude
    if not place.shape.geographic:
        raise InputError(f"{place.name} is a polygon in km. Give towns or polygons in degrees.")
    return place.shape.geometry.representative_point().coords[0]


def _names(table: pd.DataFrame, note: str) -> str:
    names = list(table.loc[table["note"] == note, "place"].unique())
    more = len(names) - _NAMES_IN_A_WARNING
    return ", ".join(names[:_NAMES_IN_A_WARNING]) + f" and {more:,} more" * (more > 0)
