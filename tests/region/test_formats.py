"""Region files as GIS programs and testing centres save them."""

import json
import random
import zipfile

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

from eepas_catalog.errors import InputError
from eepas_core.region.sources import read_shape

AREA = shapely.Polygon(
    [(10, 42), (12, 42), (12.5, 43), (10, 44)], [[(10.5, 42.5), (11, 42.5), (11, 43)]]
)
UTM = "EPSG:32632"
SQUARE_IN_UTM = shapely.box(500_000, 4_600_000, 800_000, 4_900_000)


def area_of(path):
    return read_shape(str(path), "regions.testing").geometry


def write_layer(path, geometry, crs="EPSG:4326", **options):
    shapes = np.array([geometry.wkb], dtype=object)
    pyogrio.raw.write(path, shapes, [], [], geometry_type="Polygon", crs=crs, **options)
    return path


def write_text(path, text):
    path.write_text(text)
    return path


def zip_folder(path):
    files = list(path.parent.iterdir())
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        for file in files:
            archive.write(file, f"folder/{file.name}")
    return path.with_suffix(".zip")


def write_kml(folder, area, crs):
    """GDAL brings the vertices to degrees, so the edges need enough of them."""
    return write_layer(folder / "a.kml", area.segmentize(2000), crs, driver="KML")


def write_geojson(folder, area, crs):
    named = {"crs": {"type": "name", "properties": {"name": crs}}}
    return write_text(folder / "a.json", json.dumps(shapely.geometry.mapping(area) | named))


WRITERS = {
    "shapefile": lambda folder, area, crs: write_layer(folder / "a.shp", area, crs),
    "zipped shapefile": lambda folder, area, crs: zip_folder(
        write_layer(folder / "a.shp", area, crs)
    ),
    "geopackage": lambda folder, area, crs: write_layer(folder / "a.gpkg", area, crs),
    "kml": lambda folder, area, crs: write_kml(folder, area, crs),
    "kmz": lambda folder, area, crs: zip_folder(write_kml(folder, area, crs)),
    "wkt": lambda folder, area, crs: write_text(folder / "a.wkt", f"SRID={crs[5:]};{area.wkt}"),
    "geojson": write_geojson,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same_region(tmp_path, kind):
    assert area_of(WRITERS[kind](tmp_path, AREA, "EPSG:4326")).equals(AREA)


@pytest.mark.parametrize("kind", WRITERS)
def test_edges_stay_straight_in_the_files_own_crs(tmp_path, kind):
    found = area_of(WRITERS[kind](tmp_path, SQUARE_IN_UTM, UTM)).segmentize(0.01)
    to_utm = pyproj.Transformer.from_crs("EPSG:4326", UTM, always_xy=True)
    back = shapely.transform(found, lambda xy: np.column_stack(to_utm.transform(*xy.T)))
    assert back.hausdorff_distance(SQUARE_IN_UTM) < 1


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_gets_a_short_error(tmp_path, kind):
    path = WRITERS[kind](tmp_path, AREA, "EPSG:4326")
    whole, rng = path.read_bytes(), random.Random(kind)
    for share in (0.1, 0.5, 0.9):
        path.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match=r"regions\.testing"):
            area_of(path)
    for _ in range(10):
        garbled = bytearray(whole)
        for _ in range(1 + len(whole) // 200):
            garbled[rng.randrange(len(whole))] = rng.randrange(256)
        path.write_bytes(garbled)
        try:
            assert area_of(path).is_valid
        except InputError as error:
            assert len(str(error).replace(str(path), "")) < 300


def test_what_a_gis_file_lacks_is_named(tmp_path):
    path = write_layer(tmp_path / "a.shp", SQUARE_IN_UTM, UTM)
    for suffix in (".prj", ".shx"):
        path.with_suffix(suffix).unlink()
        with pytest.raises(InputError, match=f"its {suffix} file"):
            area_of(path)
    for layer in ("testing", "collection"):
        write_layer(tmp_path / "a.gpkg", AREA, layer=layer)
    with pytest.raises(InputError, match=r"several layers of polygons \(testing, collection\)"):
        area_of(tmp_path / "a.gpkg")


def test_wkt_in_a_table(tmp_path):
    halves = (shapely.box(10, 42, 11, 44), shapely.box(11, 42, 12, 44))
    text = "name,WKT\n" + "".join(f'zone (a),"{half.wkt}"\n' for half in halves)
    assert area_of(write_text(tmp_path / "a.csv", text)).equals(shapely.box(10, 42, 12, 44))


@pytest.mark.parametrize("shift", [0.05, 0])
@pytest.mark.parametrize("winding", [False, True])
def test_nodes_are_centres_or_corners(tmp_path, shift, winding):
    rows = [range(4)[:: -1 if winding and column % 2 else 1] for column in range(3)]
    nodes = [(10 + x / 10 + shift, 42 + y / 10 + shift) for x, ys in enumerate(rows) for y in ys]
    path = write_text(tmp_path / "nodes.dat", "".join(f"{x:.2f}\t{y:.2f}\n" for x, y in nodes))
    assert area_of(path).equals(shapely.box(10, 42, 10.3, 42.4))


def test_an_outline_on_a_grid_is_not_a_list_of_nodes(tmp_path):
    corner = [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2), (0, 1)]
    path = write_text(tmp_path / "a.txt", "".join(f"{x} {y}\n" for x, y in corner))
    assert area_of(path).area == 3


