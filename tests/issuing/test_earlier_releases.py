"""What each release issued for the SIMULATED study `six_keys`, less its exports."""

import json
import shutil

import pandas as pd
import pytest
from studies import ROOT

import eepas_core
from eepas_app.commands import main
from eepas_core.artefacts import read_json

STORED, ISSUE = ROOT / "tests/stored", "results/simulated/issued/2010-01-01_2011-01-01"
TARGET = {"time": pd.Timestamp("2010-06-01"), "longitude": -22.1, "latitude": -40.2, "depth": 10}


@pytest.fixture(params=["64164b8", "a4d6b9e"], autouse=True)
def folder(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STORED / "six_keys/study.yaml", tmp_path)
    shutil.copytree(STORED / f"run_{request.param}", "results/simulated")
    events = pd.read_parquet(STORED / "format_1/simulated_catalog.parquet")
    target = pd.DataFrame([TARGET | {"magnitude": 5.0}])
    pd.concat([events, target]).to_csv("simulated.csv", index=False)


def score(capsys):
    main(["score", "--json"])
    return json.loads(capsys.readouterr().out)


def test_it_is_scored(capsys):
    (series,) = score(capsys)["series"]
    evaluation = series["evaluation"]
    assert not series["prospective"] and series["horizon"] == "1 year"
    assert evaluation["expected"] == pytest.approx(read_json(f"{ISSUE}/forecast.json")["expected"])
    rates = eepas_core.read_forecast(f"{ISSUE}/eepas.parquet").to_frame()
    (rate,) = rates.query("lon_min == -22.5 and lat_min == -40.5 and 4.9 < mag_min < 5")["rate"]
    assert [target["rate_eepas"] for target in evaluation["targets"]] == [pytest.approx(rate)]


def test_one_that_was_half_overwritten_is_not_scored(capsys):
    shutil.copy(f"{ISSUE}/ppe.parquet", f"{ISSUE}/eepas.parquet")
    result = score(capsys)
    assert not result["series"] and "part of another issue" in " ".join(result["warnings"])
