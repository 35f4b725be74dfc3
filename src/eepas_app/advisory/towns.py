"""The towns around an advisory's zone, and which of them its first screen names."""

from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from eepas_app.advisory.gazetteer import world_towns
from eepas_app.advisory.mainshock import Zone
from eepas_catalog.parse.zones import parse_zone
from eepas_core.arrays import Booleans
from eepas_core.region import places
from eepas_core.region.projection import GEOD

LANDMARK_KM = 300  # within which a town says where an earthquake is, and gives it its clock

_EARTH_RADIUS_KM = 6371
_FEWEST, _LEADING, _MOST = 5, 8, 3000
_MOST_AT_RISK, _INSIDE, _OUTSIDE = 1, 3, 2  # the places that are kept among the leading towns


def seen_from(towns: pd.DataFrame, longitude: float, latitude: float) -> pd.DataFrame:
    """With the `km` and `bearing` from that point and the `azimuth` to it, the nearest first."""
    point = np.full((2, len(towns)), [[longitude], [latitude]])
    azimuth, bearing, metres = GEOD.inv(
        towns["longitude"].to_numpy(), towns["latitude"].to_numpy(), *point
    )
    seen = towns.assign(km=metres / 1000, bearing=bearing, azimuth=azimuth)
    return seen.sort_values("km", kind="stable")


def known_towns(zone: Zone) -> pd.DataFrame:
    """The gazetteer's, as seen from the zone's centre, out to well beyond its map."""
    towns, centre = world_towns(), np.radians(zone.latitude)
    east, latitude = np.radians([towns["longitude"] - zone.longitude, towns["latitude"]])
    cosine = np.sin(centre) * np.sin(latitude) + np.cos(centre) * np.cos(latitude) * np.cos(east)
    km = _EARTH_RADIUS_KM * np.arccos(cosine.clip(-1, 1))  # on a sphere, which is quick
    farthest_km = max(3 * zone.radius_km + 2 * LANDMARK_KM, np.partition(km, _FEWEST)[_FEWEST])
    return seen_from(towns[km <= farthest_km], zone.longitude, zone.latitude)


def local_time_zone(known: pd.DataFrame) -> tzinfo:
    """That of the nearest town. The open sea keeps UTC."""
    nearest = known.iloc[0]
    return (nearest["km"] <= LANDMARK_KM and parse_zone(nearest["time_zone"])) or UTC


def towns_within(known: pd.DataFrame, reach_km: float) -> pd.DataFrame:
    """Or else the nearest few. Of very many, those that are large or close to the centre."""
    near = known[: max(np.searchsorted(known["km"], reach_km), _FEWEST)]
    return near.iloc[np.argsort((near["km"] ** 2 / near["population"]).to_numpy())[:_MOST]]


def read_towns(file: Path, zone: Zone) -> pd.DataFrame:
    """A file lists the most important first, which stands in for their `population`."""
    rows = [
        (each.name, each.longitude, each.latitude)
        if isinstance(each, places.Town)
        else (each.name, *each.shape.geometry.representative_point().coords[0])
        for each in places.read_places(file, as_points=True)
    ]
    towns = pd.DataFrame(rows, columns=["name", "longitude", "latitude"])
    ranked = towns.assign(population=1 / np.arange(1, len(towns) + 1))
    return seen_from(ranked, zone.longitude, zone.latitude)


def by_concern(towns: pd.DataFrame) -> pd.DataFrame:
    """Weighed so that a small town near the centre comes before a distant city."""
    concern = towns["chance"] ** 2 * np.sqrt(towns["population"])
    ordered = towns.assign(concern=concern).sort_values(["concern", "km"], ascending=[False, True])
    return ordered.reset_index(drop=True)


def leading(towns: pd.DataFrame, apart_km: float) -> list[int]:
    """The rows of the one most at risk, and of those of most concern on each side of the zone.

    The towns are as `by_concern` gives them. A suburb comes after all the others.
    """
    main = towns[~_is_suburb(towns, apart_km)]
    groups = [
        main.nlargest(_MOST_AT_RISK, "chance"),
        main[main["in_zone"]][:_INSIDE],
        main[~main["in_zone"]][:_OUTSIDE],
        main,
        towns,
    ]
    return list(dict.fromkeys(row for group in groups for row in group.index))[:_LEADING]


def _is_suburb(towns: pd.DataFrame, apart_km: float) -> Booleans:
    """Whether each lies so near to a larger town that is itself no suburb."""
    places = towns["km"].to_numpy() * np.exp(1j * np.radians(towns["bearing"].to_numpy()))
    is_suburb = np.zeros(len(towns), bool)
    largest_first = np.argsort(-towns["population"].to_numpy(), kind="stable")
    for rank, row in enumerate(largest_first):
        if not is_suburb[row]:
            smaller = largest_first[rank + 1 :]
            is_suburb[smaller] |= np.abs(places[smaller] - places[row]) < apart_km
    return is_suburb
