import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import plain
import pytest
from scipy import integrate, special

from eepas_core.kernels import blocks, polygons, threads
from eepas_core.kernels.special import angle, exp, log, normal_tail, single_power
from eepas_core.models.base.events import Events
from eepas_core.models.ppe.equations import region_masses
from eepas_core.models.spatial.region_mass import RegionMass

EDGES = polygons.edge_table([plain.RING])


def points(seed, count=300):
    """Random points, and the awkward ones: on vertices, on edges, and in line with edges."""
    awkward = [*plain.RING, (100, 0), (90, 100), (-20, 80), (50, 80), (250, 0), (1e-12, 40)]
    random = np.random.default_rng(seed).uniform([-60, -60], [260, 210], (count, 2))
    return np.vstack([awkward, random]).T.copy()


def masses(x, y, edges, sigma):
    return RegionMass(x, y, np.array([0, len(x)]), edges).exact(np.log([sigma]))


def test_elementary_functions():
    for x in np.linspace(-500, 500, 777):
        assert exp(x) == pytest.approx(np.exp(x), rel=1e-12, abs=0)
        assert log(np.exp(x)) == pytest.approx(x, abs=1e-12)
    for z in np.linspace(-30, 30, 777):
        assert normal_tail(z)[0] == pytest.approx(special.ndtr(-abs(z)), rel=1e-11, abs=0)
    for turn in np.r_[np.linspace(-np.pi, np.pi, 777), 1e-9]:
        assert angle(3 * np.cos(turn), 3 * np.sin(turn)) == pytest.approx(abs(turn), rel=1e-11)
    for x in np.geomspace(1e-7, 1e5, 777, dtype=np.float32):
        assert single_power(x, np.float32(-1.25)) == pytest.approx(float(x) ** -1.25, rel=1e-5)
    assert exp(-1e30) == 0


@pytest.mark.parametrize("sigma", [0.01, 1, 15, 400])
def test_gaussian_mass_equals_the_erf_products(sigma):
    x, y = points(1)
    mass, slope = masses(x, y, EDGES, sigma)
    assert mass == pytest.approx(plain.gaussian_mass(x, y, sigma), abs=1e-9)
    above, below = (plain.gaussian_mass(x, y, sigma * np.exp(h)) for h in (1e-5, -1e-5))
    assert slope == pytest.approx((above - below) / 2e-5, abs=1e-8)


def test_masses_do_not_change_when_everything_is_turned_and_moved():
    x, y = points(2)
    turn = np.array([[np.cos(0.7), np.sin(0.7)], [-np.sin(0.7), np.cos(0.7)]])
    u, v = (np.column_stack([x, y]) @ turn + [7000, 4000]).T.copy()
    turned = polygons.edge_table([plain.RING @ turn + [7000, 4000]])
    assert masses(u, v, turned, 12)[0] == pytest.approx(masses(x, y, EDGES, 12)[0], abs=1e-9)


def test_a_hole_is_subtracted():
    x, y = points(3)
    hole = np.array([[20, 20], [20, 50], [60, 50], [60, 20], [20, 20]], float)
    expected = plain.gaussian_mass(x, y, 9) - plain.gaussian_mass(x, y, 9, [(20, 60, 20, 50)])
    holed = polygons.edge_table([plain.RING, hole])
    assert masses(x, y, holed, 9)[0] == pytest.approx(expected, abs=1e-9)
    assert polygons.polygon_area(holed) == pytest.approx(200 * 80 + 90 * 70 - 40 * 30)


def test_gaussian_mass_over_a_triangle_equals_quadrature():
    triangle = polygons.edge_table([np.array([[0, 0], [30, 0], [0, 20], [0, 0]], float)])
    expected, _ = integrate.dblquad(
        lambda y, x: np.exp(-((x - 17) ** 2 + (y - 11) ** 2) / 50) / (50 * np.pi),
        a=0,
        b=30,
        gfun=0,
        hfun=lambda x: 20 - 2 * x / 3,
    )
    assert masses(np.array([17.0]), np.array([11.0]), triangle, 5)[0, 0] == pytest.approx(expected)


def test_the_table_follows_the_exact_masses_in_any_order_of_use():
    x, y = points(4)
    first = np.array([0, 100, len(x)])
    widths = np.random.default_rng(5).uniform(np.log(0.01), np.log(3000), (25, 2))
    forward, backward = RegionMass(x, y, first, EDGES), RegionMass(x, y, first, EDGES)
    results = [forward.interpolated(width) for width in widths]
    for width, result in zip(widths[::-1], results[::-1], strict=True):
        assert np.array_equal(backward.interpolated(width), result)
        assert result[0] == pytest.approx(forward.exact(width)[0], abs=1e-6)


@pytest.mark.parametrize("accurate", [False, True])
@pytest.mark.parametrize("d", [0.05, 30, 900])
def test_ppe_mass_equals_quadrature(d, accurate):
    x, y = points(6, 20)
    expected = [plain.ppe_mass(*point, d) for point in zip(x, y, strict=True)]
    sources = Events(x, x, x, y, x > 0)
    assert region_masses(sources, d, EDGES, accurate) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("count", [1, 63, 64, 1000])
def test_blocks_hold_every_event_inside_their_boxes(count):
    t, m, x, y = np.random.default_rng(count).uniform(0, 5, (4, count))
    packed, slots = blocks.pack(blocks.Points(t, m, x, y))
    assert sorted(slots.ravel()[:count]) == list(range(count))
    for low, values, high in (
        (packed.west, packed.x, packed.east),
        (packed.south, packed.y, packed.north),
        (packed.smallest, packed.m, packed.largest),
    ):
        assert (low <= values.T).all() and (high >= values.T).all()


def test_kernels_keep_to_their_threads_and_visit_each_row_once():
    visits, used = np.zeros(1000), set()

    def kernel(start, stop):
        visits[start:stop] += 1
        used.add(threading.get_ident())

    with threads.limit_threads(1):
        threads.in_parallel(kernel, 1000)
    assert used == {threading.get_ident()}
    threads.in_parallel(kernel, 1000, grain=7)
    assert (visits == 2).all()


def test_parallel_first_runs_share_one_compilation(tmp_path):
    """Then a later run compiles nothing, and nothing is written beside the source."""
    script = (
        "import numpy as np; from eepas_core.kernels.hermite import interpolate as f;"
        "f(np.ones((2, 3, 1)), np.zeros(1), np.arange(2), 1.0); print(len(f.stats.cache_hits))"
    )

    def start():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.Popen(
            [sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE
        )

    for process in [start() for _ in range(3)]:
        assert process.communicate()[0].strip() in (b"0", b"1")
    assert start().communicate()[0].strip() == b"1"
    assert not list(Path(polygons.__file__).parent.rglob("*.nb[ic]"))
