"""Invented catalogs of recent events, for the world model."""

import numpy as np
import pandas as pd

from eepas_core.region.projection import GEOD

TIME = pd.Timestamp("2024-03-01T06:00")
PLACE = (37.0, 37.2)


def after(days):
    return (TIME + pd.Timedelta(days=days)).isoformat()


def events(days, longitude, latitude, magnitude, depth=10.0):
    times = TIME + pd.to_timedelta(np.atleast_1d(days), "D")
    columns = {"longitude": longitude, "latitude": latitude, "depth": depth, "magnitude": magnitude}
    return pd.DataFrame({"time": times.as_unit("ms")} | columns)


def joined(*tables):
    return pd.concat(tables).sort_values("time", ignore_index=True)


def mainshock(place=PLACE, magnitude=7.0, depth=10.0):
    return events(0, *place, magnitude, depth)


def sizes(rng, count, lowest):
    return (lowest - 0.05 + rng.exponential(1 / np.log(10), count).clip(max=1.6)).round(1)


def scattered(rng, place, count, km):
    metres = 1000 * km * np.sqrt(rng.random(count))
    return GEOD.fwd(*np.full((count, 2), place).T, 360 * rng.random(count), metres)[:2]


def aftershocks(count, first, last, lowest=4.5, place=PLACE, seed=1):
    """So many between those days, at a rate that falls as 1/t."""
    rng = np.random.default_rng(seed)
    days = np.geomspace(first, last, count)
    return events(days, *scattered(rng, place, count, km=20), sizes(rng, count, lowest))


def elsewhere(first, last, lowest=4.5):
    """What a global network lists, all of it far from `PLACE`."""
    rng, days = np.random.default_rng(2), np.arange(first, last, 0.05)
    places = rng.uniform(130, 290, len(days)), rng.uniform(-50, 10, len(days))
    return events(days, *places, sizes(rng, len(days), lowest))
