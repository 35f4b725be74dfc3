"""Which part of the code may know of which."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import pytest
from studies import ROOT

import eepas_core
from eepas_core.resources import VERSION

PACKAGES = ["eepas_catalog", "eepas_core", "eepas_app"]  # each may import those before it


@pytest.fixture(scope="module")
def imports():
    """Each file in src/, with each name that it imports: inside functions and for types too."""
    found = []
    for file in sorted(ROOT.glob("src/**/*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                parent = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                found += [
                    (file.relative_to(ROOT / "src"), parent + each.name) for each in node.names
                ]
    return found


def test_imports_point_from_the_application_to_the_core_to_the_reader(imports):
    pairs = {(file.parts[0], name.partition(".")[0]) for file, name in imports}
    assert {("eepas_app", "eepas_core"), ("eepas_core", "eepas_catalog")} <= pairs
    for number, package in enumerate(PACKAGES):
        assert not {(package, higher) for higher in [*PACKAGES[number + 1 :], "snakemake"]} & pairs
    assert not {("eepas_core", "jinja2"), ("eepas_catalog", "jinja2")} & pairs


def test_no_folders_import_each_other_in_a_circle(imports):
    graph = defaultdict(dict)  # by folder and imported folder, a file that does it
    for file, name in imports:
        own, other = ".".join(file.with_suffix("").parts[:2]), ".".join(name.split(".")[:2])
        if name.startswith("eepas_") and other != own:
            graph[own][other] = file
    assert "eepas_core.models" in graph["eepas_core.pipeline"]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        steps = pairwise(error.args[1][::-1])
        pytest.fail("; ".join(f"{graph[own][other]} imports {other}" for own, other in steps))


def test_every_public_name_exists():
    assert all(getattr(eepas_core, name) for name in eepas_core.__all__)


def test_every_job_runs_a_script_and_every_script_has_its_rule():
    rules = "".join(file.read_text("utf-8") for file in ROOT.glob("workflow/rules/*.smk"))
    named = re.findall(r'script:\s+located\("../scripts/(\w+)\.py"', rules)
    assert sorted(named) == sorted(file.stem for file in ROOT.glob("workflow/scripts/*.py"))
    assert not re.search(r"^ +(run|shell):", rules, re.MULTILINE)
    assert f'RELEASE = "{VERSION}"' in rules


def test_planning_and_the_closing_summary_need_no_numerical_library():
    """Snakemake's own process does both on every run, and those libraries take a second to load."""
    code = "import sys, eepas_app.report.summary; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "eepas_app.workflow.plan" in loaded
    assert not {"numba", "pandas", "scipy"}.intersection(loaded)
