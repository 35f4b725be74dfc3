"""`eepas init --catalog`, on simulated catalogs unless a test takes `shared`."""

import io
import sys
from datetime import date

import pandas as pd
import pytest
import yaml
from simulated_catalogs import all_coarse, during, in_order, repeated, simulated, swarms

import eepas_core
from eepas_app.commands import main
from eepas_app.proposal.place import choose_resolution
from eepas_app.proposal.study import propose_study
from eepas_catalog.reader import read_catalog
from eepas_core.region.setup import build_regions
from eepas_core.study.scope import RegionSettings

EVENTS = simulated()


@pytest.fixture
def init(tmp_path, monkeypatch):
    """Run the command in a fresh folder, on events saved as `name`."""
    monkeypatch.chdir(tmp_path)

    def run(events, *flags, name="simulated.csv", folder="x"):
        events.to_csv(name, index=False)
        return main(["init", folder, "--catalog", name, *flags])

    return run


def values(events):
    return {key: choice.value for key, choice in propose_study(events).choices.items()}


def check(path):
    """What every proposed study promises."""
    study = eepas_core.load_study(path)
    events = read_catalog(study["catalog"]["path"]).events
    testing = build_regions(RegionSettings(**study["regions"]))[0].testing
    periods, magnitudes = study["periods"], study["magnitudes"]
    targets = events[
        testing.contains(events["longitude"].to_numpy(), events["latitude"].to_numpy())
        & ~(events["depth"] > study["catalog"]["max_depth_km"])
        & (events["magnitude"] >= magnitudes["m_target"] - 1e-9)
    ]
    assert during(targets, periods["learning_start"], periods["learning_end"]).sum() >= 25
    assert during(targets, periods["learning_end"], periods["testing_end"]).sum() >= 15
    assert targets["magnitude"].max() + 0.05 < magnitudes["m_max"]
    assert round(100 * magnitudes["m_target"]) % 10 == 5
    assert testing.in_degrees.area / study["forecast"]["cell_degrees"] ** 2 <= 15_000
    return study


@pytest.mark.parametrize("name", ["greece", "iran", "kuril", "peru", "sumatra", "switzerland"])
def test_real_catalogs(shared, tmp_path, name):
    assert main(["init", str(tmp_path), "--catalog", str(shared / f"data/{name}.csv.gz")]) == 0
    periods = check(tmp_path / "study.yaml")["periods"]
    if name == "greece":
        assert (periods["start"], periods["testing_end"]) == ("1964-01-01", "2011-01-01")


def test_the_study_fits_from_any_folder_and_gives_its_reasons(init, tmp_path, monkeypatch):
    assert init(simulated(per_year=40), name="it's #1: a, [b].csv") == 0
    monkeypatch.chdir("x")
    check("study.yaml")
    lines = (tmp_path / "x/study.yaml").read_text().splitlines()
    assert all("  # " in line for line in lines[1:] if line and not line.endswith(":"))
    assert eepas_core.fit("study.yaml").b_value == pytest.approx(1, abs=0.15)


def test_the_antimeridian(init):
    assert init(simulated(longitude=180)) == 0
    west, east = check("x/study.yaml")["regions"]["testing"]["lon"]
    assert 177 < west < 180 and -180 < east < -177


def test_a_catalog_of_the_world_gives_its_busiest_part():
    far = [simulated(seed, per_year=30, longitude=100 * seed) for seed in (1, 2, 3)]
    west, east = values(in_order(pd.concat([EVENTS, *far])))["regions.testing"]["lon"]
    assert 10 < west < east < 16


@pytest.mark.parametrize(
    "words",
    [
        ["-62", "-58", "40", "44"],
        ["-62,-58,40,44"],
        ["{lon: [-62, -58], lat: [40, 44]}"],
        ["r.csv"],
    ],
)
def test_a_given_region(init, tmp_path, words):
    (tmp_path / "r.csv").write_text("longitude,latitude\n-62,40\n-58,40\n-58,44\n-62,44\n")
    assert init(simulated(per_year=60, longitude=-60), "--region", *words) == 0
    regions, _ = build_regions(RegionSettings(**check("x/study.yaml")["regions"]))
    assert regions.testing.in_degrees.bounds == (-62, 40, -58, 44)


def test_several_files_and_reader_flags_are_written(init, tmp_path):
    events = EVENTS.rename(columns={"magnitude": "how big"})
    events[3000:].to_csv("late.csv", index=False)
    flags = ["--catalog", "late.csv", "--columns", "magnitude=how big", "--time-zone", "+09:00"]
    assert init(events[:3000], *flags, folder=".") == 0
    catalog = eepas_core.load_study("study.yaml")["catalog"]
    assert catalog["path"] == ["simulated.csv", "late.csv"]
    assert (catalog["columns"], catalog["time_zone"]) == ({"magnitude": "how big"}, "+09:00")


