"""The features in GeoJSON, KML, WKT and GDAL's layers, in the file's own coordinates."""

import json
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.region.tables import split_fields

WKT_POLYGON = re.compile(
    r"^[^#\n]*?((?:MULTI)?POLYGON[ ZM]*\()\s*[(\d]", re.IGNORECASE | re.MULTILINE
)
_DAMAGED = "it is cut short or damaged. Export it again."
_POLYGON_WAS_HERE = "\ue000"  # a character for private use, which no table holds


@dataclass(frozen=True)
class Feature:
    polygons: list[list[Floats]]  # the rings of each
    points: list[Floats] = field(default_factory=list)
    attributes: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Drawing:
    features: list[Feature]
    crs: str | None = None

    @property
    def polygons(self) -> list[list[Floats]]:
        return [polygon for feature in self.features for polygon in feature.polygons]


def read_geojson(text: str) -> Drawing:
    try:
        document = json.loads(text)
        crs = (document.get("crs") or {}).get("properties", {}).get("name")  # as before RFC 7946
        nodes = filter(None, document.get("features", [document]))
        return Drawing([_geojson_feature(node) for node in nodes], crs and str(crs))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON ({error.msg}). Fix it.") from None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, RecursionError):
        raise InputError("it is not valid GeoJSON. Export it again as a Polygon.") from None


def _geojson_feature(feature: Any) -> Feature:
    polygons, points = [], []
    for node in _descendants(feature):
        kind, coordinates = node["type"].removeprefix("Multi"), node.get("coordinates")
        parts = coordinates if node["type"].startswith("Multi") else [coordinates]
        if kind == "Polygon":
            polygons += [[_vertices(ring) for ring in rings] for rings in parts if rings]
        elif kind == "Point":
            points += [_vertices([point])[0] for point in parts if point]
    return Feature(polygons, points, dict(feature.get("properties") or {}))


def _descendants(node: Any) -> Iterator[Any]:
    yield node
    children = [node.get("geometry"), *node.get("features", []), *node.get("geometries", [])]
    for child in filter(None, children):
        yield from _descendants(child)


def _vertices(vertices: Sequence[Sequence[Any]]) -> Floats:
    """Without their heights. Raises an IndexError if there are none, or they lack a coordinate."""
    return np.array([vertex[:2] for vertex in vertices], float)[:, [0, 1]]


def read_kml(text: str) -> Drawing:
    """KML is always in WGS 84."""
    if "<!DOCTYPE" in text:  # its entities could expand without end
        raise InputError("XML with a DOCTYPE is not read, and KML needs none. Remove it.")
    try:
        root = ElementTree.fromstring(text)
        return Drawing([_kml_feature(each) for each in root.findall(".//{*}Placemark") or [root]])
    except (ElementTree.ParseError, ValueError, IndexError):
        raise InputError(_DAMAGED) from None


def _kml_feature(placemark: ElementTree.Element) -> Feature:
    def vertices(coordinates: ElementTree.Element) -> Floats:
        tuples = re.sub(r"\s*,\s*", ",", coordinates.text or "").split()
        return _vertices([vertex.split(",") for vertex in tuples])

    polygons = [
        [vertices(ring) for ring in polygon.iterfind(".//{*}coordinates")]
        for polygon in placemark.iterfind(".//{*}Polygon")
    ]
    points = [vertices(point)[0] for point in placemark.iterfind(".//{*}Point/{*}coordinates")]
    data = [*placemark.iterfind(".//{*}SimpleData"), *placemark.iterfind(".//{*}Data")]
    attributes = {"name": placemark.findtext("{*}name")}
    attributes |= {each.get("name", ""): each.findtext("{*}value") or each.text for each in data}
    return Feature([rings for rings in polygons if rings], points, attributes)


def read_wkt(text: str, crs: str | None) -> Drawing:
    """Every polygon in the text, which may be a table with a column of them."""
    uncommented = re.sub("(?m)^#.*", "", text)
    rest, *pieces = re.split(r"(?i)\b(?=(?:MULTI)?POLYGON[ ZM]*\()", uncommented)
    geometries = []
    for piece in pieces:
        start = piece.index("(")
        depths = accumulate((mark == "(") - (mark == ")") for mark in piece[start:])
        end = next((place for place, depth in enumerate(depths, start + 1) if not depth), None)
        with warnings.catch_warnings(action="ignore"):
            geometries.append(shapely.from_wkt(piece[:end], on_invalid="ignore"))
        rest += _POLYGON_WAS_HERE + piece[end:]
    if None in geometries:
        raise InputError("a polygon is cut short, damaged or not closed. Export the region again.")
    features = [
        Feature(polygons_of([geometry]), attributes=attributes)
        for geometry, attributes in zip(geometries, _other_columns(rest), strict=False)
    ]
    srid = re.search(r"SRID=(\d+);", text, re.IGNORECASE)
    return Drawing(features, f"EPSG:{srid[1]}" if srid else crs)


def _other_columns(table: str) -> Iterator[dict[str, str]]:
    """For each polygon that was cut out of a table, the other values in its row."""
    lines = re.sub(r"(?i)SRID=\d+;", "", table).strip().splitlines()
    header = [] if _POLYGON_WAS_HERE in lines[0] else split_fields(lines[0])
    for line in lines:
        row = {
            header[column] if column < len(header) else f"column {column + 1}": value
            for column, value in enumerate(split_fields(line))
            if _POLYGON_WAS_HERE not in value
        }
        yield from [row] * line.count(_POLYGON_WAS_HERE)


def read_layer(path: Path | bytes) -> Drawing:
    """The one layer of polygons in a shapefile, GeoPackage or TopoJSON, or else that of points."""
    import pyogrio  # slow to import, and seldom needed

    try:
        with warnings.catch_warnings(action="ignore"):
            kinds = {name: kind for name, kind in pyogrio.list_layers(path) if kind}
            areas = [name for name, kind in kinds.items() if not re.search("Point|Line", kind)]
            layers = areas or [name for name, kind in kinds.items() if "Point" in kind]
            tables = [pyogrio.raw.read(path, layer=name) for name in layers]
            drawings = [_layer(about, shapes, columns) for about, _, shapes, columns in tables]
    except (RuntimeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(_DAMAGED) from None
    if len(layers) > 1:
        kind = "polygons" if areas else "points"
        raise InputError(
            f"it has several layers of {kind} ({', '.join(layers)}). Export one alone."
        )
    return drawings[0] if drawings else Drawing([])


def _layer(about: dict[str, Any], shapes: Sequence[bytes], columns: Sequence[Any]) -> Drawing:
    if any(shape is None for shape in shapes):
        raise InputError(_DAMAGED)
    features = []
    for row, geometry in enumerate(shapely.from_wkb(shapes)):
        points = shapely.get_coordinates(geometry) if "Point" in geometry.geom_type else []
        values = (column[row] for column in columns)
        attributes = dict(zip(about["fields"], values, strict=True))
        features.append(Feature(polygons_of([geometry]), list(points), attributes))
    return Drawing(features, about["crs"])


def polygons_of(geometries: Sequence[shapely.Geometry]) -> list[list[Floats]]:
    parts = shapely.get_parts(shapely.get_parts(geometries))  # a collection may hold MultiPolygons
    rings = ([shapely.get_coordinates(ring) for ring in shapely.get_rings(part)] for part in parts)
    return [polygon for polygon in rings if polygon]
