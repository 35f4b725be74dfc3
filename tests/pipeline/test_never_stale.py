"""Contents decide what reruns. Dates, places and `.snakemake/` do not."""

import os
import shutil

import pytest
from studies import FILED, contents, due, planned, run_here, snakemake, write_study

import eepas_core
from eepas_app.commands import main
from eepas_core.artefacts import read_json

WHERE = ["--lon", "-22", "--lat", "-40.2"]
MOVED = {"regions": {"testing": {"lon": [-22.6, -21], "lat": [-41, -39.5]}}}


def test_a_folder_that_is_copied_moved_or_unzipped_reruns_nothing(finished_study, filed, tmp_path):
    assert not due(filed.rename(tmp_path / "moved"))
    shutil.rmtree(tmp_path / "moved/.snakemake")
    for age, file in enumerate(sorted((tmp_path / "moved").rglob("*"), reverse=True)):
        os.utime(file, (1e9 + age, 1e9 + age))  # the inputs are now the newest
    assert "Nothing to be done" in snakemake(tmp_path / "moved")
    archive = shutil.make_archive(tmp_path / "study", "zip", finished_study.parents[1])
    shutil.unpack_archive(archive, tmp_path / "unzipped")
    printed = snakemake(tmp_path, "-d", "unzipped", config="unzipped/study.yaml")
    assert "Nothing to be done" in printed


@pytest.mark.parametrize("copy", [shutil.copy, shutil.copy2], ids=["cp -r", "cp -a"])
def test_a_copy_with_higher_thresholds_is_fitted_as_a_new_study_is(filed_study, tmp_path, copy):
    higher = {"magnitudes": {"m0": 2.65, "m_target": 4.65}, "models": []}
    copied = shutil.copytree(filed_study, tmp_path / "copy", copy_function=copy)
    fresh = shutil.copytree(filed_study, tmp_path / "new", ignore=shutil.ignore_patterns("results"))
    for folder in (copied, fresh):
        run_here(write_study(folder, higher, base=FILED), "fit")
    assert contents(fresh / "results").items() <= contents(copied / "results").items()
    counts = {read_json(copied / f"results/small/{m}.json")["observed"] for m in ("ppe", "eepas")}
    assert len(counts) == 1
    assert counts.pop() < read_json(filed_study / "results/small/ppe.json")["observed"]


@pytest.mark.parametrize(
    ("name", "first"),
    [("simulated.csv", "catalog"), ("region.csv", "catalog"), ("rival.dat", "rivals")],
)
def test_an_input_that_is_replaced_by_an_older_file_is_noticed(filed, name, first):
    (filed / "new").write_text("".join((filed / name).read_text().splitlines(True)[:-1]))
    os.utime(filed / "new", (1e9, 1e9))
    (filed / "new").replace(filed / name)
    assert {first, "report"} <= due(filed)
    if name == "simulated.csv":
        assert {"catalog", "ppe", "eepas", "evaluation"} <= planned(filed).keys()


@pytest.mark.parametrize("remembers", [True, False])
def test_an_edit_that_is_reverted_reruns_nothing_unless_it_was_run(filed, remembers):
    def study_with(p):
        if not remembers:
            shutil.rmtree(filed / ".snakemake")
        return write_study(filed, {"aftershocks": {"p": p}}, base=FILED)

    assert "aftershocks" in due(study_with(1.1))
    assert not due(study_with(1.2))
    run_here(study_with(1.1), "results/small/aftershocks.json")
    assert {"aftershocks", "weights", "report"} <= due(study_with(1.2))


def test_results_that_were_left_behind_by_a_partial_run_are_stale_whatever_their_dates(filed):
    run_here(
        write_study(filed, {"ppe": {"d_bounds_km": [30, 100]}}, base=FILED),
        "results/small/ppe.json",
    )
    shutil.rmtree(filed / ".snakemake")
    for file in filed.rglob("*"):
        os.utime(file, (4e9, 4e9))  # as after unzipping on a machine whose clock is behind
    stages = due(filed)
    assert {"aftershocks", "eepas", "report"} <= stages and "ppe" not in stages


def test_a_projection_file_beside_a_region_counts_as_part_of_it(filed):
    (filed / "region.prj").write_text("another projection")
    assert "catalog" in due(filed)


@pytest.mark.parametrize("harm", [os.remove, lambda path: path.write_text("{}")])
def test_a_lost_or_edited_result_is_made_again(filed, harm):
    harm(filed / "results/small/aftershocks.json")
    stages = due(filed)
    assert {"aftershocks", "weights", "report"} <= stages and "ppe" not in stages


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (MOVED, "regions"),
        ({"regions": {"margin_km": 10}}, "regions"),
        ({"periods": {"learning_start": "1990"}}, "periods.learning_start"),
        ({"magnitudes": {"b_value": 1.2}}, "magnitudes.b_value"),
        ({"eepas": {"stages": [{"free": ["mu"]}]}}, "eepas.stages"),
    ],
)
def test_a_probability_is_not_taken_from_a_fit_of_other_settings(
    filed, monkeypatch, capsys, changes, key
):
    monkeypatch.chdir(write_study(filed, changes, base=FILED))
    assert main(["probability", *WHERE]) == 1
    printed = capsys.readouterr()
    assert f"out of date: `{key}` has changed" in printed.err and not printed.out


def test_parameters_are_carried_to_another_region_on_request(filed, monkeypatch, capsys):
    monkeypatch.chdir(write_study(filed, MOVED, {"models": []}, base=FILED))
    assert main(["probability", *WHERE, "--results", "results/small"]) == 0
    by_flag = capsys.readouterr()
    write_study(filed, MOVED, {"models": [], "frozen": "results/small"}, base=FILED)
    assert main(["probability", *WHERE]) == 0
    assert capsys.readouterr().out == by_flag.out and "out of date" not in by_flag.err


def test_settings_that_change_no_fit_leave_the_run_current(filed):
    stages = [stage | {"jobs": 2} for stage in FILED["eepas"]["stages"]]
    idle = {"forecast": {"jobs": 2}, "periods": {"testing_end": "2015"}, "psi": {"years": 9}}
    write_study(filed, idle, {"eepas": {"stages": stages}, "models": []}, base=FILED)
    assert "out of date" not in " ".join(eepas_core.load_model(filed).warnings)


def test_a_studys_results_are_found_from_any_folder(filed, monkeypatch):
    monkeypatch.chdir(write_study(filed, {"models": []}, base=FILED).parent)
    fitted = read_json(filed / "results/small/parameters.json")["parameters"]
    for source in ("copy", "copy/study.yaml"):
        for study in (source, eepas_core.load_study(source)):
            assert eepas_core.load_model(study).parameters == fitted
