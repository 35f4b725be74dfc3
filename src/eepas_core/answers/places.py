"""The places that questions are about: circles around points, and polygons."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.models.spatial.cells import circle_ring
from eepas_core.region import seams
from eepas_core.region.outlines import beside
from eepas_core.region.places import Area, Town
from eepas_core.region.regions import Region, Regions

LARGEST_RADIUS_KM = 2000
DEFAULT_RADIUS_KM = 50.0
_OUTLINE_ERROR = 1e-3  # of a polygon's width; finer detail would cost time and change nothing


@dataclass(frozen=True)
class Place:
    area: shapely.Geometry  # in km, in the study's projection

    def rings(self) -> list[Floats]:
        """Closed rings in km, with the inside on their left."""
        parts = [orient(part) for part in shapely.get_parts(self.area)]
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]

    def share_outside(self, regions: Regions) -> float:
        """The share of its area that lies outside R, where no model was fitted or tested."""
        testing = regions.testing.in_km
        if regions.testing.is_on_atlas:  # its straightened edges leave slivers along the seams
            testing = testing.buffer(1, quad_segs=1)
        return self.area.difference(testing).area / self.area.area


def circle(regions: Regions, longitude: float, latitude: float, radius_km: float) -> Place:
    """The circle may leave the study's regions, but its centre must lie in S."""
    if not is_in_neighborhood(regions, longitude, latitude):
        raise InputError(
            f"Longitude {longitude:g}, latitude {latitude:g} is outside the study's region. "
            "Check the signs, and that the two are not swapped."
        )
    return circle_anywhere(regions, longitude, latitude, radius_km)


def circle_anywhere(regions: Regions, longitude: float, latitude: float, radius_km: float) -> Place:
    if not 0 < radius_km <= LARGEST_RADIUS_KM:
        raise InputError(f"The radius must be above 0 and at most {LARGEST_RADIUS_KM} km.")
    ring = circle_ring(longitude, latitude, radius_km, regions.projection)
    if not (np.isfinite(ring).all() and shapely.Polygon(ring).is_valid):
        raise InputError(
            f"A circle of {radius_km:g} km there reaches beyond what `regions.crs` can map. "
            "Choose a smaller radius."
        )
    area = shapely.Polygon(ring)
    return Place(seams.from_one_chart(area) if regions.testing.is_on_atlas else area)


def locate(fitted: FittedStudy, listed: Town | Area, radius_km: float) -> Place | None:
    """A place from a file, in the study's projection. None if it lies outside S."""
    regions = fitted.data.regions
    try:
        if isinstance(listed, Area):
            return _polygon(fitted, listed)
        if not is_in_neighborhood(regions, listed.longitude, listed.latitude):
            return None
        radius_km = radius_km if listed.radius_km is None else listed.radius_km
        return circle(regions, listed.longitude, listed.latitude, radius_km)
    except InputError as error:
        raise InputError(f"{listed.name}: {error}") from None


def _polygon(fitted: FittedStudy, listed: Area) -> Place | None:
    regions = fitted.data.regions
    if not (listed.shape.geographic or fitted.study.regions.crs):
        raise InputError(
            "it is in km, but the study has no `regions.crs` to say of which projection. Give it "
            "in degrees, in columns headed longitude and latitude."
        )
    region, neighborhood = Region(listed.shape, regions.projection), regions.neighborhood.in_degrees
    if not beside(region.in_degrees, neighborhood).intersects(neighborhood):
        return None
    return Place(region.in_km.simplify(_OUTLINE_ERROR * region.in_km.area / region.in_km.length))


def is_in_neighborhood(regions: Regions, longitude: float, latitude: float) -> bool:
    point = np.array([longitude], float), np.array([latitude], float)
    return bool(np.isfinite(point).all() and regions.neighborhood.contains(*point)[0])
