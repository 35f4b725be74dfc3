"""`eepas update`, what `eepas forecast` may be asked for, and the daily cycle."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from studies import planned, snakemake, write_study

from eepas_app.issuing.daily import run_day
from eepas_catalog.download import replacement
from eepas_catalog.errors import InputError
from eepas_core.artefacts import read_json, write_json
from eepas_core.study.reading import read_settings


def test_an_update_says_what_changed(agency):
    modified = Path("events.txt").stat().st_mtime_ns
    reply = agency.eepas("update")
    assert (reply["status"], reply["exit_code"]) == ("nothing new", 3)
    assert Path("events.txt").stat().st_mtime_ns == modified

    agency.service.events.loc["mainshock", "depth"] = 12.0
    agency.service.events = agency.service.events.drop("a5").rename({"a3": "other"})
    reply = agency.eepas("update")
    total = len(agency.service.published())
    assert reply["events"] == {"total": total, "added": 1, "revised": 1, "deleted": 2}
    assert (reply["status"], reply["exit_code"]) == ("updated", 0)


def test_a_revision_of_an_old_event_needs_the_whole_catalog(agency):
    agency.service.events.loc["e500", "depth"] = 1.5
    assert agency.eepas("update")["status"] == "nothing new"
    assert agency.eepas("update --all")["events"]["revised"] == 1


def test_a_service_that_has_lost_its_recent_events_is_not_believed(agency):
    before, events = Path("events.txt").read_bytes(), agency.service.events
    agency.service.events = events[events["time"] < "2009-06"]
    assert "no events" in agency.eepas("update")["error"]
    assert Path("events.txt").read_bytes() == before


def test_the_daily_cycle_issues_nothing_when_the_mainshock_is_missing(agency):
    agency.service.fault = lambda events: events.drop("mainshock")
    before = set(agency.archive.rglob("*"))
    with pytest.raises(InputError, match=r"M 6\.5"):
        run_day(Path("study.yaml"), Path("results/small"), print)
    assert set(agency.archive.rglob("*")) == before


def test_an_answer_with_update_looks_past_the_studys_end(agency):
    words = "forecast --days 1 --models ensemble --formats parquet --start 2010-01-15 --update"
    live = agency.eepas(words)["expected"]
    write_study(Path(), {"catalog": {"end": "2010-01-02"}}, base=read_settings("study.yaml"))
    assert agency.eepas(words)["expected"] == live


def test_an_update_that_is_stopped_before_its_last_step_is_made_good(agency, monkeypatch):
    def then_stop(*arguments, original=replacement.write_record):
        original(*arguments)
        raise OSError(5, "Input/output error")

    agency.service.events = agency.service.events.drop("a5")
    with monkeypatch.context() as patch:
        patch.setattr(replacement, "write_record", then_stop)
        assert agency.eepas("update")["exit_code"] == 1
    assert agency.eepas("update")["events"]["deleted"] == 1


def test_an_edited_catalog_is_not_overwritten(agency):
    edited = Path("events.txt").read_text().replace("|6.5|", "|6.6|")
    Path("events.txt").write_text(edited)
    assert "was edited" in agency.eepas("update")["error"]
    assert Path("events.txt").read_text() == edited


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--models etna", "but the models are ensemble"),
        ("--start soon", "not a date"),
        ("--catalogs 0", "a whole number from 1 up"),
    ],
)
def test_a_bad_request_adds_nothing_to_the_archive(agency, words, message):
    before = set(agency.archive.iterdir())
    assert message in agency.eepas(f"forecast --days 1 {words}")["error"]
    assert set(agency.archive.iterdir()) == before


def test_parameters_that_lack_a_field_are_named(agency):
    fit = read_json("results/small/parameters.json")
    del fit["models"]["etas"]["alpha"]
    write_json("results/small/parameters.json", fit)
    assert "have no valid `alpha`" in agency.eepas("forecast --days 1")["error"]


def test_simulated_catalogs_are_issued_for_pycsep_and_made_again(agency):
    import csep

    flags = "--start 2010-01-05 --days 7 --formats parquet --catalogs 500 --min-magnitude 4"
    issue = agency.eepas(f"forecast {flags}")
    assert issue["simulation"] == {
        "model": "ensemble",
        "catalogs": 500,
        "seed": 0,
        "min_magnitude": 4,
    }
    assert pd.read_csv(f"{issue['folder']}/catalogs.csv")["mag"].min() == 4
    catalogs = csep.load_catalog_forecast(f"{issue['folder']}/catalogs.csv")
    counts = [(catalog.get_magnitudes() >= 4.45).sum() for catalog in catalogs]
    assert len(counts) == 500
    error = np.std(counts) / np.sqrt(500)
    assert np.mean(counts) == pytest.approx(issue["expected"]["ensemble"], abs=4 * error)
    assert agency.eepas(f"reproduce {issue['folder']}")["has_same_catalogs"] is True


def test_the_daily_target_updates_issues_and_scores_with_no_refit(agency):
    """Its jobs read the real clock. So the service seems to lag, and the windows are past ones."""
    issuing = {"days": [1, 7], "models": ["ensemble"], "formats": ["tif"]}
    write_study(Path(), {"issuing": issuing}, base=read_settings("study.yaml"))
    agency.service.events = agency.service.events.rename({"a5": "other"})
    fit = Path("results/small/parameters.json")
    fitted = fit.read_bytes()
    printed = snakemake(Path(), "daily")
    day = read_json("results/small/daily.json")
    assert day["update"]["events"]["added"] == 1 and "is already over" in printed
    assert len(day["issued"]) == 2 and fit.read_bytes() == fitted
    written = {path.name for path in (agency.archive / day["issued"][1]).glob("ensemble.*")}
    assert written == {"ensemble.parquet", "ensemble.tif"}
    assert read_json("results/small/score.json")["series"][0]["evaluation"]["windows_scored"] == 13

    fit.unlink()
    assert {"update_issue_score", "parameters"} <= planned(Path(), "daily").keys()
