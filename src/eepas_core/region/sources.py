"""A region as the study names it: a box, a pyCSEP region, GeoJSON, or a table."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from eepas_core.errors import InputError
from eepas_core.region.outlines import Shape, check_degrees, rings_to_shape
from eepas_core.region.projection import Floats
from eepas_core.region.tables import read_table
from eepas_core.text import decode

_LARGEST_FILE = 50_000_000
_CSEP_REGIONS = {
    "california": "california_relm_region",
    "california_collection": "california_relm_collection_region",
    "italy": "italy_csep_region",
    "italy_collection": "italy_csep_collection_region",
    "nz": "nz_csep_region",
    "nz_collection": "nz_csep_collection_region",
}


def read_shape(source: str | dict[str, list[float]], key: str) -> Shape:
    """`key` is the study key that holds `source`, for messages."""
    try:
        if isinstance(source, dict):
            return _box(*source["lon"], *source["lat"])
        if source.startswith("csep:"):
            return _csep(source.removeprefix("csep:").strip().lower())
        text = _read_text(Path(source))
        return _geojson(text) if text.lstrip().startswith("{") else read_table(text)
    except InputError as error:
        raise InputError(f"`{key}` ({source}): {error}") from None


def _read_text(path: Path) -> str:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"the file is over {_LARGEST_FILE // 10**6} MB. Simplify the outline.")
        return decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror}). Check the path.") from None


def _box(west: float, east: float, south: float, north: float) -> Shape:
    check_degrees(np.array([[west, south], [east, north]]))
    if south >= north or west == east:
        raise InputError("the box is empty. Write it as {lon: [west, east], lat: [south, north]}.")
    east = east if east > west else round(east + 360, 10)
    return Shape.union([shapely.box(west, south, east, north)], geographic=True)


def _csep(name: str) -> Shape:
    function = _CSEP_REGIONS.get(name, name)
    function = function if function.endswith("_region") else f"{function}_region"
    if function not in _CSEP_REGIONS.values():
        raise InputError(f"pyCSEP has no such region. Choose from {', '.join(_CSEP_REGIONS)}.")
    from csep.core import regions

    grid = getattr(regions, function)()
    corners = np.column_stack([grid.origins(), grid.origins() + grid.dh]).round(6)
    return Shape.union(list(shapely.box(*corners.T)), geographic=True)


def _geojson(text: str) -> Shape:
    try:
        polygons = list(_polygons_in(json.loads(text)))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON ({error.msg}). Fix it.") from None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError):
        raise InputError("it is not valid GeoJSON. Export it again as a Polygon.") from None
    if not polygons:
        raise InputError("it holds no Polygon or MultiPolygon. Draw the region as an area.")
    return Shape.union([rings_to_shape(rings, True).geometry for rings in polygons], True)


def _polygons_in(node: Any) -> Iterator[list[Floats]]:
    if node["type"] in ("Polygon", "MultiPolygon"):
        for rings in [node["coordinates"]] if node["type"] == "Polygon" else node["coordinates"]:
            if rings:
                yield [
                    np.array([vertex[:2] for vertex in ring], float)[:, [0, 1]] for ring in rings
                ]
    children = [node.get("geometry"), *node.get("features", []), *node.get("geometries", [])]
    for child in filter(None, children):
        yield from _polygons_in(child)
