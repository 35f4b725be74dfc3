"""A study's thresholds mean what the catalog would list, wherever in a bin they are typed."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from studies import ROOT, SMALL, run_here, write_study

import eepas_core
from eepas_core import InputError, load_study
from eepas_core.forecast.listed_magnitudes import MagnitudeScale
from eepas_core.study.mappings import merged

CENTRES = {"m0": 3.0, "m_target": 4.5, "m_max": 7.5}
PLACE = {"longitude": -22, "latitude": -40.2, "radius_km": 80, "start": "2012-01-01"}


def thresholds(study):
    return [study["magnitudes"][name] for name in CENTRES]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [2.95, 4.45, 7.45]),
        ({"magnitudes": {"m0": 2.95, "m_target": 4.52, "m_max": None}}, [2.95, 4.55, 7.55]),
        ({"catalog": {"round_magnitudes_to": 0.5}}, [2.75, 4.25, 7.25]),
        ({"catalog": {"round_magnitudes_to": 0}}, [3, 4.5, 7.5]),
        ({"magnitudes": {"to_bin_edges": False}}, [3, 4.5, 7.5]),
        ({"eepas": {"initial": {"mu": 0.5}}}, [3, 4.5, 7.5]),
    ],
)
def test_they_move_to_the_edges_of_their_bins_once(changes, expected):
    study = load_study(merged(SMALL, {"magnitudes": CENTRES}, changes))
    assert thresholds(study) == thresholds(load_study(study)) == expected


@pytest.mark.parametrize("name", ["italy", "italy_auto"])
def test_the_papers_studies_keep_theirs(name):
    assert thresholds(load_study(ROOT / f"config/{name}.yaml"))[1:] == [5.0, 7.5]


def test_two_in_one_bin_are_refused():
    with pytest.raises(InputError, match="Move them apart"):
        load_study(SMALL, magnitudes={"m0": 4.46, "m_target": 4.5})


@pytest.mark.parametrize(("m0", "m_target"), [(2.95, 4.95), (2.45, 5.0), (3.0, 5.0), (3.0, 4.95)])
def test_a_threshold_cuts_the_models_magnitudes_as_it_cuts_the_listed_ones(m0, m_target):
    scale = MagnitudeScale(0.1, m0, m_target)
    of_models = m0 + np.random.default_rng(0).exponential(1, 5000)
    assert scale.threshold(5) == m_target and scale.threshold(7) == pytest.approx(m_target + 2)
    for listed in (3, 3.7, 4.95, 5, 6.1):
        is_listed = scale.listed(of_models) >= listed - 1e-9
        assert np.array_equal(is_listed, of_models >= scale.threshold(listed))


def test_a_fit_at_the_bins_centres_keeps_them_and_answers_alike(small, tmp_path, monkeypatch):
    """Earlier releases left thresholds as typed, so their runs are such fits."""
    monkeypatch.chdir(tmp_path)
    small.events.iloc[:, :5].to_csv("simulated.csv", index=False)
    study = {"catalog": {"simulate": None, "path": "simulated.csv"}, "magnitudes": CENTRES}
    write_study(tmp_path, study, {"magnitudes": {"to_bin_edges": False}})
    run_here(tmp_path, "fit")
    write_study(tmp_path, study)
    eepas_core.load_model("study.yaml").save("model.parquet")
    as_typed, moved = eepas_core.load_model("model.parquet"), eepas_core.fit("study.yaml")
    assert as_typed.forecast("2012-01-01").grid.magnitude_edges[0] == 4.5
    assert moved.forecast("2012-01-01").grid.magnitude_edges[0] == 4.45
    for magnitude in (3, 4.5, 6):
        ours, theirs = (
            model.probability(**PLACE, magnitude=magnitude)["expected"]["ensemble"]
            for model in (as_typed, moved)
        )
        assert ours == pytest.approx(theirs, rel=0.02)


def test_an_earlier_releases_run_is_fitted_again_with_its_own_thresholds(tmp_path, monkeypatch):
    stored = ROOT / "tests/stored/releases"
    monkeypatch.chdir(shutil.copytree(stored / "a4d6b9e", tmp_path / "study"))
    for name in ("study.yaml", "simulated.parquet"):
        shutil.copy(stored / name, name)
    for path in (Path("study.yaml"), Path("results/simulated/parameters.json")):
        path.write_text(re.sub(r'(m_target"?: )3\.95', r"\g<1>4.0", path.read_text()))
    model = eepas_core.load_model("study.yaml")
    assert any("fitted again" in text for text in model.warnings)
    assert model.forecast("2009-01-01").grid.magnitude_edges[[0, -1]].tolist() == [4.0, 6.95]
