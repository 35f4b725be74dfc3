"""The catalog: where, how large and when."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.patheffects import withStroke

from eepas_app.figures.charts import BLUE, GREEN, ORANGE, Columns, Plot, chart
from eepas_core.arrays import Floats, Integers
from eepas_core.catalog.statistics.b_value import BValue
from eepas_core.plots.basemap import Basemap
from eepas_core.plots.frame import Frame
from eepas_core.plots.style import (
    GREY,
    INK,
    LEGEND_ROW,
    SMALL_TEXT,
    VERMILION,
    Style,
    add_legend,
    log_ticks,
)
from eepas_core.psi.years import decimal_years
from eepas_core.region.regions import Regions
from eepas_core.study.scope import MagnitudeRange, Periods

_MOST_DOTS = 50_000
_TIME_BINS = 150
_SHOWN_BELOW_M0 = 1.5
_PERIODS = (
    ("warm-up", "start", "learning_start", "white"),
    ("learning", "learning_start", "learning_end", "#e3f0f8"),
    ("testing", "learning_end", "testing_end", "#fdf1d8"),
)
_HALO = [withStroke(linewidth=2, foreground="white")]
_DENSITY = LinearSegmentedColormap.from_list("density", ["#c3c8cf", "#4d5661"])


def catalog_map(precursors: pd.DataFrame, targets: pd.DataFrame, regions: Regions) -> Plot:
    frame = Frame.around(regions.neighborhood.in_degrees.bounds)
    basemap = Basemap.alone("Precursors, targets and regions", frame, 2 * LEGEND_ROW + 0.04)
    step = math.ceil(len(precursors) / _MOST_DOTS)
    dots = precursors.iloc[::step]
    size = float(np.clip(135 / math.sqrt(len(dots)), 0.8, 2))
    faint: Style = {"ms": size, "mew": 0, "color": GREY, "alpha": 0.5, "rasterized": True}
    basemap.plot(dots["longitude"], dots["latitude"], "o", **faint)
    basemap.outline(regions.testing.in_degrees, color=BLUE, lw=0.9, label="Testing region R")
    basemap.outline(
        regions.neighborhood.in_degrees, color=INK, lw=0.7, ls="--", label="Neighborhood S"
    )
    basemap.earthquakes(targets, ORANGE)
    name = "Precursors" if step == 1 else f"1 in {step} precursors"
    basemap.plot([], [], "o", ms=2, mew=0, color=GREY, label=name)
    add_legend(basemap.figure)
    return Plot(basemap.figure, [_listed(name, dots), _listed("Large, in R", targets)])


def _listed(series: str, events: pd.DataFrame) -> Columns:
    return {"series": series, **events[["time", "longitude", "latitude", "magnitude"]]}


def _binned(magnitudes: Floats, m0: float, rounded_to: float) -> tuple[Integers, Floats, float]:
    """Each magnitude's bin (negative if too small to show), the bins' centres, and their width."""
    step = rounded_to or 0.1
    width = step * math.ceil(0.1 / step - 1e-9)
    index = np.floor(magnitudes / width + 0.5 + 1e-9).astype(np.int64)
    lowest = max(index.min(), math.floor((m0 - _SHOWN_BELOW_M0) / width))
    return index - lowest, width * np.arange(lowest, max(index.max(), lowest) + 1), width


def frequency_magnitude(magnitudes: Floats, b_value: BValue, m0: float, rounded_to: float) -> Plot:
    """`magnitudes` are those that b is estimated from, and the smaller ones."""
    figure, axes = chart("Frequency and magnitude", "Magnitude", "Earthquakes", keys=9)
    index, centres, width = _binned(magnitudes, m0, rounded_to)
    counts = np.bincount(index[index >= 0], minlength=len(centres))
    above, seen = counts[::-1].cumsum()[::-1], counts > 0
    axes.set_yscale("log")
    axes.plot(centres[seen], above[seen], "o", ms=2.4, color=INK, label="At or above M")
    axes.plot(centres[seen], counts[seen], "^", ms=2.4, color=GREY, label=f"In a bin of {width:g}")

    from_m0 = centres >= m0 - 1e-9
    line, count = centres[from_m0], counts[from_m0].sum()

    def law(b: float) -> Floats:
        return count * 10 ** (-b * (line - line[:1]))

    if estimate := b_value.estimate:
        b, error = estimate.b_value, float(np.nan_to_num(estimate.error))
        name = f"b = {b:.3f}" + f" ± {error:.3f}" * bool(error)
        axes.fill_between(line, law(b + error), law(b - error), color=BLUE, alpha=0.2, lw=0)
        axes.plot(line, law(b), color=BLUE, label=f"{name}, estimated")
    if b_value.method == "given":
        name = f"b = {b_value.b_value:g}, given and used"
        axes.plot(line, law(b_value.b_value), "--", color=ORANGE, label=name)
    axes.axvline(m0, color=GREEN, ls="-.", lw=0.8, label=f"m₀ = {m0:g}")
    if (mc := b_value.mc) is not None:
        axes.axvline(mc, color=VERMILION, ls=":", label=f"Mc = {mc:g} (R, learning)")
    axes.set_ylim(0.6, 2 * max(above[0], 5))
    log_ticks(axes.yaxis)
    add_legend(figure, columns=2)
    return Plot(figure, [{"magnitude": centres.round(6), "in_bin": counts, "at_or_above": above}])


def time_span(periods: Periods, time: Floats) -> tuple[float, float]:
    """From the study's start to its end, or to the last event if that is later."""
    start, end = decimal_years([periods.start, periods.testing_end or periods.learning_end])
    return start, max(end, time.max() + 0.01)


