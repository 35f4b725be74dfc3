"""What Python does not check until too late: imports, and functions that are named in text."""

import ast
import inspect
import pkgutil
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import pytest
from studies import FILED, ROOT

import eepas_core
from eepas_core.engine.calls import Artefact, Call, nodes_in
from eepas_core.pipeline.plan import Plan
from eepas_core.study.mappings import merged

PACKAGE = ROOT / "src/eepas_core"


@pytest.fixture(scope="module")
def trees():
    """By path within the package."""
    files = sorted(PACKAGE.rglob("*.py"))
    return {file.relative_to(PACKAGE): ast.parse(file.read_text("utf-8")) for file in files}


def test_no_folders_import_each_other_in_a_circle(trees):
    """Imports inside functions count, as do those that are only for types."""
    imports = defaultdict(dict)  # by folder and imported folder, a file that does it
    for path, tree in trees.items():
        own = path.parts[0].removesuffix(".py")
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("eepas_core"):
                for alias in node.names:
                    if (other := f"{node.module}.{alias.name}".split(".")[1]) != own:
                        imports[own][other] = path
    assert "engine" in imports["pipeline"]
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        steps = pairwise(circle)
        pytest.fail("; ".join(f"{imports[own][other]} imports {other}" for own, other in steps))


def check_signature(function, keywords, are_all=True):
    signature = inspect.signature(pkgutil.resolve_name(function))
    try:
        (signature.bind if are_all else signature.bind_partial)(**dict.fromkeys(keywords))
    except TypeError as error:
        pytest.fail(f"{function}: {error}")


def test_every_function_named_in_text_exists_and_takes_the_arguments_written_beside_it(trees):
    checked = set()
    for tree in trees.values():
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name("call"), [ast.Constant(name)], keywords):
                    given = [keyword.arg for keyword in keywords]  # None stands for `**`
                    if name != "records:Json":  # a dict, which takes anything
                        check_signature(
                            name if name.startswith("eepas_") else f"eepas_core.{name}",
                            filter(None, given),
                            all(given),
                        )
                    checked.add(name)
                case ast.Constant(str(text)) if re.fullmatch(r"\w+(\.\w+)+:\w+", text):
                    assert pkgutil.resolve_name(f"eepas_core.{text.removeprefix('eepas_core.')}")
    assert {"catalog.intake:take_in", "models.custom.fit:fit_custom"} <= checked


def test_every_call_of_a_planned_study_fits_its_function():
    """This sees the arguments that are passed by `**`."""
    changes = {"forecast": {"refit_years": 2}, "sweep": {"forecast.store_grids": [True, False]}}
    stages = list(Plan([merged(FILED, changes)], {}).stages())
    nodes = list(nodes_in([stage.call for stage in stages]))
    assert {node.stage for node in nodes if isinstance(node, Artefact)} <= set(stages)
    calls = {(node.function, *node.arguments) for node in nodes if isinstance(node, Call)}
    assert len(calls) > 40
    for function, *keywords in calls:
        if function != "eepas_core.records:Json":
            check_signature(function, keywords)


def test_every_public_name_and_every_module_that_the_rules_name_exists():
    assert all(getattr(eepas_core, name) for name in eepas_core.__all__)
    rules = "".join(file.read_text("utf-8") for file in ROOT.glob("workflow/rules/*.smk"))
    assert (modules := re.findall(r'"(eepas_core\.[\w.:]+)"', rules))
    assert all(map(pkgutil.resolve_name, modules))


def test_planning_and_the_closing_summary_need_no_numerical_library():
    """Snakemake's own process does both on every run, and those libraries take a second to load."""
    code = "import sys, eepas_app.report.summary; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "eepas_core.pipeline.plan" in loaded
    assert not {"numba", "pandas", "scipy"}.intersection(loaded)
