"""Where the study looks: the region, its margin, the pixel size and the depth limit."""

import math

import numpy as np
import pandas as pd

from eepas_app.proposal.choice import Choice, Choices
from eepas_catalog.errors import InputError
from eepas_core.arrays import Booleans, Floats
from eepas_core.catalog.health.findings import Box
from eepas_core.catalog.precision.places import KM_PER_DEGREE
from eepas_core.models.smoothing.settings import default_min_width_km
from eepas_core.region.projection import near
from eepas_core.region.regions import Region

MARGIN_KM = 100
_OUTLIERS = 0.005  # the share of events on each side that may be mislocated, or far afield
_WIDEST_DEGREES = 40  # of a proposed box
_ONE_SOURCE_KM, _AROUND_SOURCE_DEGREES = 30, 0.02
_PIXEL_SIZES = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0)
_USUAL_PIXEL = 0.1
_FEWEST_PIXELS, _MOST_PIXELS = 200, 15_000
_DEPTH_LIMITS = (40, 70)  # km: the crust, and shallow earthquakes by convention
_SHARE_WITHIN = (0.85, 0.4)  # of the larger events, for each limit to be enough
_LARGER_EVENTS = 300
_GREATEST_WITHIN = 0.5  # of the largest magnitude; the study's limits hold all of those shocks
_DEEPEST_GREAT_KM = 100  # unless they are deeper, where they do far less harm


def choose_box(events: pd.DataFrame) -> tuple[Choice[dict[str, list[float]]], Choice[int]]:
    """R and its margin: a box so far inside the catalog that S is covered too."""
    longitude, latitude = _unwrapped(events["longitude"].to_numpy()), events["latitude"].to_numpy()
    reason = f"holds the catalog but for the outer {_OUTLIERS:.1%} on each side, and a margin"
    spans = [np.ptp(np.quantile(one, [_OUTLIERS, 1 - _OUTLIERS])) for one in (longitude, latitude)]
    if max(spans) > 1.25 * _WIDEST_DEGREES:
        inside = _busiest_window(longitude, latitude)
        events, longitude, latitude = events[inside], longitude[inside], latitude[inside]
        reason = "the busiest part of a very wide catalog; choose with --region, which may be globe"

    # A sequence would outweigh the rest, so each place counts once a month.
    months = events["time"].to_numpy().astype("datetime64[M]").astype(int)
    places = pd.DataFrame({"x": longitude.round(1), "y": latitude.round(1), "month": months})
    counted = ~places.duplicated().to_numpy()
    shrink = max(math.cos(math.radians(np.median(latitude))), 0.1)
    size_km = KM_PER_DEGREE * min(np.ptp(longitude) * shrink, np.ptp(latitude))
    margin_km = int(min(MARGIN_KM, size_km / 10))
    step = 0.1 if size_km > 100 else 0.01
    # So narrow a catalog ends where its swarm does, not where it was cut, and a swarm may move on.
    is_one_source = 0 < size_km < _ONE_SOURCE_KM
    if is_one_source:
        reason = "holds the whole catalog, with room for it to spread"

    def limits(values: Floats, margin: float) -> tuple[float, float]:
        if is_one_source:
            low, high = values.min() - _AROUND_SOURCE_DEGREES, values.max() + _AROUND_SOURCE_DEGREES
            return math.floor(low / step) * step, math.ceil(high / step) * step
        around = margin + step
        low, high = np.quantile(values[counted], [_OUTLIERS, 1 - _OUTLIERS])
        greatest = values[_is_among_greatest(events)]
        low, high = min(low, greatest.min() - around), max(high, greatest.max() + around)
        low, high = max(low, values.min() + margin), min(high, values.max() - margin)
        return math.ceil(low / step) * step, math.floor(high / step) * step

    west, east = limits(longitude, margin_km / KM_PER_DEGREE / shrink)
    south, north = limits(latitude, margin_km / KM_PER_DEGREE)
    if west >= east or south >= north:
        raise InputError(
            "its epicentres lie on one point or line, and outline no region. Check the columns "
            "with `eepas catalog`, or give --region."
        )
    box = Box.from_bounds(west, south, east, north)
    return (
        Choice({"lon": list(box.lon), "lat": list(box.lat)}, reason),
        Choice(margin_km, "precursors count this far around R; the catalog has few beyond"),
    )


