import json

import numpy as np
import pytest
import shapely

from eepas_catalog.errors import InputError
from eepas_core.kernels.polygons import edge_table, polygon_area
from eepas_core.models.spatial.region_mass import RegionMass
from eepas_core.region.grid import Grid, magnitude_edges
from eepas_core.region.projection import GEOD, Projection
from eepas_core.region.regions import Regions
from eepas_core.region.setup import build_regions
from eepas_core.study.scope import RegionSettings

BOX = {"lon": [10, 12], "lat": [42, 44]}
SQUARE = [[10, 42], [12, 42], [12, 44], [10, 44]]
HOLE = [[10.5, 42.5], [11, 42.5], [11, 43], [10.5, 43]]
ISLAND = [[13, 42], [14, 42], [13, 43]]


def build(testing, **settings):
    return build_regions(RegionSettings(testing=testing, margin_km=50, **settings))


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "region").write_text(text, encoding=encoding)
        return str(tmp_path / "region")

    return save


def contains(region, *points):
    return list(region.contains(*np.array(points, float).T))


@pytest.mark.parametrize(
    "text",
    [
        "longitude,latitude\n10,42\n12,42\n12,44\n10,44\n",
        "My region\n\nLAT;LON\n42,0;10,0\n44,0;10,0\n44,0;12,0\n42,0;12,0\n42,0;10,0\n;\n",
        "# vertices\n10 42\n12 42\n12 44\n10 44\n",
        "lon_min,lon_max,lat_min,lat_max\n10,11,42,44\n11,12,42,44\n",
        json.dumps({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [SQUARE]}}),
    ],
)
def test_every_way_to_write_a_region_gives_the_same_one(saved, text):
    assert build(saved(text, "utf-16"))[0].testing.in_degrees.equals(shapely.box(10, 42, 12, 44))


def test_holes_and_parts(saved):
    geojson = json.dumps({"type": "MultiPolygon", "coordinates": [[SQUARE, HOLE], [ISLAND]]})
    rings = enumerate([HOLE, SQUARE, ISLAND])
    table = "part,lon,lat\n" + "".join(
        f"{k},{lon},{lat}\n" for k, ring in rings for lon, lat in ring
    )
    for text in (geojson, table):
        region = build(saved(text))[0].testing
        assert contains(region, (11.5, 43), (10.7, 42.7), (13.2, 42.2), (12.5, 42.5)) == [
            True,
            False,
            True,
            False,
        ]
        area, _ = GEOD.geometry_area_perimeter(
            shapely.orient_polygons(region.in_degrees.segmentize(0.01))
        )
        assert polygon_area(edge_table(region.rings())) == pytest.approx(area / 1e6, rel=1e-4)


def test_a_kernel_over_a_slanted_polygon_equals_a_dense_sum(saved):
    region = build(saved("lon,lat\n10,60\n16,61\n12,63\n"))[0].testing
    x, y = region.projection.to_km(np.array([13.0]), np.array([60.55]))
    found = RegionMass(x, y, np.array([0, 1]), edge_table(region.rings())).exact(np.log([8.0]))[
        0, 0
    ]
    east, north = np.mgrid[-45:45:0.07, -45:45:0.07].reshape(2, -1)
    inside = region.contains(*region.projection.to_degrees(x + east, y + north))
    density = np.exp(-(east**2 + north**2) / 128)
    assert found == pytest.approx(density[inside].sum() / density.sum(), rel=1e-3)


def test_a_box_is_half_open_and_may_cross_the_antimeridian(saved):
    assert contains(build(BOX)[0].testing, (10, 42), (12, 43), (11, 44)) == [True, False, False]
    halves = [
        [[[170, -40], [180, -40], [180, -35], [170, -35]]],
        [[[-180, -40], [-178, -40], [-178, -35], [-180, -35]]],
    ]
    for source in (
        lambda: {"lon": [170, -178], "lat": [-40, -35]},
        lambda: saved("lon,lat\n170,-40\n-178,-40\n-178,-35\n170,-35\n"),
        lambda: saved(json.dumps({"type": "MultiPolygon", "coordinates": halves})),
    ):
        regions = Regions.from_record(json.loads(json.dumps(build(source())[0].to_record())))
        assert (
            contains(regions.testing, (179, -37), (-180, -37), (-179, -37), (-177, -37), (0, -37))
            == [True] * 3 + [False] * 2
        )
        assert contains(regions.neighborhood, (-177.8, -37), (-170, -37)) == [True, False]
        assert Grid.covering(regions.testing, 0.1, np.array([5.0, 6.0])).shape == (120 * 50, 1)


def test_a_pycsep_region_keeps_its_own_pixels():
    from csep.core.regions import nz_csep_region

    grid = Grid.covering(build("csep:nz")[0].testing, 0.1, np.array([5.0, 6.0]))
    assert set(zip(grid.lon_min, grid.lat_min, strict=True)) == set(
        map(tuple, nz_csep_region().origins().round(6))
    )


def test_a_crs_in_feet_gives_km():
    x, y = Projection("EPSG:2229").to_km(np.array([-118.0, -117.0]), np.array([34.0, 34.5]))
    assert np.hypot(np.diff(x), np.diff(y)) == pytest.approx(
        GEOD.inv(-118, 34, -117, 34.5)[2] / 1000, rel=1e-3
    )


def test_distortion_is_warned_of():
    assert not build(BOX)[1]
    assert "distorts" in build(BOX, crs="EPSG:3857")[1][0]


@pytest.mark.parametrize(
    ("testing", "settings", "words"),
    [
        (BOX, {"crs": "EPSG:4326"}, "geographic"),
        (BOX, {"crs": "EPSG:0"}, "no known CRS"),
        (BOX, {"neighborhood": {"lon": [11, 13], "lat": [41, 45]}}, "must contain"),
        ({"lon": [12, 10], "lat": [42, 44]}, {}, "west side first"),
        ({"lon": [32, 37], "lat": [-122, -114]}, {}, "swapped"),
        ("csep:mars", {}, "Choose from california"),
        ("lon,lat\n0,0\n1,1\n1,0\n0,1\n", {}, "not a simple loop"),
        ("lon,lat\n0,0\n1,one\n1,0\n", {}, "line 3: lat is 'one'"),
        ("lon,lat\n0,0\n#N/A,1\n1,1\n1,0\n", {}, "line 3: lon is '#N/A'"),
        ("x_min,x_max,y_min,y_max\n0,1,0,1\n", {}, "regions.crs"),
        ("x_min,x_max,y_min,y_max\n7e6,7.1e6,4e6,4.1e6\n", {"crs": "EPSG:7794"}, "must be in km"),
        ('{"type": "Point", "coordinates": [1, 2]}\n', {}, "no Polygon"),
    ],
)
def test_a_bad_region_is_explained(saved, testing, settings, words):
    with pytest.raises(InputError, match=words):
        build(saved(testing) if "\n" in testing else testing, **settings)


def test_a_grid_that_is_too_large_is_refused_before_it_is_built():
    with pytest.raises(InputError, match="cell_degrees"):
        Grid.covering(build(BOX)[0].testing, 0.001, magnitude_edges(5, 8, 0.1))
