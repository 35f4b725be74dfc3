"""The map's extent, and the towns that tell a reader where the zone is."""

from pathlib import Path

import numpy as np
import shapely

from eepas_app.advisory.forecast import Advisory
from eepas_app.advisory.mainshock import Mainshock, Zone
from eepas_core.plots import coastlines
from eepas_core.plots.coastlines import Town
from eepas_core.plots.frame import Frame
from eepas_core.region import places
from eepas_core.region.projection import GEOD, near

_SMALLEST_VIEW_KM, _SMALLEST_SWARM_VIEW_KM = 60, 25  # from the centre: to show a town or a coast
_MOST_TOWNS = 40
_LANDMARK_KM = 300
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")


def circle_in_degrees(zone: Zone, radius_km: float) -> shapely.Polygon:
    azimuths = np.arange(0, 360, 3.0)
    each = np.ones_like(azimuths)
    longitude, latitude, _ = GEOD.fwd(
        zone.longitude * each, zone.latitude * each, azimuths, 1000 * radius_km * each
    )
    return shapely.Polygon(np.column_stack([near(longitude, zone.longitude), latitude]))


def map_frame(advisory: Advisory) -> Frame:
    zone = advisory.zone
    ring_km = advisory.surroundings_km if advisory.spills_over else 0
    least_km = _SMALLEST_SWARM_VIEW_KM if advisory.swarm else _SMALLEST_VIEW_KM
    view_km = max(1.3 * zone.radius_km, 1.05 * (zone.radius_km + ring_km), least_km)
    return Frame.around(circle_in_degrees(zone, view_km).bounds, margin=0, square=True)


def towns_around(advisory: Advisory, file: str | Path | None) -> list[Town]:
    """Those on the map: the file's in its order, or else the largest that Natural Earth has."""
    frame = map_frame(advisory)
    if file is None:
        return coastlines.towns(frame.bounds, _MOST_TOWNS)
    towns = [_as_town(each, frame) for each in places.read_places(file, as_points=True)]
    view = shapely.box(*frame.bounds)
    return [town for town in towns if shapely.contains_xy(view, town.longitude, town.latitude)]


def _as_town(place: places.Town | places.Area, frame: Frame) -> Town:
    if isinstance(place, places.Town):
        longitude, latitude = place.longitude, place.latitude
    else:
        longitude, latitude = place.shape.geometry.representative_point().coords[0]
    return Town(place.name, float(near(longitude, frame.longitude)), latitude, population=0)


def names_in_zone(zone: Zone, towns: list[Town]) -> list[str]:
    area = circle_in_degrees(zone, zone.radius_km)
    return [
        town.name
        for town in towns
        if shapely.contains_xy(area, near(town.longitude, zone.longitude), town.latitude)
    ]


def whereabouts(mainshock: Mainshock, towns: list[Town]) -> str | None:
    """Such as "40 km north of L'Aquila", if a town is near enough to be a landmark."""
    bearings = {
        town.name: GEOD.inv(town.longitude, town.latitude, mainshock.longitude, mainshock.latitude)
        for town in towns
    }
    name = min(bearings, key=lambda name: bearings[name][2], default=None)
    if name is None or (distance_km := bearings[name][2] / 1000) > _LANDMARK_KM:
        return None
    direction = _COMPASS[round(bearings[name][0] / 45) % 8]
    return f"{distance_km:.0f} km {direction} of {name}" if distance_km >= 2 else f"at {name}"
