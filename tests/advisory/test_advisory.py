"""`eepas aftershocks`: its choice of mainshock and zone, and the numbers in advisory.json."""

import json
from datetime import datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from studies import SMALL

import eepas_core
from eepas_app.advisory.cautions import about_choice, about_fit
from eepas_app.advisory.mainshock import (
    Mainshock,
    latest_mainshocks,
    named_mainshock,
    zone_radius_km,
)
from eepas_app.advisory.usgs import _bar_percentages
from eepas_app.commands import main
from eepas_app.issuing.archive import issue_folders
from eepas_core.models.base.counts import Poisson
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
def office(tmp_path, monkeypatch, no_shaking):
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
            percent = 100 * row["probability"]
            shown = 0 if percent < 1 else 100 if percent > 99 else round(percent)
            assert row["barPercentages"][0] == 100 - shown
    assert record["model"]["reference"] == "#url"
    assert json.loads((issued.folder / "forecast.json").read_text()) == record
    assert not issue_folders(issued.folder.parent, "forecast.json")


@pytest.mark.parametrize(("chance", "first_bar"), [(0.007, 100), (0.993, 0), (0.304, 70)])
def test_the_first_bar_is_the_rest_of_the_chance_as_the_usgs_shows_it(chance, first_bar):
    assert _bar_percentages(Poisson(-np.log1p(-chance)))[0] == first_bar


def test_the_numbers_are_those_of_probability_with_no_upper_limit(issued):
    model, (longitude, latitude, radius) = (
        eepas_core.load_model(issued.folder),
        zone_of(issued.record),
    )
    question = {"radius_km": radius, "start": issued.start}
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
    assert code == 0 and timedelta(0) < start - seen["time"].max() <= timedelta(minutes=10)
    assert start == start.floor("10min")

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
        ("--agency nowhere.yaml", "nowhere.yaml: cannot read the agency file"),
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
        catalog=pd.DataFrame(
            {"time": times, "longitude": 0, "latitude": 0, "depth": 10, "magnitude": m}
        ),
        days=lambda day: days_between("2000-01-01", day),
    )


