from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from csep.core import binomial_evaluations, brier_evaluations, poisson_evaluations
from csep.core.catalogs import CSEPCatalog
from csep.utils.stats import get_Kagan_I1_score
from studies import InProcess

from eepas_core import periods
from eepas_core.evaluation import scores, testing
from eepas_core.evaluation.comparison import Outcome, block_bootstrap, compare, paired_tests
from eepas_core.evaluation.records import Consistency, Evaluation, Horizon
from eepas_core.evaluation.track_record import TrackRecord
from eepas_core.forecast.exports.pycsep import to_pycsep
from eepas_core.forecast.gridded import Forecast
from eepas_core.models.base.dataset import Dataset
from eepas_core.region.grid import Grid, magnitude_edges
from eepas_core.study.outputs import ScoringSettings

GRID = Grid(
    0.1, *(np.mgrid[100:110, 420:428].reshape(2, -1) / 10), magnitude_edges(4.95, 5.55, 0.1)
)
MODELS = ("sup", "ppe", "eepas")
SETTINGS = ScoringSettings(simulations=2000, seed=1, count_variance=60.0)
COLUMNS = ["time", "longitude", "latitude", "magnitude"]


def random_forecasts(start="2010-01-01", end="2011-01-01"):
    random = np.random.default_rng(int(start[:4]))
    return {
        m: Forecast(m, start, end, GRID, random.lognormal(-3.6, 0.8, GRID.shape)) for m in MODELS
    }


def catalog(*rows):
    return pd.DataFrame(rows, columns=COLUMNS).astype(
        {"time": "M8[us]", **dict.fromkeys(COLUMNS[1:], float)}
    )


def evaluate(windows, events, complete_until, settings=SETTINGS, no_data=()):
    """The record, as evaluation.json holds it."""
    placed = events.assign(x=0.0, y=0.0, in_testing_region=True)
    data = Dataset(placed, None, "1990-01-01", no_data, complete_until, simulated=True)
    return testing.evaluate(windows, data, settings).model_dump()


@pytest.fixture(scope="module")
def both():
    """One window, scored by us, and the same forecasts and events as pyCSEP objects."""
    forecasts, random = random_forecasts(), np.random.default_rng(5)
    rates = forecasts["eepas"].rates.ravel()
    hits = random.choice(len(rates), 20, p=rates / rates.sum())
    pixels, bins = np.divmod(np.append(hits, hits[:2]), GRID.shape[1])
    rows = np.c_[GRID.lon_min[pixels], GRID.lat_min[pixels], GRID.magnitude_edges[bins]] + 0.03
    ours = evaluate([forecasts], catalog(*(("2010-06-01", *row) for row in rows)), "2011-01-01")
    theirs = {model: to_pycsep(forecast) for model, forecast in forecasts.items()}
    events = CSEPCatalog(
        data=[("", 0, lat, lon, 5, m) for lon, lat, m in rows], region=theirs["eepas"].region
    )
    return ours, theirs, events


@pytest.mark.parametrize(
    ("name", "test"),
    [
        ("L", poisson_evaluations.likelihood_test),
        ("CL", poisson_evaluations.conditional_likelihood_test),
        ("S", poisson_evaluations.spatial_test),
        ("M", poisson_evaluations.magnitude_test),
        ("binary_CL", binomial_evaluations.binary_conditional_likelihood_test),
        ("binary_S", binomial_evaluations.binary_spatial_test),
    ],
)
def test_consistency_tests_agree_with_pycsep(both, name, test):
    ours, theirs, events = both
    forecast = theirs["eepas"]
    if name == "binary_S":  # pyCSEP is right only if the forecast is already scaled
        active = np.count_nonzero(events.spatial_counts())
        source = random_forecasts()["eepas"]
        forecast = to_pycsep(replace(source, rates=source.rates * active / source.total))
    expected, found = (
        test(forecast, events, num_simulations=2000, seed=2),
        ours["tests"]["eepas"][name],
    )
    assert found["statistic"] == pytest.approx(expected.observed_statistic)
    assert found["quantile"] == pytest.approx(expected.quantile, abs=0.05)


