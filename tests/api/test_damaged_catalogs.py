"""Each kind of damage, on simulated catalogs: it is named, and its remedy then cures it."""

import pytest
from simulated_catalogs import during, repeated, simulated

import eepas_core
from eepas_core.study.mappings import merged

EVENTS = simulated(per_year=100)
STUDY = {
    "study": "simulated",
    "catalog": {},
    "regions": {"testing": {"lon": [11, 15], "lat": [40, 44]}},
    "periods": {"start": "1980", "learning_start": "1988", "learning_end": "2008"},
    "magnitudes": {"m0": 2.45, "m_target": 4.45, "b_value": 1},
    "models": [],
    "eepas": {"stages": [{"free": ["mu"]}]},
    "forecast": {"window_months": 24, "cell_degrees": 0.5},
    "evaluation": {"simulations": 100},
}
IS_SMALL = EVENTS["magnitude"] < 3.2
DAMAGE = {
    "gap": (
        EVENTS[~during(EVENTS, "2012", "2016")],
        {"periods": {"no_data": [["2012", "2016"]]}},
    ),
    "coverage": (EVENTS[EVENTS["latitude"] > 41.5], {"regions": {"testing": {"lat": [42.5, 44]}}}),
    "completeness": (EVENTS[~(during(EVENTS, "2015") & IS_SMALL)], {"catalog": {"end": "2015"}}),
    "rate_change": (
        EVENTS[during(EVENTS, "1992") | (EVENTS.index % 3 == 0)],
        {"periods": {"start": "1992", "learning_start": "1996"}},
    ),
}


def fit(events, *changes):
    return eepas_core.fit(merged(STUDY, *changes), events)


@pytest.mark.parametrize("kind", DAMAGE)
def test_the_fault_is_a_warning_until_it_is_cured(kind):
    events, remedy = DAMAGE[kind]
    damaged = fit(events)
    assert damaged.findings[0]["kind"] == kind
    assert damaged.warnings[0] == damaged.findings[0]["message"]
    assert fit(events, remedy).findings == []


def test_the_remedies_mend_the_score():
    whole = fit(EVENTS).evaluate()
    doubled = fit(repeated(EVENTS, during(EVENTS, "2005"), seconds=1, km=2))
    assert doubled.evaluate()["observed"] == whole["observed"]
    assert doubled.findings == [] and any("listed twice" in text for text in doubled.warnings)
    assert fit(*DAMAGE["gap"]).evaluate()["windows_scored"] == whole["windows_scored"] - 2


@pytest.mark.parametrize(
    ("every", "words"), [(50, None), (6, "The depth limit"), (2, "MANY TARGETS")]
)
def test_the_warning_about_deep_targets_grows(every, words):
    model = fit(EVENTS.assign(depth=10.0 + 50 * (EVENTS.index % every == 0)))
    said = [text for text in model.warnings if "depth limit" in text]
    assert said[0].startswith(words) if words else not said


@pytest.mark.parametrize(
    ("kept", "words"),
    [
        ("magnitude >= 4.45", "is cut at about M 4.5"),
        ("magnitude >= 2.75", "is cut at about M 2.8"),
        ("magnitude >= 3 or time < '2013'", "is cut at M 3 after 2012-12"),
        ("time >= '1980'", "begins on 1980-01"),
        ("longitude < -22", "does not cover part of the region"),
        ("index % 2 == 0", "where the parameters were fitted to"),
    ],
)
def test_a_newer_catalog_that_lacks_much_is_refused(finished_study, events, kept, words):
    with pytest.raises(eepas_core.InputError, match=words):
        eepas_core.load_model(finished_study.parents[1], events.query(kept))


def test_a_fault_that_the_fit_had_too_is_not_refused(tmp_path):
    events, _ = DAMAGE["coverage"]
    fit(events).save(tmp_path / "model")
    assert eepas_core.load_model(tmp_path / "model", events).findings[0]["kind"] == "coverage"


def test_a_study_whose_own_file_has_lost_a_sixth_of_its_events_gives_no_forecast(filed):
    rows = (filed / "simulated.csv").read_text().splitlines(keepends=True)
    del rows[1::6]
    (filed / "simulated.csv").write_text("".join(rows))
    with pytest.raises(eepas_core.InputError, match="where the parameters were fitted to"):
        eepas_core.load_model(filed)
