"""The shapes of the advisory's map and chart.

The page draws them as SVG and leaves their text to the browser, which can set any script.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any
from unicodedata import east_asian_width

import numpy as np
import pandas as pd
import shapely
from contourpy import contour_generator
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from eepas_app.advisory.forecast import Advisory, Comparison
from eepas_app.advisory.shaking import Shaking
from eepas_app.advisory.wording import rounded
from eepas_core.answers.probability import RANGE_LEVEL
from eepas_core.arrays import Floats
from eepas_core.plots import coastlines
from eepas_core.region.projection import GEOD, near

# From each chance up. They are the same on every map, and darken evenly, as print in grey needs.
COLOURS = {0.001: "#fffbdc", 0.01: "#fff0ad", 0.05: "#fedc85", 0.1: "#fdc168"}
COLOURS |= {0.2: "#fb9f50", 0.35: "#f37944", 0.5: "#df4f39", 0.75: "#b52a35"}

_WIDTH = 340  # about a phone's pixels, as are the lengths below
_LETTER, _LINE, _STAR = 7, 12, 12
# Where a name may stand: which of its ends is fixed, and how far right of and below its town.
_SIDES = [("start", 5, 0), ("end", -5, 0)]
_SIDES += [(anchor, 0, down) for anchor in ("middle", "start", "end") for down in (-10, 10)]
_SIDES += [("start", _STAR, 0), ("end", -_STAR, 0)]  # for a town under the star
_MOST_LABELS, _ROOM_FOR_MINOR_LABEL = 18, 9
_CHART_HEIGHT = 100


def colour_of(chance: float) -> str | None:
    return next((COLOURS[level] for level in reversed(COLOURS) if chance >= level), None)


def _path(lines: Iterable[Floats]) -> str:
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in lines)


def map_shapes(advisory: Advisory, shaking: Shaking) -> dict[str, Any]:
    """Azimuthal equidistant about the zone's centre, which serves at the poles and at 180° too."""
    zone, pixels_per_km = advisory.zone, _WIDTH / 2 / shaking.view_km

    def drawn(longitude: Any, latitude: Any) -> Floats:
        east, north = np.full((2, len(longitude)), [[zone.longitude], [zone.latitude]])
        azimuth, _, metres = GEOD.inv(east, north, np.asarray(longitude), np.asarray(latitude))
        towards = np.array([np.sin(np.radians(azimuth)), -np.cos(np.radians(azimuth))])
        return (_WIDTH / 2 + towards * metres / 1000 * pixels_per_km).T.round(1)

    def placed(table: pd.DataFrame) -> Floats:
        return drawn(table["longitude"], table["latitude"])

    def outlines(lines: list[Floats]) -> str:
        """A long edge is straight in degrees, and so is curved here."""
        parts = (shapely.segmentize(shapely.LineString(line), 1) for line in lines)
        return _path(drawn(*shapely.get_coordinates(part).T) for part in parts)

    longitudes, latitudes = near(shaking.mesh[0], zone.longitude), shaking.mesh[1]
    bounds = longitudes.min(), latitudes.min(), longitudes.max(), latitudes.max()
    across = np.linspace(0, _WIDTH, len(shaking.on_map))
    logs = np.log(shaking.on_map + 1e-12)
    contours = contour_generator(across, across[::-1], logs, fill_type="OuterOffset")
    stars = placed(pd.DataFrame([advisory.mainshock, *advisory.other_shocks]))
    towns = shaking.towns.sort_values("leads", ascending=False, kind="stable")
    bar_km = rounded(shaking.view_km / 3, figures=1)
    bar = Bbox.from_bounds(0, _WIDTH - 2 * _LINE, _WIDTH / 4, 2 * _LINE)
    star = Bbox([stars[0] - _STAR / 2, stars[0] + _STAR / 2])
    dots = np.unique(placed(advisory.aftershocks).round(), axis=0)
    return {
        "width": _WIDTH,
        "pixels_per_km": pixels_per_km,
        "shades": {
            colour: _path(_rings(*contours.filled(np.log(level), np.inf)))
            for level, colour in COLOURS.items()
        },
        "coasts": outlines(coastlines.coasts(bounds)),
        "lakes": outlines(coastlines.lakes(bounds)),
        "borders": outlines(coastlines.borders(bounds)),
        "dots": "".join(f"M{x:g},{y:g}h0" for x, y in dots if 0 < x < _WIDTH and 0 < y < _WIDTH),
        "stars": stars.tolist(),
        "labels": list(islice(_labels(towns, placed(towns), [bar, star]), _MOST_LABELS)),
        "bar_km": bar_km,
    }