SQUARES = [[(20, 38), (22, 38), (22, 40), (20, 40)], [(19, 40), (17, 40), (17, 38), (19, 38)]]


@pytest.mark.parametrize(
    "label",
    [
        lambda zone, vertex: f"{'ab'[zone]},{vertex}",
        lambda zone, vertex: f"{vertex},{zone + 1}",
        lambda zone, vertex: f"{'' if vertex else 'ab'[zone]},{vertex}",
    ],
)
def test_any_label_tells_polygons_apart(tmp_path, label):
    rows = [
        f"{label(z, v)},{x},{y}\n"
        for z, ring in enumerate(SQUARES)
        for v, (x, y) in enumerate(ring)
    ]
    assert area_of(write_text(tmp_path / "a.csv", "source,n,lon,lat\n" + "".join(rows))).area == 8


def test_zones_on_a_grid_are_not_nodes(tmp_path):
    rows = [f"{zone},{x + 4 * zone},{y}\n" for zone in (0, 1) for x, y in SQUARES[0]]
    assert area_of(write_text(tmp_path / "a.csv", "zone,lon,lat\n" + "".join(rows))).area == 8


def test_closed_rings_need_no_label(tmp_path):
    rows = [f"{x} {y}\n" for ring in SQUARES for x, y in [*ring, ring[0]]]
    assert area_of(write_text(tmp_path / "a.txt", "".join(rows))).area == 8


def test_a_zone_inside_another_is_not_taken_for_a_hole(tmp_path):
    rings = {"outer": SQUARES[0], "inner": [(20.5, 38.5), (21, 38.5), (21, 39.2)]}
    rows = [f"{name},{x},{y}\n" for name, ring in rings.items() for x, y in ring]
    with pytest.raises(InputError, match="'inner' lies inside 'outer'"):
        area_of(write_text(tmp_path / "a.csv", "zone,lon,lat\n" + "".join(rows)))


def test_the_awkward_samples(shared):
    folder = shared / "data/awkward"
    for name, expected in json.loads((folder / "expected.json").read_text("utf-8")).items():
        if "square_degrees" in expected:
            area = area_of(folder / name)
            assert area.area == pytest.approx(expected["square_degrees"]), name
            assert list(area.bounds) == pytest.approx(expected.get("bounds", area.bounds)), name
