"""Cut areas along the seams of the atlas, so that each piece lies on its own chart."""

from functools import cache

import numpy as np
import shapely
from shapely.affinity import translate

from eepas_core.arrays import Floats
from eepas_core.region import atlas

_STEP_DEGREES = 0.1
_STRAYING = 5e-4  # of a piece's area over its perimeter: how far an edge may leave its curve
_NEAR_CHARTS_KM = 5000  # from a chart's centre; no farther place has a piece on it


def from_degrees(area: shapely.Geometry) -> shapely.Geometry:
    """An area whose edges are straight in longitude and latitude, in km."""
    turns = [translate(area, turn) for turn in (-360, 0, 360)]
    pieces = []
    for chart, box in enumerate(shapely.box(*atlas.BOXES.T)):
        if parts := _polygons(shapely.intersection(turns, box)):
            pieces += _polygons(_projected(parts, chart))
    return shapely.MultiPolygon(pieces)


def from_one_chart(area: shapely.Geometry) -> shapely.Geometry:
    """An area of up to some 2,000 km in radius, which may reach beyond its chart's own box."""
    pieces = []
    for chart, own in enumerate(_own_boxes()):
        moved = shapely.transform(area, lambda xy, chart=chart: _on_chart(xy, chart))
        if shapely.dwithin(moved.boundary, own.centroid, _NEAR_CHARTS_KM) and moved.is_valid:
            pieces += _polygons(moved.intersection(own))
    return shapely.MultiPolygon(pieces)


def _on_chart(xy: Floats, chart: int) -> Floats:
    return np.column_stack(atlas.on_chart(atlas.on_sphere(*xy.T), chart))


@cache
def _own_boxes() -> list[shapely.Geometry]:
    boxes = shapely.box(*atlas.BOXES.T)
    return [_projected([box], chart, straying=1e-5) for chart, box in enumerate(boxes)]


def _projected(
    parts: list[shapely.Polygon], chart: int, straying: float = _STRAYING
) -> shapely.Geometry:
    def project(degrees: Floats) -> Floats:
        # Rounding closes the slit from a pole along the antimeridian.
        return np.column_stack(atlas.on_chart(atlas.unit_vectors(*degrees.T), chart)).round(6)

    curved = shapely.transform(shapely.segmentize(parts, _STEP_DEGREES), project)
    whole = shapely.union_all(shapely.buffer(curved, 0))
    return whole.simplify(straying * whole.area / whole.length)


def _polygons(geometries: shapely.Geometry | np.ndarray) -> list[shapely.Polygon]:
    """Without the lines and points where two areas only touch."""
    return [part for part in shapely.get_parts(geometries) if part.area > 1e-12]