def _rings(points: Any, offsets: Any) -> Iterator[Floats]:
    for polygon, starts in zip(points, offsets, strict=True):
        yield from np.split(polygon, starts[1:-1])


def _labels(towns: pd.DataFrame, places: Floats, taken: list[Bbox]) -> Iterator[dict[str, Any]]:
    """Each town whose name finds room next to it. Minor ones need more room."""
    taken += [Bbox.from_bounds(x - 2, y - 2, 4, 4) for x, y in places[towns["leads"]]]
    for name, leads, (x, y) in zip(towns["name"], towns["leads"], places, strict=True):
        if min(x, y) < 0 or max(x, y) > _WIDTH:
            continue
        length = _LETTER * sum(2 if east_asian_width(letter) in "WF" else 1 for letter in name)
        for anchor, right, down in _SIDES:
            text_x, middle = x + right, y + down
            left = text_x - length * {"start": 0, "middle": 0.5, "end": 1}[anchor]
            box = Bbox.from_bounds(left, middle - _LINE / 2, length, _LINE)
            room = box.padded(0 if leads else _ROOM_FOR_MINOR_LABEL)
            if min(box.min) >= 0 and max(box.max) <= _WIDTH and not room.count_overlaps(taken):
                text = {"anchor": anchor, "text_x": round(text_x), "text_y": round(middle + 4)}
                yield {"name": name, "leads": leads, "x": x, "y": y} | text
                taken += [box, Bbox.from_bounds(x - 2, y - 2, 4, 4)]
                break


def chart_shapes(comparison: Comparison) -> dict[str, Any]:
    """The count since the comparison's start, as it came and as it was forecast."""
    first, days = comparison.days[0], comparison.days[-1] - comparison.days[0]
    per_day, unit = (24, "chart_hours") if days < 3 else (1, "chart_days")
    low, high = np.transpose([[0, 0], *(count.central(RANGE_LEVEL) for count in comparison.counts)])
    means = [0, *(count.mean for count in comparison.counts)]
    observed = len(comparison.observed_days)
    top, width = 1.05 * max(high[-1], means[-1], observed, 1), _WIDTH - 60

    def line(at_days: Floats, counts: Any) -> Floats:
        return np.c_[width * (at_days - first) / days, _CHART_HEIGHT * (1 - np.divide(counts, top))]

    def ticks(end: float, length: float, is_whole: bool) -> dict[float, float]:
        values = MaxNLocator(5, steps=[1, 2, 5, 10], integer=is_whole).tick_values(0, end)
        return {float(value): round(length * value / end, 1) for value in values if value <= end}

    steps = np.r_[first, np.repeat(comparison.observed_days, 2), comparison.days[-1]]
    return {
        "width": width,
        "height": _CHART_HEIGHT,
        "unit": unit,
        "range": _path([np.r_[line(comparison.days, low), line(comparison.days, high)[::-1]]]),
        "expected": _path([line(comparison.days, means)]),
        "recorded": _path([line(steps, np.repeat(np.arange(observed + 1), 2))]),
        "times": ticks(days * per_day, width, is_whole=False),
        "counts": ticks(top, _CHART_HEIGHT, is_whole=True),
    }
