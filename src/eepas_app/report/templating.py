"""The report's templates and what they call, which the score page shares."""

from pathlib import Path

import jinja2

from eepas_app.figures.skill import TESTS, p_value, smallest_p_value
from eepas_app.report.verdict import outcome_of
from eepas_app.report.wording import FILTERS
from eepas_app.templates import html_templates
from eepas_core.evaluation.records import distinct_results, repeated_tests
from eepas_core.models.registry import MODELS
from eepas_core.plots.style import label_of


def report_templates(*other_folders: Path) -> jinja2.Environment:
    templates = html_templates(*other_folders, Path(__file__).parent / "assets")
    templates.filters |= FILTERS | {"outcome": outcome_of, "label": label_of}
    templates.filters |= {"p_value": p_value, "smallest_p_value": smallest_p_value}
    templates.globals |= {"registry": MODELS, "test_names": TESTS}
    templates.globals |= {"distinct_results": distinct_results, "repeated_tests": repeated_tests}
    return templates
