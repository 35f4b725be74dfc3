"""One Ψ identification: its box, its magnitudes and its cumulative anomaly."""

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eepas_core.artefacts import Record
from eepas_core.plots.basemap import Basemap
from eepas_core.plots.frame import Frame
from eepas_core.plots.style import BLUE, GREY, INK, ORANGE, add_chart, add_legend, label, years
from eepas_core.region.grid import Floats
from eepas_core.region.outlines import Shape
from eepas_core.region.projection import Projection
from eepas_core.region.regions import Region

_PRIOR = {"marker": "s", "ms": 3.2, "mew": 0, "ls": "", "color": GREY}
_PRECURSOR = {"marker": "o", "ms": 3.8, "mew": 0, "ls": "", "color": BLUE}
_MAINSHOCK = {"marker": "*", "ms": 13, "mew": 0.7, "ls": "", "color": ORANGE, "mec": INK}


def events_of(psi: Record, events: pd.DataFrame) -> pd.DataFrame:
    """The events that the identification rests on, with their decimal `year`."""
    inside = events[
        (events["magnitude_unrounded"].to_numpy() >= psi["threshold"])
        & (np.abs(events["x"].to_numpy() - psi["x"]) <= psi["half_width_km"])
        & (np.abs(events["y"].to_numpy() - psi["y"]) <= psi["half_height_km"])
    ]
    inside = inside.assign(year=years(inside["time"]))
    return inside[(inside["year"] >= psi["window_start"]) & (inside["time"] < psi["time"])]


def cumulative_anomaly(psi: Record, box: pd.DataFrame) -> tuple[Floats, Floats]:
    """The corners of C(t) = Σ (Mᵢ − c + 0.1) − k (t − t_s), which is 0 at both ends."""
    start, end = psi["window_start"], float(years(psi["time"]))
    sums = np.append(0, (box["magnitude_unrounded"] - psi["threshold"] + 0.1).cumsum())
    time = np.concatenate([[start], box["year"].to_numpy().repeat(2), [end]])
    return time, sums.repeat(2) - sums[-1] * (time - start) / (end - start)


def mainshock(psi: Record, events: pd.DataFrame, projection: Projection) -> Figure:
    """`psi` is a row of the identifications."""
    figure, box = Figure((8.6, 4), facecolor="white"), events_of(psi, events)
    end = float(years(psi["time"]))
    onset = end - psi["T_P_years"]
    is_precursor = box["year"] >= onset - 1e-9
    groups = (
        ("Before the onset", box[~is_precursor], _PRIOR),
        ("Precursors", box[is_precursor], _PRECURSOR),
    )

    outline = _outline(psi, projection)
    basemap = Basemap(figure, (0.75, 0.7, 2.9, 2.85), Frame.around(outline.bounds, margin=0.3))
    label(basemap.axes, f"M {psi['M_m']:.2f} on {psi['time']:%Y-%m-%d}")
    basemap.outline(outline, color=INK, lw=1.1)
    magnitudes, anomaly = (add_chart(figure, (4.45, y, 3.95, 1.28)) for y in (2.27, 0.8))
    for name, group, style in groups:
        basemap.plot(group["longitude"], group["latitude"], zorder=3, **style)
        magnitudes.plot(group["year"], group["magnitude_unrounded"], label=name, **style)
    basemap.plot(psi["longitude"], psi["latitude"], zorder=4, **_MAINSHOCK)
    magnitudes.plot(end, psi["M_m"], label="Mainshock", clip_on=False, **_MAINSHOCK)
    levels = [psi["M_prior"], psi["M_P"]], [psi["window_start"], onset], [onset, end]
    magnitudes.hlines(*levels, colors=INK, lw=1, label="Mean of the three largest")
    label(magnitudes, f"Rate ratio {psi['rate_ratio']:.1f}", y="Magnitude")
    magnitudes.tick_params(labelbottom=False)

    anomaly.plot(*cumulative_anomaly(psi, box), color=INK, lw=1)
    label(anomaly, "", "Year", "Cumulative\nanomaly")
    _mark_onset(magnitudes, psi["window_start"], onset, end, "")
    _mark_onset(anomaly, psi["window_start"], onset, end, "Onset")
    add_legend(figure, columns=5)
    return figure


def _outline(psi: Record, projection: Projection) -> shapely.Geometry:
    x, y, east, north = (psi[key] for key in ("x", "y", "half_width_km", "half_height_km"))
    box = Shape(shapely.box(x - east, y - north, x + east, y + north), geographic=False)
    return Region(box, projection).in_degrees


def _mark_onset(axes: Axes, start: float, onset: float, end: float, name: str) -> None:
    axes.axvline(onset, color=BLUE, ls="--", lw=0.9, label=name)
    axes.set_xlim(start, end + 0.03 * (end - start))
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
