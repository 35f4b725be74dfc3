"""Information gains, Molchan diagrams and consistency tests."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from eepas_app.figures.charts import BLUE, ORANGE, Columns, Plot, chart, line_of, look_of, numbers
from eepas_app.figures.counts import draw_time_axis, up_to_last_scored, window_columns, window_edges
from eepas_core.evaluation.molchan import Molchan
from eepas_core.evaluation.records import (
    LEVEL,
    AnyTest,
    Gain,
    NumberTest,
    Test,
    Untested,
    WindowCount,
)
from eepas_core.plots.style import GREY, INK, PALE, add_legend, label_of

TESTS = {
    "N": "N",
    "negative_binomial_N": "Negative-binomial N",
    "own_distribution_N": "Own-distribution N",
    "M": "M",
    "S": "S",
    "L": "L",
    "CL": "CL",
    "binary_S": "Binary S",
    "binary_CL": "Binary CL",
}
_SMALLEST_P = 0.001
_PER_TARGET = "Information gain per target"


def p_value(test: AnyTest) -> float:
    """The N-tests are two-sided, and record both tails."""
    if isinstance(test, NumberTest):
        return float(np.minimum(2 * np.min(test.quantile), 1))
    return test.quantile if isinstance(test, Test) else np.nan


def smallest_p_value(test: AnyTest, simulations: int) -> float:
    """The least worth stating. A simulated test cannot tell values under one in `simulations`."""
    return _SMALLEST_P if isinstance(test, NumberTest) else max(_SMALLEST_P, 1 / simulations)


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def _offsets(count: int) -> list[float]:
    """Of that many marks from the middle of their row."""
    return ((np.arange(count) - (count - 1) / 2) * 0.7 / count).tolist()


def consistency(tests: dict[str, dict[str, AnyTest]], simulations: int) -> Plot:
    title = "Consistency, window by window"
    figure, axes = chart(title, "p-value", "", keys=len(tests) + 1, left=1.1)
    axes.set_xscale("log")
    keys = [key for key in TESTS if any(key in own for own in tests.values())]
    rows, left, table = np.arange(len(keys)), 0.7 * _SMALLEST_P, Columns(test=keys)
    axes.hlines(rows[1:] - 0.5, left, 1.4, colors=PALE, lw=0.6)
    for model, offset in zip(tests, _offsets(len(tests)), strict=True):
        own, look = [tests[model].get(key, Untested()) for key in keys], look_of(model, tests)
        table[model] = numbers([p_value(test) for test in own])
        p = np.maximum(table[model], [smallest_p_value(test, simulations) for test in own])
        axes.plot(p, rows + offset, look.marker, ms=2.6, color=look.colour, label=label_of(model))
    axes.axvspan(left, LEVEL, color="#fbe6da", lw=0, zorder=0, label=f"Failed at {LEVEL:.0%}")
    axes.set_xlim(left, 1.4)
    axes.set_xticks([_SMALLEST_P, 0.01, 0.05, 0.2, 1], ["≤ 0.001", "0.01", "0.05", "0.2", "1"])
    axes.xaxis.set_minor_locator(NullLocator())
    _name_rows(axes, [TESTS[key] for key in keys])
    add_legend(figure)
    return Plot(figure, [table])


def _ends(gains: list[Gain]) -> Columns:
    table = {end: [getattr(gain, end) for gain in gains] for end in ("low", "high")}
    table |= {f"bootstrap_{end}": [getattr(g.bootstrap, end, None) for g in gains] for end in table}
    table = {"gain": [gain.value for gain in gains]} | table
    return {name: numbers(column) for name, column in table.items()}


def gain_intervals(title: str, gains: dict[str, Gain]) -> Plot:
    """A row for each model."""
    figure, axes = chart(title, _PER_TARGET, "", left=0.8)
    rows, table = np.arange(len(gains)), _ends(list(gains.values()))
    for name, prefix, offset, colour, marker in (
        ("95% t interval", "", -0.025 * len(gains), BLUE, "o"),
        ("95% block bootstrap", "bootstrap_", 0.025 * len(gains), ORANGE, "s"),
    ):
        low, high, y = table[f"{prefix}low"], table[f"{prefix}high"], rows + offset
        shown = np.isfinite(low if prefix else table["gain"])
        if shown.any():
            axes.hlines(y, low, high, colors=colour, lw=1.4)
            axes.plot(table["gain"][shown], y[shown], marker, color=colour, label=name)
    axes.axvline(0, color=INK, lw=0.6)
    _name_rows(axes, list(map(label_of, gains)))
    add_legend(figure)
    return Plot(figure, [{"model": list(gains)} | table])


def gain_by_horizon(title: str, horizons: list[str], gains: dict[str, list[Gain]]) -> Plot:
    """A row for each horizon, with each model's gain and its t interval."""
    figure, axes = chart(title, _PER_TARGET, "", keys=len(gains), left=0.8)
    tables = []
    for model, offset in zip(gains, _offsets(len(gains)), strict=True):
        table, look = _ends(gains[model]), look_of(model, gains)
        y = np.arange(len(horizons)) + offset
        axes.hlines(y, table["low"], table["high"], colors=look.colour, lw=1)
        axes.plot(table["gain"], y, look.marker, ms=3, color=look.colour, label=label_of(model))
        tables.append({"model": model, "horizon": horizons} | table)
    axes.axvline(0, color=INK, lw=0.6)
    _name_rows(axes, horizons)
    add_legend(figure)
    return Plot(figure, tables)


def cumulative_gain(title: str, windows: list[WindowCount], gains: dict[str, Gain]) -> Plot:
    figure, axes = chart(title, "Year", "Log-likelihood ratio", keys=len(gains) + 1)
    windows = up_to_last_scored(windows)
    edges, table = window_edges(windows), window_columns(windows)
    for model, gain in gains.items():
        steps = np.zeros(len(windows))
        steps[table["scored"]] = gain.per_window
        table[model] = steps.cumsum()
        axes.plot(edges, np.append(0, table[model]), **line_of(model, gains))
    axes.axhline(0, color=GREY, lw=0.6)
    draw_time_axis(axes, windows)
    add_legend(figure)
    return Plot(figure, [table])


def molchan_diagram(curves: dict[str, Molchan]) -> Plot:
    figure, axes = chart(
        "Molchan diagram, with area scores",
        "Share of area and time under alarm",
        "Share of targets missed",
        keys=len(curves),
    )
    axes.plot([0, 1], [1, 0], color=PALE, lw=2.5)
    for model, curve in curves.items():
        line = line_of(model, curves)
        line["label"] += f" {curve.area_score:.2f}"
        axes.plot(curve.alarmed, curve.missed, clip_on=False, **line)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    add_legend(figure)
    return Plot(figure, [{"model": model} | vars(curve) for model, curve in curves.items()])
