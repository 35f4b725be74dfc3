"""What the charts share: their layout, and each model's colour, dashes and marker."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eepas_core.arrays import Floats
from eepas_core.models.registry import MODELS
from eepas_core.plots.style import (
    GREY,
    INK,
    LEGEND_ROW,
    TOP_MARGIN,
    VERMILION,
    Style,
    add_axes,
    figure_width,
    label,
    label_of,
)

Columns = dict[str, Any]  # of equal length; a single value stands for a whole column
# With vermilion, Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"
_LEADING = [(BLUE, "-", "o"), (VERMILION, "-", "D"), (INK, "-", "P")]
_OTHERS = [(GREY, ":", "^"), (ORANGE, "--", "s"), (GREEN, "-.", "v"), (PINK, "--", "X")]
_OTHERS += [(SKY, "-.", "<"), ("#7a5c00", ":", ">"), ("#5d3a9b", "--", "p"), ("#0b6b6b", ":", "h")]


class Plot(NamedTuple):
    figure: Figure
    numbers: list[Columns]  # what it shows, as blocks of rows of one table


class Look(NamedTuple):
    colour: str
    dashes: str
    marker: str


def look_of(model: str, among: Iterable[str] = ()) -> Look:
    """By its place in the registry, so that a model looks the same in every study.

    Users' own models follow in the order of their names, `among` those that the figure shows.
    """
    leading = [name for name in MODELS if MODELS[name].leads]
    if model in leading:
        return Look(*_LEADING[leading.index(model) % len(_LEADING)])
    others = [name for name in MODELS if name not in leading]
    others += sorted({model, *among} - set(MODELS))
    return Look(*_OTHERS[others.index(model) % len(_OTHERS)])


def line_of(model: str, among: Iterable[str] = ()) -> Style:
    look = look_of(model, among)
    return {"color": look.colour, "linestyle": look.dashes, "label": label_of(model)}


def add_chart(
    figure: Figure, inches: tuple[float, float, float, float], label_gap: float = 0.3
) -> Axes:
    """`label_gap` is the room for the y-axis's numbers."""
    axes = add_axes(figure, inches)
    axes.xaxis.set_label_coords(0.5, -0.19 / inches[3])
    axes.yaxis.set_label_coords(-label_gap / inches[2], 0.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(useOffset=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    return axes


def chart(
    title: str, x: str, y: str, *, keys: int = 3, left: float = 0.52, right: float = 0.17
) -> tuple[Figure, Axes]:
    """One panel, with room for a legend of that many `keys` below it, where it hides no data."""
    width, bottom = figure_width(), 0.42 + LEGEND_ROW * math.ceil(keys / 3)
    height = 1.1 + 0.2 * width
    figure = Figure((width, bottom + height + TOP_MARGIN), facecolor="white")
    axes = add_chart(figure, (left, bottom, width - left - right, height), label_gap=left - 0.16)
    label(axes, title, x, y)
    return figure, axes


def numbers(values: Any) -> Floats:
    """None becomes NaN, which is drawn as a gap."""
    return np.array(values, float)
