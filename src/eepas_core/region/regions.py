"""R and S in the study's projection."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping, shape

from eepas_catalog.errors import InputError
from eepas_core.arrays import Booleans, Floats
from eepas_core.region import seams
from eepas_core.region.outlines import Shape
from eepas_core.region.projection import Atlas, Projection, near

_NUDGE = 1e-9  # moves a point on a west or south edge in, and one on an east or north edge out
_BENDING_KM = 0.01  # how far a straight edge may stray from the curve it stands for


@dataclass(frozen=True)
class Region:
    shape: Shape
    projection: Projection

    @property
    def is_on_atlas(self) -> bool:
        return isinstance(self.projection, Atlas)

    @cached_property
    def in_km(self) -> shapely.Geometry:
        geometry = self.shape.geometry
        if self.shape.geographic and self.is_on_atlas:
            return seams.from_degrees(geometry)
        if self.shape.geographic:
            dense = shapely.segmentize(geometry, 0.02)
            curved = shapely.transform(dense, lambda p: np.array(self.projection.to_km(*p.T)).T)
            # Tighter for a small region, where a sliver along the edge weighs more.
            geometry = curved.simplify(min(_BENDING_KM, 5e-5 * curved.area / curved.length))
        return geometry

    @cached_property
    def in_degrees(self) -> shapely.Geometry:
        """Longitudes run on past 180 where the region does."""
        if self.shape.geographic:
            return self.shape.geometry
        centre, _ = self.projection.to_degrees(*np.array(self.in_km.centroid.coords[0]))

        def unproject(points: Floats) -> Floats:
            longitude, latitude = self.projection.to_degrees(*points.T)
            return np.column_stack([near(longitude, float(centre)), latitude])

        return shapely.transform(shapely.segmentize(self.in_km, 20), unproject)

    def rings(self) -> list[Floats]:
        """Closed rings in km, with the inside on their left."""
        parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(self.in_km)]
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]

    def contains(self, longitude: Floats, latitude: Floats) -> Booleans:
        """Boxes and cells hold their west and south edges. Other polygons hold no edge."""
        west, south, east, north = self.in_degrees.bounds
        longitude = near(longitude, (west + east) / 2)
        inside = (longitude > west - 0.1) & (longitude < east + 0.1)
        inside &= (latitude > south - 0.1) & (latitude < north + 0.1)
        x, y = longitude[inside], latitude[inside]
        y = np.where(y == 90, 90 - 2 * _NUDGE, y)  # the pole has no north side
        if not self.shape.geographic:
            x, y = self.projection.to_km(x, y)
        shapely.prepare(self.shape.geometry)
        nudge = _NUDGE if self.shape.is_rectilinear else 0
        inside[inside] = shapely.contains_xy(self.shape.geometry, x + nudge, y + nudge)
        return inside


@dataclass(frozen=True)
class Regions:
    testing: Region
    neighborhood: Region

    @property
    def projection(self) -> Projection:
        return self.testing.projection

    def check_one_map(self, what: str, instead: str = "Use a regional study") -> None:
        """Refuse what cannot be done on the atlas."""
        if self.testing.is_on_atlas:
            raise InputError(
                f"{what} needs a region that one map can hold, up to about 6,000 km across, and "
                f"this study is of a continent or the globe. {instead}."
            )

    def to_record(self) -> dict[str, Any]:
        record: dict[str, Any] = {"crs": self.projection.crs}
        for name, region in (("testing", self.testing), ("neighborhood", self.neighborhood)):
            record[name] = {
                "area_km2": region.in_km.area,
                "unit": "degree" if region.shape.geographic else "km",
                "geometry": mapping(region.shape.geometry),
            }
        return record

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Regions":
        projection = Projection.named(record["crs"])
        stored = (record["testing"], record["neighborhood"])
        shapes = (Shape(shape(item["geometry"]), item["unit"] == "degree") for item in stored)
        return cls(*(Region(item, projection) for item in shapes))