def test_scores_and_paired_tests_agree_with_pycsep(both):
    ours, theirs, events = both
    found, counts = ours["scores"]["eepas"]["per_window"], events.spatial_magnitude_counts()
    assert found == pytest.approx(ours["scores"]["eepas"]["summed"])
    assert found["brier"] == pytest.approx(
        brier_evaluations._brier_score_ndarray(theirs["eepas"].data, counts)
    )
    assert found["kagan"] == pytest.approx(get_Kagan_I1_score(theirs["eepas"], events)[0], rel=1e-6)
    gain = ours["information_gain"]["eepas_vs_ppe"]
    t_test = poisson_evaluations.paired_t_test(theirs["eepas"], theirs["ppe"], events)
    assert [gain["value"], gain["low"], gain["high"]] == pytest.approx(
        [t_test.observed_statistic, *t_test.test_distribution]
    )
    assert gain["w_test"]["p_value"] == pytest.approx(
        poisson_evaluations.w_test(theirs["eepas"], theirs["ppe"], events).quantile
    )
    number = binomial_evaluations.negative_binomial_number_test(theirs["eepas"], events, 60.0)
    assert ours["tests"]["eepas"]["negative_binomial_N"]["quantile"] == pytest.approx(
        number.quantile
    )


def test_an_event_on_an_edge_is_scored_in_the_window_pixel_and_bin_above():
    first, second = random_forecasts(), random_forecasts("2011-01-01", "2012-01-01")
    corners = [
        ("2011-01-01", lon, lat, GRID.magnitude_edges[k % 6])
        for k, (lon, lat) in enumerate(zip(GRID.lon_min, GRID.lat_min, strict=True))
    ]
    outside = [
        ("2011-06-01", 11.0, 42.0, 5),
        ("2011-06-01", 10.0, 42.8, 5),
        ("2011-07-01", 10.0, 42.0, 5.55),
        ("2012-01-01", 10.0, 42.0, 5),
    ]
    record = evaluate([first, second], catalog(*corners, *outside), "2012-01-01")
    pixels = np.arange(len(corners))
    assert [target["rate_eepas"] for target in record["targets"]] == list(
        second["eepas"].rates[pixels, pixels % 6]
    )
    assert [event["magnitude"] for event in record["at_or_above_m_max"]] == [5.55]


def test_windows_past_the_catalog_are_not_scored_and_no_target_is_not_testable():
    forecasts = [random_forecasts(), random_forecasts("2011-01-01", "2012-01-01")]
    events = catalog(("2011-02-01", 10.5, 42.5, 5.0))
    for until, scored in (("2011-06-01", 1), ("2010-06-01", 0)):
        record = evaluate(forecasts, events, until)
        assert (record["status"], record["windows_scored"]) == ("not testable", scored)
        assert {
            test["result"] for tests in record["tests"].values() for test in tests.values()
        } == {"not testable"}
        assert record["information_gain"]["eepas_vs_ppe"]["value"] is None
        assert "not scored" in record["warnings"][0]
    gain = evaluate(forecasts, events, "2012-01-01")["information_gain"]["eepas_vs_ppe"]
    assert gain["value"] is not None and gain["low"] is None


