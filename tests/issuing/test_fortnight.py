"""What the archive holds after the fortnight of conftest.py, and its score."""

import shutil
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from studies import write_study

import eepas_core
from eepas_app.commands import main
from eepas_app.issuing.archive import FORECAST_FILE, issue_folders
from eepas_core.artefacts import read_json
from eepas_core.study.reading import read_settings


def window(day):
    return f"2010-01-{day:02}_2010-01-{day + 1:02}"


def keep_only(agency, days):
    for folder in issue_folders(agency.archive, FORECAST_FILE):
        if folder.name not in map(window, days):
            shutil.rmtree(folder)


def test_after_each_update_the_catalog_equals_the_services(agency):
    for day, (ours, _) in agency.catalogs.items():
        theirs = agency.catalogs[7 if day == 8 else day][1]  # the outage leaves it as it was
        assert ours["time"].tolist() == theirs["time"].tolist()
        for name in ("longitude", "latitude", "depth", "magnitude"):
            np.testing.assert_allclose(ours[name], theirs[name], rtol=1e-12)
    ids = {line.partition("|")[0] for line in Path("events.txt").read_text().splitlines()[1:]}
    assert ids == set(agency.service.published().index) and "new id" in ids


def test_exit_codes_tell_an_issue_from_nothing_new_and_from_a_failure(agency):
    codes = {day: night["exit_code"] for day, night in agency.nights.items()}
    assert codes == dict.fromkeys(range(1, 15), 0) | {8: 1}
    outage, repeated = agency.nights[8], agency.extra["repeated"]
    assert outage["status"] == "failed" and "503" in outage["error"]
    assert "left as it was" in outage["stderr"]
    assert (repeated["status"], repeated["exit_code"]) == ("nothing new", 3)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("empty replies", "no events"),
        ("lagging", "lagging"),
        ("no mainshock", "M 6.5"),
        ("false shock", "M 7.0"),
    ],
)
def test_nothing_is_lost_or_issued_while_an_absence_is_in_doubt(agency, fault, message):
    reply, is_catalog_kept = agency.faults[fault]
    assert (reply["status"], reply["exit_code"]) == ("failed", 1)
    assert message in reply["error"] and is_catalog_kept


def test_the_false_shock_is_gone_by_night_and_its_catalog_can_be_restored(agency):
    assert "M 7.0" in agency.nights[7]["stderr"] and "false|" not in Path("events.txt").read_text()
    versions = agency.eepas("update --versions")["versions"]
    (number,) = (one["number"] for one in versions if one["replaced"] == "2010-01-07T23:59:00")
    assert agency.eepas(f"update --restore {number}")["exit_code"] == 0
    assert "false|" in Path("events.txt").read_text()
    assert agency.eepas("update")["exit_code"] == 1
    assert agency.eepas("update --accept-deletions")["events"]["deleted"] == 1


def test_the_forecast_follows_the_mainshock_and_its_revision(agency):
    before, after = (agency.nights[day]["expected"]["ensemble"] for day in (3, 4))
    assert after > 10 * before
    assert agency.extra["too late"]["expected"]["ensemble"] != after


def test_an_old_catalog_and_a_past_window_are_warned_of(agency):
    assert "The catalog is old" in " ".join(agency.extra["after the outage"]["warnings"])
    assert "is old" not in agency.nights[9]["stderr"] and "over" not in agency.nights[9]["stderr"]
    agency.now += timedelta(days=3)
    with pytest.warns(UserWarning) as raised:
        eepas_core.load_model(".").forecast(days=1, model="ensemble")
    text = " ".join(str(warning.message) for warning in raised)
    assert "downloaded 3 days ago" in text and "is already over" in text
    with pytest.warns(UserWarning) as raised:
        eepas_core.load_model(".").forecast("2010-01-19", days=1, model="ensemble")
    assert any("downloaded 3 days ago" in str(warning.message) for warning in raised)


def test_every_issue_is_still_there_whole(agency):
    kept = [
        {path.name: path.read_bytes() for path in folder.iterdir()}
        for folder in issue_folders(agency.archive, FORECAST_FILE)
    ]
    assert len(kept) == len(agency.issued) == 16
    assert all(issue in kept for issue in agency.issued)
    newest = read_json(agency.archive / window(5) / FORECAST_FILE)
    assert newest["expected"] == agency.extra["too late"]["expected"]


def test_every_issue_is_made_again_to_the_same_numbers(agency):
    for name in ("events.txt", "study.yaml", "results/small/parameters.json"):
        Path(name).unlink()
    for folder in issue_folders(agency.archive, FORECAST_FILE):
        reply = agency.eepas(f"reproduce {folder}")
        assert (reply["status"], reply["exit_code"]) == ("same", 0)
        assert reply["models"]["ensemble"]["largest_difference"] < 1e-12


