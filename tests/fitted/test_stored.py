"""Results of every released format must keep opening. Never regenerate `stored/`; add to it."""

import json
import shutil

import pandas as pd
import pytest
from studies import ROOT, due, run_here, write_study

import eepas_core
from eepas_app.commands import main
from eepas_core import load_model, load_study
from eepas_core.artefacts import FORMAT_VERSION, read_json
from eepas_core.study.reading import read_settings

RUN = "results/simulated"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_study_parameters_and_forecast_still_agree(version):
    folder = ROOT / f"tests/stored/format_{version}"
    stored = eepas_core.read_forecast(folder / "forecast.parquet")
    model = eepas_core.load_model(
        folder / "study.yaml", folder / "simulated_catalog.parquet", folder
    )
    assert stored.simulated and model.simulated
    assert model.forecast(stored.start).rates == pytest.approx(stored.rates, rel=2e-3)


def test_a_later_format_is_refused_with_advice(tmp_path):
    (tmp_path / "later.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(eepas_core.InputError, match="Upgrade"):
        read_json(tmp_path / "later.json")


def enter(name, tmp_path, monkeypatch):
    """The working folder: what a release left of a default study, less its large files."""
    folder = shutil.copytree(ROOT / "tests/stored" / name, tmp_path / "old")
    events = pd.read_parquet(ROOT / "tests/stored/format_1/simulated_catalog.parquet")
    events.to_csv(folder / "simulated.csv", index=False)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def six_keys(tmp_path, monkeypatch):
    return enter("six_keys", tmp_path, monkeypatch)


@pytest.mark.parametrize(
    "load",
    [
        lambda: load_model("study.yaml"),
        lambda: load_model("."),
        lambda: load_model(load_study("study.yaml")),
        lambda: load_model("study.yaml", results=RUN),
        lambda: load_model(load_study("study.yaml"), "simulated.csv", RUN),
        lambda: load_model(load_study("study.yaml", frozen=RUN)),
        lambda: load_model(load_study(load_study("study.yaml"), frozen=RUN)),
        lambda: eepas_core.fit(load_study("study.yaml", frozen=RUN)),
    ],
    ids=["file", "folder", "mapping", "results", "all three", "frozen", "frozen mapping", "fit"],
)
def test_a_default_run_of_the_first_release_loads_under_its_own_settings(six_keys, load):
    model, stored = load(), eepas_core.read_forecast(f"{RUN}/forecasts/eepas/2010-01-01.parquet")
    assert model.forecast(stored.start, model="eepas").rates == pytest.approx(
        stored.rates, rel=1e-6
    )
    assert "out of date" not in " ".join(model.warnings)


def test_the_commands_and_a_frozen_study_take_that_run_too(six_keys):
    stored = eepas_core.read_forecast(f"{RUN}/forecasts/eepas/2010-01-01.parquet").rates
    shutil.rmtree(f"{RUN}/issued")
    assert main(["forecast", "--start", "2010-01-01"]) == 0
    issued = eepas_core.read_forecast(f"{RUN}/issued/2010-01-01_2011-01-01/eepas.parquet")
    assert issued.rates == pytest.approx(stored, rel=1e-6)
    write_study(six_keys, {"study": "later", "frozen": RUN}, base=read_settings("study.yaml"))
    run_here(six_keys, "forecast")
    rolling = eepas_core.read_forecast("results/later/forecasts/eepas/2010-01-01.parquet")
    assert rolling.rates == pytest.approx(stored, rel=1e-6)


def test_that_run_is_not_used_for_another_compensation_or_region(six_keys):
    settings = read_settings("study.yaml")
    for changes, words in (
        ({"eepas": {"compensation": "mixture"}}, "fitted with `eepas.compensation` = none"),
        ({"regions": {"testing": {"lon": [-22.5, -21]}}}, "`regions` has changed"),
    ):
        with pytest.raises(eepas_core.InputError, match=words):
            load_model(write_study(six_keys, changes, base=settings))


def test_a_run_over_it_recomputes_it_and_leaves_what_was_issued(six_keys):
    issued = {path: path.read_bytes() for path in six_keys.glob(f"{RUN}/issued/*/*")}
    write_study(six_keys, {"models": []}, base=read_settings("study.yaml"))
    assert {"catalog", "ppe", "eepas", "forecast_1"} <= due(six_keys)
    old_ppe = read_json(f"{RUN}/ppe.json")["parameters"]
    run_here(six_keys, "fit", "forecast")
    assert not {"catalog", "ppe", "eepas", "forecast_1"} & due(six_keys)
    assert read_json(f"{RUN}/ppe.json")["parameters"] == pytest.approx(old_ppe, rel=1e-6)
    assert issued and issued == {path: path.read_bytes() for path in issued}
