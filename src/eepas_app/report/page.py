"""Write report.html and figures/."""

from functools import partial
from pathlib import Path

import jinja2
import yaml

from eepas_app.report.explorer import explorer_data
from eepas_app.report.figures import drawings
from eepas_app.report.fits import moved_parameters, shown_parameters
from eepas_app.report.maps import Maps
from eepas_app.report.rendering import Picture, Renderer
from eepas_app.report.results import Results
from eepas_app.report.templating import report_templates
from eepas_app.report.verdict import SIMPLE_MAPS, verdict_of
from eepas_catalog.files import replacing
from eepas_core.study.report import ReportSettings


def write_report(results: Results, settings: ReportSettings, folder: Path) -> None:
    maps = Maps(results)
    chosen = drawings(results, maps, settings.mainshocks)
    simulated = results.catalog.simulated
    with Renderer(chosen, settings, simulated).started() as coming:
        templates, explorer = _templates(), explorer_data(results, maps)
        pictures = dict(coming)
    templates.globals |= {"pictures": pictures, "simulated": simulated}
    templates.globals |= {
        "reference": results.reference,
        "simple_map": SIMPLE_MAPS[results.reference],
    }
    page = templates.get_template("page.html").render(
        results=results,
        setup=results.setup,
        evaluation=results.evaluation,
        verdict=verdict_of(results.evaluation),
        maps=maps,
        explorer=explorer,
    )
    _write_figures(folder / "figures", pictures)
    with replacing(folder / "report.html") as file:
        file.write_text(page, encoding="utf-8")


def _write_figures(folder: Path, pictures: dict[str, Picture]) -> None:
    files = {
        folder / f"{name}.{suffix}": contents
        for name, picture in pictures.items()
        for suffix, contents in picture.files.items()
    }
    for path, contents in files.items():
        with replacing(path) as file:
            file.write_bytes(contents)
    for path in set(folder.iterdir()) - files.keys():
        if path.suffix in (".png", ".pdf", ".svg", ".csv"):  # that the study no longer has
            path.unlink()


def _templates() -> jinja2.Environment:
    templates = report_templates()
    templates.filters["yaml"] = partial(yaml.safe_dump, allow_unicode=True, default_flow_style=None)
    templates.globals |= {f.__name__: f for f in (shown_parameters, moved_parameters)}
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    for name in templates.list_templates(["html"]):  # compiled while the figures are drawn
        templates.get_template(name)
    return templates
