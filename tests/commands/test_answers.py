"""`eepas forecast` and `eepas probability`, on the small simulated study."""

import io
import json
import shutil
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest
import rasterio
import xarray as xr
from simulated_catalogs import as_read, during
from studies import write_study

import eepas_core
from eepas_app.commands import main
from eepas_core.artefacts import read_json, write_json

QUESTION = ["probability", "--lon", "-22", "--lat", "-40.2", "--magnitude", "6"]


def lines_of(printed, label):
    return [line for line in printed.splitlines() if line.startswith(f"  {label}")]


def test_a_forecast_is_issued_in_every_format_with_its_bad_news(
    tested, small, finished_study, capsys
):
    events = as_read(small.events)
    events[~during(events, "2011-03", "2011-09") & ~during(events, "2013")].to_csv("new.csv")
    assert main(["forecast", "--catalog", "new.csv"]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("SIMULATED")
    assert printed.out.splitlines()[1].startswith("  Ensemble") and "EEPAS" not in printed.out

    issued = tested / "results/small/issued/2013-01-01_2014-01-01"
    record = read_json(issued / "forecast.json")
    for name in ("ensemble", "eepas", "ppe"):
        endings = {path.suffix[1:] for path in issued.glob(f"{name}.*")}
        assert endings == {"parquet", "dat", "png", "svg", "pdf", "tif", "nc"}
    for name, total in record["expected"].items():
        with rasterio.open(issued / f"{name}.tif") as image:
            assert image.read(1, masked=True).sum() == pytest.approx(total)
        assert xr.load_dataset(issued / f"{name}.nc")["total"].sum() == pytest.approx(total)

    gap = next(one for one in record["findings"] if one["kind"] == "gap")
    assert gap["message"] in record["warnings"] and gap["message"] in printed.err
    assert record["test"]["observed"] == read_json(finished_study / "evaluation.json")["observed"]
    assert f"from {record['long_term']['observed']} in" in printed.out


def test_a_newer_catalog_gives_the_rolling_forecast(folder, small, finished_study):
    events = as_read(small.events)
    model = eepas_core.load_model(".", events[~during(events, "2013")])
    for name in ("eepas", "ensemble"):
        rolling = eepas_core.read_forecast(finished_study / f"forecasts/{name}/2013-01-01.parquet")
        assert model.forecast(model=name).rates == pytest.approx(rolling.rates, rel=1e-3)


@pytest.mark.parametrize(
    ("words", "labels"),
    [
        (QUESTION, ["Ensemble"]),
        ([*QUESTION, "--model", "etas"], ["ETAS"]),
        ([*QUESTION, "--all-models"], ["Ensemble", "EEPAS", "ETAS", "Smoothing", "PPE"]),
        (["forecast", "--formats=parquet", "--models=ppe,eepas"], ["EEPAS", "PPE"]),
    ],
)
def test_one_model_answers_unless_more_are_asked_for(tested, capsys, words, labels):
    path = tested / "results/small/evaluation.json"
    evaluation = read_json(path)
    evaluation["tests"]["eepas"]["binary_S"]["result"] = "failed"
    write_json(path, evaluation)
    assert main(words) == 0
    printed = capsys.readouterr()
    assert [line.split()[0] for line in lines_of(printed.out, "")] == labels
    assert f"{labels[0]} expected" in printed.out
    assert ("EEPAS expected" in printed.out + printed.err) == ("EEPAS" in labels)


def test_a_probability_comes_with_its_test_and_its_reasons(tested, finished_study, capsys):
    assert main([*QUESTION, "--why", "--all-models"]) == 0
    printed, evaluation = capsys.readouterr().out, read_json(finished_study / "evaluation.json")
    for label in ("Ensemble", "EEPAS"):
        counts = f"{evaluation['expected'][label.lower()]:.1f} targets, {evaluation['observed']} "
        assert f"{label} expected {counts}" in printed
    assert "allowed for in Ensemble" in printed and "EEPAS and PPE leave out" in printed
    assert "long-term rate" in printed and len(printed.split("add most:")[1].split("%  M")) == 6


def test_the_test_of_other_parameters_is_not_repeated(tested, capsys):
    path = tested / "results/small/parameters.json"
    refitted = read_json(path)
    refitted["parameters"]["sigma_A"] *= 1.01
    write_json(path, refitted)
    assert main(QUESTION) == 0
    printed = capsys.readouterr().out
    assert "not tested" in printed and "Tested from" not in printed


def test_failed_tests_are_warnings_and_follow_frozen_parameters(tested):
    path = tested / "results/small/evaluation.json"
    evaluation = read_json(path)
    evaluation["tests"]["eepas"]["binary_S"]["result"] = "failed"
    write_json(path, evaluation)
    write_study(tested, {"study": "later", "frozen": "results/small"})
    assert any(
        "failed" in text and "binary S" in text for text in eepas_core.load_model(".").warnings
    )


def test_typed_parameters_need_no_learning_or_testing_period(folder, finished_study, capsys):
    assert main([*QUESTION, "--model", "eepas"]) == 0
    from_the_run = capsys.readouterr().out

    stored = read_json(finished_study / "parameters.json")
    shutil.rmtree(folder / "results")
    changes = {
        "catalog": {"simulate": None, "path": str(finished_study / "simulated_catalog.parquet")},
        "periods": dict.fromkeys(["learning_start", "learning_end", "testing_end"]),
        "magnitudes": {"b_value": stored["b_value"]},
        "frozen": stored["parameters"],
    }
    write_study(folder, changes)
    assert main(QUESTION) == 0
    typed = capsys.readouterr()
    assert "; only under M 7.45" in from_the_run and "(under M 7.45)" in typed.out
    beside_others = from_the_run.replace("; only under M 7.45", "")
    assert lines_of(typed.out, "EEPAS") == lines_of(beside_others, "EEPAS") != []
    assert "The chances are 1 − exp" in typed.out and "There is no ensemble" in typed.err
    eepas_core.load_model(".").save("typed")
    with pytest.raises(eepas_core.InputError, match="may be one that they have seen"):
        eepas_core.load_model("typed").evaluate("2012-01-01")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_terminal_with_few_letters(folder, monkeypatch, encoding):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding=encoding))
    assert main([*QUESTION, "--all-models"]) == 0
    assert b"under M 7.45" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("probability --lon -40.2 --lat -22", "outside the study's region"),
        ("probability --lon -22 --lat -40.2 --magnitude 2", "Choose a magnitude"),
        ("probability --lon -22", "give both --lon and --lat"),
        ("probability --places nowhere.csv", "nowhere.csv: cannot read"),
        ("probability --lon -22 --lat -40.2 --days 1,7 --why", "explains one answer"),
        ("probability --lon -22 --lat -40.2 --days 1,7 --all-models", "from one model"),
        ("probability --lon -22 --lat -40.2 --magnitude 3 --model eepas", "Choose from ensemble"),
        ("openquake --mechanism normal", "Write it as in"),
        ("openquake --model best", "the models are ensemble"),
        ("forecast --start soon", "not a date"),
        ("forecast --months 0", "whole number of months"),
        ("forecast --results nowhere", "no such file"),
    ],
)
def test_a_bad_question_gets_a_short_answer(folder, capsys, words, message):
    assert main(words.split()) == 1
    assert message in capsys.readouterr().err


