"""A map with land, lakes, borders and towns, and the things that are drawn on it."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from eepas_core.arrays import Floats
from eepas_core.plots.coastlines import Town, borders, coasts, lakes
from eepas_core.plots.coastlines import towns as largest_towns
from eepas_core.plots.frame import Frame, Raster
from eepas_core.plots.style import (
    GREY,
    INK,
    SMALL_TEXT,
    TOP_MARGIN,
    Style,
    add_axes,
    figure_width,
    label,
)
from eepas_core.region.projection import near

if TYPE_CHECKING:
    import pandas as pd

SEA, LAKE, LAND, COAST = "#eef4f8", "#dfebf4", "#fbfaf6", "#4d5661"
HATCH = "#d9dde3"

_LEFT_MARGIN, _RIGHT_MARGIN = 0.48, 0.2
_ROOM_PER_LONGITUDE = 0.55  # inches for a label such as 116.5°W
_ROOM_PER_TOWN = 1.0  # square inches
_LETTER, _LINE, _TOWN_GAP = 0.048, 0.095, 0.15  # inches, for a town's name


def _area(rings: list[Floats]) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))


def _clear_of_each_other(frame: Frame, width: float) -> dict[Town, int]:
    """A few large towns that fit a map `width` inches wide, and each name's side (east is 1)."""
    height = width * frame.height_over_width
    most = max(round(width * height / _ROOM_PER_TOWN), 1)
    sides: dict[Town, int] = {}
    taken: list[Bbox] = []
    for town in largest_towns(frame.bounds, count=6 * most):
        town = town._replace(longitude=float(near(town.longitude, frame.longitude)))
        x = width * (town.longitude - frame.west) / (frame.east - frame.west)
        y = height * (town.latitude - frame.south) / (frame.north - frame.south)
        length = _LETTER * (len(town.name) + 2)
        for side in (1, -1):
            box = Bbox.from_bounds(min(x, x + side * length), y - _LINE / 2, length, _LINE)
            cut_off = box.x0 < 0 or box.x1 > width or box.y0 < 0 or box.y1 > height
            if not cut_off and not box.count_overlaps(taken):
                sides[town] = side
                taken.append(box.padded(_TOWN_GAP))
                break
        if len(sides) == most:
            break
    return sides


def _central_longitude(frame: Frame) -> float:
    """For Cartopy, whose maps end 180° to either side of it."""
    return frame.longitude if frame.west < -180 or frame.east > 180 else 0.0


