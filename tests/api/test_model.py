"""What a `Model` answers, on the small simulated study."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from simulated_catalogs import during, in_order

import eepas_core
from eepas_core import InputError
from eepas_core.api.notebook import model_as_html
from eepas_core.artefacts import read_json
from eepas_core.region.projection import GEOD

PLACE = {"longitude": -22.0, "latitude": -40.2, "radius_km": 50, "magnitude": 4.5}


def with_mainshock(events, time, end):
    """A catalog that stops at `end`, with an M 6.5 at the place and its aftershocks so far."""
    added = {"time": pd.date_range(time, end, 21), "depth": 10.0}
    added["magnitude"] = [6.5, *np.linspace(4, 2.5, 20)]
    added = pd.DataFrame(added | {"longitude": np.linspace(-22, -21.95, 21), "latitude": -40.2})
    return in_order(pd.concat([events[~during(events, end)], added]))


def test_every_public_name_is_there():
    public = {name: getattr(eepas_core, name) for name in eepas_core.__all__}
    assert Path(public.pop("SNAKEFILE")).is_file() and all(map(callable, public.values()))


def test_the_long_term_rate_counts_the_circles_past(model, small):
    past = small.events[~during(small.events, "2012")]
    centre = np.full((2, len(past)), [[-22.0], [-40.2]])
    metres = GEOD.inv(centre[0], centre[1], past["longitude"], past["latitude"])[2]
    count = ((metres < 50_000) & past["magnitude"].between(4.5, 7.45)).sum()
    rate = model.probability(**PLACE, start="2012-01-01", months=12)["long_term"]
    assert rate["observed"] == count > 0
    assert rate["expected"] == pytest.approx(count / 42, rel=0.01)
    assert rate["expected_range"][0] < rate["expected"] < rate["expected_range"][1]


def test_the_hours_after_a_mainshock_are_forecast(finished_study, events):
    catalog = with_mainshock(events, time="2014-05-10 03:00:00", end="2014-05-10 06:30:20")
    model = eepas_core.load_model(finished_study.parents[1], catalog)
    with warnings.catch_warnings(action="error", category=UserWarning):
        now = model.probability(**PLACE, days=7)
    assert (now["start"], now["end"]) == ("2014-05-10T06:31", "2014-05-17T06:31")
    assert now["recent_earthquakes"][0]["magnitude"] == 6.5
    before, tomorrow = (model.probability(**PLACE, start=f"2014-05-{d}", days=7) for d in (10, 11))
    assert all(event["magnitude"] < 6.5 for event in before["recent_earthquakes"])
    assert now["expected"]["ensemble"] > tomorrow["expected"]["ensemble"]
    assert tomorrow["expected"]["ensemble"] > 5 * before["expected"]["ensemble"]
    week = model.forecast(days=7, model="etas")
    assert week.to_xarray()["time"] == np.datetime64("2014-05-10T06:31")


def test_an_early_end_matters_sooner_to_a_model_with_no_delay(finished_study, events):
    model = eepas_core.load_model(finished_study.parents[1], events[~during(events, "2014-05-10")])
    last = events["time"][~during(events, "2014-05-10")].iloc[-1]
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert model.forecast(model="eepas").start == "2014-06-01"
        assert model.forecast(days=1, model="etas").start == str(last.ceil("D").date())
    with pytest.warns(UserWarning, match="day gap"):
        model.forecast()
    with pytest.warns(UserWarning, match="Use a newer catalog"):
        model.forecast("2015-01-01")


def test_the_precursors_and_ppe_make_up_the_answer(model):
    question = PLACE | {"start": "2012-01-01"}
    precursors = model.explain(**question, model="eepas")
    expected = model.probability(**question)["expected"]
    assert precursors["share"].is_monotonic_decreasing
    assert precursors["time"].max() < pd.Timestamp("2012-01-01") - pd.Timedelta(days=50)
    assert precursors["expected"].sum() == pytest.approx(
        precursors["share"].sum() * expected["eepas"]
    )
    from_ppe = expected["eepas"] - precursors["expected"].sum()
    assert model.parameters["mu"] * 0.99 <= from_ppe / expected["ppe"] <= 1


def test_evaluate_gives_what_the_workflow_does(model, finished_study):
    stored, result = read_json(finished_study / "evaluation.json"), model.evaluate()
    assert result["simulated"] and result["observed"] == stored["observed"]
    assert result["expected"] == pytest.approx(stored["expected"])
    assert result["contribution"].keys() == stored["contribution"].keys()


@pytest.mark.parametrize(
    ("period", "words"),
    [
        ({"start": "2009-12-31"}, "its own future"),
        ({"start": "2016-06-01"}, "nothing to score"),
        ({"end": "soon"}, "not a date"),
        ({"months": 0}, "whole number"),
    ],
)
def test_evaluate_refuses(model, period, words):
    with pytest.raises(InputError, match=words):
        model.evaluate(**period)


def test_a_notebook_shows_users_text_as_text(model):
    page = model_as_html(replace(model._fitted, warnings=["<img src=x> & co.csv"]))
    assert "&lt;img src=x&gt; &amp; co.csv" in page and "<img" not in page
    assert "SIMULATED" in page and "Tested from 2010-01-01" in page


def test_a_run_that_is_current_gives_the_same_as_its_catalog(model, finished_study, events):
    anew = eepas_core.load_model(finished_study.parents[1], events)
    assert anew.probability(**PLACE) == model.probability(**PLACE)
    assert (anew.findings, anew.test) == (model.findings, model.test)
