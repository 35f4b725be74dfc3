"""`eepas forecast --catalogs`."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from studies import ROOT

import eepas_core
from eepas_app.commands import main

WINDOW = ["--start", "2012-01-01", "--days", "365", "--formats", "parquet", "--json"]


@pytest.fixture
def issue(finished_study, tmp_path, monkeypatch, capsys):
    eepas_core.load_model(finished_study.parents[1]).save(tmp_path / "small.parquet")
    monkeypatch.chdir(tmp_path)

    def issued(*words):
        main(["forecast", "small.parquet", *WINDOW, *words])
        return json.loads(capsys.readouterr().out)

    return issued


def test_the_manuals_recipe_gives_pycsep_the_forecasts_targets(issue, monkeypatch):
    monkeypatch.setattr("eepas_core.forecast.catalogs._ROWS_PER_WRITE", 1000)
    record = issue("--models", "ensemble", "--catalogs", "400")
    manual, names = (ROOT / "docs/how-to/forecast.md").read_text("utf-8"), {}
    (recipe,) = [b for b in re.findall(r"```python\n(.*?)```", manual, re.S) if "csep" in b]
    exec(recipe, names)
    counts = [catalog.event_count for catalog in names["load_for_pycsep"](record["folder"])]
    assert len(counts) == 400
    error = np.std(counts) / np.sqrt(400)
    assert np.mean(counts) == pytest.approx(record["expected"]["ensemble"], abs=4 * error)

    magnitudes = pd.read_csv(f"{record['folder']}/catalogs.csv")["mag"].dropna()
    assert magnitudes.min() == 2.5 and magnitudes.equals(magnitudes.round(1))


def test_catalogs_are_not_simulated_by_a_model_that_was_not_asked_for(issue):
    assert "Only the ensemble and ETAS" in issue("--models", "eepas", "--catalogs", "10")["error"]
    assert issue("--models", "eepas,etas", "--catalogs", "10")["simulation"]["model"] == "etas"


def test_too_many_catalogs_and_too_little_memory_get_a_short_answer(issue, monkeypatch):
    assert "Ask for at most" in issue("--catalogs", "11000000")["error"]
    monkeypatch.setattr("eepas_core.forecast.catalogs._on_grid", lambda *_: np.empty(2**55))
    assert "memory ran out" in issue("--catalogs", "10")["error"]
