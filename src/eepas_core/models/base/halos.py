"""On the atlas, each chart also holds copies of the events around its own box: its halo.

So an event near a seam finds its parents and its precursors on its own chart, and the models need
know nothing of seams. A copy is never in R, so it is no target and adds to no mean rate.
"""

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats, Integers
from eepas_core.catalog.precision.spreading import Placed, Spreading
from eepas_core.region import atlas
from eepas_core.region.projection import Projection, near


def halo_km(magnitude: Floats) -> Floats:
    """How far beyond a box its chart holds an earthquake: 520 km at M 5, and 2,500 km at M 9."""
    return 500 + 10 ** (0.5 * np.minimum(magnitude, 9.5) - 1.2)


def with_halos(events: pd.DataFrame) -> pd.DataFrame:
    """Each event, followed by its copies, which are `in_halo`. Off the atlas there are none."""
    if not atlas.holds(x := events["x"].to_numpy()):
        return events
    longitude, latitude, magnitude = events[["longitude", "latitude", "magnitude"]].to_numpy().T
    own, reach = atlas.chart_of(x), halo_km(magnitude)
    is_held = [_km_beyond(box, longitude, latitude) < reach for box in atlas.BOXES]
    rows, charts = np.nonzero(np.transpose(is_held))
    order = np.lexsort((charts != own[rows], rows))
    rows, charts = rows[order], charts[order]
    table, in_halo = events.iloc[rows].reset_index(drop=True), charts != own[rows]
    table["in_testing_region"] &= ~in_halo
    copies = rows[in_halo]
    moved = atlas.on_chart(atlas.unit_vectors(longitude[copies], latitude[copies]), charts[in_halo])
    table.loc[in_halo, ["x", "y"]] = np.column_stack(moved)
    return table.assign(in_halo=in_halo)


def without_halos(events: pd.DataFrame) -> pd.DataFrame:
    """Each earthquake once."""
    if "in_halo" not in events:
        return events
    return events[~events["in_halo"]].drop(columns="in_halo").reset_index(drop=True)


def original_rows(events: pd.DataFrame) -> Integers:
    """For each row, that of the event which it is a copy of, or its own."""
    return np.maximum.accumulate(np.where(events.get("in_halo", False), 0, np.arange(len(events))))


def spread(
    spreading: Spreading, events: pd.DataFrame, origin: str, projection: Projection
) -> Placed:
    """As `Spreading.apply`. A copy goes where its original does, and stays on its own chart."""
    if "in_halo" not in events:
        return spreading.apply(events, origin, projection)
    firsts = np.flatnonzero(~events["in_halo"])
    originals = events.iloc[firsts].assign(first=firsts, rows=np.diff(firsts, append=len(events)))
    originals, t, x, y = spreading.apply(originals, origin, projection)
    own = np.repeat(np.arange(len(originals)), originals["rows"])
    rows = originals["first"].to_numpy()[own] + np.arange(len(own)) - np.searchsorted(own, own)
    events = events.iloc[rows].reset_index(drop=True)
    return Placed(events, t[own], *atlas.beside(x[own], y[own], events["x"].to_numpy()))


def _km_beyond(box: Floats, longitude: Floats, latitude: Floats) -> Floats:
    """The distance from each point to the box, along a great circle."""
    west, south, east, north = np.radians(box)
    sideways = np.radians(np.abs(near(longitude - (box[0] + box[2]) / 2, 0))) - (east - west) / 2
    sin = np.sin(np.radians(latitude))
    cos = np.cos(np.radians(latitude)) * np.cos(np.maximum(sideways, 0))
    nearest = np.clip(np.arctan2(sin, cos), south, north)  # the latitude, on the nearer meridian
    return atlas.RADIUS_KM * np.arccos(np.minimum(sin * np.sin(nearest) + cos * np.cos(nearest), 1))
