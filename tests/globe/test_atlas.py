"""The atlas, and the kernel sums on it, against plain statements on the sphere."""

import numpy as np
import pytest
import shapely

from eepas_catalog.errors import InputError
from eepas_core.answers.places import circle
from eepas_core.models.base.events import Events
from eepas_core.models.base.halos import halo_km, with_halos, without_halos
from eepas_core.models.ppe.equations import as_cauchy_kernels, region_masses
from eepas_core.models.spatial.cells import pixel_cells, point_cells, polygon_cells
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas
from eepas_core.region.grid import Grid
from eepas_core.region.projection import Atlas
from eepas_core.region.regions import Regions
from eepas_core.region.setup import build_regions
from eepas_core.study.scope import RegionSettings

R = atlas.RADIUS_KM
EURASIA = {"lon": [-10, -170], "lat": [10, 78]}


def build(testing, **others):
    return build_regions(RegionSettings(testing=testing, **others))


def anywhere(count, seed=0):
    random = np.random.default_rng(seed)
    longitude = np.r_[random.uniform(-180, 180, count), 180, -180, 30, 0, 77]
    latitude = np.r_[np.degrees(np.arcsin(random.uniform(-1, 1, count))), 0, 15, -45, 90, -90]
    return longitude, latitude


def chords(first, second):
    a, b = atlas.unit_vectors(*first), atlas.unit_vectors(*second)
    return R * np.linalg.norm(a[:, :, None] - b[:, None], axis=0)


def test_each_point_comes_back_from_its_own_chart_which_keeps_distances():
    longitude, latitude = anywhere(3000)
    x, y = Atlas().to_km(longitude, latitude)
    assert np.allclose(atlas.on_sphere(x, y), atlas.unit_vectors(longitude, latitude), atol=1e-7)
    assert atlas.is_on_own_chart(x, y).all() and len(set(atlas.chart_of(x))) == 54
    for angle in np.arange(0, np.pi, 0.4):
        step = atlas.positions(x + np.cos(angle), y + np.sin(angle)) - atlas.positions(x, y)
        assert np.abs(np.linalg.norm(step, axis=1) - 1).max() < 0.02


@pytest.mark.parametrize(
    "testing",
    ["globe", EURASIA, {"lon": [0, 140], "lat": [20, 70]}, {"lon": [-180, 180], "lat": [80, 90]}],
)
def test_a_region_too_large_for_one_map_lies_on_the_atlas_with_its_true_area(testing):
    regions, warnings = build(testing)
    regions = Regions.from_record(regions.to_record())
    west, south, east, north = np.radians(regions.testing.in_degrees.bounds)
    assert regions.testing.is_on_atlas and not warnings
    area = R**2 * (east - west) * (np.sin(north) - np.sin(south))
    assert regions.testing.in_km.area == pytest.approx(area, rel=5e-4)
    places = anywhere(3000)
    on_charts = shapely.dwithin(regions.testing.in_km, shapely.points(*Atlas().to_km(*places)), 1)
    assert (regions.testing.contains(*places) == on_charts).mean() > 0.999
    assert testing != "globe" or regions.testing.contains(*places).all()


def test_the_margin_of_a_continent_is_as_wide_as_was_asked():
    around = build(EURASIA, margin_km=300)[0].neighborhood
    longitude, latitude = np.array([[-14, 50], [-166, 50], [90, 7.5], [-15.5, 50], [90, 7]]).T
    assert around.contains(longitude, latitude).tolist() == [True, True, True, False, False]


def test_a_smaller_region_or_a_given_projection_keeps_its_one_map():
    assert not build({"lon": [120, 160], "lat": [20, 55]})[0].testing.is_on_atlas
    regions, (warning,) = build({"lon": [0, 140], "lat": [20, 70]}, crs="EPSG:3035")
    assert not regions.testing.is_on_atlas and "distorts" in warning
    with pytest.raises(InputError, match="Leave out"):
        build("globe", crs="EPSG:3857")
    with pytest.raises(InputError, match="west side first"):
        build({"lon": [-115, -121], "lat": [32, 36]})


def test_an_outline_may_be_wider_than_half_the_globe_but_not_go_round_a_pole(tmp_path):
    file = tmp_path / "region.csv"
    file.write_text("lon,lat\n-10,35\n90,10\n-170,60\n-170,75\n90,78\n-10,70\n")
    assert build(str(file))[0].testing.in_degrees.bounds == (-10, 10, 190, 78)
    file.write_text("lon,lat\n0,70\n120,71\n-120,72\n")
    with pytest.raises(InputError, match="round a pole"):
        build(str(file))


