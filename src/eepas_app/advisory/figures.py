"""The advisory's map, and its chart of the aftershocks so far."""

import base64
import io

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eepas_app.advisory.forecast import Advisory, Comparison
from eepas_app.advisory.towns import circle_in_degrees, map_frame
from eepas_app.advisory.wording import utc
from eepas_app.figures.charts import BLUE, ORANGE, chart
from eepas_core.answers.probability import RANGE_LEVEL
from eepas_core.plots.basemap import Basemap
from eepas_core.plots.coastlines import Town
from eepas_core.plots.style import INK, LEGEND_ROW, VERMILION, add_legend, drawn_at, mark_simulated

_WIDTH_MM, _DPI = 68, 300  # drawn small and shown larger, so that the text reads on a phone


def pictures(advisory: Advisory, towns: list[Town], simulated: bool) -> dict[str, str]:
    """PNG files as data URLs, by name."""
    # A user's matplotlibrc would upset the margins.
    with style.context("default"), drawn_at(_WIDTH_MM):
        figures = {"map": _zone_map(advisory, towns)}
        if advisory.comparison:
            figures["so_far"] = _counts_so_far(advisory.comparison, bool(advisory.swarm))
        return {name: _data_url(figure, simulated) for name, figure in figures.items()}


def _zone_map(advisory: Advisory, towns: list[Town]) -> Figure:
    zone, mainshock, events = advisory.zone, advisory.mainshock, advisory.aftershocks
    title, of_dots, of_star = "The aftershock zone", "Earthquakes since", "Mainshock"
    if advisory.swarm:
        title, of_dots, of_star = "The swarm's zone", "Earthquakes so far", "Largest"
    basemap = Basemap.alone(title, map_frame(advisory), LEGEND_ROW, towns=towns)
    basemap.outline(circle_in_degrees(zone, zone.radius_km), color=VERMILION, lw=1.1, label="Zone")
    if advisory.spills_over:
        ring = circle_in_degrees(zone, zone.radius_km + advisory.surroundings_km)
        basemap.outline(ring, color=VERMILION, lw=0.6, ls="--")
    if len(events):
        dots = {"ms": 1.6, "color": BLUE, "mew": 0, "alpha": 0.7, "label": of_dots}
        basemap.plot(events["longitude"], events["latitude"], "o", zorder=3, **dots)
    star = {"ms": 9, "color": ORANGE, "mec": INK, "mew": 0.5, "label": of_star}
    basemap.plot([mainshock.longitude], [mainshock.latitude], "*", zorder=5, **star)
    for other in advisory.other_shocks:
        smaller_star = star | {"ms": 6, "label": None}
        basemap.plot([other.longitude], [other.latitude], "*", zorder=4, **smaller_star)
    add_legend(basemap.figure)
    return basemap.figure


def _counts_so_far(comparison: Comparison, is_swarm: bool) -> Figure:
    units_per_day, unit = (24, "Hours") if comparison.days[-1] < 3 else (1, "Days")
    counted_are, origin = "Aftershocks so far", "the mainshock"
    if is_swarm:
        counted_are, origin = "Recent earthquakes", utc(comparison.start)
    title = f"{counted_are}, M {comparison.magnitude:g} and up"
    figure, axes = chart(title, f"{unit} since {origin}", "Number", left=0.45, right=0.1)
    times = comparison.days * units_per_day
    low, high = np.transpose([[0, 0], *(count.central(RANGE_LEVEL) for count in comparison.counts)])
    axes.fill_between(times, low, high, color=ORANGE, alpha=0.25, lw=0, label="95% range")
    means = [0, *(count.mean for count in comparison.counts)]
    axes.plot(times, means, "--", color=VERMILION, lw=1, label="Expected")
    steps = np.r_[times[0], comparison.observed_days * units_per_day, times[-1]]
    counted = np.minimum(np.arange(len(steps)), len(comparison.observed_days))
    axes.step(steps, counted, where="post", color=BLUE, lw=1.3, label="Recorded", clip_on=False)
    axes.set(xlim=(0, times[-1]), ylim=(0, 1.05 * max(high[-1], means[-1], counted[-1], 1)))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    add_legend(figure)
    return figure


def _data_url(figure: Figure, simulated: bool) -> str:
    if simulated:
        mark_simulated(figure)
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=_DPI)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