def test_the_archive_keeps_each_past_year_of_the_catalog_once(agency):
    years = [path.name[:5] for path in (agency.archive / "precursors").iterdir()]
    assert all(years.count(f"{year}_") == 1 for year in range(1970, 2009))


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        (f"{window(3)}/ensemble.parquet", "has changed since it was issued"),
        ("precursors/1990_*", "is damaged or missing"),
    ],
)
def test_a_damaged_issue_is_not_called_the_same(agency, pattern, message):
    (path,) = agency.archive.glob(pattern)
    path.write_bytes(path.read_bytes()[:200] + bytes(500) + path.read_bytes()[700:])
    reply = agency.eepas(f"reproduce {agency.archive / window(3)}")
    assert reply["exit_code"] == 1 and message in reply["error"]


def test_a_model_that_now_gives_other_numbers_is_found_out(agency, monkeypatch):
    from eepas_core.fitted.fitted_study import FittedStudy

    def changed(*arguments, original=FittedStudy.forecasts):
        forecasts = original(*arguments)
        forecasts["ensemble"].rates[0, 0] *= 1.001
        return forecasts

    monkeypatch.setattr(FittedStudy, "forecasts", changed)
    reply = agency.eepas(f"reproduce {agency.archive / window(3)}")
    assert (reply["status"], reply["exit_code"]) == ("different", 1)


def test_the_score_takes_the_last_issue_before_each_window(agency):
    score = agency.eepas("score")
    prospective, retrospective = score["series"]
    assert (prospective["prospective"], retrospective["prospective"]) == (True, False)
    assert score["unfinished"] == [window(15)] and score["issues"] == 16
    nights = [day for day in range(1, 14) if day != 8]
    assert [one["expected"]["ensemble"] for one in prospective["evaluation"]["windows"]] == (
        pytest.approx([agency.nights[day]["expected"]["ensemble"] for day in nights])
    )
    assert prospective["issues"][3]["folder"].startswith(f"earlier/{window(5)}/")
    assert [one["folder"] for one in retrospective["issues"]] == [window(9)]
    assert 6.5 in [target["magnitude"] for target in prospective["evaluation"]["targets"]]
    assert prospective["days_between_windows"] == 1
    page = Path(score["page"]).read_text()
    assert "Prospective: windows of 1 day" in page and "Retrospective: windows of 1 day" in page


def test_the_score_equals_the_evaluation_where_nothing_was_revised(agency):
    keep_only(agency, range(10, 15))
    (series,) = agency.eepas("score")["series"]
    scored = series["evaluation"]
    evaluated = eepas_core.load_model(".").evaluate("2010-01-10", "2010-01-15", days=1)
    assert scored["targets"] and scored["observed"] == evaluated["observed"]
    assert scored["expected"]["ppe"] == pytest.approx(evaluated["expected"]["ppe"], rel=1e-9)
    for name, test in evaluated["tests"]["ppe"].items():
        for key, value in test.items():
            assert scored["tests"]["ppe"][name][key] == pytest.approx(value)

    # The ensemble is scored as it was issued, when the hours before each window were provisional.
    # In hindsight their silence counts too, so the evaluation's ensemble differs a little.
    files = (agency.archive / window(day) / "ensemble.parquet" for day in range(10, 15))
    issued = sum(eepas_core.read_forecast(file).total for file in files)
    assert scored["expected"]["ensemble"] == pytest.approx(issued, rel=1e-9)
    gains = [each["information_gain"]["ensemble_vs_ppe"]["value"] for each in (scored, evaluated)]
    assert gains[0] == pytest.approx(gains[1], rel=0.02)
    assert scored["tests"]["ensemble"].keys() == evaluated["tests"]["ensemble"].keys()


def test_a_damaged_issue_is_named_and_the_others_are_scored(agency, capsys):
    keep_only(agency, [10, 11, 12])
    (agency.archive / window(10) / "ppe.parquet").unlink()
    (agency.archive / window(12) / FORECAST_FILE).write_text("{")
    assert main(["score"]) == 0
    printed = capsys.readouterr()
    assert "Prospective (issued in advance): 1 window of 1 day from 2010-01-11" in printed.out
    assert f"{window(10)}/ppe.parquet" in printed.err
    assert f"{window(12)}/{FORECAST_FILE}" in printed.err


def test_an_issue_for_other_targets_is_not_scored(agency):
    keep_only(agency, [10])
    write_study(Path(), {"catalog": {"max_depth_km": 35}}, base=read_settings("study.yaml"))
    score = agency.eepas("score")
    assert score["exit_code"] == 3 and "catalog.max_depth_km" in " ".join(score["warnings"])


def test_windows_that_overlap_are_scored_apart(agency):
    keep_only(agency, [])
    for start in ("2010-01-10", "2010-01-11", "2010-01-12"):
        agency.eepas(f"forecast --days 2 --start {start} --models ppe --formats parquet")
    series = agency.eepas("score")["series"]
    assert [[one["folder"][8:10] for one in each["issues"]] for each in series] == [
        ["10", "12"],
        ["11"],
    ]
