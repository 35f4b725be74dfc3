"""A region as the study names it: the globe, a box, a pyCSEP region, a GIS file or a table."""

from pathlib import Path

import numpy as np
import shapely

from eepas_catalog.errors import InputError
from eepas_catalog.text import decode
from eepas_core.region.gis import read_drawing, to_shape
from eepas_core.region.outlines import Shape, check_degrees
from eepas_core.region.tables import read_table
from eepas_core.study.scope import GLOBE

_LARGEST_FILE = 50_000_000
_WIDEST_BOX = 270  # degrees; a wider one more likely has its sides swapped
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
            (west, east), (south, north) = source["lon"], source["lat"]
            return _box(west=west, east=east, south=south, north=north)
        if source == GLOBE:
            return _box(west=-180, east=180, south=-90, north=90)
        if source.startswith("csep:"):
            return _csep(source.removeprefix("csep:").strip().lower())
        data = read_bytes(Path(source))
        if drawing := read_drawing(data, Path(source)):
            return to_shape(drawing.polygons, drawing.crs)
        return read_table(decode(data)).shape()
    except InputError as error:
        raise InputError(f"`{key}` ({source}): {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"the file is over {_LARGEST_FILE // 10**6} MB. Simplify the outline.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror}). Check the path.") from None


def _box(west: float, east: float, south: float, north: float) -> Shape:
    check_degrees(np.array([[west, south], [east, north]]))
    if south >= north or west == east:
        raise InputError("the box is empty. Write it as {lon: [west, east], lat: [south, north]}.")
    east = east if east > west else round(east + 360, 10)
    if _WIDEST_BOX < east - west < 360:
        raise InputError(
            f"it spans {east - west:g}° of longitude. List the west side first, as in "
            "`lon: [170, -178]` across the antimeridian, or go all round with `lon: [-180, 180]`."
        )
    return Shape.union([shapely.box(west, south, east, north)], geographic=True)


def _csep(name: str) -> Shape:
    function = _CSEP_REGIONS.get(name, name)
    function = function if function.endswith("_region") else f"{function}_region"
    if function not in _CSEP_REGIONS.values():
        raise InputError(f"pyCSEP has no such region. Choose from {', '.join(_CSEP_REGIONS)}.")
    from csep.core import regions

    grid = getattr(regions, function)()
    corners = np.column_stack([grid.origins(), grid.origins() + grid.dh]).round(6)
    return Shape.of_cells(corners, geographic=True)
