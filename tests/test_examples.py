"""The examples in the public API's docstrings.

Each runs in an empty folder, with `eepas` for the package and `model` for the small study.
"""

import doctest
import inspect
import os
import sys
from pathlib import Path

import pytest
from studies import SMALL

import eepas_core


def public_functions():
    found = {name: getattr(eepas_core, name) for name in eepas_core.__all__}
    for owner in (eepas_core.Model, eepas_core.Forecast):
        methods = {name: item for name, item in vars(owner).items() if not name.startswith("_")}
        found |= {f"{owner.__name__}.{name}": item for name, item in methods.items()}
    return {name: item for name, item in found.items() if inspect.isfunction(item)}


FUNCTIONS = public_functions()


@pytest.fixture(scope="module")
def model():
    return eepas_core.fit(SMALL)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_has_an_example_that_gives_what_it_shows(
    name, model, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"eepas": eepas_core, "model": model}
    text = inspect.getdoc(FUNCTIONS[name]) or ""
    example = doctest.DocTestParser().get_doctest(text, names, name, filename=None, lineno=None)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(example)
    assert attempted > 0
    assert failed == 0
