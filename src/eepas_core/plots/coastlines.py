"""Land and borders from Natural Earth (public domain), with no network."""

from functools import cache
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from eepas_core.region.grid import Floats

FILE = Path(__file__).parent / "assets" / "coastlines.npz"

Bounds = tuple[float, float, float, float]  # west, south, east, north


@cache
def _world() -> dict[str, shapely.STRtree]:
    with np.load(FILE) as stored:

        def points(name: str) -> Floats:
            steps = np.ascontiguousarray(stored[name].T).view("<i4")
            return steps.cumsum(axis=0) * stored["scale"] + stored["translate"]

        kinds = shapely.GeometryType
        land = kinds.POLYGON, points("land"), (stored["rings"], stored["polygons"])
        borders = kinds.LINESTRING, points("borders"), (stored["lines"],)
    return {
        "land": shapely.STRtree(shapely.from_ragged_array(*land)),
        "borders": shapely.STRtree(shapely.from_ragged_array(*borders)),
    }


def _within(layer: str, bounds: Bounds) -> list[shapely.Geometry]:
    """Cut a little outside the bounds, so that the cuts do not show as coast."""
    tree, (west, south, east, north) = _world()[layer], bounds
    margin, detail = 0.05 * max(east - west, north - south), (east - west) / 2000
    parts = []
    for turn in (-360, 0, 360):
        box = (west - margin - turn, south - margin, east + margin - turn, north + margin)
        cut = shapely.clip_by_rect(tree.geometries[tree.query(shapely.box(*box))], *box)
        simple = shapely.get_parts(shapely.simplify(cut, detail, preserve_topology=False))
        parts += [translate(part, turn) if turn else part for part in simple if not part.is_empty]
    return parts


def coasts(bounds: Bounds) -> list[Floats]:
    """Closed rings of longitude and latitude, with the land on their left."""
    polygons = [orient(part) for part in _within("land", bounds)]
    return [shapely.get_coordinates(ring) for part in polygons for ring in shapely.get_rings(part)]


def borders(bounds: Bounds) -> list[Floats]:
    return [shapely.get_coordinates(line) for line in _within("borders", bounds)]
