"""What each release stored for the SIMULATED study in `stored/releases/`, with its own code.

Never make those files again. Add a folder for each new release.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from studies import ROOT, run_here, write_study

import eepas_core
from eepas_app.commands import main
from eepas_core import InputError, load_model, load_study, read_forecast
from eepas_core.artefacts import read_json, read_table, write_table
from eepas_core.fitted.parameters import read_run
from eepas_core.models.revisions import REVISIONS, superseded
from eepas_core.resources import VERSION
from eepas_core.study.reading import read_settings

STORED = ROOT / "tests/stored/releases"
RELEASES = ["64164b8", "a4d6b9e", "81adb95", "cedd28d"]  # the last is 0.2.0
RUN = "results/simulated"
ISSUE = f"{RUN}/issued/2009-01-01_2010-01-01"
ADVISORY = f"{RUN}/issued/aftershocks_2009-12-22T000000"
FITTED_AGAIN = "fitted again"

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def enter(tmp_path, monkeypatch):
    def entered(release):
        folder = shutil.copytree(STORED / release, tmp_path / release)
        for name in ("study.yaml", "simulated.parquet"):
            shutil.copy(STORED / name, folder)
        monkeypatch.chdir(folder)
        return folder

    return entered


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def is_fitted_again(warnings):
    return any(FITTED_AGAIN in text and "1985-01-01 to 2005-01-01" in text for text in warnings)


def as_json(capsys, *words):
    code = main([*words, "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out) | {"exit_code": code, "stderr": printed.err}


def models_of(model):
    return model._fitted.study.frozen.models


@pytest.fixture(scope="module")
def corrected():
    """Today's fit to the catalog and the b-value that the releases stored."""
    folder = STORED / "81adb95" / RUN
    b_value = read_json(folder / "parameters.json")["b_value"]
    study = load_study(
        STORED / "study.yaml",
        catalog={"merge_duplicates": False},
        magnitudes={"b_value": b_value},
        models=["ensemble"],
    )
    return eepas_core.fit(study, folder / "catalog.parquet")


def assert_same_fits(model, other):
    for name in REVISIONS:
        found, expected = (pd.json_normalize(models_of(each)[name]) for each in (model, other))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("release", "source"),
    [
        ("a4d6b9e", "study.yaml"),
        ("a4d6b9e", "model.parquet"),
        ("81adb95", "study.yaml"),
        ("81adb95", "model.parquet"),
        ("81adb95", ISSUE),
        ("81adb95", ADVISORY),
    ],
)
def test_corrected_models_are_fitted_again_and_the_rest_is_kept(enter, corrected, release, source):
    enter(release)
    before = contents()
    with pytest.warns(UserWarning, match=FITTED_AGAIN):
        model = load_model(source)
    assert contents() == before
    assert model.models == ["ensemble", "eepas", "etas", "smoothing", "ppe", "sup"]
    assert is_fitted_again(model.warnings)
    assert_same_fits(model, corrected)
    stored = read_json(f"{RUN}/parameters.json")
    assert (model.parameters, model.b_value) == (stored["parameters"], stored["b_value"])

    # The stored test speaks only for the parameters that it tested.
    tested = read_json(f"{RUN}/evaluation.json")
    assert not {"etas", "ensemble"} & model.test["models"].keys()
    assert model.test["models"]["eepas"]["expected"] == tested["expected"]["eepas"]
    assert model.test["horizon"] == "1 year"
    # a4d6b9e tested only the sum of the windows, on which no verdict rests.
    assert model.test["tests_by_window"] == (release == "81adb95")


@pytest.mark.parametrize("release", RELEASES)
def test_a_model_that_is_not_fitted_again_forecasts_what_was_issued(enter, release):
    """If this fails for a model that you have changed, raise its number in `REVISIONS`."""
    enter(release)
    fitted_again = superseded(read_run(RUN).models)
    merging = "auto" if release == "cedd28d" else False  # as that release did
    model = load_model(load_study("study.yaml", catalog={"merge_duplicates": merging}))
    kept = [
        name for name in read_json(f"{ISSUE}/forecast.json")["expected"] if name not in fitted_again
    ]
    assert {"ppe", "eepas"} <= set(kept)
    for name in kept:
        issued = read_forecast(f"{ISSUE}/{name}.parquet")
        assert model.forecast(issued.start, model=name).rates == pytest.approx(issued.rates, 1e-5)