def test_parameters_are_refused_under_other_settings(folder):
    with pytest.raises(eepas_core.InputError, match=r"fitted with `magnitudes\.m0` = 2\.45"):
        eepas_core.load_model(eepas_core.load_study(".", magnitudes={"m0": 2.95}))


def test_an_answer_for_a_day_says_that_its_horizon_is_untested(tested, capsys):
    assert main([*QUESTION, "--days", "1"]) == 0
    printed = capsys.readouterr()
    assert "The horizon of 1 day is untested." in printed.out and "windows of 1 year" in printed.out
    assert "none expected" in printed.out and "range 0)" not in printed.out
    assert "already over" in printed.err
    assert main([*QUESTION, "--months", "12"]) == 0
    assert "untested" not in capsys.readouterr().out


def test_a_program_gets_the_answer_and_its_reasons_as_json(tested, capsys):
    assert main([*QUESTION, "--magnitude", "3", "--json"]) == 0
    table = json.loads(capsys.readouterr().out)["table"]
    assert main([*QUESTION, "--why", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["status"] == "answered" and answer["simulated"] and answer["warnings"]
    assert [row["magnitude"] for row in table] == [6, 3]
    assert table[0]["expected"] == pytest.approx(answer["expected"]["ensemble"])
    assert sum(answer["why"]["components"].values()) == pytest.approx(table[0]["expected"])


def test_towns_get_one_table_from_outside_the_studys_folder(tested, monkeypatch, capsys):
    (tested / "office").mkdir()
    (tested / "office/towns.csv").write_text("town,lat,lon\n007,-40.2,-22\nFar,0,0\n")
    words = ["probability", "..", "--places", "towns.csv", "--magnitude", "4,5", "--days", "1,7"]
    monkeypatch.chdir(tested / "office")
    assert main([*words, "--csv"]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out), dtype={"place": str})
    assert list(table["place"]) == ["007"] * 4 + ["Far"] * 4
    assert table["probability"][:4].between(0, 1).all() and "blank: Far" in printed.err
    monkeypatch.chdir(tested / "office")
    assert main(words) == 0
    assert capsys.readouterr().out.count("outside the study's region: no forecast") == 4


def test_an_openquake_export_has_the_forecasts_total(folder, capsys):
    choices = "--model ensemble:3 --model eepas:1 --depth-km 7 --mechanism 150/50/-90"
    assert main(["openquake", "--start", "2012-01-01", *choices.split()]) == 0
    assert "Hypocentres are at 7 km.\n" in capsys.readouterr().out
    export = folder / "results/small/openquake/2012-01-01_2013-01-01"
    rates = ElementTree.parse(export / "source_model_ensemble.xml").findtext(".//{*}occurRates")
    total = eepas_core.load_model(".").forecast("2012-01-01", model="ensemble").total
    assert sum(map(float, rates.split())) * 366 / 365.25 == pytest.approx(total)
    assert ">0.75<" in (export / "mean_logic_tree.xml").read_text()
    assert (export / "source_model_logic_tree.xml").read_text().count("<uncertaintyModel>") == 36


def test_a_study_of_a_simulated_file_answers_but_not_from_an_unlabelled_catalog(
    folder, finished_study, small, capsys
):
    shutil.copy(finished_study / "simulated_catalog.parquet", folder / "catalog.parquet")
    study = json.loads((folder / "study.yaml").read_text())
    (folder / "study.yaml").write_text(json.dumps(study | {"catalog": {"path": "catalog.parquet"}}))
    for command in (["catalog", "catalog.parquet"], QUESTION):
        assert main(command) == 0
        assert capsys.readouterr().out.startswith("SIMULATED")

    as_read(small.events).to_csv("real.csv", index=False)
    assert main([*QUESTION, "--catalog", "real.csv"]) == 1
    assert "was fitted to a simulated catalog" in capsys.readouterr().err
