"""The declustering weights: how much each precursor counts."""

import numpy as np
import pandas as pd

from eepas_app.figures.catalog import shade_periods, time_span
from eepas_app.figures.charts import BLUE, Columns, Plot, chart
from eepas_core.plots.style import GREY, INK, add_legend
from eepas_core.psi.years import decimal_years
from eepas_core.study.scope import Periods

_TIME_STEPS = 600


def weight_histogram(precursors: pd.DataFrame, mean_weight: float) -> Plot:
    figure, axes = chart(
        "Declustering weights", "Weight (0: aftershock, 1: independent)", "Precursors (%)"
    )
    counts, edges = np.histogram(precursors["weight"].clip(0, 1), bins=20, range=(0, 1))
    axes.stairs(100 * counts / len(precursors), edges, fill=True, color=BLUE)
    axes.axvline(mean_weight, color=INK, ls="--", lw=1, label=f"E(w) = {mean_weight:.3f}")
    add_legend(figure)
    return Plot(figure, [{"weight_from": edges[:-1], "weight_to": edges[1:], "precursors": counts}])


def weights_through_time(precursors: pd.DataFrame, periods: Periods) -> Plot:
    figure, axes = chart("Precursors through time", "Year", "Cumulative number", left=0.7)
    shade_periods(axes, periods)
    time = decimal_years(precursors["time"])
    span, table = time_span(periods, time), Columns()
    for name, weights, colour, line in (
        ("Counted", None, GREY, "--"),
        ("Weighted", precursors["weight"], BLUE, "-"),
    ):
        counts, edges = np.histogram(time, _TIME_STEPS, (span[0], time.max()), weights=weights)
        axes.plot(edges, np.append(0, counts.cumsum()), line, color=colour, label=name)
        table |= {"year": edges[1:], name.lower(): counts.cumsum()}
    axes.set(xlim=span, ylim=(0, 1.12 * len(precursors)))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    add_legend(figure)
    return Plot(figure, [table])