def test_the_stored_catalog_is_fitted_and_a_newer_one_forecast_from(enter, corrected):
    enter("a4d6b9e")
    events, metadata = read_table("simulated.parquet")
    write_table("newer.parquet", events.drop(index=range(500, 520)), metadata)
    for source, results in (("model.parquet", None), ("study.yaml", RUN)):
        model = load_model(source, "newer.parquet", results)
        assert_same_fits(model, corrected)
        assert len(model._fitted.data.events) < len(corrected._fitted.data.events)


def test_events_after_the_learning_period_do_not_reach_the_new_fit(enter, corrected):
    enter("81adb95")
    precursors, metadata = read_table(f"{RUN}/catalog.parquet")
    precursors.loc[precursors["time"] >= "2005-01-01", ["magnitude", "x"]] += 0.5
    write_table(f"{RUN}/catalog.parquet", precursors, metadata)
    assert_same_fits(load_model("study.yaml"), corrected)


def test_without_its_catalog_a_run_is_fitted_to_the_studys_or_else_refused(enter):
    enter("a4d6b9e")
    Path(RUN, "catalog.parquet").unlink()
    model = load_model("study.yaml")
    assert is_fitted_again(model.warnings) and "the study's catalog" in " ".join(model.warnings)
    elsewhere = load_study("study.yaml", regions={"testing": {"lon": [-22.5, -21]}})
    with pytest.raises(InputError, match=r"catalog\.parquet.*whole results folder"):
        load_model(elsewhere, results=RUN)


def test_parameters_that_are_carried_elsewhere_are_fitted_where_they_came_from(enter, corrected):
    folder = enter("a4d6b9e")
    changes = {
        "study": "later",
        "frozen": RUN,
        "regions": {"testing": {"lon": [-22.5, -21]}},
        "periods": {"learning_start": "2000-01-01", "learning_end": "2008-01-01"},
    }
    study = write_study(folder, changes, base=read_settings("study.yaml"))
    for model in (load_model(study), load_model(load_study(study)), eepas_core.fit(study)):
        assert_same_fits(model, corrected)
        assert is_fitted_again(model.warnings)

    run_here(folder, "evaluate")
    assert is_fitted_again(read_json("results/later/etas.json")["warnings"])
    assert read_json("results/later/parameters.json")["models"]["etas"] == models_of(model)["etas"]
    assert "ensemble" in load_model(study).test["models"]


def test_a_model_that_was_fitted_again_is_saved_as_it_now_is(enter, monkeypatch):
    enter("81adb95")
    model = load_model("model.parquet")
    model.save("new.parquet")
    assert read_table("new.parquet")[1]["eepas_version"] == VERSION
    monkeypatch.setattr("eepas_core.pipeline.fitting.fit_etas", None)
    assert models_of(load_model("new.parquet")) == models_of(model)


def test_raising_one_revision_has_that_model_and_those_built_on_it_fitted_again(
    corrected, tmp_path, monkeypatch
):
    corrected.save(tmp_path / "model.parquet")
    assert not is_fitted_again(load_model(tmp_path / "model.parquet").warnings)
    study = corrected._fitted.study.model_dump()
    study["frozen"]["models"]["ensemble"]["horizons"] = "of a form that is no longer read"
    monkeypatch.setitem(REVISIONS, "smoothing", REVISIONS["smoothing"] + 1)
    for model in (load_model(tmp_path / "model.parquet"), load_model(study)):
        (notice,) = [text for text in model.warnings if FITTED_AGAIN in text]
        assert all(label in notice for label in ("Smoothing", "ETAS", "Ensemble"))
        assert models_of(model)["smoothing"]["revision"] == REVISIONS["smoothing"]

    monkeypatch.setitem(REVISIONS, "smoothing", 0)
    with pytest.raises(InputError, match="Upgrade"):
        load_model(tmp_path / "model.parquet")


@pytest.mark.parametrize("release", RELEASES)
def test_daily_goes_on_and_scores_the_old_issue_as_it_was_stored(enter, release):
    folder = enter(release)
    before = contents()
    run_here(folder, "daily")
    assert before.items() <= contents().items()
    day = read_json(f"{RUN}/daily.json")
    assert day["issued"] and is_fitted_again(day["warnings"]) == (release != "64164b8")
    issue = f"{RUN}/issued/{day['issued'][0]}"
    assert read_json(f"{issue}/forecast.json")["eepas_version"] == VERSION
    assert main(["reproduce", issue]) == 0

    scored = read_json(f"{RUN}/score.json")["series"]
    (series,) = [each for each in scored if each["horizon"] == "1 year"]
    assert series["evaluation"]["observed"] > 0
    issued = read_json(f"{ISSUE}/forecast.json")["expected"]
    assert series["evaluation"]["expected"] == pytest.approx(issued)


