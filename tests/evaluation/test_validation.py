from studies import InProcess

from eepas_core.pipeline.candidates import candidates
from eepas_core.pipeline.validating import validate_study

COLUMNS = ["time", "longitude", "latitude", "magnitude"]


def validation(run):
    return validate_study(run.study, candidates(run.study), run.data, run.events)


def test_validation_ranks_set_ups_without_the_testing_period(small):
    poor = {"eepas": {"initial": {"a_T": -0.4, "mu": 0.02}, "stages": [{"free": []}]}}
    changes = {"validation": {"folds": 2, "horizons_months": [72], "candidates": {"poor": poor}}}

    def ranking(events):
        run = InProcess(changes, {"models": []}, catalog=events[[*COLUMNS, "depth"]])
        record = validation(run).model_dump()
        assert record["folds"] == [("1998-01-01", "2004-01-01"), ("2004-01-01", "2010-01-01")]
        assert record["ranking"][0]["horizons"][0]["windows"] == 2
        return [
            (entry["name"], entry["information_gain"]["eepas_vs_ppe"]["value"])
            for entry in record["ranking"]
        ]

    whole = ranking(small.events)
    assert [name for name, _ in whole] == ["study", "poor"]
    assert ranking(small.events[small.events["time"] < "2010"]) == whole


def test_validation_ranks_by_the_leading_model_and_says_when_set_ups_tie(small):
    others = {"wide": {"smoothing": {"min_width_km": 500}}}
    changes = {
        "validation": {"folds": 1, "horizons_months": [], "candidates": others},
        "eepas": {"stages": [{"free": []}]},
        "forecast": {"cell_degrees": 0.25},
    }

    def validated(models):
        run = InProcess(changes, {"models": models}, catalog=small.events[[*COLUMNS, "depth"]])
        return validation(run)

    record = validated(["ensemble"])
    # Thirteen targets cannot tell which set-up is truly better, so either may come first.
    first, second = (entry.information_gain["ensemble_vs_sup"].value for entry in record.ranking)
    assert {entry.name for entry in record.ranking} == {"study", "wide"} and first > second
    assert (record.ranked_by, record.warnings) == ("ensemble_vs_sup", [])
    assert "'study' and 'wide' tie" in validated(["smoothing", "eepas"]).warnings[0]
