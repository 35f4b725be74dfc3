"""Write score.json, and score.html, a page that needs no other file."""

import base64
import io
from itertools import accumulate
from pathlib import Path

import numpy as np
from matplotlib import dates, style

from eepas_app import report
from eepas_app.figures.charts import chart, line_of
from eepas_app.figures.skill import TESTS, p_value, smallest_p_value
from eepas_app.issuing.scoring import Score
from eepas_app.report.verdict import outcome_of
from eepas_app.report.wording import FILTERS
from eepas_app.templates import html_templates
from eepas_catalog.files import replacing
from eepas_core.artefacts import write_json
from eepas_core.evaluation.records import Evaluation
from eepas_core.periods import days_in_words
from eepas_core.plots.style import INK, add_legend, label_of, mark_simulated

_ASSETS = [Path(__file__).parent / "assets", Path(report.__file__).parent / "assets"]


def write_score(score: Score, folder: Path, simulations: int) -> Path:
    """Give the page's path. `simulations` is the number that each test was made with."""
    templates = html_templates(*_ASSETS)
    templates.filters |= FILTERS | {"outcome": outcome_of, "label": label_of}
    templates.filters |= {"days_in_words": days_in_words}
    templates.filters |= {"p_value": p_value, "smallest_p_value": smallest_p_value}
    page = templates.get_template("score.html").render(
        score=score,
        charts=[_cumulative_chart(one.evaluation, score.simulated) for one in score.series],
        test_names=TESTS,
        simulations=simulations,
    )
    write_json(folder / "score.json", score.model_dump())
    with replacing(folder / "score.html") as partial:
        partial.write_text(page, encoding="utf-8")
    return folder / "score.html"


def _cumulative_chart(evaluation: Evaluation, simulated: bool) -> str | None:
    """The expected and observed numbers so far, as a data URL. They stay level between windows."""
    windows = [window for window in evaluation.windows if window.scored]
    if len(windows) < 2:
        return None
    times = np.array([(window.start, window.end) for window in windows], "datetime64[s]").ravel()

    def running_total(counts: list[float]) -> np.ndarray:
        return np.repeat([0, *accumulate(counts)], 2)[1:-1]

    with style.context("default"):
        keys = len(evaluation.expected) + 1
        figure, axes = chart("Expected and observed", "UTC", "Cumulative targets", keys=keys)
        for model in evaluation.expected:
            expected = running_total([window.expected[model] for window in windows])
            axes.plot(times, expected, lw=1.1, **line_of(model, evaluation.expected))
        came = np.sort(np.array([target.time for target in evaluation.targets], "datetime64[s]"))
        steps, counts = [times[0], *came, times[-1]], [*range(len(came) + 1), len(came)]
        axes.step(steps, counts, where="post", color=INK, lw=1.1, label="Observed")
        ticks = dates.AutoDateLocator(minticks=3, maxticks=6)
        axes.xaxis.set(major_locator=ticks, major_formatter=dates.ConciseDateFormatter(ticks))
        axes.xaxis.get_offset_text().set_fontsize(axes.xaxis.label.get_fontsize())
        axes.set_ylim(0, None)
        add_legend(figure)
        if simulated:
            mark_simulated(figure)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=200)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
