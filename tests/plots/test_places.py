from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.path import Path

from eepas_core.plots.basemap import LAKE, LAND, Basemap
from eepas_core.plots.coastlines import lakes, towns
from eepas_core.plots.frame import Frame

SWITZERLAND = 5.8, 45.7, 10.6, 47.9
FIJI = 176, -20, 186, -13


def drawn(bounds):
    basemap = Basemap.alone("", Frame.around(bounds), room_below=0)
    canvas = FigureCanvasAgg(basemap.figure)
    canvas.draw()
    return basemap.axes, canvas


@pytest.mark.parametrize(
    ("longitude", "latitude", "is_lake"),
    [
        (6.55, 46.44, True),  # Lake Geneva
        (-69.4, -15.8, True),  # Titicaca
        (175.9 - 360, -38.8, True),  # Taupō, seen from across the antimeridian
        (98.8, 2.6, False),  # Samosir, an island in Lake Toba
        (7.45, 46.95, False),  # Bern
        (12, 40, False),  # the Tyrrhenian Sea
    ],
)
def test_lakes_are_where_they_belong(longitude, latitude, is_lake):
    rings = lakes((longitude - 3, latitude - 2, longitude + 3, latitude + 2))
    assert sum(Path(ring).contains_point((longitude, latitude)) for ring in rings) % 2 == is_lake


def test_towns_come_largest_first_with_their_own_letters():
    found = towns(SWITZERLAND, count=3)
    assert [town.name for town in found] == ["Geneva", "Zürich", "Basel"]
    assert found[0].population > found[1].population > 1e6
    assert (found[1].longitude, found[1].latitude) == pytest.approx((8.55, 47.38), abs=0.02)


@pytest.mark.parametrize("turn", [0, -360])
def test_towns_follow_the_bounds_across_the_antimeridian(turn):
    found = {town.name: town for town in towns((176 + turn, -20, 190 + turn, -13), count=9)}
    assert found["Suva"].longitude == pytest.approx(178.44 + turn, abs=0.02)
    assert found["Apia"].longitude == pytest.approx(188.25 + turn, abs=0.05)


@pytest.mark.parametrize(
    ("bounds", "name"),
    [((6, 36, 19, 47.5), "Rome"), ((-76, -45, -68, -18), "Santiago"), (FIJI, "Suva")],
)
def test_a_few_names_stand_apart_and_inside_the_map(bounds, name):
    axes, _ = drawn(bounds)
    boxes = {text.get_text(): text.get_window_extent() for text in axes.texts}
    assert name in boxes and len(boxes) <= 12
    assert all(axes.bbox.count_contains(box.corners()) == 4 for box in boxes.values())
    assert not any(first.overlaps(second) for first, second in combinations(boxes.values(), 2))


def test_a_lake_is_drawn_as_water():
    axes, canvas = drawn((-70.5, -17, -68, -15))
    pixels = canvas.buffer_rgba()
    for place, colour in {(-69.4, -15.75): LAKE, (-68.5, -15.3): LAND}.items():
        x, y = axes.transData.transform(place).astype(int)
        assert to_hex([pixels[-y, x, channel] / 255 for channel in range(3)]) == colour


def test_the_open_ocean_has_no_town():
    axes, _ = drawn((-22, -42, -18, -38))
    assert not axes.texts
