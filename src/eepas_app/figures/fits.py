"""What the EEPAS fit can and cannot tell, and how any model's parameters moved."""

import math

import numpy as np
from matplotlib.figure import Figure

from eepas_app.figures.charts import BLUE, ORANGE, Plot, add_chart, chart, numbers
from eepas_core.models.eepas.records import EepasFit, SharesSeen, TradeOff
from eepas_core.plots.style import (
    GREY,
    INK,
    SMALL_TEXT,
    TEXT,
    TOP_MARGIN,
    VERMILION,
    Style,
    add_legend,
    figure_width,
    log_label,
    log_ticks,
)
from eepas_core.psi.years import decimal_years
from eepas_core.study.scope import Periods

_LOSSES = [0, 1, 2, 4, 8, 16, 32]
_SHADES = ["#08306b", "#1561a9", "#3f8fc5", "#79b5d9", "#b0d2e7", "#d6e6f4", "#eef4fa", "white"]
_PANEL_COLUMNS, _PANEL_HEIGHT = 3, 0.95  # inches


def trade_off(surface: TradeOff, fit: EepasFit, truth: dict[str, float] | None) -> Plot:
    figure, axes = chart("Time against area", "Time intercept", "Distance scale (km)", right=0.7)
    a_T, sigma_A = surface.a_T, surface.sigma_A
    loss = -numbers(surface.log_likelihood_change)
    axes.set_yscale("log")
    filled = axes.contourf(
        a_T,
        sigma_A,
        np.nan_to_num(loss, nan=2 * _LOSSES[-1]),
        _LOSSES,
        colors=_SHADES,
        extend="both",
    )
    bar = figure.colorbar(filled, axes.inset_axes((1.05, 0, 0.04, 1)))
    bar.ax.tick_params(labelsize=SMALL_TEXT, labelcolor=INK)
    bar.set_label("Loss in ln L", size=TEXT, color=INK)
    line: Style = {"color": VERMILION, "ls": "--", "lw": 1}
    bounds = [
        draw(bound, **line)
        for name, span, draw in (("a_T", a_T, axes.axvline), ("sigma_A", sigma_A, axes.axhline))
        for bound in fit.bounds[name]
        if name in fit.fitted and span[0] <= bound <= span[-1]
    ]
    if bounds:
        bounds[0].set_label("Bound")
    for name, values, marker, colour in (
        ("Fit", vars(fit.parameters), "o", ORANGE),
        ("Truth", truth, "X", "white"),
    ):
        if values:
            point = values["a_T"], values["sigma_A"]
            axes.plot(*point, marker, ms=5.5, mew=0.6, color=colour, mec=INK, label=name)
    axes.set(xlim=(a_T[0], a_T[-1]), ylim=(sigma_A[0], sigma_A[-1]))
    log_ticks(axes.yaxis, (1, 2, 5))
    add_legend(figure)
    x, y = np.meshgrid(a_T, sigma_A)
    return Plot(figure, [{"a_T": x.ravel(), "sigma_A": y.ravel(), "loss": loss.ravel()}])


def completeness(shares: SharesSeen, periods: Periods) -> Plot:
    figure, axes = chart("Precursors within the catalog", "Target magnitude", "Share p(m)")
    for end, colour, line in (("learning_start", ORANGE, "--"), ("learning_end", BLUE, "-")):
        name = f"On {getattr(periods, end)}"
        axes.plot(shares.magnitude, getattr(shares, end), line, color=colour, label=name)
    axes.axhline(0.5, color=GREY, lw=0.7, ls=":")
    axes.set_ylim(0, 1.03)
    add_legend(figure)
    return Plot(figure, [dict(shares)])


def parameter_history(title: str, days: list[str], values: dict[str, list[float]]) -> Plot:
    """A small panel for each parameter. `days` are the ends of the fits' learning periods."""
    rows, width = math.ceil(len(values) / _PANEL_COLUMNS), figure_width() / _PANEL_COLUMNS
    figure = Figure((figure_width(), rows * _PANEL_HEIGHT + TOP_MARGIN), facecolor="white")
    top = 1 - 0.14 / figure.get_figheight()
    figure.text(0.02, top, title, va="top", size=7.5, weight="bold", color=INK, parse_math=False)
    years = decimal_years(days)
    for number, (name, history) in enumerate(values.items()):
        row, column = divmod(number, _PANEL_COLUMNS)
        corner = column * width + 0.42, (rows - 1 - row) * _PANEL_HEIGHT + 0.22
        axes = add_chart(figure, (*corner, width - 0.58, _PANEL_HEIGHT - 0.45))
        unit = _unit_of(history)
        heading = name if unit == 1 else f"{name} (× {log_label(unit)})"
        axes.plot(years, np.divide(history, unit), "o-", ms=2.5, color=BLUE)
        axes.set_title(heading, loc="left", y=1, pad=3, size=TEXT, color=INK, parse_math=False)
        axes.set_xticks(years[[0, -1]], [days[0][:4], days[-1][:4]])
        axes.locator_params(axis="y", nbins=3)
        axes.yaxis.set_major_formatter("{x:.4g}")
    return Plot(figure, [{"learning_end": days} | values])


def _unit_of(values: list[float]) -> float:
    """A power of ten, for values whose labels would be too long for a small panel."""
    largest = float(np.nanmax(np.abs(values)))
    return 1 if 0.01 <= largest < 1e5 or not largest else 10.0 ** math.floor(math.log10(largest))
