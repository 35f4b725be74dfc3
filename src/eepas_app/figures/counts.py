"""Expected and observed numbers of targets through the testing period."""

from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, num2date

from eepas_app.figures.charts import Columns, Plot, chart, line_of, look_of, numbers
from eepas_core.arrays import Floats
from eepas_core.evaluation.records import Evaluation, WindowCount
from eepas_core.models.eepas.records import Band, CountBand
from eepas_core.periods import written
from eepas_core.plots.style import INK, PALE, TEXT, Style, add_legend, label_of, log_ticks
from eepas_core.psi.years import decimal_years

_DATED_YEARS = 3
_LINEAR_RANGE = 30  # of the highest expected number over the median; beyond it, a log scale


def window_edges(windows: list[WindowCount]) -> Floats:
    return decimal_years([windows[0].start, *(window.end for window in windows)])


def window_columns(windows: list[WindowCount]) -> Columns:
    return {name: [getattr(w, name) for w in windows] for name in ("start", "end", "scored")}


def up_to_last_scored(windows: list[WindowCount]) -> list[WindowCount]:
    """All of them, if none is scored."""
    return windows[: max((n + 1 for n, w in enumerate(windows) if w.scored), default=None)]


def draw_time_axis(axes: Axes, windows: list[WindowCount]) -> None:
    """Shade the windows that are not scored. A short period gets dates in place of years."""
    edges = window_edges(windows)
    turns = np.flatnonzero(np.diff([0, *(not window.scored for window in windows), 0]))
    for number, (first, last) in enumerate(edges[turns].reshape(-1, 2)):
        axes.axvspan(first, last, color=PALE, lw=0, zorder=0, label="Not scored" * (number == 0))
    if edges[-1] - edges[0] < _DATED_YEARS:
        span = map(datetime.fromisoformat, (windows[0].start, windows[-1].end))
        ticks = num2date(AutoDateLocator(minticks=2, maxticks=5).tick_values(*span))
        times = [written(tick.replace(tzinfo=None)) for tick in ticks]
        axes.set_xticks(decimal_years(times), [time.partition("T")[2] or time for time in times])
        axes.set_xlabel("Date", size=TEXT, color=INK)
    axes.set_xlim(edges[0], edges[-1])


def band_on_grid(band: Band, expected: Floats) -> tuple[Floats, Floats]:
    """The band is for R, which the pixels only approximate, so it is applied as a ratio."""
    in_region, low, high = numbers([band.expected, band.low, band.high])[:, : len(expected)]
    scale = np.divide(expected, in_region, out=np.zeros_like(expected), where=in_region > 0)
    return scale * low, scale * high


def _band_style(model: str, band: CountBand) -> Style:
    name = f"{label_of(model)}, {band.level:.0%} band"
    return {"color": look_of(model).colour, "alpha": 0.18, "lw": 0, "label": name}


def _expected(windows: list[WindowCount]) -> dict[str, Floats]:
    return {name: numbers([w.expected[name] for w in windows]) for name in windows[0].expected}


def cumulative_counts(evaluation: Evaluation, bands: dict[str, CountBand]) -> Plot:
    """Over the scored windows, so that the lines compare with what was observed."""
    windows, keys = up_to_last_scored(evaluation.windows), len(evaluation.expected) + len(bands) + 2
    figure, axes = chart("Expected and observed", "Year", "Cumulative targets", keys=keys)
    edges, table = window_edges(windows), window_columns(windows)
    counted = numbers([window.scored or not evaluation.windows_scored for window in windows])
    for model, expected in _expected(windows).items():
        table[model] = total = (counted * expected).cumsum()
        axes.plot(edges, np.append(0, total), **line_of(model, evaluation.expected))
        if band := bands.get(model):
            low, high = band_on_grid(band.cumulative, total)
            axes.fill_between(edges, np.r_[0, low], np.r_[0, high], **_band_style(model, band))
            table |= {f"{model}_low": low, f"{model}_high": high}
    if evaluation.windows_scored:
        times = np.sort(decimal_years([target.time for target in evaluation.targets]))
        steps, counts = [edges[0], *times, edges[-1]], [*range(len(times) + 1), len(times)]
        axes.step(steps, counts, where="post", color=INK, label="Observed")
        table["observed"] = np.cumsum([window.observed or 0 for window in windows])
    draw_time_axis(axes, windows)
    axes.set_ylim(0, None)
    add_legend(figure)
    return Plot(figure, [table])


def window_counts(evaluation: Evaluation, bands: dict[str, CountBand]) -> Plot:
    """The observed numbers are marks along the foot: on one scale, they would flatten the rest."""
    windows, keys = evaluation.windows, len(evaluation.expected) + len(bands) + 2
    figure, axes = chart("Expected in each window", "Year", "Targets per window", keys=keys)
    edges, table = window_edges(windows), window_columns(windows)
    for model, expected in _expected(windows).items():
        table[model] = expected
        axes.stairs(expected, edges, baseline=None, lw=1, **line_of(model, evaluation.expected))
        if band := bands.get(model):
            low, high = band_on_grid(band.per_window, expected)
            axes.stairs(high, edges, baseline=low, fill=True, **_band_style(model, band))
            table |= {f"{model}_low": low, f"{model}_high": high}
    if times := [target.time for target in evaluation.targets]:
        foot: Style = {"transform": axes.get_xaxis_transform(), "ms": 7, "mew": 0.7, "color": INK}
        axes.plot(decimal_years(times), [0.04] * len(times), "|", label="A target", **foot)
    every = np.concatenate([table[model] for model in evaluation.expected])
    if every.max() > _LINEAR_RANGE * np.median(every) > 0:
        axes.set_yscale("log")
        log_ticks(axes.yaxis)
    else:
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    draw_time_axis(axes, windows)
    add_legend(figure)
    return Plot(figure, [table | {"observed": [window.observed for window in windows]}])
