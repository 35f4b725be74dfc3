"""Places as unit vectors, which know no seam and no pole, and the disc around a place."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.region import atlas
from eepas_core.region.outlines import Shape
from eepas_core.region.projection import Atlas, Projection, near
from eepas_core.region.regions import Region, Regions


def vectors(longitude: Floats | float, latitude: Floats | float) -> Floats:
    """As [..., (x, y, z)]."""
    return atlas.unit_vectors(np.asarray(longitude), np.asarray(latitude)).T


def degrees(points: Floats) -> tuple[Floats, Floats]:
    return atlas.degrees(points.T)


def east_and_north(longitude: Floats | float, latitude: Floats | float) -> tuple[Floats, Floats]:
    return vectors(longitude + 90, 0 * latitude), vectors(longitude, latitude + 90)


def km_between(first: Floats, second: Floats) -> Floats:
    """Along great circles, from each of the first vectors to each of the second."""
    return atlas.RADIUS_KM * np.arccos(np.clip(first @ second.T, -1, 1))


def cell_centres(points: Floats, side_km: Floats | float) -> Floats:
    """Of the cubes in space that hold the vectors, brought back to the sphere."""
    centres = np.floor(points * atlas.RADIUS_KM / side_km) + 0.5
    return centres / np.linalg.norm(centres, axis=-1, keepdims=True)


def groups_within(points: Floats, km: float) -> list[Integers]:
    """The rows of the vectors, in groups that lie within so many km of their first."""
    left, groups = np.arange(len(points)), []
    while len(left):
        is_near = km_between(points[left], points[left[0]]) <= km
        groups.append(left[is_near])
        left = left[~is_near]
    return groups


@dataclass(frozen=True)
class Disc(Region):
    """A circle around the centre of its projection. Unlike other regions, it may hold a pole."""

    longitude: float
    latitude: float
    radius_km: float

    @classmethod
    def around(cls, longitude: float, latitude: float, radius_km: float) -> "Disc":
        circle = Shape(shapely.Point(0, 0).buffer(radius_km, quad_segs=32), geographic=False)
        projection = Projection.centred_on(longitude, latitude)
        return cls(circle, projection, float(near(longitude, 0)), latitude, radius_km)

    @property
    def regions(self) -> Regions:
        return Regions(testing=self, neighborhood=self)

    @cached_property
    def in_degrees(self) -> shapely.Geometry:
        """If it holds a pole, this is the cap around that pole which holds it."""
        reach = np.degrees(1.02 * self.radius_km / atlas.RADIUS_KM)
        if abs(self.latitude) + reach < 90:
            return Region(self.shape, self.projection).in_degrees
        south, north = max(self.latitude - reach, -90), min(self.latitude + reach, 90)
        return shapely.box(self.longitude - 180, south, self.longitude + 180, north)

    def contains(self, longitude: Floats, latitude: Floats) -> Booleans:
        return np.hypot(*self.projection.to_km(longitude, latitude)) <= self.radius_km

    def km_to(self, points: Floats) -> Floats:
        """From its centre."""
        return km_between(points, vectors(self.longitude, self.latitude))

    def strikes(self, points: Floats, tangents: Floats) -> Floats:
        """In radians from its y axis, of vectors that touch the sphere at those points."""
        return np.arctan2(
            *(tangents @ axis for axis in east_and_north(self.longitude, self.latitude))
        )


class Globe(Disc):
    """The whole Earth, on the atlas. All of it counts as its centre."""

    @classmethod
    def whole(cls) -> "Globe":
        return cls(Shape(shapely.box(-180, -90, 180, 90), geographic=True), Atlas(), 0, 0, np.inf)

    @property
    def regions(self) -> Regions:
        return Regions(*[Region(self.shape, self.projection)] * 2)

    def km_to(self, points: Floats) -> Floats:
        return np.zeros(points.shape[:-1])

    def strikes(self, points: Floats, tangents: Floats) -> Floats:
        charts = atlas.chart_at(*degrees(points))
        return np.arctan2(*atlas.direction_on_chart(points.T, tangents.T, charts))