def test_a_chart_holds_every_event_within_reach_of_its_own(belt_catalog):
    events = belt_catalog[:400]
    places = events["longitude"].to_numpy(), events["latitude"].to_numpy()
    x, y = Atlas().to_km(*places)
    events = events.assign(x=x, y=y, in_testing_region=True)
    copied = with_halos(events)
    assert without_halos(copied).equals(events)
    assert (copied["in_testing_region"] == ~copied["in_halo"]).all()
    on_charts = np.hypot(x[:, None] - copied["x"].to_numpy(), y[:, None] - copied["y"].to_numpy())
    distances = chords(places, places)
    is_near = distances < 0.99 * halo_km(events["magnitude"].to_numpy())
    nearest_copy = np.minimum.reduceat(on_charts, np.flatnonzero(~copied["in_halo"]), axis=1)
    assert (x[:, None] - x > 1e5)[is_near].any()
    assert nearest_copy[is_near] == pytest.approx(distances[is_near], rel=0.025, abs=1e-3)


def test_kernel_sums_are_those_of_the_chord_between_two_points():
    centres, places = anywhere(2000, seed=1), anywhere(500, seed=2)
    x, y = Atlas().to_km(*centres)
    cells, r = point_cells(*Atlas().to_km(*places)), chords(places, centres)

    found = Sources.round(x, y, np.full(len(x), 60.0)).sum_over(np.ones((len(x), 1)), cells)[0]
    assert found == pytest.approx((60 / (2 * np.pi * (r**2 + 60**2) ** 1.5)).sum(axis=1), rel=0.03)

    kernels, weights = as_cauchy_kernels(Events(x, x, x, y, x > 0), d=20)
    found = kernels.sum_over(np.tile(weights, len(x))[:, None], cells)[0]
    assert found == pytest.approx((1 / (np.pi * (r**2 + 20**2))).sum(axis=1), rel=0.02)


def test_an_elongated_kernel_keeps_its_strike_across_a_seam():
    """It lies along the parallel of 60°N, where the two charts' axes differ by 39°."""
    point, eastward = atlas.unit_vectors([0.01], [60.0]), atlas.unit_vectors([90.01], [0.0])
    east, north = atlas.direction_on_chart(point, eastward, atlas.chart_at(0.01, 60))
    shapes = 4 * np.array([north**2, -east * north, east**2])
    shapes += np.array([east**2, east * north, north**2]) / 4
    kernel = Sources(*Atlas().to_km(np.array([0.01]), np.array([60.0])), np.array([5.0]), shapes)
    places = Atlas().to_km(np.array([-0.99, 1.01, -0.001]), np.array([60, 60, 60.5]))
    west, east, north = kernel.sum_over(np.ones((1, 1)), point_cells(*places))[0]
    assert west == pytest.approx(east, rel=0.03) and west > 50 * north


@pytest.mark.parametrize("testing", ["globe", EURASIA])
def test_the_mass_in_a_region_is_the_sum_over_its_pixels(testing):
    region = build(testing)[0].testing
    outline = polygon_cells([region.rings()])
    pixels = pixel_cells(Grid.covering(region, 2, np.array([5, 6])), Atlas(), 50, accurate=False)
    x, y = Atlas().to_km(*anywhere(20))
    sources = Sources.round(x, y, np.full(len(x), 100.0))
    by_pixels = sources.sum_over(np.eye(len(x)), pixels).sum(axis=1)
    assert sources.mass_in(outline) == pytest.approx(by_pixels, abs=0.01)

    events = Events(x, x, x, y, x > 0)
    kernels, weights = as_cauchy_kernels(events, d=30)
    by_pixels = kernels.sum_over(np.kron(np.eye(len(x)), weights[:, None]), pixels).sum(axis=1)
    assert region_masses(events, 30, outline.edges, False) == pytest.approx(by_pixels, rel=0.015)


@pytest.mark.parametrize("place", [(0, 90, 500), (180, 15, 50), (3, 3, 2000), (10, -80, 2000)])
def test_a_circle_is_whole_across_seams_and_poles(place):
    regions = build("globe")[0]
    found = circle(regions, *place)
    assert found.area.area == pytest.approx(np.pi * place[2] ** 2, rel=0.02)
    assert found.share_outside(regions) == 0
