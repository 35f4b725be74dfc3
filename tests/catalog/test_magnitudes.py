import numpy as np
import pytest
from seismostats import analysis
from studies import InProcess

from eepas_core.catalog.rounding import round_half_up
from eepas_core.catalog.selection import thresholds_at
from eepas_core.catalog.statistics.b_estimators import shrunk_b_value
from eepas_core.catalog.statistics.b_value import describe_magnitudes, estimate_b


@pytest.mark.parametrize("method", ["more_positive", "positive", "classic"])
@pytest.mark.parametrize("step", [0, 0.1])
def test_each_b_estimator_finds_the_true_value_within_its_error(method, step):
    source = {"simulate": {"b_value": 1.2}, "round_magnitudes_to": step, "merge_duplicates": False}
    run = InProcess({"catalog": source, "magnitudes": {"b_method": method}})
    record = run.b_value.model_dump()
    assert 0.005 < record["error"] < 0.04
    assert record["b_value"] == pytest.approx(1.2, abs=3 * record["error"])
    assert not record["warnings"]


@pytest.mark.parametrize(
    ("method", "estimator"),
    [
        ("more_positive", analysis.BMorePositiveBValueEstimator),
        ("positive", analysis.BPositiveBValueEstimator),
        ("classic", analysis.ClassicBValueEstimator),
    ],
)
@pytest.mark.parametrize("step", [0.01, 0.1, 0.5])
def test_each_b_estimator_agrees_with_seismostats(method, estimator, step):
    magnitudes = (
        3 + step * np.floor(np.random.default_rng(1).exponential(0.4, 3000) / step)
    ).round(2)
    found = estimate_b(magnitudes, 3.0, step, method).b_value
    assert found == pytest.approx(estimator().calculate(magnitudes, mc=3.0, delta_m=step), rel=1e-9)


def test_poor_thresholds_are_warned_of(small):
    detected = np.random.default_rng(0).random(len(small.events)) < 100 ** (
        small.events["magnitude"] - 3.2
    )
    thinned = InProcess(catalog=small.events[detected].iloc[:, :5])
    assert "completeness" in [found.kind for found in thinned.loaded.health.findings]


def gutenberg_richter(b_value, count, step=0.1):
    exact = 2.95 + np.random.default_rng(2).exponential(1 / (b_value * np.log(10)), count)
    return round_half_up(exact, step)


@pytest.mark.parametrize(("threshold", "step"), [(3.45, 0.1), (3.5, 0.1), (3.5, 0), (3.4, 0.25)])
def test_b_is_the_same_from_a_bins_edge_and_from_its_centre(threshold, step):
    magnitudes = gutenberg_richter(1.0, 100_000, step)
    found = shrunk_b_value(magnitudes, threshold, prior_b=1.5, prior_events=20)
    assert found == pytest.approx(1, abs=0.02)


def test_b_is_shrunk_toward_its_prior():
    magnitudes = gutenberg_richter(0.8, 2000)
    assert shrunk_b_value(magnitudes, 9.0, prior_b=1.2, prior_events=20) == pytest.approx(1.2)
    halfway = 2 / (1 / 0.8 + 1 / 1.2)  # the mean excess, about 1/b, is what is averaged
    assert shrunk_b_value(magnitudes, 2.95, 1.2, 2000) == pytest.approx(halfway, abs=0.03)


@pytest.mark.parametrize("method", ["more_positive", "positive", "classic"])
def test_b_pools_the_steps_of_completeness(small, method):
    steps = [["1970-01-01", 3.45], ["1990-01-01", 2.95], ["2000-01-01", 2.45]]
    settings = small.study.magnitudes.changed(completeness=steps, b_method=method)
    is_seen = small.events["magnitude"] >= thresholds_at(small.events, 2.45, steps)
    thinned, whole = (
        describe_magnitudes(events, settings, small.study.periods, 0.1)
        for events in (small.events[is_seen], small.events)
    )
    assert thinned.b_value == whole.b_value == pytest.approx(1, abs=0.05)
    assert thinned.events == (is_seen & (small.events["time"] < "2010")).sum()