@pytest.mark.parametrize(
    ("events", "mainshocks"),
    [
        ([(1, 7, 0), (20, 5.5, 30)], [7]),  # an aftershock is passed over
        ([(28, 6.4, 0), (29, 7.1, 10)], [7.1]),  # and so is a foreshock
        ([(28, 7.3, 0), (29, 5.4, 300)], [7.3, 5.4]),  # a small one far away comes second
        ([(22, 7, 0), (29.99, 5.5, 900)], [7, 5.5]),
        ([(15, 7, 0), (29.99, 5.5, 900)], [7, 5.5]),
        ([(1, 7, 0), (29, 6.2, 300)], [6.2, 7]),  # a quiet sequence gives way
        ([(10, 8, 0), (29.99, 7, 900)], [7, 8]),
        ([(-40, 9, 0), (29, 5.5, 3000)], [5.5]),
        ([(-20, 7, 0), (29, 6.5, 20), (29.5, 5.5, 900)], [7, 5.5]),  # one that revives does not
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


def test_each_shock_of_a_doublet_can_be_named():
    minute = 1 / 1440
    data = invented((1, 7, 0), (1 + minute / 2, 4, 0), (1 + minute, 6.9, 59))
    for time, magnitude in [("00:00:03", 7), ("00:00:25", 7), ("00:01:02", 6.9), ("00:01", 6.9)]:
        assert named_mainshock(data, f"2000-01-02T{time}", "2000-01-03").magnitude == magnitude


def test_the_zone_is_as_wide_as_the_rupture_is_long():
    assert [zone_radius_km(magnitude) for magnitude in (5, 7, 9.5)] == [10, 41, 2000]


@pytest.mark.parametrize(
    ("own", "named"), [(7.7, [6.1]), (6.5, [5.2, 6.1]), (5.5, [4.9, 5.2, 6.1])]
)
def test_another_sequence_is_named_only_if_it_is_of_some_account(own, named):
    shock, *others = (Mainshock(0, datetime(2000, 1, 1), 0, 0, m) for m in (own, 4.9, 5.2, 6.1))
    advisory = SimpleNamespace(mainshock=shock, swarm=None, elapsed=timedelta(days=1))
    for text, magnitude in zip(about_choice(advisory, others), named, strict=True):
        assert f"M {magnitude}" in text and "--mainshock 2000-01-01" in text


def test_warnings_on_eepas_are_left_out_and_the_others_are_kept():
    of_fits = ["The ETAS fit did not converge.", "sigma_M ended on its lower bound."]
    others = ["The catalog has a gap.", "EEPAS expected 3 targets.", "Ensemble did worse than PPE."]
    fitted = SimpleNamespace(
        warnings=of_fits + others, provenance=SimpleNamespace(warnings=of_fits)
    )
    assert about_fit(fitted) == [of_fits[0], others[0], others[2]]


def test_the_towns_chances_are_those_of_shaking(issued):
    model, towns = eepas_core.load_model(issued.folder), issued.record["shaking"]["towns"]
    places = pd.DataFrame(towns)[["name", "longitude", "latitude"]]
    with pytest.warns(UserWarning, match="may be too low"):
        table = model.shaking(places, intensity=6, start=issued.start, days=7)
    chances = [town["probability"] for town in towns]
    assert chances == pytest.approx(list(table["probability"]), rel=0.02)
    assert all(town["atEdgeOfStudy"] for town in towns)
    assert all(0 < 3 * town["ordinaryWeek"] < town["probability"] for town in towns)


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


def test_the_page_says_when_its_catalog_ends_long_before_the_start(issued, office, capsys):
    start = issued.mainshock["time"] + timedelta(days=5)
    _, printed = ask(capsys, *with_shocks(issued, (0, 7.0, 0)), "--start", start.isoformat())
    page, end = (office / printed["folder"] / "advisory.html").read_text(), issued.mainshock["time"]
    assert f"no earthquake after {end.day} {end:%B %Y}" in page


def with_shocks(issued, *shocks):
    """The catalog up to the mainshock, and then each (seconds later, magnitude, km north)."""
    first = issued.mainshock.to_dict() | {"longitude": -22.0, "latitude": -40.6}
    added = [
        first
        | {
            "time": first["time"] + timedelta(seconds=seconds),
            "magnitude": magnitude,
            "latitude": first["latitude"] + km / 111.1,
        }
        for seconds, magnitude, km in shocks
    ]
    earlier = issued.events[issued.events["time"] < first["time"] - timedelta(minutes=5)]
    pd.concat([earlier, pd.DataFrame(added)]).iloc[:, :5].to_csv("simulated.csv", index=False)
    return [issued.saved_model, "--catalog", "simulated.csv"]


def weeks_expected(printed):
    return printed["advisory"]["forecast"][1]["bins"][2]["expected"]


@pytest.mark.parametrize("seconds", [-60, 60])
def test_a_second_large_shock_is_in_the_zone_and_the_summary(issued, office, capsys, seconds):
    _, alone = ask(capsys, *with_shocks(issued, (0, 7.0, 0)))
    _, both = ask(capsys, *with_shocks(issued, (0, 7.0, 0), (seconds, 6.9, 59)))
    assert len(alone["advisory"]["shaking"]["towns"]) == 5  # in mid-ocean
    assert zone_of(alone["advisory"])[2] == 41 and 65 < zone_of(both["advisory"])[2] < 72
    assert both["advisory"]["model"]["parameters"]["magMain"] == 7
    assert weeks_expected(both) > 1.5 * weeks_expected(alone)
    page = (office / both["folder"] / "advisory.html").read_text()
    summary = page.partition('id="summary"')[2].partition("</section>")[0]
    assert "magnitude 5 or more in the zone" in page.partition('id="headline"')[2][:400]
    for text in (summary, both["advisory"]["injectableText"]):
        assert "magnitude 6.9" in text and "59 km" in text and "in the zone" in text


def test_a_revised_mainshock_keeps_one_current_advisory_and_a_doublet_has_two(
    issued, office, capsys
):
    _, first = ask(capsys, *with_shocks(issued, (0, 7.0, 0)))
    revised = with_shocks(issued, (2, 6.8, 12), (60, 6.7, 59))
    assert ask(capsys, *revised)[1]["folder"] == first["folder"]
    current = "results/small/issued/*/advisory.json"
    assert len(list(office.glob(current))) == 1 and len(list(office.rglob("advisory.json"))) == 2

    second = issued.mainshock["time"] + timedelta(seconds=60)
    ask(capsys, *revised, "--mainshock", second.isoformat())
    records = [json.loads(path.read_text()) for path in office.glob(current)]
    assert sorted(each["model"]["parameters"]["magMain"] for each in records) == [6.7, 6.8]


def test_a_catalog_of_three_days_gives_no_ordinary_week_and_no_long_term_rate(
    issued, office, capsys
):
    first_day = (issued.mainshock["time"] - timedelta(days=3)).date().isoformat()
    recent = issued.events[issued.events["time"].between(first_day, issued.start)]
    recent.iloc[:, :5].to_csv("simulated.csv", index=False)
    fitted = eepas_core.load_model(issued.saved_model)._fitted
    study = {
        "study": "brief",
        "catalog": {"path": "simulated.csv"},
        "regions": SMALL["regions"],
        "periods": {"start": first_day},
        "magnitudes": SMALL["magnitudes"] | {"b_value": 1.0},
        "delay_days": 0,
        "frozen": fitted.study.frozen.model_dump(mode="json"),
    }
    (office / "brief.yaml").write_text(json.dumps(study))
    assert main(["aftershocks", "brief.yaml"]) == 0
    (page,) = office.rglob("advisory.html")
    body = page.read_text().partition("<body>")[2]
    assert "ordinary week" not in (capsys.readouterr().out + body).lower()
    assert main(["probability", "brief.yaml", "--lon", "-22", "--lat", "-40", "--days", "7"]) == 0
    assert "too short to give a long-term rate" in capsys.readouterr().out
