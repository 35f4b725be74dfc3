"""Build the regions that a study describes, and check that they make sense together."""

import numpy as np
import shapely

from eepas_catalog.errors import InputError
from eepas_core.region.outlines import Shape
from eepas_core.region.projection import Projection
from eepas_core.region.regions import Region, Regions
from eepas_core.region.sources import read_shape
from eepas_core.study.scope import RegionSettings

_TOLERATED_DISTORTION = 0.03
_TOLERATED_OUTSIDE = 0.01
_EARTH_KM = 40_000


def build_regions(settings: RegionSettings) -> tuple[Regions, list[str]]:
    """The regions of a study's `regions` section, and any warnings."""
    sources = {"testing": settings.testing, "neighborhood": settings.neighborhood}
    shapes = {
        key: read_shape(source if isinstance(source, str) else dict(source), f"regions.{key}")
        for key, source in sources.items()
        if source
    }
    projection = _projection(settings.crs, shapes)
    regions = {key: Region(shape, projection) for key, shape in shapes.items()}
    for key, region in regions.items():
        _check_projects(region, key)
    testing = regions["testing"]
    margin = Shape(testing.in_km.buffer(settings.margin_km), geographic=False)
    neighborhood = regions.get("neighborhood", Region(margin, projection))

    warnings = []
    outside = testing.in_km.difference(neighborhood.in_km.buffer(0.05)).area / testing.in_km.area
    if outside > _TOLERATED_OUTSIDE:
        raise InputError(
            f"`regions.neighborhood` must contain `regions.testing`, but {outside:.0%} of R lies "
            "outside S. Enlarge S, or leave it out to get R plus a margin."
        )
    if outside > 0:
        warnings.append(f"{outside:.2%} of R lies outside S, and events there are left out.")
    points = shapely.get_coordinates([neighborhood.in_km, neighborhood.in_km.centroid])
    distortion = projection.distortion(*points.T)
    if not distortion <= _TOLERATED_DISTORTION:
        warnings.append(
            f"The projection distorts distances over S by up to {distortion:.0%}. Choose a "
            "`regions.crs` that suits the region (or none, for a local one), or a smaller region."
        )
    return Regions(testing, neighborhood), warnings


def _projection(crs: str | None, shapes: dict[str, Shape]) -> Projection:
    if crs:
        return Projection(crs)
    for key, shape in shapes.items():
        if not shape.geographic:
            raise InputError(
                f"`regions.{key}` is in km, so `regions.crs` must name its projection. Add it, "
                "or head the columns longitude and latitude if they are degrees."
            )
    west, south, east, north = shapes["testing"].geometry.bounds
    return Projection.centred_on((west + east) / 2, (south + north) / 2)


def _check_projects(region: Region, key: str) -> None:
    points = shapely.get_coordinates(region.shape.geometry)
    convert = region.projection.to_km if region.shape.geographic else region.projection.to_degrees
    too_far = not region.shape.geographic and np.abs(points).max() > 2 * _EARTH_KM
    if too_far or not np.isfinite(convert(*points.T)).all() or not region.in_km.is_valid:
        raise InputError(
            f"`regions.{key}` does not fit the projection {region.projection.crs}. Check "
            "`regions.crs`; a table of x and y must be in km, whatever the CRS's own unit."
        )
