from dataclasses import replace

import numpy as np
import pytest

from eepas_core.evaluation.grid_scores import GridScores
from eepas_core.evaluation.horizons import score_windows
from eepas_core.evaluation.testing import evaluate, evaluate_at_targets
from eepas_core.forecast import at_targets
from eepas_core.forecast.forecasters import grid_outline
from eepas_core.models.spatial.cells import pixel_cells
from eepas_core.periods import day_windows
from eepas_core.region.grid import Grid
from eepas_core.region.projection import Projection
from eepas_core.study.outputs import ScoringSettings

START = "2010-01-01"
WINDOWS = day_windows(START, "2016-01-01", 7.5)


@pytest.fixture(scope="module")
def models(small):
    """On pixels that cover much more than R."""
    fitted = small.forecasters()
    grid = Grid.covering(small.data.regions.testing, 0.4, fitted.grid.magnitude_edges[::5])
    assert abs(grid.area_km2.sum() / small.data.outline.area[0] - 1) > 0.05
    return replace(fitted, make_grid=lambda: grid)


@pytest.fixture(scope="module")
def both(models):
    settings = ScoringSettings(simulations=4000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(at_targets, "SAMPLED_WINDOWS", 60)
        quick = evaluate_at_targets({START: models}, WINDOWS, settings)
    grids = models.forecasts(WINDOWS, models.scored, with_counts=True)
    return quick, evaluate(grids, models.data, settings)


def test_scores_at_the_targets_equal_those_from_full_grids(both):
    quick, full = both
    assert quick.observed == full.observed > 3
    assert quick.windows_with_grids < full.windows_with_grids / 2
    assert quick.expected == pytest.approx(full.expected, rel=2e-3)
    for found, target in zip(quick.targets, full.targets, strict=True):
        assert dict(found) == pytest.approx(dict(target))
    for key, gain in full.information_gain.items():
        assert quick.information_gain[key].value == pytest.approx(gain.value, abs=2e-3)
    for name, scores in full.scores.items():
        found = quick.scores[name].per_window
        assert dict(found) == pytest.approx(dict(scores.per_window), rel=2e-4)


def test_a_sample_of_the_quiet_windows_gives_the_same_tests(both):
    quick, full = both
    assert "own_distribution_N" in full.tests["ensemble"]
    assert "own_distribution_N" not in full.tests["ppe"]
    for name, tests in full.tests.items():
        assert quick.tests[name].keys() == tests.keys()
        for key, test in tests.items():
            assert quick.tests[name][key].statistic == pytest.approx(test.statistic, rel=1e-3)
            assert quick.tests[name][key].quantile == pytest.approx(test.quantile, abs=0.04)


def test_a_sampled_window_counts_as_all_those_that_it_stands_for():
    """The quiet windows hold most of the rate, so targets in a poor one fail the CL-test."""
    grid = Grid(0.1, np.arange(50) / 10, np.zeros(50), np.array([5.0, 6.0]))

    def quantile(quiet_windows, weight):
        scores = GridScores("ppe", grid, ScoringSettings())
        windows = [(0.002, [0, 1, 2], 1), *[(0.004, [], weight)] * quiet_windows]
        for rate, hits, stands_for in windows:
            rates = {"ppe": np.full(grid.shape, rate)}
            forecasts = at_targets.WindowForecasts(WINDOWS[0], {"ppe": 0.2}, {}, rates, stands_for)
            scores.add(forecasts, np.array(hits, int))
        return scores.tests(None)["CL"].quantile

    assert quantile(1, weight=20) == quantile(20, weight=1) < quantile(1, weight=1) / 5


def test_each_window_has_its_own_distribution_of_the_count(models, both):
    windows = [(START, "2010-01-02"), ("2011-01-01", "2011-07-01")]
    for totals, counts in models.totals(windows, with_counts=True):
        for name, probabilities in counts.items():
            mean = probabilities @ np.arange(len(probabilities))
            assert mean == pytest.approx(totals[name], rel=0.02)
    own = both[0].tests["ensemble"]["own_distribution_N"]
    assert own.expected == pytest.approx(both[0].expected["ensemble"], rel=0.02)
    assert own.variance > own.expected


def test_nothing_is_summed_unless_every_window_has_a_grid(both):
    quick, full = both
    assert (quick.tests_summed, quick.information_gain_summed) == ({}, {})
    assert quick.scores["ppe"].summed is None
    assert full.tests_summed.keys() == full.tests.keys()


def test_the_gains_alone_need_no_sample(models, both):
    results = score_windows({START: models}, WINDOWS)
    assert results.windows_with_grids == np.count_nonzero(results.counts)
    gain = both[1].information_gain["ensemble_vs_ppe"].value
    assert results.information_gain(1)["ensemble_vs_ppe"].value == pytest.approx(gain, abs=2e-3)


def test_the_sample_stands_for_every_models_total_and_takes_the_busiest_windows():
    random = np.random.default_rng(0)
    totals = np.c_[np.ones(3000), 1 + random.pareto(0.9, 3000)]
    weights = at_targets.sample_weights(totals, 200)
    assert np.count_nonzero(weights) <= 201
    assert weights @ totals == pytest.approx(totals.sum(axis=0), rel=0.02)
    assert weights[totals[:, 1].argmax()] == 1


def test_the_outline_has_the_pixels_area_with_holes_islands_and_the_antimeridian(small):
    column, row = np.mgrid[:6, :5].reshape(2, -1)
    is_kept = (column != 4) & ~((column == 1) & (row == 2)) & ~((column == 0) & (row == 3))
    longitude = (179.7 + 0.1 * column[is_kept] + 180) % 360 - 180
    grid = Grid(0.1, longitude.round(9), -41 + 0.1 * row[is_kept], np.array([5.0, 6.0]))
    projection = Projection("+proj=laea +lat_0=-41 +lon_0=180")
    pixels = pixel_cells(grid, projection, np.inf, accurate=False)
    assert grid_outline(grid, projection).area == pytest.approx([pixels.area.sum()], rel=1e-4)
