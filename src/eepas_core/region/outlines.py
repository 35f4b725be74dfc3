"""Rings of vertices to one valid shape, on either side of the antimeridian."""

from dataclasses import dataclass

import numpy as np
import shapely

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats

_MOST_VERTICES = 100_000


@dataclass(frozen=True)
class Shape:
    """An area as its author drew it: edges straight in degrees, or in km."""

    geometry: shapely.Geometry
    geographic: bool

    @property
    def is_rectilinear(self) -> bool:
        rings = shapely.get_rings(shapely.get_parts(self.geometry))
        steps = (np.diff(shapely.get_coordinates(ring), axis=0) for ring in rings)
        return all((np.abs(step).min(axis=1) < 1e-9).all() for step in steps)

    @classmethod
    def of_cells(cls, corners: Floats, geographic: bool) -> "Shape":
        """`corners` has a row for each cell: its west, south, east and north edges."""
        west, south, east, north = corners.T
        if len(empty := np.flatnonzero((west >= east) | (south >= north))):
            raise InputError(f"cell {empty[0] + 1} has a minimum that is not below its maximum.")
        if geographic:
            check_degrees(corners.reshape(-1, 2))
        return cls.union(list(shapely.box(west, south, east, north)), geographic)

    @classmethod
    def union(cls, parts: list[shapely.Geometry], geographic: bool) -> "Shape":
        if geographic:
            parts = [beside(part, parts[0]) for part in parts]
        geometry = shapely.union_all(parts).simplify(0)
        if geometry.area == 0:
            raise InputError("it has no area. Give at least three vertices that are not in line.")
        if shapely.get_num_coordinates(geometry) > _MOST_VERTICES:
            raise InputError(f"its outline has over {_MOST_VERTICES:,} vertices. Simplify it.")
        if geographic and geometry.bounds[2] - geometry.bounds[0] > 360:
            raise InputError(
                "it spans over 360° of longitude. Number its longitudes from −180 to 180."
            )
        return cls(geometry, geographic)


def beside(part: shapely.Geometry, anchor: shapely.Geometry) -> shapely.Geometry:
    """`part`, with its longitudes numbered to lie within 180° of `anchor`'s."""
    shift = 360 * round((anchor.bounds[0] - part.bounds[0]) / 360)
    return (
        shapely.transform(part, lambda xy: (xy + np.array([shift, 0])).round(10)) if shift else part
    )


def check_degrees(vertices: Floats) -> None:
    if not (np.abs(vertices) <= (360, 90)).all():
        raise InputError(
            "its coordinates are not longitudes and latitudes. They may be swapped or in metres; "
            "give degrees, longitude first."
        )


def _ring(vertices: Floats, geographic: bool) -> shapely.Polygon:
    if len(np.unique(vertices, axis=0)) < 3:
        raise InputError("a ring has fewer than three vertices. Complete it, or remove it.")
    if geographic:
        check_degrees(vertices)
        longitude = np.unwrap(vertices[:, 0], period=360).round(10)
        if abs(longitude[-1] - longitude[0]) > 180:
            raise InputError(
                "its outline goes round a pole, or has an edge of over 180° of longitude. Add "
                "vertices along that edge, or give a box, as in {lon: [-180, 180], lat: [60, 90]}."
            )
        vertices = np.column_stack([longitude, vertices[:, 1]])
    polygon = shapely.Polygon(vertices)
    if not polygon.is_valid:
        # A ring that only touches itself, as shapefiles allow, keeps its area when it is mended.
        mended = polygon.buffer(0)
        if polygon.area > 0 and np.isclose(mended.area, polygon.area, rtol=1e-6, atol=0):
            return mended
        raise InputError(
            f"its outline is not a simple loop ({shapely.is_valid_reason(polygon)}). "
            "List the vertices in order around the region."
        )
    return polygon


def rings_to_shape(rings: list[Floats], geographic: bool) -> Shape:
    """A ring inside another is a hole, and one inside a hole is an island."""
    polygons = sorted((_ring(ring, geographic) for ring in rings), key=lambda p: -p.area)
    area = polygons[0]
    for polygon in polygons[1:]:
        polygon = beside(polygon, polygons[0]) if geographic else polygon
        area = area.difference(polygon) if area.contains(polygon) else area.union(polygon)
    return Shape.union([area], geographic)
