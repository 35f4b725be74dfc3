import argparse
import inspect
import json
import pkgutil
import re
import runpy
import shlex
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
import yaml
from jsonschema import Draft202012Validator
from studies import ROOT, SMALL, run

import eepas_core
from eepas_app.commands import COMMANDS
from eepas_core import load_study
from eepas_core.resources import VERSION
from eepas_core.study.mappings import merged

PACKAGE = ROOT / "src/eepas_core"
PAGES = sorted({*ROOT.glob("*.md"), *ROOT.glob("[a-z]*/README.md"), *ROOT.glob("docs/**/*.md")})
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def test_the_table_of_keys_and_the_schema_are_those_of_the_classes():
    for path, text in runpy.run_path(str(ROOT / "docs/study_keys.py"))["files"]().items():
        assert path.read_text("utf-8") == text, "run python docs/study_keys.py"


def test_an_editor_accepts_the_shipped_studies_and_sees_a_misspelt_key():
    editor = Draft202012Validator(json.loads((ROOT / "docs/study.schema.json").read_text("utf-8")))
    for file in ROOT.glob("config/*.yaml"):
        editor.validate(
            json.loads(json.dumps(yaml.safe_load(file.read_text("utf-8")), default=str))
        )
    editor.validate(merged(SMALL, {"frozen": "results/small", "periods": {"start": 1970}}))
    assert not editor.is_valid(merged(SMALL, {"forecast": {"window": 3}}))


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def parser_of(command):
    parser = argparse.ArgumentParser(allow_abbrev=False)
    COMMANDS[command].add_arguments(parser)
    return parser


@every_page
def test_links_and_their_anchors_resolve(page):
    for link in re.findall(r'(?:\]\(|<img src=")(?!http)([^)"]+)', page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@every_page
def test_named_files_exist(page):
    """Those under a top folder of the repository, and Python files under one of the package."""
    text = page.read_text("utf-8")
    folders = "benchmarks|config|docs|envs|examples|src|tests|workflow|\\.ci"
    for path in re.findall(rf"(?<![\w/.])(?:{folders})/[\w./-]*[\w/]", text):
        assert (ROOT / path).exists(), path
    for path in re.findall(r"`(\w+/[\w/]+\.py)`", text):
        assert (ROOT / path).exists() or any(PACKAGE.rglob(path)), path


@every_page
def test_study_snippets_and_commands_are_valid(page):
    text = page.read_text("utf-8")
    base = SMALL | {"catalog": {}}
    for snippet in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL):
        settings = yaml.safe_load(snippet)
        if not isinstance(settings.get("frozen"), str):
            assert load_study(settings if "study" in settings else merged(base, settings))
    for command, words in re.findall(
        r"^eepas ([\w-]+)([^>\n]*)", text.replace("\\\n", ""), re.MULTILINE
    ):
        if command != "run":  # whose flags are Snakemake's
            parser_of(command).parse_args(shlex.split(words, comments=True))


def test_the_citation_and_the_changelog_have_the_packages_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    newest = re.search(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)
    assert citation["version"] == newest[1] == VERSION


def test_the_index_lists_every_page():
    index = (ROOT / "docs/README.md").read_text("utf-8")
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in ROOT.glob("docs/**/*.md")}
    assert pages - set(re.findall(r"\]\(([^)#]+)", index)) == {"README.md"}


def test_the_reference_has_every_command_and_exactly_their_flags():
    page = ROOT / "docs/reference/commands.md"
    assert {f"eepas-{command}" for command in COMMANDS} <= set(anchors(page))
    helps = "".join(parser_of(command).format_help() for command in COMMANDS)
    flag = r"(?<![\w-])--[a-z][a-z-]*[a-z]"
    in_reference = set(re.findall(flag, page.read_text("utf-8")))
    assert in_reference - {"--version"} == set(re.findall(flag, helps))


def test_the_python_page_has_every_public_name_with_its_signature():
    text = (ROOT / "docs/python.md").read_text("utf-8").replace('"', "'")
    public = {name: getattr(eepas_core, name) for name in eepas_core.__all__}
    public |= {name: item for name, item in vars(eepas_core.Model).items() if name[0] != "_"}
    for name, item in public.items():
        if inspect.isfunction(item):
            parameters = inspect.signature(item).parameters.values()
            bare = [
                each.replace(annotation=each.empty) for each in parameters if each.name != "self"
            ]
            assert f"`{name}{inspect.Signature(bare)}`" in text
        else:
            assert f"`{name}`" in text


def test_each_quantity_is_computed_where_the_architecture_says():
    text = (ROOT / "docs/reference/architecture.md").read_text("utf-8")
    rows = re.findall(r"\(\.\./\.\./src/([\w/]+)\.py\) \| `([\w.]+)`", text)
    assert len(rows) > 15
    for path, name in rows:
        assert pkgutil.resolve_name(f"{path.replace('/', '.')}:{name}")


def test_the_tutorial_prints_what_it_shows_up_to_the_fit(tmp_path):
    """The fit would take a minute, so it is only planned."""
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    steps = text[text.index("## 2. ") : text.index("## 5. ")]
    commands = "".join(re.findall(r"```sh\n(.*?)```", steps, re.DOTALL))
    path = f'PATH={shlex.quote(str(Path(sys.executable).parent))}:"$PATH"'
    printed = run(["bash", "-ec", f"{path}\n{commands}eepas run my-study --dry-run"], tmp_path)
    shown = "".join(re.findall(r"```text\n(.*?)```", steps, re.DOTALL)).splitlines()
    assert shown
    assert set(shown) - set(printed.splitlines()) == {"…"}
    assert "report_page" in printed


def test_the_example_notebook_runs_and_draws_its_map():
    notebook = nbformat.read(ROOT / "examples/forecast.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert float(outputs[-1]["data"]["text/plain"].removeprefix("np.float64(").rstrip(")")) > 0
