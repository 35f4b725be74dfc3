"""Write score.json, and score.html, a page that needs no other file."""

import base64
import io
from itertools import accumulate
from pathlib import Path

import numpy as np
from matplotlib import dates, style

from eepas_app.figures.charts import chart, line_of
from eepas_app.issuing.scoring import Score, Series
from eepas_app.report.templating import report_templates
from eepas_app.report.verdict import SIMPLE_MAPS, Verdict, expected_number, verdict_on_gain
from eepas_app.report.wording import counted, in_prose, opening
from eepas_catalog.files import replacing
from eepas_core.artefacts import write_json
from eepas_core.evaluation.records import Evaluation
from eepas_core.periods import days_in_words
from eepas_core.plots.style import INK, add_legend, mark_simulated


def write_score(score: Score, folder: Path, simulations: int) -> Path:
    """Give the page's path. `simulations` is the number that each test was made with."""
    templates = report_templates(Path(__file__).parent / "assets")
    templates.filters |= {"days_in_words": days_in_words}
    page = templates.get_template("score.html").render(
        score=score,
        charts=[_cumulative_chart(one.evaluation, score.simulated) for one in score.series],
        verdicts=[verdict_of_series(one) for one in score.series],
        simple_maps=SIMPLE_MAPS,
        simulations=simulations,
    )
    write_json(folder / "score.json", score.model_dump())
    with replacing(folder / "score.html") as partial:
        partial.write_text(page, encoding="utf-8")
    return folder / "score.html"


def verdict_of_series(series: Series) -> Verdict:
    evaluation, lead = series.evaluation, list(series.evaluation.expected)[-1]
    timing = "in advance" if series.prospective else "late"
    trial = f"a test of {counted(evaluation.windows_scored, 'forecast')} issued {timing}"
    if lead == evaluation.reference:
        reason = f"Only {in_prose(lead)} was issued, which is itself the reference."
        return Verdict("untested", f"{opening(trial)} has nothing to compare.", [reason])
    if not evaluation.observed:
        reason = (
            f"No earthquake of the forecast size came, where {in_prose(lead)} expected "
            f"{expected_number(evaluation.expected[lead])}. That is neither a pass nor a failure."
        )
        return Verdict("untested", f"{opening(trial)} has no result yet.", [reason])
    return verdict_on_gain(evaluation, lead, in_prose(lead), trial)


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
