"""Longitude and latitude to km, and back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats, Integers
from eepas_core.region import atlas

GEOD = pyproj.Geod(ellps="WGS84")
_ALMOST_POLE = 90 - 1e-6  # so that a pixel at a pole keeps its four edges


def near(longitude: Floats | float, centre: float) -> Floats:
    """The same meridians, numbered to lie within 180° of `centre`."""
    return longitude - 360 * np.floor((np.asarray(longitude) - centre + 180) / 360)


@dataclass(frozen=True)
class Projection:
    crs: str

    @classmethod
    def centred_on(cls, longitude: float, latitude: float) -> "Projection":
        """Lambert's azimuthal projection: it keeps areas, and so densities."""
        centre = f"+lon_0={near(longitude, 0):.6f} +lat_0={latitude:.6f}"
        return cls(f"+proj=laea {centre} +datum=WGS84 +units=m +no_defs")

    @classmethod
    def named(cls, crs: str) -> "Projection":
        return Atlas() if crs == Atlas.crs else cls(crs)

    def around(self, longitude: Floats | float, latitude: Floats | float) -> "Projection":
        """A projection to the same plane that has no seam near that place."""
        return self

    @cached_property
    def _definition(self) -> pyproj.CRS:
        try:
            crs = pyproj.CRS.from_user_input(self.crs)
        except pyproj.exceptions.CRSError:
            raise InputError(
                f"`regions.crs`: {self.crs!r} is no known CRS. Give a code such as EPSG:7794, "
                "or leave it out for a local projection."
            ) from None
        if not crs.is_projected:
            raise InputError(
                f"`regions.crs`: {self.crs} is geographic, in degrees, and the models need km. "
                "Give a projected CRS, or leave it out for a local projection."
            )
        return crs

    @cached_property
    def _transformer(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs("EPSG:4326", self._definition, always_xy=True)

    @property
    def _km_per_unit(self) -> float:
        return self._definition.axis_info[0].unit_conversion_factor / 1000

    def to_km(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        x, y = self._transformer.transform(near(longitude, 0), latitude)
        return x * self._km_per_unit, y * self._km_per_unit

    def to_degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        scale = self._km_per_unit
        return self._transformer.transform(x / scale, y / scale, direction="INVERSE")

    def distortion(self, x: Floats, y: Floats) -> float:
        """The largest relative error of a 1 km step from these points, in any direction."""
        angle = np.linspace(0, np.pi, 8, endpoint=False)[:, None]
        here = self.to_degrees(x + 0 * angle, y + 0 * angle)
        there = self.to_degrees(x + np.cos(angle), y + np.sin(angle))
        return float(np.abs(1000 / GEOD.inv(*here, *there)[2] - 1).max())


@dataclass(frozen=True)
class Atlas(Projection):
    """For a continent or the globe: see `atlas.py`. By default each point goes to its own chart."""

    crs: str = "atlas"
    charts: Integers | None = None

    def around(self, longitude: Floats | float, latitude: Floats | float) -> "Atlas":
        return Atlas(charts=atlas.chart_at(longitude, latitude))

    def to_km(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        charts = atlas.chart_at(longitude, latitude) if self.charts is None else self.charts
        latitude = np.clip(latitude, -_ALMOST_POLE, _ALMOST_POLE)
        return atlas.on_chart(atlas.unit_vectors(longitude, latitude), charts)

    def to_degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return atlas.degrees(atlas.on_sphere(x, y))
