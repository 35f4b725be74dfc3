"""Whole studies with refits, windows in days, and a rival that has a forecast for each window."""

import shutil
from contextlib import chdir
from pathlib import Path

import pytest
from studies import FILED, InProcess, due, run_here, write_study

import eepas_core
from eepas_app.commands import main
from eepas_app.report.summary import closing_lines
from eepas_app.workflow.plan import Plan
from eepas_core.artefacts import read_json
from eepas_core.forecast.gridded import read_forecast
from eepas_core.pipeline.layout import Layout

REFITTED = {
    "forecast": {"refit_years": 2},
    "evaluation": {"horizons_months": [24, 48, 60]},
    "validation": {"enabled": False},
}
FIRST, SECOND = ("2010-01-01", "2012-01-01"), ("2012-01-01", "2014-01-01")


def records(*names):
    return [f"results/small/{name}.json" for name in names]


@pytest.fixture(scope="module")
def refitted(filed_study, tmp_path_factory):
    folder = shutil.copytree(filed_study, tmp_path_factory.mktemp("refitted") / "study")
    write_study(folder, REFITTED, base=FILED)
    return run_here(folder, *records("evaluation", "horizons", "refits"))


def stored_forecast(folder, model, start):
    return read_forecast(folder / f"results/small/forecasts/{model}/{start}.parquet")


def test_a_refitted_window_is_that_of_a_study_which_knows_nothing_later(refitted, filed_study):
    events = eepas_core.read_catalog(refitted / "simulated.csv").events
    periods = {"learning_end": SECOND[0], "testing_end": None}
    with chdir(refitted):
        later = InProcess(
            {"periods": periods, "catalog": {"end": SECOND[0]}},
            catalog=events[events["time"] < SECOND[0]],
            base=FILED,
        )
        (expected,) = later.forecasters().forecasts([SECOND])
    for model, forecast in expected.items():
        found = stored_forecast(refitted, model, SECOND[0])
        assert found.rates == pytest.approx(forecast.rates, rel=1e-4)
        before = (stored_forecast(each, model, FIRST[0]).total for each in (refitted, filed_study))
        assert next(before) == pytest.approx(next(before))
    frozen = stored_forecast(filed_study, "eepas", SECOND[0])
    assert frozen.rates != pytest.approx(expected["eepas"].rates, rel=1e-2)
    history = read_json(refitted / "results/small/refits.json")["fits"]
    assert [fit["learning_end"] for fit in history] == [FIRST[0], SECOND[0]]
    assert history[1]["b_value"] == later.parameters.b_value
    assert history[1]["parameters"]["eepas"]["a_T"] == later.parameters.parameters["a_T"]


def test_the_evaluation_and_the_horizons_pool_the_windows_of_every_fit(refitted):
    evaluation = read_json(refitted / "results/small/evaluation.json")
    totals = [stored_forecast(refitted, "eepas", start).total for start, _ in (FIRST, SECOND)]
    assert evaluation["refitted_on"] == [SECOND[0]]
    assert evaluation["expected"]["eepas"] == pytest.approx(sum(totals))
    same, whole, too_long = read_json(refitted / "results/small/horizons.json")["horizons"]
    assert same["consistency"]["expected"] == pytest.approx(evaluation["expected"], rel=1e-4)
    for name, test in evaluation["tests"]["ensemble"].items():
        found = same["consistency"]["tests"]["ensemble"][name]
        assert found["quantile"] == pytest.approx(test["quantile"], abs=0.03)
    assert [each["consistency"]["refitted_on"] for each in (same, whole)] == [[SECOND[0]], []]
    assert (whole["windows"], too_long["windows"], too_long["consistency"]) == (1, 0, None)


def test_a_loaded_model_quotes_the_test_of_the_nearest_horizon(refitted, capsys):
    question = [
        "probability",
        "study.yaml",
        "--lon",
        "-22",
        "--lat",
        "-40.2",
        "--start",
        "2014-01-01",
    ]
    with chdir(refitted):
        main([*question, "--months", "60"])
        five_years = capsys.readouterr().out
        main([*question, "--days", "1"])
        one_day = capsys.readouterr().out
    assert "in windows of 4 years:" in five_years and "untested" not in five_years
    assert "1 day is untested" in one_day and "2 years with refitted parameters" in one_day


def test_the_closing_lines_give_the_studys_own_fit_and_not_a_refit(refitted):
    with chdir(refitted):
        made = set(Path("results/small").rglob("*.json"))
        lines = closing_lines(Plan(["study.yaml"], {}, Layout()), made)
    own, refit = (
        read_json(refitted / f"results/small/{name}.json")["log_likelihood"]
        for name in ("eepas", f"refits/{SECOND[0]}/eepas")
    )
    assert f"ln L {own:.2f}" in lines and f"ln L {refit:.2f}" not in lines


def test_a_refit_is_kept_when_the_testing_period_grows(refitted, tmp_path):
    folder = shutil.copytree(refitted, tmp_path / "copy")
    write_study(folder, REFITTED, {"periods": {"testing_end": "2016-01-01"}}, base=FILED)
    assert [name for name in due(folder) if name.startswith("refit_")] == ["refit_2014-01-01"]


def test_windows_in_days_store_no_grid_and_meet_a_rivals_forecast_for_each(filed):
    """The rival is our own EEPAS, so EEPAS gains nothing over it."""
    with chdir(filed):
        model = eepas_core.load_model("study.yaml")
    (filed / "theirs").mkdir()
    for start, name in (("2010-01-01", "2010-01-01"), ("2011-05-16T12:00", "2011-05-16T1200")):
        forecast = model.forecast(start, days=500.5, model="eepas")
        eepas_core.write_dat(forecast, filed / f"theirs/{name}.dat")
    rival = {"path": "theirs/{start}.dat", "start": "2010", "end": "2013"}
    changes = {"forecast": {"window_days": 500.5}, "evaluation": {"rivals": {"other": rival}}}
    write_study(filed, changes, base=FILED)
    assert not {"ppe", "eepas", "ensemble"} & due(filed)
    run_here(filed, "forecast", *records("evaluation", "rivals"))

    results = filed / "results/small"
    assert not list(results.glob("forecasts/*/*"))
    stored, again = read_json(results / "evaluation.json"), model.evaluate(days=500.5)
    assert stored["windows_scored"] == 3 and stored["windows"] == again["windows"]
    assert stored["tests"] == again["tests"]
    (score,) = read_json(results / "rivals.json")["rivals"]
    assert (score["windows"], score["updating"]) == (2, None) and score["targets"] > 0
    assert score["information_gain"]["eepas"]["value"] == pytest.approx(0, abs=1e-4)

    (filed / "theirs/2010-01-01.dat").unlink()
    with chdir(filed), pytest.raises(eepas_core.InputError, match=r"theirs/2010-01-01\.dat"):
        Plan(["study.yaml"], {}, Layout()).check_files()
