"""The cache of compiled kernels is never stale, and is done without if it cannot be written."""

import ast
import shutil
import sys
from pathlib import Path

import pytest
from studies import run

from eepas_core.kernels import jit

HELPER = "from .jit import helper\n@helper\ndef factor():\n    return {}\n"
CALLER = """
from .jit import kernel
from .factors import factor
@kernel
def scaled(x):
    return factor() * x
print(scaled(3), len(scaled.stats.cache_hits))
"""


@pytest.fixture
def result_and_hits(tmp_path, monkeypatch):
    """Gives a function that calls a kernel in a new process, with a factor in another file."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    package = tmp_path / "loops"
    package.mkdir()
    shutil.copy(Path(jit.__file__), package)
    (package / "caller.py").write_text(CALLER)

    def call(factor):
        (package / "factors.py").write_text(HELPER.format(factor))
        return run([sys.executable, "-B", "-m", "loops.caller"], tmp_path).split()

    return call


def test_an_edit_to_a_helper_reaches_its_cached_caller(result_and_hits):
    assert result_and_hits(factor=2) == ["6", "0"]
    assert result_and_hits(factor=2) == ["6", "1"]
    assert result_and_hits(factor=5) == ["15", "0"]


def test_nothing_is_written_if_the_cache_folder_cannot_be_made(result_and_hits, tmp_path):
    (tmp_path / "cache").touch()
    assert result_and_hits(factor=2) == ["6", "0"]
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_no_kernel_calls_another_so_that_a_first_run_rounds_as_later_ones_do():
    functions = [
        node
        for file in Path(jit.__file__).parent.glob("*.py")
        for node in ast.parse(file.read_text("utf-8")).body
        if isinstance(node, ast.FunctionDef) and node.decorator_list
    ]
    kernels = {each.name for each in functions if ast.unparse(each.decorator_list[0]) == "kernel"}
    called = {
        ast.unparse(node.func)
        for each in functions
        for node in ast.walk(each)
        if isinstance(node, ast.Call)
    }
    assert "add_sums" in kernels and "block_masses" in called
    assert not kernels & called
