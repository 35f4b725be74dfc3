"""Large grids: compact forecasts, jobs by pixels, tests on a sample, and quadtrees."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import eepas_core as eepas
from eepas_app.issuing.issue import issue_forecast
from eepas_app.issuing.reproduction import reproduce
from eepas_app.issuing.request import Request
from eepas_app.issuing.scoring import score_archive
from eepas_core.api.loading import load_catalog_of
from eepas_core.evaluation.testing import evaluate, evaluate_at_targets
from eepas_core.forecast import forecasters as module
from eepas_core.forecast import sample
from eepas_core.forecast.compact import overview
from eepas_core.forecast.exports.quadtree import on_quadtree
from eepas_core.forecast.store import join_parts, write_windows
from eepas_core.pipeline.studies import resolve
from eepas_core.region import grid as grids
from eepas_core.region.grid import Grid
from eepas_core.study.outputs import ScoringSettings

WINDOW = ("2000-01-01", "2002-01-01")


@pytest.fixture(scope="module")
def forecasters(belt):
    """EEPAS has a law of magnitudes in each pixel, and the others have one for all."""
    whole = belt._fitted.forecasters
    by_name = {name: whole.by_name[name] for name in ("sup", "smoothing", "eepas")}
    return replace(whole, by_name=by_name, ablations=[])


@pytest.fixture(scope="module")
def dense(forecasters):
    return next(forecasters.forecasts([WINDOW]))


@pytest.fixture
def large(monkeypatch, forecasters, dense):
    monkeypatch.setattr(module, "LARGE_GRID", 1000)
    monkeypatch.setattr(module, "_LOT", 200)
    monkeypatch.setattr(sample, "SAMPLED_PIXELS", 800)
    monkeypatch.setattr(grids, "_MOST_IN_OVERVIEW", 700)
    return forecasters


def test_parts_join_into_compact_files_that_hold_the_whole_forecast(large, dense, tmp_path):
    for part in range(2):
        fits = {WINDOW[0]: large.share(part, 2)}
        write_windows(fits, [], None, WINDOW, tmp_path / f"parts/{part + 1}", say=print)
    files = [f"next/{name}.parquet" for name in (*dense, "by_component")]
    join_parts(tmp_path, 2, files, large.grid)
    for name, whole in dense.items():
        found = eepas.read_forecast(tmp_path / f"next/{name}.parquet")
        assert np.array_equal(found.grid.magnitude_edges, whole.grid.magnitude_edges)
        assert np.array_equal(found.grid.centres, whole.grid.centres)
        assert found.rates == pytest.approx(whole.rates, rel=5e-4)
    stored = {name: pd.read_parquet(tmp_path / f"next/{name}.parquet").shape for name in dense}
    assert stored == {"sup": (2592, 4), "smoothing": (2592, 4), "eepas": (2592, 4 + 6)}


def test_a_sample_of_the_pixels_gives_the_gains_and_tests_of_them_all(large, dense, belt_catalog):
    settings, compact = ScoringSettings(simulations=400), next(large.forecasts([WINDOW]))
    merged = overview(compact["eepas"])
    assert merged.grid.cell_degrees == 10
    assert merged.rates.sum(axis=0) == pytest.approx(dense["eepas"].rates.sum(axis=0), rel=1e-3)

    whole = evaluate([dense], large.data, settings)
    assert sample.sample_of(large.grid, large.data.catalog).shape[0] < large.grid.shape[0] / 3
    for found in (
        evaluate([compact], large.data, settings),
        evaluate_at_targets({WINDOW[0]: large}, [WINDOW], settings),
    ):
        assert found.observed == len(belt_catalog.query("time >= '2000' and magnitude >= 5.5"))
        for pair, gain in whole.information_gain.items():
            assert found.information_gain[pair].value == pytest.approx(gain.value, abs=0.01)
        for name in dense:
            own, exact = found.scores[name].per_window, whole.scores[name].per_window
            assert own.kagan == pytest.approx(exact.kagan, abs=0.05)
            assert own.brier == pytest.approx(exact.brier, rel=0.03)
            for test in ("S", "M", "CL"):
                own, exact = found.tests[name][test], whole.tests[name][test]
                assert own.quantile == pytest.approx(exact.quantile, abs=0.12), (name, test)


def test_an_issue_on_a_large_grid_is_written_reproduced_and_scored(belt, large, tmp_path):
    request = Request(start=WINDOW[0], months=12, models=["sup"], formats=["tif", "quadtree"])
    issue = issue_forecast(belt._fitted, request, tmp_path, input_files=[])
    tiles = pd.read_csv(issue.folder / "sup.quadtree.csv").to_numpy()[:, 3:]
    assert tiles.sum() == pytest.approx(0.99627 * issue.record["expected"]["sup"], rel=1e-4)
    assert {each.largest_difference for each in reproduce(issue.folder).models.values()} == {0}
    (series,) = score_archive(tmp_path, load_catalog_of(issue.folder, None)).series
    assert series.magnitudes[0] == 5.45
    assert series.evaluation.information_gain["ppe_vs_sup"].value > 1


def test_the_globe_is_planned_in_parts_and_stores_no_windows_unless_asked():
    base = {
        "study": "globe",
        "catalog": {"path": "world.csv"},
        "regions": {"testing": "globe"},
        "periods": {"start": 1973, "learning_start": 1985, "learning_end": 2004},
        "magnitudes": {"m0": 4.95, "m_target": 5.95},
    }
    study = resolve(base)
    assert study.grid_parts == 6 and not study.forecast.stores_grids and not study.regions.paths
    study = resolve(base | {"forecast": {"jobs": 54, "store_grids": True}})
    assert study.grid_parts == 54 and study.forecast.stores_grids
    assert resolve(base | {"regions": {"testing": {"lon": [-10, 180], "lat": [10, 78]}}}).grid_parts
    assert not resolve(base | {"forecast": {"cell_degrees": 1}}).grid_parts
    assert not resolve(base | {"regions": {"testing": {"lon": [0, 40], "lat": [0, 40]}}}).grid_parts


def test_a_quadtree_shares_out_each_pixel_by_area(dense, tmp_path):
    from csep.utils.readers import quadtree_csv_loader

    quadkeys = [
        "0",
        "10",
        "110",
        "111",
        "112",
        "1130",
        "1131",
        "1132",
        "1133",
        "12",
        "13",
        "2",
        "3",
    ]
    theirs = eepas.to_pycsep(dense["sup"], quadkeys)
    density = theirs.data.sum(axis=1) / theirs.region.get_cell_area()
    assert density == pytest.approx(dense["sup"].total / (4 * np.pi * 6371**2), rel=2e-3)

    eepas.write_quadtree(dense["eepas"], tmp_path / "forecast.csv", theirs.region)
    rates, region, magnitudes = quadtree_csv_loader(tmp_path / "forecast.csv")
    grid = dense["eepas"].grid
    in_tile = (grid.lon_min >= 0) & (grid.lat_min >= -85) & (grid.lat_min < 0)
    assert list(region.quadkeys) == quadkeys
    assert magnitudes.astype(float) == pytest.approx(grid.magnitude_edges[:-1])
    assert rates[-1] == pytest.approx(dense["eepas"].rates[in_tile].sum(axis=0), rel=2e-3)


def test_a_region_across_the_antimeridian_keeps_its_total_on_the_tiles_that_it_touches():
    grid = Grid(1, np.array([179.0, -180]), np.array([10.0, 10]), np.array([5.0, 6]))
    forecast = eepas.Forecast("ppe", *WINDOW, grid, np.array([[1.0], [2.0]]))
    quadkeys, rates = on_quadtree(forecast, 2)
    assert (quadkeys, rates.ravel().tolist()) == (["02", "13"], [2, 1])
    for wrong in (0, 11, "012", [1, 2], ["4"], []):
        with pytest.raises(eepas.InputError, match="zoom level"):
            on_quadtree(forecast, wrong)
