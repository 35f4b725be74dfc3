"""The cache of compiled kernels is never stale, and is done without if it cannot be written."""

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
