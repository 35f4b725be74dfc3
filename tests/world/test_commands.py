import json
from pathlib import Path

import pandas as pd
import pytest
from loopback import EventService, serving
from studies import SMALL
from world_catalogs import PLACE, TIME, after, aftershocks, elsewhere, events, joined, mainshock

import eepas_core as eepas
from eepas_app.commands import main
from eepas_catalog import clock

TYPED = f"--mainshock {after(0)} --lon 37 --lat 37.2 --depth 10 --magnitude 7"
SUPPOSED = "--mainshock-lon -22 --mainshock-lat -40 --mainshock-magnitude 7"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Two days after the mainshock. It gives what the command prints as JSON."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(clock, "now", lambda: (TIME + pd.Timedelta(days=2)).to_pydatetime())

    def command(words):
        main([*words.split(), "--json"])
        return json.loads(capsys.readouterr().out)

    return command


def first_week(advisory):
    return advisory["forecast"][1]["bins"][2]["expected"]


def test_a_typed_mainshock_gives_a_real_advisory_from_now(run):
    printed = run(f"aftershocks world {TYPED}")
    folder, advisory = Path(printed["folder"]), printed["advisory"]
    assert folder.parent == Path("results/world/issued") and not printed["scenario"]
    assert "USGS" in (folder / "advisory.html").read_text("utf-8")
    start = pd.Timestamp(advisory["forecast"][0]["timeStart"], unit="ms")
    assert start == TIME + pd.Timedelta(days=2, minutes=10)
    radius_km = advisory["model"]["parameters"]["regionRadius"]
    answer = eepas.load_model(folder).probability(
        *PLACE, radius_km=radius_km, magnitude=5, start=start, days=7
    )
    assert first_week(advisory) == pytest.approx(answer["expected"]["etas"])


def test_an_update_fetches_the_last_weeks_and_finds_the_sequence(run):
    rival = events(1, 170, -19, 6.5, 20)
    listed = joined(mainshock(), aftershocks(60, 0.02, 1.9), elsewhere(-40, 3), rival)
    service, asked = EventService(listed, clock.now), []
    with serving(lambda path: asked.append(path) or service.answer(path)) as address:
        printed = run(f"aftershocks world --update --fdsn {address}")
    advisory = printed["advisory"]
    assert advisory["model"]["parameters"]["mainshockLat"] == PLACE[1]
    assert advisory["observations"][2]["count"] > 5 and first_week(advisory) > 1
    assert any(f"--mainshock {after(1)}" in text for text in printed["warnings"])
    assert min(asked, key=lambda path: "2.45" not in path).count("starttime=2024-02-02")

    with serving(lambda path: (404, b"")) as address:
        assert "--fdsn" in run(f"aftershocks world --update --fdsn {address}")["error"]


def test_a_forecast_is_issued_and_can_be_made_again(run):
    joined(mainshock(magnitude=6), aftershocks(9, 0.1, 1.9)).to_csv("recent.csv", index=False)
    printed = run("forecast world --catalog recent.csv --formats parquet")
    assert 0.1 < printed["expected"]["etas"] < 3
    assert run(f"reproduce {printed['folder']}")["status"] == "same"


def test_a_scenario_on_a_study_is_labelled_and_kept_out_of_the_archive(run):
    eepas.fit(SMALL | {"models": ["etas"]}).save("small.parquet")
    question = "small.parquet --lon -22 --lat -40 --magnitude 5 --days 7 --start 2030-01-01"
    real, supposed = (run(f"probability {question} {flags}") for flags in ("", SUPPOSED))
    assert "SCENARIO" in supposed["scenario"] and not real["scenario"]
    assert supposed["expected"]["etas"] > 100 * real["expected"]["etas"]
    # The years between the catalog and the shock were not quiet ones.
    assert supposed["expected"]["smoothing"] > 0.9 * real["expected"]["smoothing"]

    printed = run(f"forecast small.parquet {SUPPOSED} --days 7 --models etas --formats parquet")
    assert (
        "SCENARIO" in json.loads(Path(printed["folder"], "forecast.json").read_bytes())["scenario"]
    )
    assert [folder.name for folder in Path("results/small").iterdir()] == ["scenarios"]
    assert "outside" in run(f"aftershocks small.parquet {TYPED}")["error"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("aftershocks world", "--update"),
        ("aftershocks world --lon 37 --magnitude 7", "--lat"),
        ("aftershocks world --lon 37 --lat 137 --magnitude 7", "latitude"),
        ("aftershocks world --lon 37 --lat 37 --magnitude nan", "magnitude"),
        ("aftershocks world --lon 37 --lat 37 --magnitude 7 --depth 10000", "km"),
        ("aftershocks world --lon 37 --lat 37 --magnitude 7 --mainshock 2024-03-01", "time of day"),
        (f"aftershocks world {TYPED} --start 2024-02-01", "not after"),
        ("probability world --lon 37 --lat 137", "swapped"),
    ],
)
def test_a_mistake_is_named(run, words, cause):
    assert cause in run(words)["error"]
