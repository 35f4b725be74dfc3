"""Events as the points of a GIS layer: KML, a shapefile or a GeoPackage."""

import re
import warnings

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_catalog.formats.json_events import Record

SHAPEFILE, GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3"
_KML_STYLE = ["tessellate", "extrude", "visibility", "drawOrder"]


def is_gis_file(data: bytes) -> bool:
    # GDAL would follow a DOCTYPE, or XML of its own, to other files.
    is_kml = re.search(rb"<kml\b", data[:4096]) and not re.search(rb"<!DOCTYPE|<OGR", data)
    return bool(is_kml) or data.startswith((SHAPEFILE, GEOPACKAGE))


def read_layers(source: bytes | str) -> dict[str, list[Record]]:
    """The features of each layer that has points, in degrees and as GeoJSON has them."""
    import pyogrio  # these are slow to import, and seldom needed
    import pyproj
    import shapely

    layers = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            # An unnamed layer is called after its file, and a file in memory has no steady name.
            for layer in np.flatnonzero(pyogrio.list_layers(source)[:, 1]).tolist():
                about, _, shapes, columns = pyogrio.raw.read(source, layer, datetime_as_string=True)
                points = shapely.from_wkb(shapes)
                x, y, z = shapely.get_x(points), shapely.get_y(points), shapely.get_z(points)
                if crs := about["crs"]:
                    x, y = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
                fields = dict(zip(about["fields"], columns, strict=True))
                coordinates = np.c_[x, y, np.nan_to_num(z)].tolist()
                fields["geometry"] = [{"coordinates": point} for point in coordinates]
                if np.isfinite(x).any():
                    frame = pd.DataFrame(fields).drop(columns=_KML_STYLE, errors="ignore")
                    layers[f"layer {layer + 1}"] = frame.to_dict("records")
    except (RuntimeError, ValueError, shapely.errors.ShapelyError):
        raise InputError("it is damaged, or lacks its .shx file. Export it again.") from None
    return layers
