"""The El Mayor–Cucapah earthquake of 2010, M 7.2, as a catalog may list it on the day."""

import json
from datetime import timedelta

import pandas as pd
import pytest
import yaml

import eepas_core
from eepas_app.commands import main
from eepas_catalog.reader import read_catalog

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MAINSHOCK, HOUR = pd.Timestamp("2010-04-04 22:40:43"), timedelta(hours=1)
ELSEWHERE = {"longitude": [-119.0], "latitude": [35.5], "depth": [5.0], "magnitude": [3.1]}


@pytest.fixture(scope="module")
def whole(shared):
    events = read_catalog(shared / "data/socal_1932_2018.csv.gz").events
    return events[events["time"].between("1995", "2011")]


@pytest.fixture(scope="module")
def saved(shared, whole, tmp_path_factory):
    study = yaml.safe_load((shared / "benchmark/socal.yaml").read_text()) | {
        "catalog": {"max_depth_km": 40},
        "periods": {"start": 1995, "learning_start": 1998, "learning_end": 2009},
        "models": ["etas"],
    }
    path = tmp_path_factory.mktemp("on the day") / "socal.eepas"
    eepas_core.fit(study, whole).save(path)
    return path


def chance_of_m6(saved, events, hours):
    model, start = eepas_core.load_model(saved, events), MAINSHOCK + hours * HOUR
    answer = model.probability(-115.3, 32.3, radius_km=85, magnitude=6, start=start, days=1)
    return answer["probability"]["etas"]


@pytest.mark.parametrize("hours", [3, 24])
def test_a_file_that_ends_at_the_mainshock_is_not_reassuring(saved, whole, hours):
    cut = whole[whole["time"] <= MAINSHOCK]
    unrelated = pd.DataFrame({"time": [MAINSHOCK + (hours - 0.1) * HOUR]} | ELSEWHERE)
    chance = chance_of_m6(saved, whole, hours)
    for events in (cut, pd.concat([cut, unrelated])):
        assert 0.7 * chance < chance_of_m6(saved, events, hours) < 1.5 * chance


@pytest.mark.parametrize(("first", "last", "hours"), [(0, 6, 6), (0, 6, 24), (18, 24, 24)])
def test_six_hours_with_only_the_larger_aftershocks_change_little(saved, whole, first, last, hours):
    lag = (whole["time"] - MAINSHOCK) / HOUR
    listed = whole[(lag < hours) & ((whole["magnitude"] >= 4.5) | ~lag.between(first, last))]
    chance = chance_of_m6(saved, whole, hours)
    assert chance_of_m6(saved, listed, hours) == pytest.approx(chance, rel=0.25)


def test_nor_is_its_advisory(saved, whole, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    start, chances = (MAINSHOCK + 3 * HOUR).isoformat(), []
    for events in (whole, whole[whole["time"] <= MAINSHOCK]):
        events.to_csv("catalog.csv", index=False)
        words = ["--catalog", "catalog.csv", "--start", start, "--json"]
        assert main(["aftershocks", str(saved), *words]) == 0
        first_day = json.loads(capsys.readouterr().out)["advisory"]["forecast"][0]
        chances += [each["probability"] for each in first_day["bins"] if each["magnitude"] == 6]
    assert chances[1] == pytest.approx(chances[0], rel=0.3)