def test_one_model_is_scored_with_gaps_between_windows_and_no_target_counts_twice():
    spans = [
        ("2010-01-01T06:00", "2010-01-08T06:00"),
        ("2010-01-02T06:00", "2010-01-09T06:00"),
        ("2010-02-01T06:00", "2010-02-08T06:00"),
    ]
    times = ["2010-01-01T05:00", "2010-01-03T00:00", "2010-01-20T00:00", "2010-02-08T05:00"]
    windows = [{"eepas": random_forecasts(*span)["eepas"]} for span in spans]
    events = catalog(*((time, 10.5, 42.5, 5.0) for time in times))
    record = evaluate(windows, events, "2011-01-01", SETTINGS.changed(count_variance=None))
    counts = [(window["scored"], window["observed"]) for window in record["windows"]]
    assert counts == [(True, 1), (False, 1), (True, 1)]
    assert record["tests"]["eepas"]["N"]["statistic"] == 2
    assert record["expected"]["eepas"] == pytest.approx(2 * windows[0]["eepas"].total)
    assert record["information_gain"] == {} and "1 of 3 windows overlap" in record["warnings"][0]


def test_an_event_where_the_rate_is_zero_fails_rather_than_helps():
    forecasts = random_forecasts()
    forecasts["eepas"].rates[0] = 0
    events = catalog(("2010-02-01", 10.0, 42.0, 5.0), ("2010-03-01", 10.5, 42.5, 5.0))
    record = evaluate([forecasts], events, "2011-01-01")
    assert {
        record["tests"]["eepas"][name]["result"] for name in ("S", "CL", "binary_S", "binary_CL")
    } == {"failed"}
    assert "infinite" in record["information_gain"]["eepas_vs_ppe"]["note"]
    assert scores.binary_log_likelihood(np.array([1e-18]), np.array([0]), 1e-18) == pytest.approx(
        np.log(1e-18)
    )


def test_the_count_variance_comes_from_before_the_testing_period():
    events = catalog(*[("1995-06-01", 10.5, 42.5, 5.0)] * 10, ("2010-02-01", 10.5, 42.5, 5.0))
    settings = SETTINGS.changed(count_variance=None)
    years = [
        random_forecasts(*window) for window in periods.windows("2010-01-01", "2015-01-01", 12)
    ]
    record = evaluate(years, events, "2013-01-01", settings)  # so three years are scored
    assert record["count_variance"]["value"] == pytest.approx(
        3 * np.var([10] + [0] * 19, ddof=1), rel=1e-3
    )


def test_the_bootstrap_keeps_a_years_windows_together():
    """Each year's twelve targets have one gain, so there are 30 independent values and not 360."""
    months = periods.windows("1990-01-01", "2020-01-01", 1)
    yearly, ones = np.random.default_rng(1).normal(0, 1, 30), np.ones(360, int)
    gain = compare(Outcome(np.exp(yearly.repeat(12)), ones), Outcome(ones, ones), months, ones, 1)
    assert gain.bootstrap.block_windows == 12
    assert gain.bootstrap.high - gain.bootstrap.low > 2.5 * (gain.high - gain.low)


def test_sequence_starts_are_scored_by_place_and_time_whatever_the_expected_number():
    forecasts = random_forecasts()
    whole = forecasts.pop("eepas").rates
    rest = 3 * whole.sum(axis=1, keepdims=True)
    for name, rates in (("ensemble", whole), ("ensemble_without_eepas", rest)):
        grid = GRID if rates is whole else replace(GRID, magnitude_edges=np.array([4.95, 5.55]))
        forecasts[name] = Forecast(name, "2010-01-01", "2011-01-01", grid, rates)
    events = catalog(*((day, 10.5, 42.5, 5.0) for day in ("2010-02", "2010-03", "2010-09")))
    added = evaluate([forecasts], events, "2011-01-01")["contribution"]["eepas"]
    every, starts = added["all_targets"]["added"], added["sequence_starts"]["added"]
    assert every["value"] == pytest.approx(2 * whole.sum() / 3 - np.log(3))
    assert (starts["targets"], starts["value"]) == (2, pytest.approx(0))


