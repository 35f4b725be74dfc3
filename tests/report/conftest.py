import json
import re
import shutil
from html import unescape

import pytest

from eepas_core.report.page import write_report


class Copy:
    """A study's artefacts, to edit and then report on."""

    def __init__(self, source, folder):
        unwanted = shutil.ignore_patterns("logs", "figures", "report.html")
        self.folder = shutil.copytree(source, folder, ignore=unwanted)

    def read(self, name):
        return json.loads((self.folder / name).read_text())

    def write(self, name, record):
        (self.folder / name).write_text(json.dumps({"format_version": 1, **record}))

    def update(self, name, **changes):
        self.write(name, self.read(name) | changes)

    def inputs(self, without=()):
        paths = [*self.folder.rglob("*.json"), *self.folder.rglob("*.parquet")]
        return [
            str(path)
            for path in paths
            if not path.relative_to(self.folder).as_posix().startswith(tuple(without))
        ]

    def report(self, without=(), threads=2):
        """Write the report, from all artefacts but those whose names start as in `without`."""
        write_report(self.folder, self.inputs(without), threads)
        self.html = (self.folder / "report.html").read_text(encoding="utf-8")
        self.figures = {path.stem for path in (self.folder / "figures").iterdir()}
        return self

    def text(self, section):
        """The words of a section, as a reader sees them."""
        html = re.search(f'<section id="{section}".*?</section>', self.html, re.DOTALL)[0]
        html = re.sub("<script.*?</script>", "", html, flags=re.DOTALL)
        return " ".join(unescape(re.sub("<[^>]*>", "", html.replace("</t", " </t"))).split())


@pytest.fixture
def study(finished_study, tmp_path):
    return Copy(finished_study, tmp_path / "small")


@pytest.fixture(scope="session")
def reported(finished_study, tmp_path_factory):
    """The report of the study as it is."""
    return Copy(finished_study, tmp_path_factory.mktemp("reported") / "small").report()
