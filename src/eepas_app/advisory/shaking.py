"""The week's chance of damaging shaking, at the towns and over the advisory's map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from eepas_app.advisory import towns as town_tables
from eepas_app.advisory.forecast import LONG_TERM_MODEL, Advisory
from eepas_core.arrays import Floats
from eepas_core.periods import Window
from eepas_core.region.projection import GEOD
from eepas_core.shaking.chances import (
    NOTABLE_SHARE_OUTSIDE,
    Chances,
    shaking_chances,
    with_all_events,
)
from eepas_core.shaking.equations import Equation

DAMAGING_INTENSITY = 6

_SMALLEST_VIEW_KM, _SMALLEST_SWARM_VIEW_KM = 60, 25  # from the centre to the map's edge
_TOWNS_IN_VIEW = 3
_BEYOND_VIEW_KM = 100  # in which towns are still listed
_FARTHEST_KM = 400  # beyond the zone, of a town that is given a chance
_MAP_POINTS = 70  # along each side
_SUBURB_SHARE = 1 / 10  # of the view
_SMALL_CHANCE = 0.01
_MOST_LISTED = 300  # of the gazetteer's


@dataclass(frozen=True)
class Shaking:
    # In order of concern, with `km` from the zone's centre, `in_zone`, `chance`, `ordinary`
    # and `leads`. An unknown chance is NaN. A town that `is_at_edge` of the study misses some of
    # its usual earthquakes, so its `ordinary` is too low, and a small `chance` `may_be_low`.
    towns: pd.DataFrame
    view_km: float  # from the zone's centre to each edge of the map, which is azimuthal
    mesh: Floats  # the longitudes and latitudes of its points, in rows from south to north
    on_map: Floats  # the chance at those
    warnings: list[str]

    @property
    def leading(self) -> pd.DataFrame:
        """The towns of the first screen: those in the zone first, and each side by its chance."""
        order = {"in_zone": False, "chance": False, "km": True}
        towns = self.towns[self.towns["leads"]]
        return towns.sort_values(list(order), ascending=list(order.values()))


def shaking_around(
    advisory: Advisory, known: pd.DataFrame, own: pd.DataFrame | None, equation: Equation | None
) -> Shaking:
    """At the user's `own` towns, or else at the gazetteer's, which are `known`."""
    zone, view_km = advisory.zone, _view_km(advisory, known)
    reach_km, warnings = max(zone.radius_km + _FARTHEST_KM, view_km), []
    towns = town_tables.towns_within(known, view_km + _BEYOND_VIEW_KM)
    most = _MOST_LISTED
    if own is not None:
        near_enough = own[own["km"] <= reach_km]
        if len(near_enough):
            towns, most = near_enough, len(near_enough)
        if left_out := len(own) - len(near_enough):
            warnings.append(
                f"Of the {len(own):,} places in --places, the page leaves out {left_out:,} for "
                f"lying over {reach_km:,.0f} km away."
            )

    east, north = np.meshgrid(*[np.linspace(-view_km, view_km, _MAP_POINTS)] * 2)
    centre = np.full_like(east, zone.longitude), np.full_like(east, zone.latitude)
    azimuth, metres = np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north)
    mesh = np.array(GEOD.fwd(*centre, azimuth, metres)[:2])
    fitted = with_all_events(advisory.fitted)

    def forecast(points: Floats, window: Window, model: str) -> Chances:
        longitude, latitude = points
        intensities = [DAMAGING_INTENSITY]
        return shaking_chances(fitted, longitude, latitude, [window], intensities, model, equation)

    rows = towns.index[towns["km"] <= reach_km]
    points = np.hstack([_places(towns.loc[rows]), mesh.reshape(2, -1)])
    week = forecast(points, advisory.windows["week"], advisory.model)
    at_towns, on_map = np.split(week.probability.ravel(), [len(rows)])
    towns = town_tables.by_concern(
        towns.assign(
            in_zone=towns["km"] <= zone.radius_km,
            chance=pd.Series(at_towns, rows),
            is_at_edge=towns.index.isin(
                rows[week.share_outside[: len(rows)] > NOTABLE_SHARE_OUTSIDE]
            ),
            ordinary=np.nan,
        )
    )
    towns["may_be_low"] = towns["is_at_edge"] & (towns["chance"] < _SMALL_CHANCE)
    towns["leads"] = towns.index.isin(town_tables.leading(towns, _SUBURB_SHARE * view_km))
    towns = towns[towns["leads"] | (towns.index < most)]
    if advisory.ordinary_window and len(reached := towns.dropna(subset="chance")):
        usual = forecast(_places(reached), advisory.ordinary_window, LONG_TERM_MODEL)
        towns.loc[reached.index, "ordinary"] = usual.probability.ravel()
    return Shaking(towns, view_km, mesh, on_map.reshape(east.shape), warnings)


def _places(towns: pd.DataFrame) -> Floats:
    return towns[["longitude", "latitude"]].to_numpy(float).T


def _view_km(advisory: Advisory, known: pd.DataFrame) -> float:
    """Wide enough for the zone and its ring, and for a few towns unless they are far away."""
    radius_km = advisory.zone.radius_km
    ring_km = advisory.surroundings_km if advisory.spills_over else 0
    least_km = _SMALLEST_SWARM_VIEW_KM if advisory.swarm else _SMALLEST_VIEW_KM
    nearest_km = known["km"].to_numpy()[:_TOWNS_IN_VIEW]
    towns_km = nearest_km[nearest_km <= town_tables.LANDMARK_KM].max(initial=0)
    return max(1.3 * radius_km, 1.05 * (radius_km + ring_km), least_km, 1.15 * towns_km)
