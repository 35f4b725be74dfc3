import re
import shutil
from dataclasses import replace
from html import unescape
from unittest.mock import patch

import pytest
from studies import run_here

from eepas_app.report import page
from eepas_core.forecast.gridded import Forecast, write_forecast
from eepas_core.study.report import ReportSettings


class Report:
    def __init__(self, folder):
        self.folder = folder
        self.html = (folder / "report.html").read_text(encoding="utf-8")
        self.figures = {path.stem for path in folder.glob("figures/*.png")}

    def text(self, section):
        """The words of a section, as a reader sees them."""
        html = re.search(f'<section id="{section}".*?</section>', self.html, re.DOTALL)[0]
        return " ".join(unescape(re.sub("<[^>]*>", "", re.sub("</t[dh]>", " ", html))).split())


@pytest.fixture(scope="session")
def results(finished_study, tmp_path_factory):
    """What the workflow's script hands to `write_report`, with its paths made absolute."""
    folder = shutil.copytree(finished_study.parents[1], tmp_path_factory.mktemp("report") / "copy")

    def copy_report(results, settings, to):  # drawing it again would take long
        shutil.copy(finished_study / "report.html", to)
        shutil.copytree(finished_study / "figures", to / "figures", dirs_exist_ok=True)

    def absolute(paths):
        if isinstance(paths, dict):
            return {name: absolute(each) for name, each in paths.items()}
        return str(folder / paths) if isinstance(paths, str) else list(map(absolute, paths))

    with patch.object(page, "write_report", side_effect=copy_report) as write:
        run_here(folder, "report", "--forcerun", "report_page")
    found = write.call_args.args[0]
    files = {key: value for key, value in vars(found).items() if key.endswith(("_file", "_files"))}
    return replace(found, **absolute(files))


@pytest.fixture(scope="session")
def reported(finished_study):
    """The report as the workflow wrote it."""
    return Report(finished_study)


@pytest.fixture
def report(results, tmp_path, monkeypatch):
    """Write the report of changed results, with only the figures whose names match `draw`."""
    every = page.drawings

    def write(draw="", settings=None, **changes):
        def some(*arguments):
            wanted = re.compile(f"forecast_next|{draw}")
            return {
                name: each for name, each in every(*arguments).items() if wanted.fullmatch(name)
            }

        monkeypatch.setattr(page, "drawings", some)
        page.write_report(replace(results, **changes), settings or ReportSettings(), tmp_path)
        return Report(tmp_path)

    return write


@pytest.fixture
def on_grid(results, tmp_path):
    """Changes that put invented forecasts, `rates[pixel, bin]`, in an untested study."""

    def changes(grid, rates):
        files = {name: str(tmp_path / f"{name}.parquet") for name in results.fits}
        for name, path in files.items():
            window = results.outlook.start, results.outlook.end
            write_forecast(Forecast(name, *window, grid, rates), path)
        no_windows = {name: [] for name in files}
        unexplained = {"components": results.components[[]]}
        return {"next_files": files, "window_files": no_windows, "evaluation": None} | unexplained

    return changes