def shade_periods(axes: Axes, periods: Periods) -> None:
    for name, start, end, colour in _PERIODS:
        if all(dates := [getattr(periods, start), getattr(periods, end)]):
            span = decimal_years(dates)
            axes.axvspan(*span, color=colour, lw=0, zorder=0)
            place: Style = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "top"}
            axes.text(span.mean(), 0.985, name, size=SMALL_TEXT, color=INK, **place)


def magnitude_time(
    events: pd.DataFrame,
    targets: pd.DataFrame,
    b_value: BValue,
    periods: Periods,
    limits: MagnitudeRange,
    completeness: list[tuple[str, float]],
    rounded_to: float,
) -> Plot:
    """Small events are shaded by their number, since a million dots would be one blot."""
    figure, axes = chart("Magnitude and time", "Year", "Magnitude", keys=9 if completeness else 6)
    shade_periods(axes, periods)
    time = decimal_years(events["time"])
    start, end = time_span(periods, time)
    index, centres, width = _binned(events["magnitude"].to_numpy(), limits.m0, rounded_to)
    column = ((time - start) / (end - start) * _TIME_BINS).astype(np.int64)
    cells = (index * _TIME_BINS + column)[index >= 0]
    counts = np.bincount(cells, minlength=len(centres) * _TIME_BINS).reshape(-1, _TIME_BINS)
    low, high = centres[0] - width / 2, centres[-1] + width / 2
    axes.imshow(
        counts,
        extent=(start, end, low, high),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        cmap=_DENSITY,
        norm=LogNorm(1, max(counts.max(), 10)),
    )
    axes.plot([], [], "s", color=GREY, label="Events in S (darker: more)")
    name = f"In R, M ≥ {limits.m_target:g}"
    style: Style = {"ms": 2.6, "color": ORANGE, "mec": INK, "mew": 0.4}
    axes.plot(decimal_years(targets["time"]), targets["magnitude"], "o", label=name, **style)
    m0 = limits.m0
    axes.axhline(m0, color=GREEN, ls="-.", label=f"m₀ = {m0:g}", path_effects=_HALO)
    rows, columns = np.nonzero(counts)
    years = start + (columns + 0.5) * (end - start) / _TIME_BINS
    tables: list[Columns] = [
        {
            "series": "Events in S",
            "year": years,
            "magnitude": centres[rows].round(6),
            "count": counts[rows, columns],
        },
        {"series": name, "year": decimal_years(targets["time"]), "magnitude": targets["magnitude"]},
    ]
    if spans := b_value.mc_through_time:
        edges = decimal_years([spans[0].start, *(span.end for span in spans)])
        mc = [span.mc for span in spans]
        tables.append({"series": "Mc in R, from that year", "year": edges[:-1], "magnitude": mc})
        line: Style = {"color": VERMILION, "lw": 1.1, "zorder": 3, "path_effects": _HALO}
        axes.stairs(mc, edges, baseline=None, label="Mc in R", **line)
    if completeness:
        days, steps = zip(*completeness, strict=True)
        edges, name = np.append(decimal_years(list(days)), end), "Declared completeness"
        tables.append({"series": name, "year": edges[:-1], "magnitude": steps})
        axes.stairs(steps, edges, baseline=None, label=name, color=BLUE, lw=1.1, zorder=3)
    axes.set(xlim=(start, end), ylim=(min(low, m0 - 0.1), high + 0.12 * (high - low)))
    add_legend(figure, columns=2)
    return Plot(figure, tables)
