"""Studies whose `models` leave out PPE and EEPAS, or EEPAS alone."""

import json
from contextlib import chdir

import pytest
from studies import SMALL, run_here, write_study

import eepas_core
from eepas_app.commands import main
from eepas_catalog.errors import InputError
from eepas_core.evaluation.records import Evaluation
from eepas_core.evaluation.track_record import TrackRecord
from eepas_core.study.mappings import merged

SHORT = merged(
    SMALL,
    {
        "periods": {"start": "1995", "learning_start": "2002", "testing_end": "2014"},
        "forecast": {"window_months": 24, "cell_degrees": 0.25},
        "evaluation": {"simulations": 100},
    },
)
# Shorter than `delay_days`, and with no earthquake of target size.
WEEKS = merged(
    SMALL,
    {
        "catalog": {"simulate": {"events_per_year": 3000}},
        "periods": {
            "start": "2010-01-01",
            "learning_start": "2010-01-10",
            "learning_end": "2010-02-10",
            "testing_end": "2010-04-10",
        },
        "magnitudes": {"m_target": 6.45},
    },
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    changes = {
        "models": ["etas"],
        "evaluation": {"horizons_months": [48]},
    }
    return run_here(write_study(tmp_path_factory.mktemp("etas"), changes, base=SHORT))


def test_the_workflow_runs_only_the_chosen_models_and_names_sup_as_the_reference(folder):
    results = folder / "results/small"
    assert not {"ppe", "eepas", "aftershocks", "weights"} & {p.stem for p in results.iterdir()}
    evaluation = json.loads((results / "evaluation.json").read_text())
    assert list(evaluation["expected"]) == ["sup", "smoothing", "etas"]
    page = (results / "report.html").read_text()
    assert "over SUP" in page and "over PPE" not in page
    assert "map of past earthquakes" not in page and "Declustering" not in page

    model = eepas_core.load_model(folder)
    record = model.test["models"]["etas"]
    assert record["gain_over_sup"] == evaluation["information_gain"]["etas_vs_sup"]["value"]
    assert record["gain_over_ppe"] is None


def test_its_forecasts_are_issued_reproduced_and_scored(folder, capsys):
    with chdir(folder):
        assert not main(["forecast", "--start", "2010-01-01", "--formats", "parquet"])
        (issue,) = folder.glob("results/small/issued/2010*")
        assert not main(["reproduce", str(issue)])
        assert not main(["score"])
    printed = capsys.readouterr().out
    assert "gain over SUP" in printed and "PPE" not in printed


def test_a_saved_model_forecasts_alike_and_has_no_likelihood_of_eepas(folder, tmp_path):
    model = eepas_core.load_model(folder)
    model.save(tmp_path / "model.parquet")
    opened = eepas_core.load_model(tmp_path / "model.parquet")
    assert opened.models == ["etas", "smoothing", "sup"]
    assert opened.parameters == {} and opened.log_likelihood is None
    assert opened.forecast("2012-01-01").total == model.forecast("2012-01-01").total
    with pytest.raises(InputError, match="`models`"):
        opened.log_likelihood_at()


def test_ppe_alone_has_a_likelihood_and_is_compared_with_sup():
    model = eepas_core.fit(SHORT | {"models": ["ppe"]})
    assert model.models == ["ppe", "sup"]
    wider = model.log_likelihood_at(model="ppe", d=3 * model.parameters["d"])
    assert wider < model.log_likelihood_at(model="ppe")
    evaluation = Evaluation(**model.evaluate())
    assert "SUP" in TrackRecord.of(evaluation).in_words("ppe")


@pytest.mark.parametrize("model", ["eepas", "smoothing"])
def test_only_eepas_warns_of_a_narrow_gap_between_m0_and_m_target(model):
    one_stage = {"eepas": {"stages": [{"free": ["mu"]}]}}
    study = merged(SHORT, one_stage, {"models": [model], "magnitudes": {"m_target": 4.05}})
    assert ("1.60 above m0" in " ".join(eepas_core.fit(study).warnings)) == (model == "eepas")


@pytest.mark.parametrize("changes", [{}, {"delay_days": 1}])
def test_what_stops_ppe_offers_a_way_out(changes):
    with pytest.raises(InputError, match=r"`models: \[ensemble\]`"):
        eepas_core.fit(WEEKS | changes)


def test_the_ensemble_forecasts_from_a_few_weeks_with_no_target():
    unusable_start = {"eepas": {"initial": {"a_T": 50}}}
    model = eepas_core.fit(merged(WEEKS, {"models": ["ensemble"]}, unusable_start))
    assert any("no target" in text for text in model.warnings)
    assert not any("EEPAS" in text or "PPE" in text for text in model.warnings)
    for name in model.models:
        assert 0 < model.forecast("2010-02-10", days=7, model=name).total < 1
