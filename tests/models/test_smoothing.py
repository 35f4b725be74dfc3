import numpy as np
import pandas as pd
import pytest
from scipy import integrate
from studies import InProcess

from eepas_core.kernels.threads import limit_threads
from eepas_core.models.base.query import Query
from eepas_core.models.smoothing.anisotropy import shapes_along_strike
from eepas_core.models.spatial import kernel_sum
from eepas_core.models.spatial.cells import pixel_cells, point_cells, polygon_cells
from eepas_core.models.spatial.kernel_sum import Sources, round_shapes

L_SHAPE = np.array([[0, 0], [30, 0], [30, 10], [10, 10], [10, 25], [0, 25], [0, 0]], float)
LINE = np.arange(600.0).reshape(-1, 2)


def kernel(east, north, d, ratio=1, angle=0):
    """Stretched by √ratio along the angle from east, and squeezed as much across it."""
    along = east * np.cos(angle) + north * np.sin(angle)
    across = north * np.cos(angle) - east * np.sin(angle)
    return d / (2 * np.pi * (along**2 / ratio + across**2 * ratio + d**2) ** 1.5)


def sources_of(x, y, d, ratio, angle):
    x, y, d, ratio, angle = (
        np.array(each, float) for each in np.broadcast_arrays(np.atleast_1d(x), y, d, ratio, angle)
    )
    cos, sin = np.cos(angle), np.sin(angle)
    shapes = [
        cos**2 / ratio + sin**2 * ratio,
        cos * sin * (1 / ratio - ratio),
        sin**2 / ratio + cos**2 * ratio,
    ]
    return Sources(x, y, d, np.array(shapes))


@pytest.mark.parametrize(("x", "y"), [(5, 5), (20, 20), (10, 10), (0, 7), (300, -200)])
@pytest.mark.parametrize(("d", "ratio"), [(1, 1), (40, 1), (3, 6)])
def test_the_mass_in_a_polygon_equals_quadrature(x, y, d, ratio):
    expected = sum(
        integrate.dblquad(lambda v, u: kernel(u - x, v - y, d, ratio, 0.6), *box)[0]
        for box in ((0, 30, 0, 10), (0, 10, 10, 25))
    )
    found = sources_of(x, y, d, ratio, 0.6).mass_in(polygon_cells([[L_SHAPE]]))
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("seed", "ratio"), [(0, 1), (1, 1), (2, 2), (3, 6), (4, 20)])
def test_tiles_give_each_sources_exact_masses_closely(seed, ratio):
    run, random = InProcess({"forecast": {"cell_degrees": 0.05}}), np.random.default_rng(seed)
    grid, projection = run.forecasters("sup").grid, run.data.regions.projection
    fast, exact = (pixel_cells(grid, projection, 1.0, accurate) for accurate in (False, True))
    places, widths = random.uniform(-150, 150, (2, 30)), 10 ** random.uniform(-1, 2, 30)
    sources = sources_of(*places, widths, ratio, random.uniform(0, np.pi, 30))
    expected = sources.masses(exact, np.arange(grid.shape[0]), np.arange(30)).T
    found = sources.sum_over(np.eye(30), fast)
    np.testing.assert_allclose(found, expected, rtol=0.015)
    assert np.median(np.abs(found / expected - 1)) < 0.002
    assert found.sum(axis=1) == pytest.approx(sources.mass_in(run.data.outline), rel=3e-3)
    with limit_threads(1):
        assert np.array_equal(sources.sum_over(np.eye(30), fast), found)


@pytest.mark.parametrize("at_points", [False, True])
def test_boxes_stand_for_their_sources_closely(at_points, monkeypatch):
    run, random = InProcess({"forecast": {"cell_degrees": 0.05}}), np.random.default_rng(0)
    cells = pixel_cells(run.forecasters("sup").grid, run.data.regions.projection, 1.0, False)
    cells = point_cells(cells.x, cells.y) if at_points else cells
    count = 12_000
    x, y = random.normal(0, 25, (2, count))
    widths = np.where(np.arange(count) % 100, random.uniform(0.1, 3, count), 30)
    ratio, angle = np.array([[1, 0], [6, 0.3], [2, 2]])[np.digitize(x, [-20, 20])].T
    # A few sources alone, then the first half, and then all of them.
    strength = np.c_[np.eye(count, 8), np.arange(count) < count / 2, random.pareto(2, count)]
    expected = sources_of(x, y, widths, ratio, angle).sum_over(strength, cells)

    monkeypatch.setattr(kernel_sum, "_MANY_SOURCES", count)
    sources = sources_of(x, y, widths, ratio, angle)
    found = sources.sum_over(strength, cells)
    assert not np.array_equal(found, expected)
    np.testing.assert_allclose(found[:8], expected[:8], rtol=0.025)
    np.testing.assert_allclose(found[8:], expected[8:], rtol=0.004)
    half = sources.sum_over(strength[:, 8:9], cells)
    np.testing.assert_allclose(half[0], found[8], rtol=1e-9)
    with limit_threads(1):
        assert np.array_equal(sources.sum_over(strength, cells), found)


@pytest.mark.parametrize(("ratio", "angle"), [(1, 0), (6, 0.3), (6, np.pi / 2)])
def test_the_mass_in_a_circle_is_right_near_and_far(ratio, angle):
    angles = np.linspace(0, 2 * np.pi, 361)
    circle = polygon_cells([[50 * np.c_[np.cos(angles), np.sin(angles)]]])
    x = np.array([0.0, 60, 249, 251, 900, 1600])
    expected = [
        integrate.dblquad(
            lambda a, r, x=x: r * kernel(r * np.cos(a) - x, r * np.sin(a), 5, ratio, angle),
            0,
            50,
            0,
            2 * np.pi,
        )[0]
        for x in x
    ]
    assert sources_of(x, 0, 5, ratio, angle).mass_in(circle) == pytest.approx(expected, rel=0.006)


