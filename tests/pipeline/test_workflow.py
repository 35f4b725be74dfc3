"""The workflow as a user runs it."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import csep
import numpy as np
import pandas as pd
import psutil
import pytest
from studies import (
    SMALL,
    contents,
    eepas,
    planned,
    run_here,
    snakemake,
    write_study,
)

import eepas_core
from eepas_core.artefacts import read_arrow, read_json

FITS = {"ppe", "aftershocks", "weights", "eepas_stage", "eepas", "uncertainty"}
READERS = {"simulate", "catalog", "b_value", "psi"}


@pytest.fixture
def folder(finished_study, tmp_path):
    return shutil.copytree(finished_study.parents[1], tmp_path / "a copy")


def test_every_artefact_has_its_version_and_its_label(finished_study):
    for path in contents(finished_study):
        stored = (
            read_json(finished_study / path)
            if path.suffix == ".json"
            else read_arrow(finished_study / path)[1]
        )
        assert (stored["format_version"], stored["simulated"]) == (1, True), path


def test_the_workflow_and_the_python_api_agree(finished_study):
    model = eepas_core.fit(SMALL)
    assert model.parameters == read_json(finished_study / "parameters.json")["parameters"]
    stored = eepas_core.read_forecast(finished_study / "forecasts/eepas/2013-01-01.parquet")
    stored_fits = read_json(finished_study / "parameters.json")["models"]
    assert model._fitted.study.frozen.models == stored_fits
    np.testing.assert_allclose(
        stored.rates, model.forecast("2013-01-01", model="eepas").rates, rtol=5e-7
    )


def test_a_forecast_setting_refits_nothing_and_leaves_no_stale_window(folder):
    (folder / "results/small/exports").mkdir()
    write_study(
        folder,
        {"forecast": {"window_months": 24, "jobs": 2}},
    )
    jobs = planned(folder)
    assert "forecast_windows_2" in jobs and not jobs.keys() & (FITS | READERS)
    run_here(folder, "export")
    for kind, names in (("forecasts", []), ("exports", ["summed"])):
        found = sorted(path.stem for path in (folder / "results/small" / kind / "eepas").iterdir())
        assert found == ["2010-01-01", "2012-01-01", "2014-01-01", *names]
    windows = [
        eepas_core.read_forecast(path).rates
        for path in folder.glob("results/small/forecasts/eepas/*")
    ]
    summed = csep.load_gridded_forecast(str(folder / "results/small/exports/eepas/summed.dat"))
    np.testing.assert_allclose(summed.data, sum(windows), rtol=1e-14)


def test_splitting_the_windows_across_jobs_changes_only_the_rounding(small):
    forecasters, windows = small.forecasters(), small.study.testing_windows
    together = list(forecasters.forecasts(windows))
    for whole, part in zip(together[1::2], forecasters.forecasts(windows[1::2]), strict=True):
        for name, forecast in whole.items():
            np.testing.assert_allclose(part[name].rates, forecast.rates, rtol=1e-12)


def test_editing_stage_3_reruns_from_stage_3(folder):
    write_study(folder, {"eepas": {"stages": [*SMALL["eepas"]["stages"][:2], {"free": ["mu"]}]}})
    jobs = planned(folder)
    assert jobs["eepas_stage"] == 1 and "forecast_windows_1" in jobs
    assert not jobs.keys() & (READERS | {"ppe", "aftershocks", "weights"})


def started(command, folder, awaited):
    """A run in a process group of its own, once it has written that file; and its children."""
    process = subprocess.Popen(
        command, cwd=folder, start_new_session=True, stderr=subprocess.PIPE, text=True
    )
    while process.poll() is None and not list(folder.glob(awaited)):
        time.sleep(0.002)
    return process, psutil.Process(process.pid).children(recursive=True)


def test_a_run_killed_midway_resumes_to_the_same_results(finished_study, folder):
    for late in ("forecasts", "figures"):
        shutil.rmtree(folder / "results/small" / late)
    (folder / "results/small/evaluation.json").unlink()
    command = [Path(sys.executable).with_name("eepas"), "run"]
    process, _ = started(command, folder, "results/small/forecasts/*/*.parquet")
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (folder / "results/small/evaluation.json").exists()
    assert list(folder.glob(".snakemake/locks/*"))
    printed = eepas(folder.parent, "run", folder.name)
    assert f"Report: {folder.name}/results/small/report.html" in printed
    assert contents(folder / "results/small") == contents(finished_study)


@pytest.mark.parametrize(("send", "stop"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_ctrl_c_or_kill_leaves_no_job_no_lock_and_no_traceback(tmp_path, send, stop):
    command = [Path(sys.executable).with_name("eepas"), "run"]
    process, children = started(command, write_study(tmp_path), "results/small/logs/simulate.log")
    assert any("simulate.py" in " ".join(child.cmdline()) for child in children)
    send(process.pid, stop)
    assert process.communicate()[1].strip() == "Stopped. The next run goes on from here."
    assert process.returncode == 128 + stop and not list(tmp_path.glob(".snakemake/locks/*"))
    for child in children:
        with suppress(psutil.NoSuchProcess):
            assert child.status() == psutil.STATUS_ZOMBIE


def test_a_study_file_is_found_when_the_run_is_sent_to_another_directory(folder):
    write_study(folder.parent / "elsewhere")
    printed = eepas(folder.parent, "run", "elsewhere/study.yaml", "-d", folder.name)
    assert "Nothing to be done" in printed


def test_forcerun_runs_that_rule_and_all_that_follows(folder):
    jobs = planned(folder, "--forcerun", "weights")
    assert {"weights", "eepas", "forecast_windows_1", "report_page"} <= jobs.keys()
    assert not jobs.keys() & (READERS | {"ppe", "aftershocks"})


def test_a_sweep_with_a_download_and_split_starts_ends_in_a_table(small, tmp_path):
    small.events.iloc[:, :5].to_csv(tmp_path / "served.csv", index=False)
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        source = {
            "simulate": None,
            "path": "my data/a $b's.csv",
            "url": f"http://127.0.0.1:{server.server_port}/served.csv",
        }
        stage = {"free": ["a_T", "mu"], "optimizer": "multistart", "starts": 4}
        changes = {
            "catalog": source,
            "magnitudes": {"b_value": 1.0},
            "models": [],
            "sweep": {"eepas.stages": [[stage], [stage | {"jobs": 2}]]},
        }
        run_here(write_study(tmp_path / "sweep", changes), "fit", "evaluate")
        printed = eepas(tmp_path / "sweep", "run", "results/small/comparison.csv")
        server.shutdown()
    table = pd.read_csv(tmp_path / "sweep/results/small/comparison.csv", index_col="study")
    assert list(table.index) == ["small+stages_1", "small+stages_2"] and "gain over PPE" in printed
    assert table.iloc[0].equals(table.iloc[1])
    assert len(list(tmp_path.glob("sweep/results/small+stages_2/eepas/starts/*"))) == 2


def test_frozen_parameters_horizons_and_snakemakes_own_report(folder):
    snakemake(folder, "--report", "snakemake.html")
    assert (folder / "snakemake.html").stat().st_size < 20e6
    assert "report.html" in (folder / "snakemake.html").read_text()
    write_study(
        folder,
        {"study": "later", "frozen": "results/small", "evaluation": {"horizons_months": [12, 36]}},
    )
    run_here(folder, "results/later/horizons.json")
    assert read_json(folder / "results/later/eepas.json")["fitted"] == []
    yearly = read_json(folder / "results/later/horizons.json")["horizons"][0]
    for key, gain in read_json(folder / "results/small/evaluation.json")[
        "information_gain"
    ].items():
        assert yearly["information_gain"][key]["per_window"] == pytest.approx(
            gain["per_window"], abs=1e-5
        )


def test_the_validate_target_ranks_the_candidates(folder):
    write_study(
        folder,
        {"validation": {"folds": 1, "candidates": {"equal": {"weights": {"method": "equal"}}}}},
        {"models": []},
    )
    run_here(folder, "validate")
    ranking = read_json(folder / "results/small/validation.json")["ranking"]
    assert {entry["name"] for entry in ranking} == {"study", "equal"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"forcast": {}}, "study.yaml: unknown key `forcast`. Did you mean `forecast`?"),
        (
            {"catalog": {"simulate": None, "path": "absent.csv"}},
            "absent.csv, but there is no such file",
        ),
        ({"catalog": {"simulate": None, "path": "{odd} name.csv"}}, "{odd} name.csv"),
        ({"forecast": {"cell_degrees": 0.001}}, "Raise `forecast.cell_degrees`"),
    ],
)
def test_a_run_that_cannot_work_ends_with_the_reason(tmp_path, changes, words):
    (tmp_path / "{odd} name.csv").write_text("not,a,catalog\n1,2,3\n")
    printed = snakemake(write_study(tmp_path, changes), succeeds=False)
    assert words in printed.strip().splitlines()[-1]


def test_a_failed_job_gives_a_few_lines_and_a_log_that_can_be_found(tmp_path):
    folder = write_study(tmp_path / "bad", {"catalog": {"simulate": None, "path": "a.csv"}})
    (folder / "a.csv").write_text("not,a,catalog\n1,2,3\n")
    printed = eepas(tmp_path, "run", "bad", "fit", succeeds=False)
    *_, log, error = lines = printed.strip().splitlines()
    assert len(lines) <= 3 and error.startswith("Error: a.csv"), printed
    assert (tmp_path / log).read_text().strip() == error
