"""One Ψ identification: its box, its magnitudes and its cumulative anomaly."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from eepas_app.figures.charts import BLUE, ORANGE, Plot, add_chart
from eepas_core.arrays import Floats
from eepas_core.artefacts import Record
from eepas_core.periods import DAYS_PER_YEAR
from eepas_core.plots.basemap import Basemap
from eepas_core.plots.frame import Frame
from eepas_core.plots.style import (
    GREY,
    INK,
    MM_PER_INCH,
    PAGE_MM,
    Style,
    add_axes,
    add_legend,
    figure_width,
    label,
)
from eepas_core.psi.years import decimal_years
from eepas_core.region.outlines import Shape
from eepas_core.region.projection import Projection
from eepas_core.region.regions import Region

_NARROWEST = 5.5  # inches
_PRIOR: Style = {"marker": "s", "ms": 2.4, "mew": 0, "ls": "", "color": GREY}
_PRECURSOR: Style = {"marker": "o", "ms": 2.9, "mew": 0, "ls": "", "color": BLUE}
_MAINSHOCK: Style = {"marker": "*", "ms": 10, "mew": 0.5, "ls": "", "color": ORANGE, "mec": INK}


def events_of(psi: Record, events: pd.DataFrame) -> pd.DataFrame:
    """The events that the identification rests on, with their decimal `year`."""
    inside = events[
        (events["magnitude_unrounded"].to_numpy() >= psi["threshold"])
        & (np.abs(events["x"].to_numpy() - psi["x"]) <= psi["half_width_km"])
        & (np.abs(events["y"].to_numpy() - psi["y"]) <= psi["half_height_km"])
    ]
    inside = inside.assign(year=decimal_years(inside["time"]))
    return inside[(inside["year"] >= psi["window_start"]) & (inside["time"] < psi["time"])]


def cumulative_anomaly(psi: Record, box: pd.DataFrame) -> tuple[Floats, Floats]:
    """The corners of C(t) = Σ (Mᵢ − c + 0.1) − k (t − t_s), which is 0 at both ends."""
    start, end = psi["window_start"], float(decimal_years(psi["time"]))
    sums = np.append(0, (box["magnitude_unrounded"] - psi["threshold"] + 0.1).cumsum())
    time = np.concatenate([[start], box["year"].to_numpy().repeat(2), [end]])
    return time, sums.repeat(2) - sums[-1] * (time - start) / (end - start)


def mainshock(psi: Record, events: pd.DataFrame, projection: Projection) -> Plot:
    """`psi` is a row of the identifications. Three panels need a page's width."""
    width = figure_width() if figure_width() > _NARROWEST else PAGE_MM / MM_PER_INCH
    figure, box = Figure((width, 3.05), facecolor="white"), events_of(psi, events)
    is_precursor = box["year"] >= decimal_years(psi["time"]) - psi["T_P_years"] - 1e-9
    prior, precursors = box[~is_precursor], box[is_precursor]
    _draw_box(figure, psi, prior, precursors, projection)
    _draw_history(figure, psi, prior, precursors)
    add_legend(figure, columns=5)
    columns = box[["time", "longitude", "latitude", "magnitude_unrounded"]]
    anomaly = cumulative_anomaly(psi, box)[1][2:-1:2]  # just after each event
    return Plot(figure, [{**columns, "is_precursor": is_precursor, "anomaly": anomaly}])


def _draw_box(
    figure: Figure,
    psi: Record,
    prior: pd.DataFrame,
    precursors: pd.DataFrame,
    projection: Projection,
) -> None:
    x, y, east, north = (psi[key] for key in ("x", "y", "half_width_km", "half_height_km"))
    box = Shape(shapely.box(x - east, y - north, x + east, y + north), geographic=False)
    outline = Region(box, projection).in_degrees
    frame = Frame.around(outline.bounds, margin=0.2, square=True)
    basemap = Basemap(add_axes(figure, (0.55, 0.56, 2.15, 2.15)), frame)
    label(basemap.axes, f"M {psi['M_m']:.2f} on {psi['time'].date()}")
    basemap.outline(outline, color=INK, lw=0.8)
    for group, style in ((prior, _PRIOR), (precursors, _PRECURSOR), (psi, _MAINSHOCK)):
        basemap.plot(group["longitude"], group["latitude"], zorder=3, **style)


def _draw_history(
    figure: Figure, psi: Record, prior: pd.DataFrame, precursors: pd.DataFrame
) -> None:
    end = float(decimal_years(psi["time"]))
    in_days = end - psi["window_start"] < 2

    def at(year: Any) -> Any:
        return (year - end) * DAYS_PER_YEAR if in_days else year

    start, onset, stop = at(np.array([psi["window_start"], end - psi["T_P_years"], end]))
    width = figure.get_figwidth() - 3.6
    magnitudes, anomaly = (add_chart(figure, (3.45, y, width, 1.0)) for y in (1.71, 0.56))
    for name, group, style in (
        ("Before the onset", prior, _PRIOR),
        ("Precursors", precursors, _PRECURSOR),
    ):
        magnitudes.plot(at(group["year"]), group["magnitude_unrounded"], label=name, **style)
    magnitudes.plot(stop, psi["M_m"], label="Mainshock", clip_on=False, **_MAINSHOCK)
    levels = [psi["M_prior"], psi["M_P"]], [start, onset], [onset, stop]
    magnitudes.hlines(*levels, colors=INK, lw=1, label="Mean of the three largest")
    label(magnitudes, f"Rate ratio {psi['rate_ratio']:.1f}", y="Magnitude")
    magnitudes.tick_params(labelbottom=False)
    magnitudes.margins(y=0.1)

    time, height = cumulative_anomaly(psi, pd.concat([prior, precursors]))
    anomaly.plot(at(time), height, color=INK, lw=1)
    label(anomaly, "", "Days from the mainshock" if in_days else "Year", "Cumulative\nanomaly")
    for axes, name in ((magnitudes, ""), (anomaly, "Onset")):
        axes.axvline(onset, color=BLUE, ls="--", lw=0.9, label=name)
        axes.set_xlim(start, stop + 0.03 * (stop - start))
        axes.locator_params(nbins=5)