@pytest.mark.parametrize("source", ["study.yaml", "model.parquet", ISSUE, ADVISORY])
def test_what_0_2_0_stored_is_fitted_again_as_a_new_run_would_be(enter, source):
    enter("cedd28d")
    before, stored = contents(), read_json(f"{RUN}/parameters.json")
    model = load_model(source)
    assert contents() == before and is_fitted_again(model.warnings)
    assert (model.parameters, model.b_value) == (stored["parameters"], stored["b_value"])
    assert_same_fits(model, eepas_core.fit(load_study("study.yaml", models=["ensemble"])))


@pytest.mark.parametrize("release", ["81adb95", "cedd28d"])
def test_a_new_advisory_says_that_its_model_was_fitted_again(enter, capsys, release):
    enter(release)
    stored = {path.name: path.read_bytes() for path in Path(ADVISORY).iterdir()}
    assert is_fitted_again(as_json(capsys, "aftershocks", ADVISORY)["warnings"])
    (kept,) = Path(RUN).glob("issued/earlier/aftershocks_*/*")
    assert {path.name: path.read_bytes() for path in kept.iterdir()} == stored


@pytest.mark.parametrize(("release", "named"), [("81adb95", "81adb95"), ("cedd28d", "0.2.0")])
def test_reproduce_checks_what_it_can_and_names_the_release_for_the_rest(
    enter, capsys, release, named
):
    enter(release)
    result = as_json(capsys, "reproduce", ISSUE)
    assert (result["status"], result["exit_code"]) == ("superseded", 1)
    assert {"etas", "ensemble"} <= set(result["superseded"]) and not result["not_remade"]
    assert all(result["models"][name]["largest_difference"] < 1e-6 for name in ("ppe", "eepas"))
    assert named in result["release"] and named in result["stderr"]


@pytest.mark.parametrize("release", ["64164b8", "a4d6b9e"])
def test_reproduce_names_a_release_that_kept_no_model(enter, capsys, release):
    enter(release)
    assert main(["reproduce", ISSUE]) == 1
    assert release in capsys.readouterr().err


@pytest.mark.parametrize("release", ["a4d6b9e", "81adb95"])
def test_a_damaged_model_is_refused_and_not_brought_up_to_date(release, tmp_path):
    table = pq.read_table(STORED / release / "model.parquet")
    changed = table.set_column(table.column_names.index("x"), "x", table["y"])
    with pq.ParquetWriter(tmp_path / "model.parquet", table.schema, store_schema=False) as writer:
        writer.write_table(changed)
        writer.add_key_value_metadata(table.schema.metadata)
    with pytest.raises(InputError, match="damaged"):
        load_model(tmp_path / "model.parquet")


@pytest.mark.parametrize(
    "source", [["study.yaml"], ["model.parquet"], ["model.parquet", "simulated.parquet"]]
)
def test_a_stored_fit_keeps_its_thresholds_and_its_events_under_later_defaults(source, monkeypatch):
    monkeypatch.chdir(STORED / "81adb95_with_gaps")
    model, issued = load_model(*source), read_forecast("forecast.parquet")
    assert is_fitted_again(model.warnings) and "out of date" not in " ".join(model.warnings)
    assert model.forecast(issued.start, model="eepas").rates == pytest.approx(issued.rates, 1e-5)


def test_a_run_of_this_release_is_fitted_again_to_all_that_it_learned_from(enter, monkeypatch):
    """Its catalog has a merged duplicate, and a large shock below the depth limit."""
    run_here(enter("64164b8"), f"{RUN}/parameters.json")
    stored = read_json(f"{RUN}/parameters.json")["models"]["etas"]
    monkeypatch.setitem(REVISIONS, "etas", REVISIONS["etas"] + 1)
    model = load_model("study.yaml")
    assert "the catalog stored with them" in " ".join(model.warnings)
    assert models_of(model)["etas"] == stored | {"revision": REVISIONS["etas"]}
