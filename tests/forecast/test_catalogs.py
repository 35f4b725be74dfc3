"""Simulated continuations, against the forecast that they continue."""

from dataclasses import replace

import csep
import numpy as np
import pandas as pd
import pytest
import shapely
from csep.core import catalog_evaluations
from csep.core.catalogs import CSEPCatalog
from csep.core.regions import CartesianGrid2D
from etas_catalogs import M0, TRUTH, as_study, offspring, simulated
from scipy import stats

from eepas_catalog.errors import InputError
from eepas_core.forecast.catalogs import simulated_catalogs, write_catalogs
from eepas_core.forecast.listed_magnitudes import MagnitudeScale
from eepas_core.kernels.simulation import (
    CATALOG,
    ORDINARY,
    STEADY,
    Branching,
    DensityTree,
    FirstGeneration,
    M,
    T,
    X,
    Y,
    continue_catalog,
)
from eepas_core.kernels.threads import limit_threads
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import polygon_cells
from eepas_core.models.spatial.kernel_sum import Sources

SHOCK_DAY = 14_600.0  # 2009-12-22
WEEK = ("2009-12-22T01:00:00", "2009-12-29T01:00:00")
SCALE = MagnitudeScale(step=0.1, m0=M0, m_target=4.45)


@pytest.fixture(scope="module")
def forecasters():
    shock, random = np.array([[SHOCK_DAY], [5.8], [20], [-10]]), np.random.default_rng(1)
    events = np.hstack([simulated(1), shock, offspring(random, shock, TRUTH)])
    changes = {"periods": {"learning_end": "2005-01-01"}, "magnitudes": {"m_max": 6.45}}
    changes["catalog"] = {"max_depth_km": 300}
    models = as_study(events, changes).forecasters("etas", "ensemble")
    # A crust everywhere, and under its east a slab. The shock and its sequence are in the slab.
    catalog, events = models.data.catalog, models.data.events
    in_slab = (events.x > 0) & ((random.random(len(events)) < 0.5) | (events.t > SHOCK_DAY - 1))
    catalog["depth"] = np.where(in_slab, 235, 10) + random.uniform(-5, 5, len(events))
    return models


@pytest.mark.parametrize("model", ["etas", "ensemble"])
@pytest.mark.parametrize(("after", "days"), [(1 / 24, 1), (-200, 30), (100, 20)])
def test_the_mean_of_the_catalogs_is_the_forecast(forecasters, model, after, days):
    """Just after a shock, at a quiet time, and from 90 days after the catalog's end."""
    runs, chosen = 10_000, forecasters.by_name[model]
    window, edges = SHOCK_DAY + after + np.array([[0], [days]]), np.array([M0, 3.45, 4.45, 6.45])
    boxes = [shapely.box(-110, -110, 110, 110), shapely.box(0, -40, 50, 10)]
    cells = polygon_cells([[shapely.get_coordinates(box)] for box in boxes])
    events, is_cut_short = chosen.continuations(window).simulate(runs, seed=2)
    assert not is_cut_short.any()
    by_box = chosen.rates(Query(window, cells, edges))[0]
    for box, rates, error in zip(boxes, by_box, (0.03, 0.05), strict=True):
        inside = events[shapely.contains_xy(box, events[:, X], events[:, Y])]
        counts = np.histogram2d(inside[:, CATALOG], inside[:, M], [np.arange(runs + 1), edges])[0]
        allowed = error * rates + 3 * stats.sem(counts)
        assert np.all(np.abs(counts.mean(axis=0) - rates) < allowed)


@pytest.mark.parametrize("model", ["etas", "ensemble"])
def test_years_of_catalogs_agree_with_the_forecast_in_small_circles(forecasters, model):
    """At the map's peaks, which cascades would wear down, and on their flanks."""
    runs, chosen = 3000, forecasters.by_name[model]
    window = SHOCK_DAY + np.array([[-200], [1626]])
    events, _ = chosen.continuations(window).simulate(runs, seed=2)
    for centre in np.indices((3, 3)).reshape(2, -1).T * 30 - 30:
        circle = shapely.Point(centre).buffer(10)
        cells = polygon_cells([[shapely.get_coordinates(circle)]])
        expected = chosen.rates(Query(window, cells, np.array([M0, 6.45]))).item()
        inside = events[np.hypot(*(events[:, [X, Y]] - centre).T) < 10]
        counts = np.bincount(inside[:, CATALOG].astype(int), minlength=runs)
        assert abs(counts.mean() - expected) < 0.05 * expected + 2 * stats.sem(counts)


