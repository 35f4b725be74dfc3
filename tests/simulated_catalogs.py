"""Simulated catalogs for the health checks and the proposed study, and ways to damage any."""

from datetime import date

import numpy as np
import pandas as pd

from eepas_core.catalog.rounding import round_half_up

START, END = date(1980, 1, 1), date(2020, 1, 1)


def simulated(seed=0, per_year=150, longitude=13.0, years=40):
    """Two belts that fade into aseismic ground, from M 2.5 up, with aftershocks and swarms."""
    rng = np.random.default_rng(seed)

    def magnitudes(count):
        return 2.45 + rng.exponential(1 / np.log(10), count)

    count = per_year * years
    days, size = rng.uniform(0, 365.25 * years, count), magnitudes(count)
    belt = rng.choice([-1.0, 1.0], count)
    x, y = rng.normal(belt, 0.4), rng.normal(0, 1.0, count)

    parent = np.repeat(np.arange(count), rng.poisson(0.06 * 10 ** (size.clip(max=6.8) - 2.45)))
    lag = 0.003 * (rng.random(len(parent)) ** -5 - 1)  # Omori's law, p = 1.2
    spread = 1e-4 * 10 ** (size[parent] / 2) + 0.01
    swarm = np.repeat(rng.choice(count, 4), 200)
    origin = np.append(parent, swarm)
    lag = np.append(lag, rng.uniform(0, 200, len(swarm)))
    spread = np.append(spread, np.full(len(swarm), 0.03))

    days = np.append(days, days[origin] + lag)
    inside = days < 365.25 * years
    events = pd.DataFrame(
        {
            "longitude": (np.append(x, rng.normal(x[origin], spread)) + longitude + 180) % 360
            - 180,
            "latitude": np.append(y, rng.normal(y[origin], spread)) + 42,
            "depth": 10.0,
            "magnitude": np.append(size, magnitudes(len(origin))).round(2),
        }
    )[inside]
    events.insert(0, "time", np.datetime64(START) + (days[inside] * 864e8).astype("m8[us]"))
    return in_order(events)


def in_order(events):
    return events.sort_values("time", kind="stable", ignore_index=True)


def during(events, start, end="2100"):
    return (events["time"] >= start) & (events["time"] < end)


def repeated(events, which, seconds, km, magnitude=0.0):
    """With a second agency's account of the rows `which`, at offsets that scatter."""
    rng, again = np.random.default_rng(1), events[which].copy()
    scatter = rng.uniform(0.5, 1.5, (2, len(again)))
    again["time"] += (1e6 * seconds * scatter[0]).astype("m8[us]")
    again["latitude"] += km / 111 * scatter[1]
    again["magnitude"] += rng.uniform(-magnitude, magnitude, len(again)).round(2)
    return in_order(pd.concat([events, again]))


def as_read(selected):
    """A study's events.parquet, as a catalog again."""
    columns = ["time", "longitude", "latitude", "depth"]
    return selected[columns].assign(magnitude=selected["magnitude_unrounded"])


def on_grid(events, degrees=0.1):
    rounded = (events[["longitude", "latitude"]] / degrees).round() * degrees
    return events.assign(**rounded.round(3))


def dates_only(events):
    return events.assign(time=events["time"].dt.floor("D"))


def in_steps(events, step=0.25):
    return events.assign(magnitude=round_half_up(events["magnitude"].to_numpy() + 0.001, step))


def copied(events):
    """Most events that closely follow the one before take its epicentre."""
    place = events[["longitude", "latitude"]]
    follows = (events["time"].diff().dt.days < 10) & (place.diff().abs().max(axis=1) < 0.1)
    follows &= np.random.default_rng(0).random(len(events)) < 0.7
    return events.assign(**place.mask(follows, axis=0).ffill())


def all_coarse(events):
    return in_steps(dates_only(on_grid(events)))


def swarms(seed, onsets, days=730, per_year=10, count=1500, lasting=20):
    """A volcano from 1980 on: a weak background, and swarms that start on those days and fade."""
    rng = np.random.default_rng(seed)
    background = rng.uniform(0, days, round(per_year * days / 365))
    bursts = [onset + rng.gamma(2, lasting / 2, count) for onset in onsets]
    t = np.concatenate([background, *bursts])
    t = t[t < days]
    events = {
        "time": np.datetime64(START) + (t * 864e8).astype("m8[us]"),
        "longitude": rng.normal(13, 0.03, len(t)),
        "latitude": rng.normal(42, 0.03, len(t)),
        "depth": 5.0,
        "magnitude": (0.95 + rng.exponential(1 / np.log(10), len(t))).round(2),
    }
    return in_order(pd.DataFrame(events))