class Basemap:
    """Equirectangular, so that pixels stay rectangles, and true to scale at its centre."""

    def __init__(self, axes: Any, frame: Frame) -> None:
        """On Matplotlib's axes, or on Cartopy's, which keep the projection that they have."""
        self.axes, self.figure, self.frame = axes, axes.figure, frame
        self._centre, self._transform = 0.0, axes.transData
        if hasattr(axes, "projection"):
            from cartopy.crs import PlateCarree

            self._centre = _central_longitude(frame)
            if axes.projection != (degrees := PlateCarree(central_longitude=self._centre)):
                self._transform = degrees
        axes.set_facecolor(SEA)
        self._draw_frame()
        self._draw_land()
        self._draw_towns()

    @classmethod
    def alone(
        cls,
        title: str,
        frame: Frame,
        room_below: float,
        cartopy: bool = False,
    ) -> "Basemap":
        """A figure of its own, as tall as the frame asks.

        Cartopy's axes look the same and take longer; they are for users to draw more on.
        """
        width = figure_width() - _LEFT_MARGIN - _RIGHT_MARGIN
        height, bottom = width * min(frame.height_over_width, 1.3), 0.24 + room_below
        figure = Figure((figure_width(), bottom + height + TOP_MARGIN), facecolor="white")
        projection = None
        if cartopy:
            from cartopy.crs import PlateCarree

            projection = PlateCarree(central_longitude=_central_longitude(frame))
        axes = add_axes(figure, (_LEFT_MARGIN, bottom, width, height), projection=projection)
        label(axes, title)
        return cls(axes, frame)

    @property
    def _is_projected(self) -> bool:
        return self._transform is not self.axes.transData

    @property
    def _width_inches(self) -> float:
        box = self.axes.get_position(original=True).transformed(self.figure.transSubfigure)
        return float(min(box.width, box.height / self.frame.height_over_width) / self.figure.dpi)

    def _draw_frame(self) -> None:
        axes, frame = self.axes, self.frame
        west, east = frame.west - self._centre, frame.east - self._centre
        if self._is_projected:
            axes.set_extent((west, east, frame.south, frame.north), self._transform)
            text = {"size": SMALL_TEXT, "color": INK}
            axes.gridlines(
                draw_labels=["bottom", "left"], linewidth=0, xlabel_style=text, ylabel_style=text
            )
            return
        axes.set(xlim=(west, east), ylim=(frame.south, frame.north), aspect=frame.stretch)
        most = max(round(self._width_inches / _ROOM_PER_LONGITUDE), 2)
        meridians = {at - self._centre: text for at, text in frame.meridians(most)}
        for axis, ticks in ((axes.xaxis, meridians), (axes.yaxis, dict(frame.parallels()))):
            axis.set_visible(True)
            if not axis.get_label_text():
                axis.set_label_coords(0, 0)  # or every tick is measured to place an empty label
            axis.set_ticks(list(ticks), list(ticks.values()))

    def _draw_land(self) -> None:
        shift = np.array([self._centre, 0])
        rings = [ring - shift for ring in coasts(self.frame.bounds)]
        lines = [line - shift for line in borders(self.frame.bounds)]
        shores = [ring - shift for ring in lakes(self.frame.bounds)]
        for layer in (
            PathCollection([_area(rings)], facecolors=LAND, linewidths=0, zorder=0),
            PathCollection([_area(shores)], facecolors=LAKE, linewidths=0, zorder=0),
            LineCollection(shores, colors=COAST, linewidths=0.2, zorder=2),
            LineCollection(lines, colors=GREY, linewidths=0.3, zorder=2),
            LineCollection(rings, colors=COAST, linewidths=0.4, zorder=2),
        ):
            layer.set_transform(self._transform)
            self.axes.add_collection(layer, autolim=False)

    def _draw_towns(self) -> None:
        """Above the rates and under the earthquakes, each name on a pale patch."""
        width = self._width_inches
        named = _clear_of_each_other(self.frame, width)
        gap = _LETTER * (self.frame.east - self.frame.west) / width
        for town, side in named.items():
            self.axes.text(
                x=town.longitude - self._centre + side * gap,
                y=town.latitude,
                s=town.name,
                transform=self._transform,
                ha="left" if side > 0 else "right",
                va="center",
                size=5.5,
                color=INK,
                bbox={"pad": 0.5, "facecolor": "white", "alpha": 0.65, "linewidth": 0},
                zorder=3.5,
                parse_math=False,
            )
        longitudes, latitudes = [t.longitude for t in named], [t.latitude for t in named]
        self.plot(longitudes, latitudes, "s", ms=2.2, color=INK, mec="white", mew=0.4, zorder=3.5)

    def _x(self, longitude: Any) -> Floats:
        return near(np.asarray(longitude, float), self.frame.longitude) - self._centre

    def plot(self, longitude: Any, latitude: Any, *style: str, **options: Any) -> None:
        self.axes.plot(self._x(longitude), latitude, *style, transform=self._transform, **options)

    def outline(self, area: shapely.Geometry, **options: Any) -> None:
        rings = shapely.get_rings(shapely.get_parts(area))
        broken = [np.vstack([shapely.get_coordinates(ring), [np.nan, np.nan]]) for ring in rings]
        self.plot(*np.vstack(broken).T, zorder=3, **options)

    def image(self, raster: Raster, values: Floats, **options: Any) -> Any:
        west, south, east, north = raster.bounds
        extent = west - self._centre, east - self._centre, south, north
        return self.axes.imshow(
            values,
            extent=extent,
            origin="lower",
            aspect=self.axes.get_aspect(),
            transform=self._transform,
            interpolation="nearest",
            zorder=1,
            **options,
        )

    def hatch(self, key: str) -> None:
        """All that no image covers, so that a blank is not read as a low value."""
        style: Style = {"fill": False, "hatch": "/////", "edgecolor": HATCH, "linewidth": 0}
        whole = Rectangle((0, 0), 1, 1, transform=self.axes.transAxes, zorder=0.5, **style)
        whole.set_label(key)
        self.axes.add_artist(whole)

    def earthquakes(self, events: "pd.DataFrame", colour: str = "white") -> None:
        """Circles that grow with magnitude, the small ones on top, with a key for the legend."""
        if events.empty:
            return
        events = events.sort_values("magnitude", ascending=False)
        magnitude = events["magnitude"].to_numpy(float)
        smallest, largest = np.nanmin(magnitude), np.nanmax(magnitude)
        style = {"facecolors": colour, "edgecolors": INK, "linewidths": 0.5, "alpha": 0.85}
        style |= {"transform": self._transform, "zorder": 4}

        def area(size: Any) -> Any:
            return (2.6 + 5.5 * (size - smallest) / max(largest - smallest, 2)) ** 2

        self.axes.scatter(
            self._x(events["longitude"]), events["latitude"], area(magnitude), **style
        )
        for size in sorted({round(smallest, 1), round(largest, 1)}):
            self.axes.scatter([], [], area(size), label=f"M {size:.1f}", **style)
