"""The shares of an ensemble's parts."""

from collections.abc import Mapping

import numpy as np

from eepas_app.figures.charts import Columns, Plot, chart, look_of
from eepas_core.models.registry import MODELS
from eepas_core.plots.style import GREY, SMALL_TEXT, add_legend

_LABELLED_FROM = 8  # per cent


def shares_by_horizon(title: str, shares: Mapping[str, Mapping[str, float]]) -> Plot:
    """`shares` is by the horizon in words, and then by part."""
    parts = list(dict.fromkeys(part for row in shares.values() for part in row))
    figure, axes = chart(title, "Share (%)", "", keys=len(parts), left=0.75)
    rows, left, table = np.arange(len(shares)), np.zeros(len(shares)), Columns(horizon=list(shares))
    for part in parts:
        table[part] = np.array([row.get(part, 0) for row in shares.values()])
        width, is_model = 100 * table[part], part in MODELS
        colour, name = (look_of(part).colour, MODELS[part].label) if is_model else (GREY, part)
        axes.barh(rows, width, left=left, color=colour, label=name)
        for row in rows[width >= _LABELLED_FROM]:
            middle, text = left[row] + width[row] / 2, f"{width[row]:.0f}"
            axes.text(middle, row, text, ha="center", va="center", size=SMALL_TEXT, color="white")
        left = left + width
    axes.set_yticks(rows, list(shares))
    axes.set(xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5))
    add_legend(figure)
    return Plot(figure, [table])
