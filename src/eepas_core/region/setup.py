"""Build the regions that a study describes, and check that they make sense together."""

import math

import numpy as np
import shapely
from shapely.affinity import scale

from eepas_catalog.errors import InputError
from eepas_core.region.outlines import Shape
from eepas_core.region.projection import Atlas, Projection
from eepas_core.region.regions import Region, Regions
from eepas_core.region.sources import read_shape
from eepas_core.study.scope import RegionSettings

_TOLERATED_DISTORTION = 0.03
_TOLERATED_OUTSIDE = 0.01
_EARTH_KM = 40_000
_WIDEST_DEGREES = 180  # of longitude, for one projection
_BAND_DEGREES = 5


def build_regions(settings: RegionSettings) -> tuple[Regions, list[str]]:
    """The regions of a study's `regions` section, and any warnings."""
    sources = {"testing": settings.testing, "neighborhood": settings.neighborhood}
    shapes = {
        key: read_shape(source if isinstance(source, str) else dict(source), f"regions.{key}")
        for key, source in sources.items()
        if source
    }
    projection = _projection(settings.crs, shapes)
    if not isinstance(projection, Atlas):
        regions, warnings = _in_projection(projection, shapes, settings.margin_km)
        neighborhood = regions.neighborhood.in_km
        points = shapely.get_coordinates([neighborhood, neighborhood.centroid])
        distortion = projection.distortion(*points.T)
        if distortion <= _TOLERATED_DISTORTION:
            return regions, warnings
        if settings.crs:
            warnings.append(
                f"The projection distorts distances over S by up to {distortion:.0%}. Choose a "
                "`regions.crs` that suits the region, or leave it out."
            )
            return regions, warnings
    shapes.setdefault("neighborhood", _with_margin(shapes["testing"], settings.margin_km))
    return _in_projection(Atlas(), shapes, margin_km=0)


def _in_projection(
    projection: Projection, shapes: dict[str, Shape], margin_km: float
) -> tuple[Regions, list[str]]:
    regions = {key: Region(shape, projection) for key, shape in shapes.items()}
    for key, region in regions.items():
        _check_projects(region, key)
    testing = regions["testing"]
    margin = Shape(testing.in_km.buffer(margin_km), geographic=False)
    neighborhood = regions.get("neighborhood", Region(margin, projection))

    warnings = []
    slack_km = 1 if isinstance(projection, Atlas) else 0.05  # for their straightened edges
    outside = testing.in_km.difference(neighborhood.in_km.buffer(slack_km)).area
    outside /= testing.in_km.area
    if outside > _TOLERATED_OUTSIDE:
        raise InputError(
            f"`regions.neighborhood` must contain `regions.testing`, but {outside:.0%} of R lies "
            "outside S. Enlarge S, or leave it out to get R plus a margin."
        )
    if outside > 0:
        warnings.append(f"{outside:.2%} of R lies outside S, and events there are left out.")
    return Regions(testing, neighborhood), warnings


def _projection(crs: str | None, shapes: dict[str, Shape]) -> Projection:
    if crs and crs != Atlas.crs:
        if wide := [key for key, shape in shapes.items() if _is_wide(shape)]:
            raise InputError(
                f"`regions.{wide[0]}` spans over 180° of longitude, too much for one projection. "
                "Leave out `regions.crs`."
            )
        return Projection(crs)
    for key, shape in shapes.items():
        if not shape.geographic:
            raise InputError(
                f"`regions.{key}` is in km, so `regions.crs` must name its projection. Add it, "
                "or head the columns longitude and latitude if they are degrees."
            )
    if crs or any(map(_is_wide, shapes.values())):
        return Atlas()
    west, south, east, north = shapes["testing"].geometry.bounds
    return Projection.centred_on((west + east) / 2, (south + north) / 2)


def _is_wide(shape: Shape) -> bool:
    west, _, east, _ = shape.geometry.bounds
    return shape.geographic and east - west > _WIDEST_DEGREES


def _with_margin(shape: Shape, margin_km: float) -> Shape:
    """In degrees. Within each band of latitude, a degree of longitude is taken at its shortest."""
    west, _, east, _ = shape.geometry.bounds
    centre, margin, bands = (west + east) / 2, 360 * margin_km / _EARTH_KM, []
    for south in range(-90, 90, _BAND_DEGREES):
        band = shapely.box(centre - 180, south, centre + 180, south + _BAND_DEGREES)
        squeeze = max(math.cos(math.radians(max(-south, south + _BAND_DEGREES))), 0.01)
        widened = scale(shape.geometry, squeeze, origin=(0, 0)).buffer(margin)
        bands.append(scale(widened, 1 / squeeze, origin=(0, 0)).intersection(band))
    return Shape(shapely.union_all([shape.geometry, *bands]).buffer(0).simplify(0), geographic=True)


def _check_projects(region: Region, key: str) -> None:
    points = shapely.get_coordinates(region.shape.geometry)
    convert = region.projection.to_km if region.shape.geographic else region.projection.to_degrees
    too_far = not region.shape.geographic and np.abs(points).max() > 2 * _EARTH_KM
    if too_far or not np.isfinite(convert(*points.T)).all() or not region.in_km.is_valid:
        raise InputError(
            f"`regions.{key}` does not fit the projection {region.projection.crs}. Check "
            "`regions.crs`; a table of x and y must be in km, whatever the CRS's own unit."
        )
