"""Snakemake's own flags tell the truth about this workflow."""

import os
import re
import runpy
import shutil
import sys
import tomllib
from collections import defaultdict
from contextlib import chdir
from pathlib import Path

import pytest
import yaml
from studies import (
    FILED,
    ROOT,
    due,
    eepas,
    run,
    run_here,
    snakemake,
    write_study,
)

from eepas_app.workflow.receipts import Receipt

OTHER_P = {"aftershocks": {"p": 1.1}}


def reasons(printed):
    """Of a dry run, by rule."""
    return dict(re.findall(r"rule (\w+):\n(?:    .*\n)*?    reason: (.*)", printed))


def test_a_dry_run_of_a_fresh_clone_plans_the_demo(tmp_path):
    """And needs only the libraries that Snakemake brings: with --sdm conda, there are no others."""
    absent = ["numpy", "dateutil", "pandas", "shapely", "threadpoolctl"]
    script = f"import sys, snakemake.cli as c; sys.modules |= dict.fromkeys({absent}); c.main()"
    printed = run([sys.executable, "-c", script, "-n", "-s", ROOT / "Snakefile"], tmp_path)
    assert "Missing output files: results/demo/sup.json" in reasons(printed)["sup"]
    assert not (tmp_path / "results").exists()


def test_the_manual_draws_the_rule_graph():
    graph = runpy.run_path(str(ROOT / "docs/rule_graph.py"))
    assert graph["page"]() == graph["PAGE"].read_text("utf-8"), "run python docs/rule_graph.py"


def test_the_rules_and_targets_of_every_release_are_still_there(filed):
    released = """aftershocks all b_value catalog comparison count_band download_1 eepas eepas_stage
        eepas_starts ensemble etas evaluate evaluation export export_dat fit forecast
        forecast_windows_1 health horizons outlook parameters ppe provenance psi report report_page
        rivals simulate smoothing sup uncertainty validate validation weights"""
    absent = {"path": "absent.csv", "url": "http://127.0.0.1:1/a.csv"}  # is not fetched to list
    write_study(filed, {"catalog": absent, "sweep": {"delay_days": [20, 50]}}, base=FILED)
    assert set(released.split()) <= set(snakemake(filed, "--list-rules").split())


def test_every_script_opens_just_the_files_that_its_rule_names(filed):
    """The study has every stage. Receipts list the inputs and outputs that each rule names."""
    stages = [{"free": ["mu"], "optimizer": "multistart", "starts": 2, "jobs": 2}] * 2
    write_study(filed, {"eepas": {"stages": stages}, "forecast": {"refit_years": 2}}, base=FILED)
    opened, logs, watching = defaultdict(set), [], [True]

    def note(event, arguments):
        if watching and event == "open" and isinstance(arguments[0], str | Path):
            path = os.path.relpath(arguments[0], filed)
            if path.startswith("results/small/logs/"):
                logs.append(Path(path).stem)
            elif path.startswith("results/small/receipts/"):
                logs.clear()
            elif logs and not re.match(r"\.|.*\.partial$", path):
                opened[logs[-1]].add(path)

    sys.addaudithook(note)
    try:
        run_here(filed, "--forceall")
    finally:
        watching.clear()
    assert {"refit_2012-01-01", "eepas_stage_2.1_of_2", "validation", "rivals"} <= opened.keys()
    with chdir(filed):
        for stage, paths in opened.items():
            receipt = Receipt.read(Path(f"results/small/receipts/{stage}.sha256"))
            assert paths <= {*receipt.inputs, *map(str, receipt.outputs)}, stage


def test_a_dry_run_says_what_has_changed(filed):
    write_study(filed, OTHER_P, base=FILED)
    with (filed / "rival.dat").open("a") as file:
        file.write("\n")
    (filed / "results/small/health.json").write_text("{}")
    (filed / "results/small/sup.json").unlink()
    (filed / "results/small/receipts/psi.sha256").write_text("# made from 0123abcd\n")
    printed = eepas(filed, "run", "--dry-run", "--forcerun", "etas")
    changes = dict(re.findall(r"^\[small\] (\w+): (.*)", printed, re.MULTILINE))
    assert "aftershocks.p" in changes["aftershocks"] and "rival.dat" in changes["rivals"]
    assert "health.json" in changes["health"] and "no receipt" in changes["psi"]
    why = reasons(printed)
    assert "Missing output files: results/small/sup.json" in why["sup"]
    assert why["eepas"].startswith("Input files updated by another job")
    assert [rule for rule, text in why.items() if "Forced" in text] == ["etas"]
    assert not why.keys() & {"catalog", "b_value", "ppe", "smoothing"}


def test_changed_params_are_listed_and_touch_does_not_pass_them_off(finished_study, tmp_path):
    folder = shutil.copytree(finished_study.parents[1], tmp_path / "copy")
    write_study(folder, {"evaluation": {"seed": 2}})
    rows = [line.split("\t") for line in snakemake(folder, "--summary").splitlines()]
    status = {row[0].removeprefix("results/small/"): row[-1] for row in rows}
    assert (status["evaluation.json"], status["eepas.json"]) == ("update pending", "no update")
    snakemake(folder, "--touch")
    assert "evaluation" in due(folder)


def test_a_password_in_the_catalogs_address_reaches_no_result(filed):
    write_study(filed, {"catalog": {"url": "http://me:secret@127.0.0.1:1/a.csv"}}, base=FILED)
    run_here(
        filed, "results/small/provenance.json"
    )  # the file is the user's own, and is not fetched
    assert "127.0.0.1:1/a.csv" in (filed / "results/small/provenance.json").read_text()
    assert not [f for f in filed.glob("results/**/*.*") if b"secret" in f.read_bytes()]


@pytest.mark.parametrize("module", ["eepas_core/models/eepas/band.py", "eepas_app/workflow/job.py"])
def test_an_edit_of_code_reruns_what_used_it_but_a_comment_nothing(
    filed, tmp_path, monkeypatch, module
):
    source = shutil.copytree(ROOT / "src", tmp_path / "checkout/src")
    for name, line in ((module, "EDITED = True"), ("eepas_catalog/errors.py", "# a comment")):
        with (source / name).open("a") as file:
            print(line, file=file)
    monkeypatch.setenv("PYTHONPATH", str(source))
    jobs = reasons(snakemake(filed, "--dry-run")).keys()
    if module.endswith("job.py"):  # which writes every result
        assert {"catalog", "psi", "provenance"} <= jobs
    else:
        assert jobs == {"count_band", "report_page", "all"}


def test_remote_storage_is_refused_at_the_start(tmp_path):
    flags = ["--default-storage-provider", "fs", "--default-storage-prefix", tmp_path / "store"]
    printed = snakemake(write_study(tmp_path), *flags, succeeds=False)
    assert "cannot use --default-storage-provider" in printed.splitlines()[-1]


def test_the_linter_finds_nothing(filed):
    assert "in a good condition" in snakemake(filed, "--lint")


def test_every_job_has_a_conda_environment_that_holds_the_packages_dependencies():
    """tests/conda.sh deploys it, and runs the demo there."""
    for file in ROOT.glob("workflow/rules/*.smk"):
        text = file.read_text("utf-8")
        assert len(re.findall(r" conda:\s+.../../envs/environment.yaml", text)) == len(
            re.findall(r"^ +(?:run|shell|script):", text, re.MULTILINE)
        ), file
    *from_conda, from_pip = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())[
        "dependencies"
    ]
    listed = {name.replace("-base", "") for name in from_conda + from_pip["pip"]}
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert listed - {"python=3.11", "pip"} == set(needed)