def test_only_whole_and_complete_years_are_used():
    events = EVENTS[during(EVENTS, "1980-06", "2019-09")]
    chosen = values(events)
    assert (chosen["periods.start"].year, chosen["periods.testing_end"].year) == (1981, 2019)
    chosen = values(events[during(events, "1986") | (events["magnitude"] > 3.6)])
    assert chosen["periods.start"].year in (1986, 1987) and chosen["magnitudes.m0"] == 2.45


def test_steps_of_completeness_are_proposed_where_they_gain_decades(init):
    events = simulated(per_year=400, years=70)
    assert init(events[during(events, "2005") | (events["magnitude"] >= 3.95)]) == 0
    study = check("x/study.yaml")
    (first_day, early), (day, late) = study["magnitudes"]["completeness"]
    assert first_day == study["periods"]["start"] < "1982" and "2005" <= day < "2007"
    assert (early, late) == (3.95, study["magnitudes"]["m0"]) and late <= 2.55
    few_years = events[during(events, "1988") | (events["magnitude"] >= 3.95)]
    assert "magnitudes.completeness" not in values(few_years)


@pytest.mark.parametrize(("onset", "days"), [(1, 21), (100, 180), (3000, 3100)])
def test_a_swarm_gets_a_study_of_days_without_eepas(init, capsys, onset, days):
    assert init(swarms(0, [onset], days, per_year=5, lasting=10)) == 0
    study = check("x/study.yaml")
    assert (study["models"], study["forecast"]["window_days"]) == (["ensemble"], 1)
    assert study["magnitudes"]["m0"] == 0.95 and not study["periods"]["no_data"]
    assert "Warning" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("la_palma", "2017", "2023"),
        ("la_palma", "2021-09", "2021-10-25"),
        ("oklahoma", "2015-01", "2015-07"),
        ("san_jacinto", "2014-02", "2014-07"),
    ],
)
def test_months_of_a_real_local_catalog(shared, init, capsys, name, start, end):
    events = read_catalog(shared / f"data/{name}.csv.gz").events
    assert init(events[during(events, start, end)]) == 0
    check("x/study.yaml")
    assert "Warning: From" not in (printed := capsys.readouterr().out) and "abruptly" not in printed


def test_a_cut_inside_a_bin_costs_only_that_bin():
    assert values(EVENTS[EVENTS["magnitude"] >= 2.5])["magnitudes.m0"] == 2.55


def test_a_coarse_catalog_keeps_its_years_and_its_small_events():
    proposal = propose_study(all_coarse(EVENTS))
    assert proposal.choices["periods.start"].value.year <= 1982
    assert proposal.choices["magnitudes.m0"].value <= 2.95
    assert {one.kind[:6] for one in proposal.health.findings} == {"coarse"}


def test_remedies_are_written_where_needed(init, tmp_path):
    assert "periods.no_data" not in values(EVENTS)
    damaged = EVENTS[~during(EVENTS, "1996", "2000")]
    assert init(repeated(damaged, during(damaged, "2005"), seconds=1, km=2)) == 0
    study = yaml.safe_load((tmp_path / "x/study.yaml").read_text())
    ((start, end),) = study["periods"]["no_data"]
    assert abs(start - date(1996, 1, 1)).days < 15 and abs(end - date(2000, 1, 1)).days < 15


@pytest.mark.parametrize(
    ("events", "flags", "words"),
    [
        (EVENTS[:40], [], "it has 40 events in all"),
        (swarms(0, [0], days=1, lasting=0.1), [], "too few days"),
        (EVENTS[EVENTS["magnitude"] < 2.9], [], "too few targets"),
        (EVENTS.assign(latitude=42.0), [], "outline no region"),
        (EVENTS, ["--region", "50", "60", "0", "10"], "0 events in the region"),
        (EVENTS, ["--region", "missing.csv"], "neither a file nor a box"),
        (EVENTS, ["--region", "10", "16", "45", "40"], "--region"),
    ],
)
def test_what_is_lacking_is_said(init, tmp_path, capsys, events, flags, words):
    assert init(events, *flags) == 1
    assert words in capsys.readouterr().err
    assert not (tmp_path / "x").exists()


def test_an_edited_study_is_not_overwritten(init, tmp_path):
    (tmp_path / "study.yaml").write_text("mine")
    assert init(EVENTS, folder=".") == 1
    assert (tmp_path / "study.yaml").read_text() == "mine"


def test_a_cp1252_terminal(init, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert init(EVENTS, name="地震.csv", folder="Ελλάδα 1") == 0
    assert check("Ελλάδα 1/study.yaml")["study"] == "Ελλάδα_1"


def test_examples_need_no_catalog_but_its_flags_do(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    assert eepas_core.load_study(tmp_path / "study.yaml")["catalog"]["simulate"]
    assert main(["init", str(tmp_path), "--region", "csep:italy"]) == 1
    assert "Add --catalog" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("region", "degrees"), [("globe", 0.1), ({"lon": [-10, 180], "lat": [10, 78]}, 1)]
)
def test_the_globe_and_a_continent_get_a_pixel(region, degrees):
    regions, _ = build_regions(RegionSettings.model_validate({"testing": region}))
    assert choose_resolution(regions.testing, m0=4.95)["forecast.cell_degrees"].value == degrees
