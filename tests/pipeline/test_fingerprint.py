"""The fingerprint reads source with patterns. Here Python's own parser checks them."""

import ast
import re

import pytest
from studies import ROOT

from eepas_app.workflow.fingerprint import without_comments

MODULES = sorted([*ROOT.glob("src/**/*.py"), *ROOT.glob("workflow/scripts/*.py")])


def with_bodies(source):
    """Put `pass` in each class or function whose whole body was its docstring."""
    empty = r"^( *)((?:class|def) .*:)\n(?!\1 )"
    return re.sub(empty, r"\1\2 pass\n", source, flags=re.MULTILINE)


def meaning(source):
    """The syntax tree, less docstrings."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            node.body = node.body[ast.get_docstring(node) is not None :]
            node.body = [each for each in node.body if not isinstance(each, ast.Pass)]
    return ast.dump(tree)


def test_nothing_but_comments_and_docstrings_is_ignored():
    for file in MODULES:
        source = file.read_text("utf-8")
        assert meaning(with_bodies(without_comments(source))) == meaning(source), file


@pytest.mark.parametrize(
    ("edited", "counts"),
    [
        ('"""Other."""\n\ndef f():  # why\n    """More."""\n\n    # note\n    return "#a"', False),
        ('def f():\n    return "#a"  # it\'s "so"\n', False),
        ('def f():\n    return "#b"\n', True),
    ],
)
def test_an_edit_counts_only_if_it_changes_the_code(edited, counts):
    plain = '"""First."""\ndef f():\n    return "#a"\n'
    assert (without_comments(edited) != without_comments(plain)) == counts


def test_the_package_imports_itself_only_in_the_form_that_is_followed():
    for file in MODULES:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0, file
            elif isinstance(node, ast.Import):
                assert not any(alias.name.startswith("eepas_") for alias in node.names), file
