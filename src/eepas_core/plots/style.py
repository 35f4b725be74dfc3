"""The look that all figures share. Margins are set in inches: automatic layout is slow."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from eepas_core.region.grid import Floats

Style = dict[str, Any]  # keyword arguments for Matplotlib

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
INK, GREY, PALE = "#1c2430", "#78818c", "#e6e9ed"
MODEL_STYLES: dict[str, Style] = {
    "eepas": {"color": BLUE, "linestyle": "-"},
    "ppe": {"color": ORANGE, "linestyle": "--"},
    "sup": {"color": GREY, "linestyle": ":"},
}
WIDTH, HEIGHT = 5.2, 3.9
TOP_MARGIN = 0.5
LEGEND_ROW = 0.21

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def add_axes(figure: Figure, inches: tuple[float, float, float, float], **options: Any) -> Any:
    """`inches` is left, bottom, width and height."""
    left, bottom, width, height = np.divide(inches, np.tile(figure.get_size_inches(), 2))
    axes = figure.add_axes((left, bottom, width, height), **options)
    axes.tick_params(labelsize=9, length=3, color=GREY, labelcolor=INK)
    axes.spines[:].set_color(GREY)
    return axes


def label(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    # A given `y` spares Matplotlib from measuring every tick label to place the title.
    axes.set_title(title, loc="left", y=1, size=10.5, weight="bold", color=INK, parse_math=False)
    axes.set_xlabel(x, size=9.5, color=INK)
    axes.set_ylabel(y, size=9.5, color=INK)


def add_chart(
    figure: Figure, inches: tuple[float, float, float, float], label_gap: float = 0.45
) -> Axes:
    """`label_gap` is the room for the y-axis's numbers."""
    axes = add_axes(figure, inches)
    axes.xaxis.set_label_coords(0.5, -0.28 / inches[3])
    axes.yaxis.set_label_coords(-label_gap / inches[2], 0.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(useOffset=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    return axes


def chart(
    title: str, x: str, y: str, *, legend_rows: int = 1, left: float = 0.75, right: float = 0.25
) -> tuple[Figure, Axes]:
    """One panel, with room for a legend below it, where it hides no data."""
    figure, bottom = Figure((WIDTH, HEIGHT), facecolor="white"), 0.6 + LEGEND_ROW * legend_rows
    inches = left, bottom, WIDTH - left - right, HEIGHT - bottom - TOP_MARGIN
    axes = add_chart(figure, inches, label_gap=left - 0.22)
    label(axes, title, x, y)
    return figure, axes


def add_legend(figure: Figure, columns: int = 3) -> None:
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(
            loc="lower center",
            ncols=columns,
            frameon=False,
            fontsize=9,
            labelcolor=INK,
            borderaxespad=0.25,
            columnspacing=1.3,
            handletextpad=0.5,
        )


def mark_simulated(figure: Figure) -> None:
    x, y = 1 - 0.06 / figure.get_size_inches()
    figure.text(x, y, "SIMULATED", ha="right", va="top", size=9, weight="bold", color=VERMILION)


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


def numbers(values: Any) -> Floats:
    """A record's nulls become NaN, which is drawn as a gap."""
    return np.array(values, float)