def choose_resolution(testing: Region, m0: float) -> Choices:
    """The pixel, and in a small region the narrowest kernel of the smoothed map."""
    area = testing.in_degrees.area
    if area > _MOST_PIXELS * _PIXEL_SIZES[-1] ** 2:
        return {"forecast.cell_degrees": Choice(_USUAL_PIXEL, "as in CSEP's global experiments")}
    fine_enough = [size for size in _PIXEL_SIZES if area / size**2 >= _FEWEST_PIXELS]
    finest = min(_USUAL_PIXEL, max(fine_enough, default=_PIXEL_SIZES[0]))
    size = next(one for one in _PIXEL_SIZES if one >= finest and area / one**2 <= _MOST_PIXELS)
    reason = f"about {area / size**2:,.0f} pixels; over {_MOST_PIXELS:,} is slow"
    choices: Choices = {"forecast.cell_degrees": Choice(size, reason)}
    if (width_km := round(size * KM_PER_DEGREE, 1)) < default_min_width_km(m0):
        choices["smoothing.min_width_km"] = Choice(width_km, "a pixel, since the region is small")
    return choices


def choose_depth(events: pd.DataFrame) -> Choice[int]:
    """`events` are those in R. The limit is set on the largest, from which the targets come."""
    depths = events.nlargest(_LARGER_EVENTS, "magnitude")["depth"].dropna()
    if depths.empty:
        return Choice(_DEPTH_LIMITS[0], "the default; events with no depth, as here, are kept")
    enough = (
        limit
        for limit, share in zip(_DEPTH_LIMITS, _SHARE_WITHIN, strict=True)
        if (depths <= limit).mean() >= share
    )
    limit = next(enough, 10 * math.ceil(depths.quantile(0.9) / 10))
    greatest = events["depth"][_is_among_greatest(events)]
    if (deepest := greatest[greatest <= _DEEPEST_GREAT_KM].max()) > limit:
        limit = max(_DEPTH_LIMITS[-1], 10 * math.ceil(deepest / 10))
    kept = (depths <= limit).mean()
    return Choice(limit, f"keeps {kept:.0%} of the {len(depths)} largest earthquakes in R")


def _is_among_greatest(events: pd.DataFrame) -> Booleans:
    magnitudes = events["magnitude"].to_numpy()
    return magnitudes >= magnitudes.max() - _GREATEST_WITHIN - 1e-9


def _unwrapped(longitude: Floats) -> Floats:
    """Numbered so that the break lies in the widest stretch without events."""
    meridians = np.unique(np.floor(longitude))
    stretches = np.diff(meridians, append=meridians[0] + 360)
    widest = stretches.argmax()
    return near(longitude, meridians[widest] + (stretches[widest] + 1) / 2 - 180)


def _busiest_window(longitude: Floats, latitude: Floats) -> np.ndarray:
    west = math.floor(longitude.min())
    counts, _, _ = np.histogram2d(
        longitude, latitude, bins=[west + np.arange(362), np.arange(-90, 91)]
    )
    for axis in (0, 1):
        counts = np.lib.stride_tricks.sliding_window_view(counts, _WIDEST_DEGREES, axis).sum(-1)
    column, row = np.unravel_index(counts.argmax(), counts.shape)
    east_of, north_of = longitude - (west + column), latitude - (row - 90)
    return (np.minimum(east_of, north_of) >= 0) & (np.maximum(east_of, north_of) < _WIDEST_DEGREES)
