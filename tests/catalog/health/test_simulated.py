"""Each kind of damage on simulated catalogs, where it must be the only finding."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from simulated_catalogs import during, in_order, repeated, simulated, swarms

from eepas_core.catalog.health.findings import Health

WHOLE = simulated(per_year=300)


def only(found, kind):
    assert [one.kind for one in found] == [kind], [one.message for one in found]
    assert Health.model_validate_json(Health(findings=found).model_dump_json()).findings == found
    assert found[0].message.isascii()
    return found[0]


def days_off(day, expected):
    return abs((day - pd.Timestamp(expected).date()).days)


@pytest.mark.parametrize("per_year", [15, 100, 600])
@pytest.mark.parametrize("seed", range(4))
def test_sequences_swarms_and_aseismic_ground_are_no_faults(findings, seed, per_year):
    assert findings(simulated(seed, per_year), step=0.1 * (seed % 2)) == ()


@pytest.mark.parametrize("count", [1, 2, 30])
def test_a_handful_of_events_is_no_error(findings, count):
    assert findings(WHOLE[:: len(WHOLE) // count][:count], m0=2.45) == ()


@pytest.mark.parametrize(
    ("start", "end"), [("2013", "2018"), ("1996", "2002"), ("2005-03", "2005-05"), ("1980", "1983")]
)
def test_a_gap_is_dated(findings, start, end):
    gap = only(findings(WHOLE[~during(WHOLE, start, end)]), "gap")
    assert days_off(gap.start, start) < 10 and days_off(gap.end, end) < 10
    assert ("periods.start" if start == "1980" else "periods.no_data") in gap.message


def test_a_gap_that_keeps_its_large_events(findings):
    damaged = WHOLE[~during(WHOLE, "1996", "1999") | (WHOLE["magnitude"] > 4.6)]
    assert days_off(only(findings(damaged), "gap").start, "1996") < 60


@pytest.mark.parametrize("longitude", [13, 180])
def test_a_gap_in_one_part_is_placed(findings, longitude):
    events = simulated(per_year=300, longitude=longitude)
    damaged = events[~(during(events, "2000", "2002") & (events["latitude"] > 42.2))]
    gap = only(findings(damaged, lon=(longitude - 5, longitude + 5)), "gap")
    assert days_off(gap.start, "2000") < 60 and 42 < gap.where.lat[0] < 42.5


@pytest.mark.parametrize("per_year", [0, 30, 200])
@pytest.mark.parametrize(("onsets", "days"), [([100], 180), ([5], 180), ([10, 150], 220)])
def test_the_quiet_around_a_swarm_is_no_gap(findings, onsets, days, per_year):
    found = findings(swarms(1, onsets, days, per_year, lasting=30), m0=0.95)
    assert "gap" not in [one.kind for one in found]


def test_days_that_are_missing_from_a_swarm_are_a_gap(findings):
    events = swarms(1, [5], days=120, lasting=30)
    found = findings(events[~during(events, "1980-01-25", "1980-02-05")], m0=0.95)
    assert [str(one.start) for one in found if one.kind == "gap"] == ["1980-01-25"]


def test_declared_periods_are_neither_reported_nor_misleading(findings):
    damaged = WHOLE[~during(WHOLE, "1996", "2002") | (WHOLE["magnitude"] > 4)]
    declared = [(date(1996, 1, 1), date(2002, 1, 1)), (date(1970, 1, 1), date(1981, 1, 1))]
    assert findings(damaged, no_data=declared) == ()
    gap = only(findings(damaged[~during(damaged, "2002", "2003")], no_data=declared), "gap")
    assert gap.start == date(2002, 1, 1)


def test_damage_that_the_study_does_not_see_is_not_reported(findings):
    assert findings(WHOLE[~during(WHOLE, "1982", "1984")], start=1985) == ()
    assert findings(WHOLE[~during(WHOLE, "1990", "1995") | (WHOLE["magnitude"] > 2.9)]) == ()
    assert findings(repeated(WHOLE, WHOLE["magnitude"] < 2.9, seconds=1, km=2)) == ()


def test_duplicates_that_were_left_unmerged(findings):
    damaged = repeated(WHOLE, during(WHOLE, "2005", "2010"), seconds=1, km=2)
    assert "merge_duplicates: auto" in only(findings(damaged), "duplicates").message


def test_an_agency_that_keeps_local_time(findings):
    local = WHOLE[during(WHOLE, "2005", "2010")].copy()
    local["time"] += pd.Timedelta(hours=3.5, seconds=1)
    found = only(findings(in_order(pd.concat([WHOLE, local]))), "duplicates")
    assert "3.5 h later" in found.message and found.start.year == 2005


@pytest.mark.parametrize("unit", ["D", "h", "min"])
def test_coarse_times_are_no_duplicates(findings, unit):
    coarse = WHOLE.assign(time=WHOLE["time"].dt.floor(unit))
    assert [one.kind for one in findings(coarse)] == ([] if unit == "min" else ["coarse_times"])


@pytest.mark.parametrize(
    ("kept", "words"),
    [
        ("latitude > 41", "south of latitude 41"),
        ("latitude < 42.73", "north of latitude 42.73"),
        ("longitude > 12.17", "west of longitude 12.17"),
        ("longitude < 14", "east of longitude 14"),
        ("longitude + latitude < 56", "oblique"),
    ],
)
def test_a_cut_on_any_side(findings, kept, words):
    assert words in only(findings(WHOLE.query(kept)), "coverage").message


def test_a_cut_across_the_antimeridian(findings):
    events = simulated(longitude=180).query("longitude > 0 or longitude < -179")
    assert only(findings(events, lon=(176, -176)), "coverage").where.lon == (-179, -176)


def test_a_cut_in_the_margin_is_only_a_note(findings):
    found = findings(WHOLE.query("latitude > 41"), lat=(41, 44))
    assert only(found, "coverage").severity == "note"


@pytest.mark.parametrize(("start", "end"), [("1980", "1990"), ("2000", "2004"), ("2016", "2020")])
def test_incomplete_years(findings, start, end):
    found = findings(WHOLE[~during(WHOLE, start, end) | (WHOLE["magnitude"] >= 3.35)])
    lacking = only(found, "completeness")
    assert days_off(lacking.start, start) < 120 and days_off(lacking.end, end) < 120
    assert "magnitudes.m0" in lacking.message


@pytest.mark.parametrize(("step", "word"), [(0.2, "rises"), (-0.2, "falls"), (0.5, "rises")])
def test_a_step_in_the_magnitude_scale(findings, step, word):
    shifted = WHOLE.assign(magnitude=WHOLE["magnitude"] + step * during(WHOLE, "2008"))
    change = only(findings(shifted), "rate_change")
    assert word in change.message and days_off(change.start, "2008") < 365


def test_years_of_aftershocks_of_a_great_earthquake_are_no_step(findings):
    rng = np.random.default_rng(0)
    days = np.append(0, 3000 ** rng.random(6000))
    sequence = pd.DataFrame(
        {
            "time": np.datetime64("2005-01-01") + (days * 864e8).astype("m8[us]"),
            "longitude": rng.normal(14, 0.3, len(days)),
            "latitude": np.append(43, rng.normal(43, 0.5, len(days) - 1)),
            "magnitude": np.append(7.9, 2.95 + rng.exponential(0.43, len(days) - 1)),
        }
    )
    assert findings(in_order(pd.concat([simulated(per_year=100), sequence]))) == ()


@pytest.mark.parametrize(("slope", "offset"), [(1.066, -0.164), (1, 0.03)])
def test_converted_magnitudes_matter_only_without_rounding(findings, slope, offset):
    binned = WHOLE.assign(magnitude=WHOLE["magnitude"].round(1))
    converted = binned.assign(magnitude=slope * binned["magnitude"] + offset)
    assert "round_magnitudes_to" in only(findings(converted, step=0), "binned_magnitudes").message
    assert findings(converted) == findings(binned, step=0) == ()