def plain_shapes(places, known, weights):
    """The ratio and the angle of each place's kernel."""
    count, running = min(int(weights.sum()), 2000), weights.cumsum()
    anchors = known[[np.sum(running < (n + 0.5) * weights.sum() / count) for n in range(count)]]
    found = []
    for anchor in anchors:
        around = anchors[np.hypot(*(anchors - anchor).T).argsort()[:100]]
        (xx, xy), (_, yy) = np.cov(around.T, bias=True) + np.eye(2)
        half_gap = np.hypot((xx - yy) / 2, xy)
        ratio = ((xx + yy) / 2 + half_gap) / ((xx + yy) / 2 - half_gap)
        found.append([min(ratio, 6), np.arctan2(2 * xy, xx - yy) / 2])
    return np.array([found[np.hypot(*(anchors - place).T).argmin()] for place in places]).T


def test_the_map_follows_its_equation(small):
    smoothed, start = small.forecaster("smoothing").map, small.data.days("2012-01-01")
    e = small.data.events[small.data.events.t < start]
    is_known, widths, crowds = e.t < small.learning.end, np.empty(len(e)), np.empty(len(e))
    for i in range(len(e)):
        r = np.hypot(e.x - e.x[i], e.y - e.y[i])
        tenth = np.partition(r[is_known & (np.arange(len(e)) != i)], 9)[9]
        widths[i] = max(tenth / np.sqrt(15), 3)
        crowds[i] = np.sum((r[: i + 1] <= 30) & (e.t[: i + 1] >= e.t[i] - 30))
    places, weights = np.c_[e.x, e.y], np.exp((e.t - start) / (20 * 365.25)) / crowds
    shapes = plain_shapes(places, places[is_known], 1 / crowds[is_known])
    in_region = sources_of(e.x, e.y, widths, *shapes).mass_in(small.data.outline) @ weights
    x, y = np.random.default_rng(0).uniform(-80, 80, (2, 20))
    query = Query(np.array([[start], [start + 90]]), point_cells(x, y), np.empty(0))
    expected = kernel(x[:, None] - e.x, y[:, None] - e.y, widths, *shapes) @ weights / in_region
    assert smoothed.shares(query).ravel() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("angle", [0, 0.7, np.pi / 2, 2.5])
def test_kernels_lie_along_a_belt_whichever_way_it_runs(angle):
    random = np.random.default_rng(0)
    along_and_across = random.uniform(-1000, 1000, 500) + 1j * random.normal(0, 10, 500)
    belt = (along_and_across * np.exp(1j * angle)).view(float).reshape(-1, 2)
    found = shapes_along_strike(belt, belt, np.ones(500), max_elongation=4)
    assert found[0] * found[2] - found[1] ** 2 == pytest.approx(1)
    assert np.abs(found - sources_of(0, 0, 1, 4, angle).shapes).max() < 0.2


@pytest.mark.parametrize(
    ("known", "most"),
    [(np.ones((300, 2)), 6), (LINE[:19], 6), (LINE[:0], 6), (LINE, 1)],
    ids=["one place", "few events", "no event", "asked for"],
)
def test_kernels_stay_round_where_nothing_gives_them_a_direction(known, most):
    found = shapes_along_strike(LINE, known, np.ones(len(known)), most)
    assert found == pytest.approx(round_shapes(len(LINE)))


def test_the_forecast_carries_the_rate_of_targets_so_far(small):
    e = small.data.events
    (forecasts,) = small.forecasters("smoothing").forecasts([("2012-01-01", "2013-01-01")])
    start = small.data.days("2012-01-01")
    targets = np.sum(e.in_region & (e.m > 4.45) & (e.t < start))
    assert forecasts["smoothing"].total == pytest.approx(
        366 * (targets + 0.5) / (start - e.t[0]), rel=2e-3
    )


def test_a_busy_fault_in_a_dense_catalog_keeps_its_share_of_the_map():
    """Simulated, with no aftershocks: nine in ten events lie on one of two faults."""
    random, count = np.random.default_rng(0), 4000
    is_busy = random.random(count) < 0.9
    catalog = pd.DataFrame(
        {
            "time": pd.Timestamp("2006") + pd.to_timedelta(random.uniform(0, 2900, count), "D"),
            "longitude": random.normal(np.where(is_busy, -22.3, -21.7), 0.01),
            "latitude": random.uniform(-40.5, -39.9, count),
            "magnitude": 0.95 + random.exponential(1 / np.log(10), count),
        }
    )
    changes = {
        "catalog": {"simulate": None},
        "models": ["smoothing"],
        "periods": {
            "start": 2006,
            "learning_start": 2007,
            "learning_end": 2012,
            "testing_end": 2013,
        },
        "magnitudes": {"m0": 0.95, "m_target": 2.45},
    }
    smoothed = InProcess(changes, catalog=catalog).forecaster("smoothing").map
    by_kernel = smoothed.by_kernel(np.array([[2900.0], [2901]]))[:, 0]
    x = smoothed.sources.x
    assert by_kernel[x < x.mean() + 10].sum() / by_kernel.sum() == pytest.approx(0.9, abs=0.05)
