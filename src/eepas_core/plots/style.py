"""The look that all figures share. Margins are set in inches: automatic layout is slow."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from eepas_core.models.registry import MODELS

Style = dict[str, Any]  # keyword arguments for Matplotlib

INK, GREY, PALE, VERMILION = "#1c2430", "#78818c", "#e6e9ed", "#d55e00"
TEXT, SMALL_TEXT = 7, 6.5  # points, as journals ask
TOP_MARGIN, LEGEND_ROW = 0.34, 0.145
COLUMN_MM, PAGE_MM, MM_PER_INCH = 89, 183, 25.4

_SIMULATED: Style = {"ha": "right", "va": "top", "size": TEXT, "weight": "bold", "color": VERMILION}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_width_mm: ContextVar[float] = ContextVar("width_mm", default=COLUMN_MM)


def label_of(model: str) -> str:
    return MODELS[model].label if model in MODELS else model


@contextmanager
def drawn_at(width_mm: float) -> Iterator[None]:
    """Figures are laid out to this width. Their text keeps its size."""
    token = _width_mm.set(width_mm)
    try:
        yield
    finally:
        _width_mm.reset(token)


def figure_width() -> float:
    """In inches."""
    return _width_mm.get() / MM_PER_INCH


def add_axes(figure: Figure, inches: tuple[float, float, float, float], **options: Any) -> Any:
    """`inches` is left, bottom, width and height."""
    left, bottom, width, height = np.divide(inches, np.tile(figure.get_size_inches(), 2))
    axes = figure.add_axes((left, bottom, width, height), **options)
    style_axes(axes)
    return axes


def style_axes(axes: Axes) -> None:
    axes.tick_params(labelsize=SMALL_TEXT, length=2, width=0.6, pad=2, color=GREY, labelcolor=INK)
    for spine in axes.spines.values():
        spine.set(color=GREY, linewidth=0.6)


def label(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    # A given `y` spares Matplotlib from measuring every tick label to place the title.
    axes.set_title(title, loc="left", y=1, size=7.5, weight="bold", color=INK, parse_math=False)
    axes.set_xlabel(x, size=TEXT, color=INK)
    axes.set_ylabel(y, size=TEXT, color=INK)


def add_legend(figure: Figure, columns: int = 3) -> None:
    if keys := sum(len(axes.get_legend_handles_labels()[0]) for axes in figure.axes):
        figure.legend(
            loc="lower center",
            ncols=math.ceil(keys / math.ceil(keys / columns)),  # rows of even length
            frameon=False,
            fontsize=SMALL_TEXT,
            labelcolor=INK,
            borderaxespad=0.25,
            columnspacing=1.2,
            handletextpad=0.5,
        )


def mark_simulated(figure: Figure) -> None:
    x, y = 1 - 0.04 / figure.get_size_inches()
    figure.text(x, y, "SIMULATED", **_SIMULATED)


def mark_panel_simulated(axes: Axes) -> None:
    """The figure's other panels may show real data."""
    patch = {"pad": 1, "facecolor": "white", "linewidth": 0}
    axes.text(0.98, 0.98, "SIMULATED", transform=axes.transAxes, bbox=patch, zorder=6, **_SIMULATED)


def log_label(value: float, _position: int | None = None) -> str:
    if 0.1 <= value < 10_000:
        return f"{value:g}"
    exponent = math.floor(math.log10(value) + 1e-9)
    factor = f"{value / 10**exponent:.2g}×".removeprefix("1×")
    return f"{factor}10{str(exponent).translate(_SUPERSCRIPTS)}"


def log_ticks(axis: Axis, subs: tuple[float, ...] = (1,)) -> None:
    """Plain text and no minor ticks: the defaults take longer to draw than the data."""
    axis.set_major_locator(LogLocator(subs=subs, numticks=9))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(log_label))