def test_the_spread_of_the_catalogs_is_that_of_the_forecasts_count(forecasters):
    ensemble, window = forecasters.by_name["ensemble"], SHOCK_DAY + np.array([[1e-3], [1]])
    ((count,),) = ensemble.counts(Query(window, forecasters.data.outline, np.array([M0, 6.45])))
    events, _ = ensemble.continuations(window).simulate(4000, seed=3)
    counts, levels = np.bincount(events[:, CATALOG].astype(int), minlength=4000), [0.1, 0.5, 0.9]
    assert np.quantile(counts, levels) == pytest.approx(count.quantiles(levels), rel=0.15, abs=3)
    assert counts.var() > 20 * counts.mean()


def test_times_follow_the_forecast_within_the_window(forecasters):
    etas, start = forecasters.by_name["etas"], SHOCK_DAY + 1 / 24
    events, _ = etas.continuations(np.array([[start], [start + 7]])).simulate(3000, seed=4)
    ends = start + np.array([0.1, 1, 7])
    query = Query(np.array([[start] * 3, ends]), forecasters.data.outline, np.array([M0, 6.45]))
    so_far = etas.rates(query).ravel()
    shares = np.mean(events[:, T, None] < ends, axis=0)
    assert shares == pytest.approx(so_far / so_far[-1], abs=0.02)


def test_a_catalog_depends_on_the_seed_and_its_number_alone(forecasters):
    with limit_threads(1):
        few = simulated_catalogs(forecasters, SCALE, WEEK, 100, seed=5)
    many = simulated_catalogs(forecasters, SCALE, WEEK, 300, seed=5)
    pd.testing.assert_frame_equal(few, many[many["catalog_id"] < 100])
    assert not few.equals(simulated_catalogs(forecasters, SCALE, WEEK, 100, seed=6))
    assert few["time"].between(*WEEK, inclusive="left").all() and few["magnitude"].min() >= M0
    assert few.attrs["model"] == "ensemble" and few.attrs["simulated"]


@pytest.mark.parametrize("floor", [3.95, 4, 4.5])
def test_a_floor_leaves_just_the_events_that_are_listed_from_there_up(forecasters, floor):
    every = simulated_catalogs(forecasters, SCALE, WEEK, 100, seed=5)
    large = simulated_catalogs(forecasters, SCALE, WEEK, 100, seed=5, min_magnitude=floor)
    assert 0 < len(large) < len(every) / 5
    pd.testing.assert_frame_equal(large, every[every["magnitude"] >= floor].reset_index(drop=True))


def test_depths_are_those_of_the_place_and_a_sequence_keeps_to_its_layer(forecasters):
    def depths(window, catalogs):
        table = simulated_catalogs(forecasters, SCALE, window, catalogs, seed=1)
        x, y = forecasters.data.regions.projection.to_km(table["longitude"], table["latitude"])
        return table["depth"].to_numpy(), np.array(x), np.array(y)

    depth, x, _ = depths(("2008-01-01", "2009-01-01"), 100)
    assert np.mean(depth[x < -20] < 15) > 0.99 and len(np.unique(depth)) > 500
    assert np.mean(depth[x > 20] > 230) == pytest.approx(0.5, abs=0.15)
    depth, x, y = depths((WEEK[0][:10] + "T00:00:01", WEEK[1]), 20)
    assert np.mean(depth[np.hypot(x - 20, y + 10) < 15] > 230) > 0.95


@pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")
def test_a_runaway_cascade_is_stopped_and_reported(forecasters, monkeypatch):
    etas = forecasters.by_name["etas"]
    explosive = replace(etas, parameters=replace(etas.parameters, branching_ratio=5.0))
    monkeypatch.setattr("eepas_core.models.etas.simulation.Continuations.rough_count", 1)
    with pytest.warns(UserWarning, match=r"4\D+4\D+ran away"):
        table = simulated_catalogs(
            replace(forecasters, by_name={"etas": explosive}), SCALE, WEEK, 4, 1
        )
    assert table.attrs["cut_short"] == [0, 1, 2, 3] and len(table) <= 400_000


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"catalogs": 0}, "`catalogs` is 0"),
        ({"catalogs": 2.5}, "`catalogs` is 2.5"),
        ({"seed": -1}, "`seed` is -1"),
        ({"catalogs": 11_000_000}, "would not fit in memory"),
        ({"min_magnitude": 1}, "`min_magnitude` is 1,"),
        ({"min_magnitude": 6.5}, "`min_magnitude` is 6.5"),
        ({"min_magnitude": float("nan")}, "`min_magnitude` is nan"),
        ({"model": "eepas"}, "Choose 'etas' or 'ensemble'"),
    ],
)
def test_what_cannot_be_simulated_is_refused(forecasters, changes, message):
    with pytest.raises(InputError, match=message):
        simulated_catalogs(forecasters, SCALE, WEEK, **({"catalogs": 5, "seed": 1} | changes))


def test_pycsep_tests_the_file_and_keeps_its_empty_last_catalogs(forecasters, tmp_path):
    grid, path = forecasters.grid, tmp_path / "catalogs.csv"
    table = simulated_catalogs(forecasters, SCALE, ("2009-06-01", "2009-06-04"), 60, seed=1)
    table = table[table["catalog_id"] < 57]
    write_catalogs(table, path)
    region = CartesianGrid2D.from_origins(
        np.c_[grid.lon_min, grid.lat_min], grid.cell_degrees, magnitudes=np.arange(M0, 6.5, 0.5)
    )
    forecast = csep.load_catalog_forecast(str(path), region=region, n_cat=60, name="simulated")
    counts = [catalog.event_count for catalog in forecast]
    assert counts == np.bincount(table["catalog_id"], minlength=60).tolist() and 0 in counts[:57]
    first = table.iloc[0]
    event = (b"1", 0, first["latitude"], first["longitude"], 10, first["magnitude"])
    observed = CSEPCatalog(data=[event], region=region)
    number = catalog_evaluations.number_test(forecast, observed, verbose=False)
    assert number.quantile[0] == pytest.approx(np.mean(np.array(counts) >= 1))
    for test in (catalog_evaluations.spatial_test, catalog_evaluations.magnitude_test):
        assert np.isfinite(test(forecast, observed, verbose=False).observed_statistic)


def test_places_are_drawn_from_the_anisotropic_kernel():
    """All the events come from one kernel, which lies 30° north of east, and trigger none."""
    along = np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)])
    shape = 4 * np.eye(2) + (1 / 4 - 4) * np.outer(along, along)
    one, kernel = (
        np.ones(1),
        Sources(*np.zeros((2, 1)), np.array([5.0]), shape.ravel()[[0, 1, 3], None]),
    )
    steady = FirstGeneration(
        np.array([0, 1]),
        0 * one,
        np.array([0, 50_000.0]),
        np.array([STEADY]),
        one,
        one,
        kernel.x,
        kernel.y,
        kernel.d,
        kernel.shapes,
        0.0,
    )
    flat = DensityTree(np.empty(0), one)
    barren = Branching(
        np.array([3.0, 4]), one, 0 * one, one, np.array([ORDINARY]), np.ones((2, 2)), 0.0, flat
    )
    events = continue_catalog(
        np.array([1]), steady, barren, 0.0, 1.0, 10**5, np.zeros(1, bool), 3.0
    )
    for box in (shapely.box(5, 0, 40, 20), shapely.box(-20, 0, 0, 40), shapely.box(-3, -3, 3, 3)):
        mass = kernel.mass_in(polygon_cells([[shapely.get_coordinates(box)]])).item()
        share = shapely.contains_xy(box, events[:, X], events[:, Y]).mean()
        assert share == pytest.approx(mass, rel=0.05)
