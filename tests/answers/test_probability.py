"""The questions that can be asked of `Model.probability` and `Model.explain`."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from eepas_core import InputError

PLACE = {"longitude": -22.0, "latitude": -40.2, "radius_km": 50, "start": "2012-01-01"}
quiet = pytest.mark.filterwarnings("error::UserWarning")


def test_below_the_targets_only_some_models_answer(model):
    answers = [model.probability(**PLACE, magnitude=m) for m in (2.45, 3.5, 4.449, 4.45)]
    assert list(answers[0]["probability"]) == ["ensemble", "etas", "smoothing"]
    assert list(answers[-1]["probability"]) == model.models
    for name in answers[0]["expected"]:
        from_m0, middle, just_below, targets = (each["expected"][name] for each in answers)
        assert 30 < from_m0 / targets < 300 and from_m0 > middle > just_below
        assert just_below == pytest.approx(targets, rel=0.01)
    with pytest.raises(InputError, match=r"M 2\.45 up to 10, not M 2\.4\."):
        model.probability(**PLACE, magnitude=2.4)


@pytest.mark.parametrize("magnitude", [2.45, 4.45, 6])
def test_the_count_probabilities_agree_with_the_other_numbers(model, magnitude):
    answer = model.probability(**PLACE, magnitude=magnitude)
    assert answer["count_probabilities"].keys() == answer["expected"].keys()
    for name, chances in answer["count_probabilities"].items():
        assert sum(chances[:-1]) < 0.9999 <= sum(chances) <= 1 + 1e-12
        assert chances[0] == pytest.approx(1 - answer["probability"][name], abs=1e-9)
        mean = np.arange(len(chances)) @ chances
        assert mean == pytest.approx(answer["expected"][name], rel=0.05)
        ends = np.searchsorted(np.cumsum(chances), [0.025, 0.975])
        assert ends.tolist() == answer["count_range"][name]
    chances, mean = answer["count_probabilities"]["smoothing"], answer["expected"]["smoothing"]
    assert chances == pytest.approx(stats.poisson.pmf(np.arange(len(chances)), mean), abs=1e-12)


def test_and_up_has_no_ceiling_for_the_models_that_can_answer_so(model):
    whole, cut = (model.probability(**PLACE, magnitude=7, m_max=top) for top in (None, 7.45))
    assert list(whole["expected"]) == model.models and whole["share_above_m_max"] == 0
    assert whole["m_max"] == whole["m_max_by_model"]["etas"] == 10
    assert whole["m_max_by_model"]["eepas"] == 7.45
    assert whole["expected"]["eepas"] == cut["expected"]["eepas"]
    kept = cut["expected"]["smoothing"] / whole["expected"]["smoothing"]
    assert kept == pytest.approx(1 - cut["share_above_m_max"], rel=0.01) and kept < 0.75

    town = pd.DataFrame([{"name": "Centre", "lon": PLACE["longitude"], "lat": PLACE["latitude"]}])
    table = model.probability_table(town, magnitude=[7, 8], start=PLACE["start"])
    explained = model.explain(**PLACE, magnitude=7).attrs["components"]
    assert table["expected"][0] == pytest.approx(whole["expected"]["ensemble"])
    assert sum(explained.values()) == pytest.approx(whole["expected"]["ensemble"])
    assert table["expected"][1] > 0
    with pytest.warns(UserWarning, match=r"'eepas' stops at M 7\.45"):
        model.probability_table(town, magnitude=7, start=PLACE["start"], model="eepas")


@pytest.mark.parametrize(("typed", "edge"), [(5, 4.95), (2.5, 2.45), (4.5, 4.45), (5.01, 5.05)])
def test_a_magnitude_means_what_the_catalog_would_list_as_that_or_more(model, typed, edge):
    assert model.probability(**PLACE, magnitude=typed) == model.probability(**PLACE, magnitude=edge)


def test_ranges_of_listed_magnitudes_add_up(model):
    ranges = [(5, 6), (6, None), (5, None)]
    answers = [model.probability(**PLACE, magnitude=low, m_max=high) for low, high in ranges]
    fives, larger, both = (each["expected"]["ensemble"] for each in answers)
    assert fives + larger == pytest.approx(both)
    fives, larger, both = (each["long_term"]["observed"] for each in answers)
    assert fives + larger == both


@pytest.mark.parametrize(
    ("magnitude", "m_max"), [(5, 5), (4.96, 5), (5, np.nan), (5, -np.inf), (np.nan, None), (10, 11)]
)
def test_a_range_that_holds_no_listed_magnitude_is_refused(model, magnitude, m_max):
    with pytest.raises(InputError, match="magnitude"):
        model.probability(**PLACE, magnitude=magnitude, m_max=m_max)


@quiet
def test_a_window_may_be_hours_long_and_start_at_any_second(model):
    question = PLACE | {"magnitude": 4.5, "start": "2012-03-04T07:06:07+02:00"}
    hour, two = (model.probability(**question, days=hours / 24) for hours in (1, 2))
    assert (hour["start"], hour["end"]) == ("2012-03-04T05:06:07", "2012-03-04T06:06:07")
    assert "already over" in hour["warnings"][0]
    assert two["expected"]["smoothing"] == pytest.approx(2 * hour["expected"]["smoothing"])
    assert model.forecast("2012-03-04", days=0.25, model="etas").end == "2012-03-04T06:00"


@pytest.mark.parametrize("days", [0, -1, 1e-6, np.nan, np.inf, "7", 40_000])
def test_an_impossible_horizon_is_refused(model, days):
    with pytest.raises(InputError, match="number of days"):
        model.probability(**PLACE, magnitude=5, days=days)


def test_a_circle_may_reach_far_beyond_the_region(model):
    small, large = (
        model.probability(**PLACE | {"radius_km": radius}, magnitude=4.45) for radius in (50, 2000)
    )
    assert small["share_outside_region"] == 0 and large["share_outside_region"] > 0.99
    assert large["expected"]["etas"] > model.forecast("2012-01-01", model="etas").total


@quiet
def test_the_default_model_is_the_best(model):
    assert model.forecast("2012-01-01", days=7).model == "ensemble"
    assert model.explain(**PLACE, magnitude=3).attrs["components"]["aftershocks"] > 0
    point = {"magnitude": 3, "time": "2012-01-01"}
    assert model.rate_density(-22, -40, **point) == model.rate_density(
        -22, -40, **point, model="ensemble"
    )


@pytest.mark.parametrize("name", ["ensemble", "etas", "eepas", "ppe"])
def test_an_explanation_adds_up_to_its_models_answer(model, name):
    with warnings.catch_warnings(action="error", category=UserWarning):
        table = model.explain(**PLACE, magnitude=4.5, model=name)
    expected = model.probability(**PLACE, magnitude=4.5)["expected"][name]
    components = table.attrs["components"]
    assert sum(components.values()) == pytest.approx(expected)
    assert components["long_term"] > 0
    for kind in ("precursors", "aftershocks"):
        own = table[table["kind"] == kind]
        assert own["expected"].sum() == pytest.approx(components[kind])
        assert own["share"].sum() == pytest.approx(components[kind] / expected)
    assert (components["aftershocks"] > 0) == (name in ("ensemble", "etas"))
    assert table["share"].is_monotonic_decreasing
    assert not (table["time"] >= pd.Timestamp(PLACE["start"])).any()


def test_a_model_is_not_explained_below_its_magnitudes(model):
    with pytest.raises(InputError, match="or the model 'ensemble'"):
        model.explain(**PLACE, magnitude=3, model="eepas")
