"""`eepas aftershocks`: its choice of mainshock and zone, and the numbers in advisory.json."""

import json
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import eepas_core
from eepas_app.advisory import wording
from eepas_app.advisory.mainshock import latest_mainshocks, named_mainshock, zone_radius_km
from eepas_app.commands import main
from eepas_core.models.base.events import Events
from eepas_core.periods import days_between


def zone_of(record):
    zone = record["model"]["parameters"]
    return zone["regionCenterLon"], zone["regionCenterLat"], zone["regionRadius"]


def ask(capsys, *words):
    """The exit code, and what was printed as JSON."""
    code = main(["aftershocks", *map(str, words), "--json"])
    return code, json.loads(capsys.readouterr().out)


@pytest.fixture
def office(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_file_has_the_usgs_layout(issued):
    record, first = issued.record, pd.Timestamp(issued.start).value // 10**6
    assert record["model"]["parameters"]["magMain"] == issued.mainshock["magnitude"]
    assert record["simulated"] and "SIMULATED" in record["injectableText"]
    assert record["fractileProbabilities"] == pytest.approx(np.arange(0.01, 0.991, 0.005))
    windows = [(each["label"], each["timeStart"], each["timeEnd"]) for each in record["forecast"]]
    days = {"1 Day": 1, "1 Week": 7, "1 Month": 30, "1 Year": 365}
    assert windows == [(label, first, first + n * 86_400_000) for label, n in days.items()]
    for window in record["forecast"]:
        assert [row["magnitude"] for row in window["bins"]] == [3, 4, 5, 6, 7]
        assert "median" not in window["aboveMainshockMag"]
        for row in window["bins"]:
            fractiles = [row["fractileValues"][n] for n in (3, 98, 193)]
            assert fractiles == [row["p95minimum"], row["median"], row["p95maximum"]]
            assert len(row["barPercentages"]) == 10 and abs(sum(row["barPercentages"]) - 100) <= 3
            assert row["barPercentages"][0] == round(100 * (1 - row["probability"]))


def test_the_numbers_are_those_of_probability_with_no_upper_limit(issued):
    model, (longitude, latitude, radius) = (
        eepas_core.load_model(issued.folder),
        zone_of(issued.record),
    )
    question = {"radius_km": radius, "start": issued.start, "m_max": 10}
    for number, (window, days) in enumerate(
        zip(issued.record["forecast"], (1, 7, 30, 365), strict=True)
    ):
        for row in (window["bins"][number], window["bins"][-1], window["aboveMainshockMag"]):
            answer = model.probability(
                longitude, latitude, magnitude=row["magnitude"], days=days, **question
            )
            assert row["probability"] == pytest.approx(answer["probability"]["ensemble"])
            assert row["expected"] == pytest.approx(answer["expected"]["ensemble"])
            if "median" in row:
                assert [row["p95minimum"], row["p95maximum"]] == answer["count_range"]["ensemble"]


def test_the_observations_are_the_zones_earthquakes_since_the_mainshock(issued):
    events, (longitude, latitude, radius) = issued.events, zone_of(issued.record)
    later = events[(events["time"] > issued.mainshock["time"]) & (events["time"] < issued.start)]
    centre = np.full(len(later), longitude), np.full(len(later), latitude)
    metres = Geod(ellps="WGS84").inv(*centre, later["longitude"], later["latitude"])[2]
    sizes = later["magnitude"][metres < 1000 * radius]
    counts = [each["count"] for each in issued.record["observations"]]
    assert counts == [(sizes >= lowest).sum() for lowest in range(3, 8)] and counts[0]


def test_it_starts_at_the_catalogs_end_and_sees_nothing_later(issued, office, capsys):
    seen = issued.events[issued.events["time"] < issued.start]
    seen.iloc[:, :5].to_csv("simulated.csv", index=False)
    code, newest = ask(capsys, issued.saved_model, "--catalog", "simulated.csv")
    start = pd.Timestamp(newest["advisory"]["forecast"][0]["timeStart"], unit="ms")
    assert code == 0 and timedelta(0) < start - seen["time"].max() <= timedelta(minutes=1)

    day = f"{issued.mainshock['time']:%Y-%m-%d}"
    _, later = ask(capsys, issued.saved_model, "--start", start.isoformat(), "--mainshock", day)
    ours, theirs = (each["advisory"]["forecast"][1]["bins"][0] for each in (newest, later))
    assert ours["expected"] == pytest.approx(theirs["expected"], rel=1e-6)
    assert len(list(office.rglob("advisory.html"))) == 2  # the first one is kept


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--mainshock 1960-01-01", "no earthquake on 1960-01-01"),
        ("--mainshock yesterday", "not a date"),
        ("--model eepas", "Choose ensemble or etas"),
        ("--radius-km 0", "radius must be above 0"),
        ("--places nowhere.csv", "nowhere.csv"),
    ],
)
def test_a_bad_request_gets_a_short_answer_and_no_file(issued, office, capsys, words, message):
    code, printed = ask(capsys, issued.saved_model, "--start", issued.start, *words.split())
    assert code == 1 and message in printed["error"] and not list(office.rglob("advisory.*"))


