"""The workflow as a part of someone else's: examples/module, and variations on it."""

import re
import shutil
import sys

import pandas as pd
import pytest
import yaml
from studies import FILED, ROOT, any_snakefile_here, run

import eepas_core
from eepas_core.artefacts import read_json
from eepas_core.study.mappings import merged

RESULTS = "forecasting/results/my_region"


def outer(folder, *words, succeeds=True):
    return run([sys.executable, "-m", "snakemake", *words, "--cores", "2"], folder, succeeds)


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


@pytest.fixture(scope="module")
def finished_example(small, tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples/module", tmp_path_factory.mktemp("outer") / "flow")
    (folder / "data").mkdir()
    events = small.events.iloc[:, :5].assign(type="earthquake")
    events.loc[events.index % 10 == 0, "type"] = "quarry blast"
    events.to_csv(folder / "data/bulletin.csv", index=False)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    quick = {"eepas": {"models": [], "eepas": {"stages": [{"free": ["mu"]}]}}}
    (folder / "config.yaml").write_text(yaml.safe_dump(merged(config, quick)))
    any_snakefile_here(folder.parent, "--snakefile", folder / "Snakefile", "--directory", folder)
    return folder


@pytest.fixture
def example(finished_example, tmp_path):
    return shutil.copytree(finished_example, tmp_path / "flow")


def test_the_module_takes_its_config_and_writes_under_its_prefix(finished_example):
    folder = finished_example
    forecast = eepas_core.read_forecast(folder / RESULTS / "next/eepas.parquet")
    assert (folder / "expected.txt").read_text().startswith(f"{forecast.total:.4f} from")
    rows = len(pd.read_csv(folder / "forecasting/earthquakes.csv"))
    assert read_json(folder / RESULTS / "catalog.json")["rows_read"] == rows
    assert not (folder / "results").exists() and not (folder.parent / "results").exists()


def test_a_catalog_that_is_made_again_is_used_in_the_same_run(example):
    assert "Nothing to be done" in outer(example)
    before = (example / "expected.txt").read_text()
    bulletin = pd.read_csv(example / "data/bulletin.csv")
    bulletin.iloc[::2].to_csv(example / "data/bulletin.csv", index=False)
    any_snakefile_here(example)
    assert (example / "expected.txt").read_text() != before


def test_a_rule_may_make_the_region_and_a_temporary_catalog_outside_the_prefix(filed):
    config = merged(FILED, {"catalog": {"path": "a.csv"}, "regions": {"testing": "b.csv"}})
    (filed / "Snakefile").write_text(
        "import eepas_core\n"
        "module eepas:\n"
        "    snakefile: eepas_core.SNAKEFILE\n"
        f"    config: {config}\n"
        "    prefix: 'inner'\n"
        "use rule * from eepas\n"
        "rule copy:\n"
        "    output: temp('a.csv'), 'inner/b.csv'\n"
        "    shell: 'cp simulated.csv {output[0]}; cp region.csv {output[1]}'\n"
    )
    outer(filed, "inner/results/small/regions.json")
    made, usual = (filed / top / "results/small/regions.json" for top in ("inner", ""))
    assert made.read_bytes() == usual.read_bytes() and not (filed / "a.csv").exists()
    assert "Nothing to be done" in outer(filed, "inner/results/small/regions.json")


def test_it_may_be_imported_twice_and_given_other_resources(example):
    with (example / "Snakefile").open("a") as file:
        file.write(
            "module second:\n"
            "    snakefile: eepas_core.SNAKEFILE\n"
            "    config: config['eepas'] | {'catalog': {'path': 'data/bulletin.csv'}}\n"
            "    prefix: 'other'\n"
            "use rule * from second as second_*\n"
            "use rule ppe from second as second_ppe with:\n"
            "    threads: 2\n"
            "rule both:\n"
            "    input: rules.eepas_all.input, rules.second_all.input\n"
        )
    printed = outer(example, "both", "--dry-run")
    assert re.search(r"rule second_ppe:\n(    .*\n)*    threads: 2", printed)
    assert "other/results/my_region/report.html" in printed and "rule eepas_ppe" not in printed


def test_the_how_to_shows_the_example():
    page = (ROOT / "docs/how-to/module.md").read_text("utf-8")
    assert (ROOT / "examples/module/Snakefile").read_text("utf-8") in page


def test_a_module_with_no_config_is_refused(example):
    edit(example / "Snakefile", '    config:\n        config["eepas"]\n', "")
    assert "was given no study" in outer(example, "--dry-run", succeeds=False)


def test_it_runs_from_a_git_url(filed, tmp_path):
    repository = tmp_path / "repository"
    for part in ("workflow", "envs"):
        shutil.copytree(ROOT / part, repository / part)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "A release"], ["tag", "v1"]):
        run([*git, *words], repository)
    (filed / "Snakefile").write_text(
        "configfile: 'study.yaml'\n"
        "module eepas:\n"
        f"    snakefile: gitfile({str(repository)!r}, path='workflow/Snakefile', tag='v1')\n"
        "    config: config\n"
        "    prefix: 'imported'\n"
        "use rule * from eepas\n"
    )
    outer(filed, "imported/results/small/b_value.json")
    made, usual = (filed / top / "results/small/b_value.json" for top in ("imported", ""))
    assert made.read_bytes() == usual.read_bytes()
    assert "Nothing to be done" in outer(filed, "imported/results/small/b_value.json")
    assert "imported/results/small/report.html" in outer(filed, "--dry-run")
