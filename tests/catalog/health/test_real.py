"""Real catalogs, whole and damaged."""

from datetime import date

import pytest
import yaml
from simulated_catalogs import during, repeated

from eepas_core.catalog.statistics.mc import estimate_mc, mc_through_time, with_known_magnitude

CENTRAL_ITALY = {"lon": (10, 16), "lat": (40.5, 45), "start": 1960}
GREECE = {"lon": (19, 27), "lat": (34, 42), "m0": 4.45, "depth": 60}


@pytest.fixture(scope="module")
def horus(real):
    return real("horus_1960_2019.csv.gz")


def of_kind(found, kind):
    return [one for one in found if one.kind == kind]


def test_the_benchmark_draws_no_false_finding(shared, real, findings):
    studies = sorted((shared / "benchmark").glob("*.yaml"))
    assert len(studies) == 10
    for study in (yaml.safe_load(path.read_text()) for path in studies):
        found = findings(
            real(study["catalog"]["path"].removeprefix("../data/")),
            **study["regions"]["testing"],
            m0=study["magnitudes"]["m0"],
            start=study["periods"]["start"],
            depth=study["catalog"]["max_depth_km"],
            warm_up_end=date(study["periods"]["learning_start"], 1, 1),
        )
        kinds = {one.kind for one in found}
        assert kinds <= {"coverage", "completeness", "rate_change"}, study["study"]
        assert ("completeness" in kinds) == (study["study"] in ("greece", "italy"))
        assert all(one.severity == "note" for one in of_kind(found, "coverage")), study["study"]


@pytest.mark.parametrize(
    ("start", "end"),
    [("2013-01-01", "2018-01-01"), ("1996-01-01", "2002-01-01"), ("2014-03-01", "2014-04-01")],
)
def test_deleted_time(horus, findings, start, end):
    (gap,) = of_kind(findings(horus[~during(horus, start, end)], **CENTRAL_ITALY), "gap")
    assert (str(gap.start), str(gap.end)) == (start, end)


@pytest.mark.parametrize(
    ("name", "study"),
    [
        ("oklahoma", {"lon": (-99.3, -95.4), "lat": (34.3, 36.9), "m0": 2.45, "start": 2013}),
        ("la_palma", {"lon": (-18, -17.7), "lat": (28.4, 28.7), "m0": 2.65, "start": 2021}),
    ],
)
def test_places_that_wake_and_fall_quiet_are_no_gaps(real, findings, name, study):
    assert not of_kind(findings(real(f"{name}.csv.gz"), **study), "gap")


def test_two_agencies_left_unmerged(horus, findings):
    damaged = repeated(horus, during(horus, "2005"), seconds=1, km=2)
    (found,) = of_kind(findings(damaged, **CENTRAL_ITALY), "duplicates")
    assert found.end.year >= 2019 and "merge_duplicates: auto" in found.message


def test_a_catalog_that_stops_at_39_north(horus, findings):
    found = findings(horus[horus["latitude"] >= 39], lon=(10, 17), lat=(37, 45), start=1960)
    (cut,) = of_kind(found, "coverage")
    assert (cut.where.lat, cut.severity) == ((37, 39), "warning")


def test_greece_before_1964_and_after_february_2011(real, findings):
    found = findings(real("greece.csv.gz"), **GREECE, start=1904)
    early, late = of_kind(found, "completeness")
    assert early.end.year in (1963, 1964) and late.start.year == 2011


def test_peru_rises_and_falls(real, findings):
    peru = {"lon": (-82, -69), "lat": (-19, -3), "m0": 4.45, "start": 1960, "depth": 70}
    changes = of_kind(findings(real("peru.csv.gz"), **peru), "rate_change")
    assert any("rises" in one.message and 1980 <= one.start.year <= 1990 for one in changes)
    assert any("falls" in one.message and one.start.year >= 2017 for one in changes)


@pytest.mark.parametrize(("step", "word"), [(0.3, "rises"), (-0.3, "falls")])
def test_a_step_in_the_scale_of_horus(horus, findings, step, word):
    shifted = horus.assign(magnitude=horus["magnitude"] + step * during(horus, "2008"))
    changes = of_kind(findings(shifted, **CENTRAL_ITALY), "rate_change")
    assert any(word in one.message and 2007 <= one.start.year <= 2008 for one in changes)


def test_horus_was_binned_and_converted(horus, findings):
    assert of_kind(findings(horus, **CENTRAL_ITALY, step=0), "binned_magnitudes")


def test_mc_through_time_follows_the_network(horus):
    events = with_known_magnitude(horus.assign(magnitude_unrounded=horus["magnitude"]))
    spans = mc_through_time(events, date(2011, 7, 1))
    assert spans[0].mc > 2.5 and spans[-1].mc < 2 and spans[-1].end == date(2011, 7, 1)
    assert estimate_mc(events["magnitude"].to_numpy()[:49]) is None
