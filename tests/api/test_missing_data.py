"""With default settings, a catalog that lacks years or small events gives the whole one's rates."""

from datetime import date

import pytest
from simulated_catalogs import during, simulated
from studies import run_here, write_study

import eepas_core
from eepas_core.study.mappings import merged

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

EVENTS = simulated(per_year=100)
STUDY = {
    "study": "simulated",
    "catalog": {},
    "regions": {"testing": {"lon": [11, 15], "lat": [40, 44]}},
    "periods": {"start": "1980", "learning_start": "1988", "learning_end": "2008"},
    "magnitudes": {"m0": 2.45, "m_target": 4.45},
    "forecast": {"window_months": 24, "cell_degrees": 0.5},
    "evaluation": {"simulations": 100},
}
AS_IT_STANDS = {"catalog": {"allow_for_missing_data": False}}
WITH_A_GAP = EVENTS[~during(EVENTS, "1995", "2003")]
THINNED = EVENTS[~(during(EVENTS, "1980", "1998") & (EVENTS["magnitude"] < 3.45))]


def fit(events, *changes):
    return eepas_core.fit(merged(STUDY, *changes), events)


def totals(model):
    return {name: model.forecast("2009-01-01", 12, model=name).total for name in model.models}


@pytest.fixture(scope="module")
def whole():
    model = fit(EVENTS)
    assert model.findings == []
    return totals(model)


@pytest.mark.parametrize(
    ("kind", "events", "changes"),
    [
        ("gap", WITH_A_GAP, {}),
        ("gap", EVENTS, {"periods": {"start": "1940"}}),
        ("completeness", THINNED, {}),
    ],
    ids=["a gap", "a late start", "incomplete years"],
)
def test_every_model_allows_for_what_is_missing(whole, kind, events, changes, tmp_path):
    model = fit(events, changes)
    assert totals(model) == pytest.approx(whole, rel=0.15)
    assert totals(fit(events, changes, AS_IT_STANDS)) != pytest.approx(whole, rel=0.25)
    (finding,) = model.findings
    assert finding["kind"] == kind and finding["message"] in model.warnings

    model.save(tmp_path / "model.parquet")
    for catalog in (None, events):
        opened = eepas_core.load_model(tmp_path / "model.parquet", catalog)
        assert totals(opened) == pytest.approx(totals(model))


def test_a_catalog_that_ends_in_the_learning_period_is_not_taken_to_fall_quiet(whole):
    model = fit(EVENTS[during(EVENTS, "1980", "2001")])
    assert totals(model)["sup"] == pytest.approx(whole["sup"], rel=0.2)


def test_a_later_gap_is_not_scored_and_changes_no_fit():
    model = fit(THINNED[~during(THINNED, "2012-02", "2015-11")])
    until_then = fit(THINNED[during(THINNED, "1980", "2008-02")])
    assert model.parameters == until_then.parameters
    windows = model.evaluate(end="2018-01-01")["windows"]
    unscored = [date.fromisoformat(each["start"]).year for each in windows if not each["scored"]]
    assert unscored == [2012, 2014]


def test_years_that_lack_targets_are_not_learned_from():
    low_targets = {"magnitudes": {"m_target": 2.95}, "models": ["smoothing"]}
    model, reference = fit(THINNED, low_targets), fit(EVENTS, low_targets)
    assert totals(model)["sup"] == pytest.approx(totals(reference)["sup"], rel=0.15)


def test_a_catalog_that_begins_after_the_warm_up_is_refused():
    with pytest.raises(eepas_core.InputError, match=r"until 1992-.*`periods\.learning_start`"):
        fit(EVENTS[during(EVENTS, "1992")])


def test_the_workflow_allows_for_the_same_and_so_does_its_stored_fit(tmp_path):
    events = THINNED[~during(THINNED, "2000", "2004")]
    changes = {
        "periods": {"start": "1960", "testing_end": "2012"},
        "uncertainty": {"enabled": False},
    }
    write_study(tmp_path, changes, {"catalog": {"path": "events.csv"}}, base=STUDY)
    events.to_csv(tmp_path / "events.csv", index=False)
    run_here(tmp_path)
    stored, fitted = eepas_core.load_model(tmp_path), fit(events, changes)
    assert totals(stored) == pytest.approx(totals(fitted))
    assert len(stored.findings) == 3 and stored.findings == fitted.findings
    assert stored.test and not any("out of date" in text for text in stored.warnings)
