"""One table of answers, for several places, magnitudes and horizons."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
import shapely
from threadpoolctl import threadpool_limits

from eepas_catalog.errors import InputError
from eepas_core.answers import wording
from eepas_core.answers.magnitudes import Magnitudes
from eepas_core.answers.places import DEFAULT_RADIUS_KM, Place, locate
from eepas_core.answers.probability import RANGE_LEVEL, query_for
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.windows import Start
from eepas_core.models.base.counts import CountDistribution
from eepas_core.periods import Window, days_between
from eepas_core.region.places import Area, Town
from eepas_core.region.projection import GEOD

_COLUMNS = [
    *("place", "longitude", "latitude", "radius_km", "start", "end", "days", "magnitude", "m_max"),
    *("model", "probability", "expected", "count_low", "count_high", "count_range"),
    *("share_outside_region", "note"),
]
_OUTSIDE = "outside the study's region: no forecast"
_NOTABLE_SHARE_OUTSIDE = 0.05
_NAMES_IN_A_WARNING = 5


def by_study(
    fitted: FittedStudy, listed: list[Town | Area], radius_km: float | None, start: Start
) -> Iterator[tuple[FittedStudy, list[Town | Area]]]:
    """Each run of places that one study answers for. Only a world model has more than one."""
    if not fitted.world:
        yield fitted, listed
        return
    studies = ((fitted.around(*_circle_of(each, radius_km), start), each) for each in listed)
    for study, run in groupby(studies, key=itemgetter(0)):
        yield study, [each for _, each in run]


def _circle_of(listed: Town | Area, radius_km: float | None) -> tuple[float, float, float]:
    """The longitude, latitude and radius of one that holds the place."""
    if isinstance(listed, Town):
        return listed.longitude, listed.latitude, listed.radius_km or radius_km or DEFAULT_RADIUS_KM
    if not listed.shape.geographic:
        raise InputError(f"{listed.name} is in km. Give it in degrees of longitude and latitude.")
    corners = shapely.get_coordinates(listed.shape.geometry)
    centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
    metres = GEOD.inv(*np.broadcast_to(centre, corners.shape).T, *corners.T)[2]
    return centre[0], centre[1], metres.max() / 1000


def answer_table(
    fitted: FittedStudy,
    listed: list[Town | Area],
    radius_km: float | None,
    windows: list[Window],
    magnitude_ranges: list[Magnitudes],
    model: str,
) -> pd.DataFrame:
    """A row for each place, window and magnitude, in that order. No place is left out."""
    radius_km = DEFAULT_RADIUS_KM if radius_km is None else radius_km
    places = [locate(fitted, each, radius_km) for each in listed]
    inside = {number: place for number, place in enumerate(places) if place}
    if not inside:
        raise InputError(
            "None of the places is in the study's region. Check the signs of their longitudes "
            "and latitudes, and that the two are not swapped."
        )
    column_of = {number: column for column, number in enumerate(inside)}
    forecaster = fitted.forecasters.by_name[model]
    magnitude_ranges = [each.for_model(fitted, model) for each in magnitude_ranges]
    with threadpool_limits(1):
        counts = [
            forecaster.counts(query_for(fitted, list(inside.values()), windows, magnitudes))
            for magnitudes in magnitude_ranges
        ]
    rows = []
    for number, (each, place) in enumerate(zip(listed, places, strict=True)):
        about_place = _about_place(fitted, each, place, radius_km)
        for w, (start, end) in enumerate(windows):
            for magnitudes, by_window in zip(magnitude_ranges, counts, strict=True):
                question = {"start": start, "end": end, "days": days_between(start, end)}
                question |= {"magnitude": magnitudes.lowest, "m_max": magnitudes.highest}
                numbers = _numbers(by_window[w][column_of[number]]) if place else {}
                rows.append(about_place | question | {"model": model} | numbers)
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table = table.astype({"count_low": "Int64", "count_high": "Int64"})
    return table.assign(simulated=True) if fitted.data.simulated else table


def table_notices(
    fitted: FittedStudy, table: pd.DataFrame, radius_km: float | None, ranges: list[Magnitudes]
) -> Iterator[str]:
    """What a reader of the table must be warned of."""
    if names := list(table.loc[table["note"] == _OUTSIDE, "place"].unique()):
        more = len(names) - _NAMES_IN_A_WARNING
        listed = ", ".join(names[:_NAMES_IN_A_WARNING]) + f" and {more:,} more" * (more > 0)
        yield (
            f"There is no forecast outside the study's region, so these rows are blank: {listed}. "
            "A blank does not mean a low chance."
        )
    if radius_km is not None and table["radius_km"].isna().all():
        yield "The places are polygons, so the radius is not used."
    if fitted.forecasters.by_name[model := table["model"][0]].is_poisson:
        yield (
            f"The chances from {wording.labels([model])} take earthquakes to be independent. "
            "Those from the ensemble allow for clustering."
        )
    for magnitudes in ranges:
        yield from magnitudes.notices(fitted, model)


def _about_place(
    fitted: FittedStudy, listed: Town | Area, place: Place | None, radius_km: float
) -> dict[str, Any]:
    about: dict[str, Any] = {"place": listed.name}
    about |= dict.fromkeys(["longitude", "latitude", "radius_km"], np.nan)
    if isinstance(listed, Town):
        about |= {"longitude": listed.longitude, "latitude": listed.latitude}
        about["radius_km"] = radius_km if listed.radius_km is None else listed.radius_km
    share = place.share_outside(fitted.data.regions) if place else 1.0
    note = f"{share:.0%} lies outside the region that the models were fitted to"
    if share < _NOTABLE_SHARE_OUTSIDE:
        note = ""
    return about | {"share_outside_region": share, "note": note if place else _OUTSIDE}


def _numbers(count: CountDistribution) -> dict[str, Any]:
    low, high = count.central(RANGE_LEVEL)
    return {
        "probability": float(count.at_least_one),
        "expected": float(count.mean),
        "count_low": low,
        "count_high": high,
        "count_range": wording.count_range([low, high]),
    }