def test_the_bootstrap_widens_for_clustered_targets_where_the_t_interval_does_not():
    per_window = np.random.default_rng(1).normal(0.3, 1, 40)
    alone, t_alone = block_bootstrap(per_window, np.ones(40), 1, 1), paired_tests(per_window, 0)
    assert [alone.low, alone.high] == pytest.approx([t_alone.low, t_alone.high], abs=0.04)
    clustered, t_clustered = (
        block_bootstrap(9 * per_window, np.full(40, 9), 1, 1),
        paired_tests(per_window.repeat(9), 0),
    )
    assert clustered.high - clustered.low > 2.5 * (t_clustered.high - t_clustered.low)


def test_a_study_moved_across_the_antimeridian_gives_the_same_results(small):
    def results(shift):
        box = [-23 + shift, (-21 + shift + 180) % 360 - 180]
        events = small.events.assign(
            longitude=((small.events["longitude"] + shift + 180) % 360 - 180).round(5)
        )
        run = InProcess(
            {"regions": {"testing": {"lon": box}}, "models": []},
            catalog=events[[*COLUMNS, "depth"]],
        )
        forecasts = list(run.forecasters().forecasts(run.study.testing_windows))
        scored = testing.evaluate(forecasts, run.data, run.study.evaluation).model_dump()
        return run.parameters.parameters, forecasts[-1]["eepas"], scored

    (fit, forecast, scored), (moved_fit, moved_forecast, moved_scored) = results(0), results(202)
    assert {179.9, -180.0} <= set(moved_forecast.grid.lon_min)
    assert moved_fit == pytest.approx(fit, rel=1e-5)
    np.testing.assert_allclose(moved_forecast.rates, forecast.rates, rtol=1e-4)
    assert scored["observed"] == moved_scored["observed"] > 3
    assert moved_scored["scores"]["eepas"]["per_window"] == pytest.approx(
        scored["scores"]["eepas"]["per_window"], rel=1e-5
    )
    for name, test in scored["tests"]["eepas"].items():
        assert moved_scored["tests"]["eepas"][name]["quantile"] == pytest.approx(
            test["quantile"], abs=1e-4
        )


@pytest.fixture(scope="module")
def stored():
    """An evaluation of one year, whose two targets are far too few."""
    events = catalog(("2010-02-01", 10.5, 42.5, 5.0), ("2010-03-01", 10.1, 42.2, 5.1))
    return evaluate([random_forecasts()], events, "2011-01-01")


@pytest.mark.parametrize(
    ("days", "opening"),
    [
        (None, "Tested"),
        (200, "Tested"),
        (730, "Tested"),
        (0.25, "The horizon of 6 hours is untested. Tested"),
        (180, "The horizon of 180 days is untested. Tested"),
        (1826, "The horizon of 1,826 days is untested. Tested"),
    ],
)
def test_the_record_names_its_horizon_and_says_when_another_is_untested(stored, days, opening):
    (warning,) = TrackRecord.of(Evaluation(**stored)).warnings(["eepas"], days)
    assert warning.startswith(f"{opening} from 2010-01-01 to 2011-01-01, in windows of 1 year:")
    assert "of 8 tests (N, negative binomial N" in warning


def test_the_record_of_the_nearest_horizon_is_quoted(stored):
    events = catalog(*((f"2012-02-{day}", 10 + day / 40, 42.5, 5.0) for day in range(10, 27)))
    longer = evaluate([random_forecasts("2010-01-01", "2015-01-01")], events, "2015-01-01")
    horizon = Horizon(
        months=60,
        windows=1,
        information_gain=longer["information_gain"],
        consistency=Consistency(**longer),
    )
    record = TrackRecord.of(Evaluation(**stored), [horizon])
    record = TrackRecord(**record.model_dump())  # as a saved model holds it
    for days, is_tested, length, observed in [
        (1, False, "1 year", 2),
        (700, True, "1 year", 2),
        (850, False, "5 years", 17),  # nearer to 1 year in days, but not by ratio
        (1826, True, "5 years", 17),
    ]:
        words = record.in_words("eepas", days)
        assert f"in windows of {length}:" in words and f" {observed} were observed" in words
        assert ("untested" not in words) == is_tested