def invented(*events):
    """Each is days from the start of 2000, a magnitude, and km east."""
    t, m, x = np.array(events, float).T
    times = pd.Timestamp("2000") + pd.to_timedelta(t, "D")
    return SimpleNamespace(
        events=Events(t, m, x, 0 * x, x == x),
        catalog=pd.DataFrame({"time": times, "longitude": 0, "latitude": 0, "magnitude": m}),
        days=lambda day: days_between("2000-01-01", day),
    )


@pytest.mark.parametrize(
    ("events", "mainshocks"),
    [
        ([(1, 7, 0), (20, 5.5, 30)], [7]),  # an aftershock is passed over
        ([(28, 6.4, 0), (29, 7.1, 10)], [7.1, 6.4]),  # a foreshock comes second
        ([(28, 7.3, 0), (29, 5.4, 300)], [7.3, 5.4]),  # and so does a small one far away
        ([(1, 7, 0), (29, 6, 300)], [6]),
        ([(29, 6, 0), (31, 8, 0)], [6]),  # the future is not seen
    ],
)
def test_the_latest_mainshock(events, mainshocks):
    found = latest_mainshocks(invented(*events), m_target=5, start="2000-01-31")
    assert [each.magnitude for each in found] == mainshocks


def test_a_mainshock_is_named_by_its_day_or_roughly_by_its_time():
    data = invented((1.25, 5, 0), (1.5, 6, 0), (1.75, 7, 0))
    assert named_mainshock(data, "2000-01-02", "2000-01-03").magnitude == 7
    assert named_mainshock(data, "2000-01-02", "2000-01-02T13:00").magnitude == 6
    assert named_mainshock(data, "2000-01-02T08:01+02:00", "2000-01-03").magnitude == 5
    with pytest.raises(eepas_core.InputError, match="later --start"):
        named_mainshock(data, "2000-01-02T18:00", "2000-01-02T13:00")


def test_the_zone_is_as_wide_as_the_rupture_is_long():
    assert [zone_radius_km(magnitude) for magnitude in (5, 7, 9.5)] == [10, 41, 2000]


def test_no_chance_is_written_as_certain_or_impossible():
    chances = [wording.chance(each) for each in (1, 0.512, 0.0013, 0.00012, 0)]
    assert chances == ["over 99%", "51%", "0.13%", "1 in 8,000", "under 1 in a million"]


def test_a_zone_that_is_too_small_and_a_larger_shock_are_told(issued, office, capsys):
    shock, start = issued.mainshock, pd.Timestamp(issued.start)
    larger = shock.to_dict() | {"time": start - timedelta(hours=1), "magnitude": 6.0}
    larger["latitude"] += 0.2
    seen = issued.events[issued.events["time"] < start]
    events = pd.concat([seen, pd.DataFrame([larger])]).sort_values("time")
    events.iloc[:, :5].to_csv("simulated.csv", index=False)
    words = ["--catalog", "simulated.csv", "--mainshock", shock["time"].isoformat()]
    assert main(["aftershocks", str(issued.saved_model), *words]) == 0
    printed, (page,) = capsys.readouterr(), office.rglob("advisory.html")
    assert "The zone holds only" in printed.out and "A larger earthquake" in printed.err
    for words in ("A larger earthquake, of magnitude 6,", "Including the 30 km around the zone"):
        assert words in page.read_text()
