"""A window in months knows of an earthquake that came just before it."""

import pandas as pd
import pytest
from simulated_catalogs import as_read
from studies import SMALL

import eepas_core

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUESTION = {"longitude": -22, "latitude": -40.2, "radius_km": 50, "magnitude": 4.45, "months": 1}


@pytest.fixture(scope="module")
def after_a_shock(small, tmp_path_factory):
    events = as_read(small.events).query("time < '2012-03-04T05:00'")
    shock = [[pd.Timestamp("2012-03-04T05:00"), -22, -40.2, 10, 7.0]]
    events = pd.concat([events, pd.DataFrame(shock, columns=events.columns)])
    return eepas_core.fit(SMALL, events)


def test_it_starts_at_the_time_of_day_that_is_given(after_a_shock):
    before = after_a_shock.probability(**QUESTION, start="2012-03-04")
    after = after_a_shock.probability(**QUESTION, start="2012-03-04T05:10")
    assert (after["start"], after["end"]) == ("2012-03-04T05:10", "2012-04-04T05:10")
    assert after["expected"]["ensemble"] > 10 * before["expected"]["ensemble"]


def test_by_default_it_does_not_wait_for_the_next_month(after_a_shock):
    assert after_a_shock.probability(**QUESTION)["start"] == "2012-03-04T05:01"


def test_successive_months_are_scored_from_midnight(after_a_shock):
    record = after_a_shock.evaluate("2010-01-01T06:00", "2011-01-01", months=12)
    assert record["scored_period"] == ["2010-01-01", "2011-01-01"]
