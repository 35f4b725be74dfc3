"""Regions as GIS programs save them: recognise the format, and bring its polygons to degrees."""

import re
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyproj
import shapely

from eepas_catalog.errors import InputError
from eepas_catalog.formats.points import GEOPACKAGE, SHAPEFILE
from eepas_catalog.parse.archives import unpack
from eepas_catalog.text import decode
from eepas_core.arrays import Floats
from eepas_core.region.drawings import (
    WKT_POLYGON,
    Drawing,
    polygons_of,
    read_geojson,
    read_kml,
    read_layer,
    read_wkt,
)
from eepas_core.region.outlines import Shape, rings_to_shape

_ZIP = b"PK\x03\x04"
_MAIN_FILES = (".shp", ".gpkg", ".kml", ".geojson", ".topojson", ".wkt")
_MOST_BYTES_UNPACKED = 200_000_000
_PIECES_OF_AN_OUTLINE = 2000  # so that edges that are straight in a projection keep their course


def read_drawing(data: bytes, path: Path) -> Drawing | None:
    """The features of a file; None if it is not a GIS file."""
    if data.startswith(_ZIP):
        return _read_archive(data)
    if data.startswith(SHAPEFILE):
        if not _beside(path, ".shx"):
            raise InputError("a shapefile needs its .shx file. Put it beside the .shp file.")
        return read_layer(path)
    if data.startswith(GEOPACKAGE):
        return read_layer(data)  # in memory, since SQLite may write beside a file that it opens
    text = decode(data).lstrip()
    if text.startswith("{") and re.search(r'"type"\s*:\s*"Topology"', text):
        return read_layer(text.replace("<", r"\u003c").encode())  # so GDAL sees no XML in it
    if text.startswith("{"):
        return read_geojson(text)
    if text.startswith("<"):
        return read_kml(text)
    if WKT_POLYGON.search(text):
        projection = _beside(path, ".prj")
        return read_wkt(text, crs=decode(projection.read_bytes()) if projection else None)
    return None


def _beside(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper()))), None)


def _read_archive(data: bytes) -> Drawing | None:
    """Unpack an archive's one GIS file and its companions, under names of our own."""
    unpacked = unpack(data, _MOST_BYTES_UNPACKED)
    members = {Path(name.lower()): content for name, content in unpacked if name}
    main = [name for name in members if name.suffix in _MAIN_FILES]
    if len(main) != 1:
        raise InputError(
            f"the archive holds {len(main)} GIS files. Unzip it, and name the one to use."
        )
    with TemporaryDirectory() as folder:
        for suffix in (main[0].suffix, ".shx", ".prj", ".dbf", ".cpg"):
            if content := members.get(main[0].with_suffix(suffix)):
                Path(folder, f"region{suffix}").write_bytes(content)
        content, path = members[main[0]], Path(folder, f"region{main[0].suffix}")
        return None if content.startswith(_ZIP) else read_drawing(content, path)


def to_shape(polygons: list[list[Floats]], crs: str | None) -> Shape:
    """A file's polygons, joined and in degrees."""
    if not polygons:
        raise InputError("it holds no Polygon or MultiPolygon. Draw the region as an area.")
    _check_coordinates(np.vstack([ring for rings in polygons for ring in rings]), crs)
    if not crs:
        return _joined(polygons, geographic=True)
    # Joined in its own CRS, where neighbours share their edges exactly.
    is_geographic = _transformer(crs).source_crs.is_geographic
    area = _joined(polygons, geographic=is_geographic).geometry
    if not is_geographic:
        area = area.segmentize(area.length / _PIECES_OF_AN_OUTLINE)
    in_degrees = shapely.transform(area, lambda points: to_degrees(points, crs))
    return _joined(polygons_of([in_degrees]), geographic=True)


def to_degrees(points: Floats, crs: str | None) -> Floats:
    """Rows of longitude and latitude, from rows of a file's own coordinates."""
    _check_coordinates(points, crs)
    return np.column_stack(_transformer(crs).transform(*points.T)) if crs else points


def _check_coordinates(points: Floats, crs: str | None) -> None:
    if not (np.abs(points) < 1e9).all():
        raise InputError("some of its coordinates are damaged. Export it again.")
    if not crs and (np.abs(points) > 360).any():
        raise InputError(
            "its coordinates are not degrees, and it names no CRS. Keep its .prj file with "
            "it, or export it in WGS 84 (EPSG:4326)."
        )


@lru_cache(maxsize=4)
def _transformer(crs: str) -> Any:
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError("its CRS is not known. Export it in WGS 84 (EPSG:4326).") from None


def _joined(polygons: list[list[Floats]], geographic: bool) -> Shape:
    parts = [rings_to_shape(rings, geographic).geometry for rings in polygons]
    return Shape.union(parts, geographic)
