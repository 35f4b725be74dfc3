"""The sphere as an atlas: 54 charts, laid side by side in one plane.

No one map keeps distances over a continent. So each chart has a box of about 30° as its own, and is
Lambert's azimuthal equal-area projection about the centre of that box. It keeps distances within
2% there, and goes on beyond the box to map the whole sphere.

The charts lie so far apart that no kernel reaches from one to another, and beyond the coordinates
of any other projection. So x alone says which chart a point is on, and whether it is on the atlas.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from eepas_core.arrays import Booleans, Floats, Integers

RADIUS_KM = 6371.0
_PARALLELS = np.array([-90, -75, -45, -15, 15, 45, 75, 90])
_BOXES_IN_BAND = np.array([1, 8, 12, 12, 12, 8, 1])
_FIRST_IN_BAND = _BOXES_IN_BAND.cumsum() - _BOXES_IN_BAND
_SPACING_KM = 200_000.0
_ON_SEAM = 1e-7  # degrees; a point on a seam belongs east or north of it, despite floating point
_WHOLE_SPHERE_KM2 = 0.999 * 4 * math.pi * RADIUS_KM**2  # its outline has straight edges

# By chart: west, south, east and north.
BOXES = np.array(
    [
        (west, south, east, north)
        for (south, north), count in zip(pairwise(_PARALLELS), _BOXES_IN_BAND, strict=True)
        for west, east in pairwise(np.linspace(-180, 180, count + 1))
    ]
)


def unit_vectors(longitude: Floats, latitude: Floats) -> Floats:
    """From the Earth's centre, with their three components along the first axis."""
    longitude, latitude = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    from_axis = np.cos(latitude)
    return np.array(
        [from_axis * np.cos(longitude), from_axis * np.sin(longitude), np.sin(latitude)]
    )


def degrees(points: Floats) -> tuple[Floats, Floats]:
    """The longitudes and latitudes of unit vectors."""
    x, y, z = points
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _axes() -> Floats:
    """East, north and up at each chart's centre, as [axis, component, chart]."""
    west, south, east, north = BOXES.T
    longitude, latitude = (west + east) / 2, (south + north) / 2
    latitude[[0, -1]] = -90, 90
    up, eastward = unit_vectors(longitude, latitude), unit_vectors(longitude + 90, 0 * latitude)
    return np.array([eastward, np.cross(up, eastward, axis=0), up])


_AXES = _axes()


def _along_axes(vectors: Floats, charts: Integers | int) -> Floats:
    return np.einsum("ac...,c...->a...", _AXES[:, :, charts], vectors)


def origin(charts: Integers | int) -> Floats:
    return (np.asarray(charts) + 1) * _SPACING_KM


def holds(x: Floats | float) -> bool:
    """Whether points are on the atlas, and not in some other projection."""
    return bool(np.size(x) and np.asarray(x).flat[0] > _SPACING_KM / 2)


def is_whole_sphere(area_km2: float) -> bool:
    return area_km2 > _WHOLE_SPHERE_KM2


def chart_of(x: Floats | float) -> Integers:
    return np.clip(np.rint(np.divide(x, _SPACING_KM)) - 1, 0, len(BOXES) - 1).astype(np.int64)


def chart_at(longitude: Floats | float, latitude: Floats | float) -> Integers:
    """The chart whose own box holds each point."""
    band = np.searchsorted(_PARALLELS[1:-1], np.add(latitude, _ON_SEAM))
    turns = np.nan_to_num((np.add(longitude, 180 + _ON_SEAM) / 360) % 1)
    return _FIRST_IN_BAND[band] + (turns * _BOXES_IN_BAND[band]).astype(np.int64)


def on_chart(points: Floats, charts: Integers | int) -> tuple[Floats, Floats]:
    """x and y of unit vectors, in km."""
    east, north, up = _along_axes(points, charts)
    scale = RADIUS_KM * np.sqrt(2 / np.maximum(1 + up, 1e-12))
    x = scale * east
    # A chart's antipode has no direction, and may lie anywhere on its rim.
    return origin(charts) + np.where(1 + up > 1e-12, x, 2 * RADIUS_KM), scale * north


def on_sphere(x: Floats, y: Floats) -> Floats:
    """The unit vectors of points on the atlas. Beyond a chart's rim they are NaN."""
    charts = chart_of(x)
    east, north = (x - origin(charts)) / RADIUS_KM, y / RADIUS_KM
    up = 1 - (east**2 + north**2) / 2
    scale = np.sqrt(np.where(up >= -1, (1 + up) / 2, np.nan))
    along_axes = np.array([scale * east, scale * north, up])
    return np.einsum("ac...,a...->c...", _AXES[:, :, charts], along_axes)


def direction_on_chart(points: Floats, tangents: Floats, charts: Integers | int) -> Floats:
    """The x and y (rows) of vectors that touch the sphere at those points, of the same length.

    Each is carried along the great circle to the chart's centre.
    """
    point, tangent = _along_axes(points, charts), _along_axes(tangents, charts)
    return tangent[:2] - tangent[2] * point[:2] / np.maximum(1 + point[2], 1e-12)


def x_axis_on_sphere(points: Floats, charts: Integers) -> Floats:
    """The tangent at each point that `direction_on_chart` takes to (1, 0)."""
    (east, _, up), axes = _along_axes(points, charts), _AXES[:, :, charts]
    return axes[0] - east * (points + axes[2]) / (1 + up)


# These take points in any projection, and leave alone those that are not on the atlas.


def is_on_own_chart(x: Floats, y: Floats) -> Booleans:
    """False for the points that lie beyond their chart's own box."""
    if not holds(x):
        return np.ones(len(x), bool)
    return chart_at(*degrees(on_sphere(x, y))) == chart_of(x)


def beside(x: Floats, y: Floats, anchor_x: Floats | float) -> tuple[Floats, Floats]:
    """The same places, on the chart of `anchor_x`."""
    return on_chart(on_sphere(x, y), chart_of(anchor_x)) if holds(x) else (x, y)


def positions(x: Floats, y: Floats) -> Floats:
    """A row for each point, with the true distances between neighbours, in km."""
    return RADIUS_KM * on_sphere(x, y).T if holds(x) else np.c_[x, y]


def by_chart(x: Floats) -> Iterator[Integers]:
    """The rows of the points on each chart that has any."""
    charts = chart_of(x)
    for chart in np.unique(charts):
        yield np.flatnonzero(charts == chart)
