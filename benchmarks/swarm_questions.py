"""Questions about the busiest places of learning periods, and of a catalog of simulated swarms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from aftershock_questions import mainshocks
from scipy.spatial import KDTree
from steady_catalogs import FIRST_YEAR, HALF_SIDE_KM, KM_PER_DEGREE, YEAR, Laws

from eepas_core.arrays import Integers
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import Learning
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import polygon_cells

HORIZONS = (3, 30, 180)  # days
SIMULATED_YEARS = 18
_MOST_QUESTIONS, _FEWEST_EVENTS, _WINDOWS_BACK = 30, 6, 4
_MOST_MAINSHOCKS = 12
_ANGLES = np.linspace(0, 2 * np.pi, 13)


@dataclass(frozen=True)
class Questions:
    query: Query  # question n is about window n and cell n, or the only cell
    came: Integers
    came_before: Integers  # in the window before


def after_mainshocks(data: Dataset, learning: Learning) -> list[Questions]:
    """As in the aftershock benchmark, which places that learn must not spoil."""
    found = mainshocks(data, learning)
    return [
        Questions(each.query, came := np.array([len(own) for own in each.aftershocks]), 0 * came)
        for each in found[:: len(found) // _MOST_MAINSHOCKS + 1]
    ]


def busiest_places(learning: Learning, days: float, share_of_windows: float) -> Questions | None:
    """Each window's circle is where most events came in the four before it. None sees its answer.

    The windows are spread evenly over that share of them in which those events were most.
    """
    events, limits, found = learning.events, learning.thresholds, []
    radius = 25.0 if limits.m0 < 4 else 50.0
    for first in np.arange(learning.start, learning.end - days, days):
        ends = events.count_before(first + days * np.array([-_WINDOWS_BACK, -1, 0, 1]))
        lately = events[ends[0] : ends[2]]
        places = np.c_[lately.x, lately.y][lately.in_region]
        if len(places) < _FEWEST_EVENTS:
            continue
        tried = places[:: len(places) // 50 + 1]
        near = KDTree(places).query_ball_point(tried, radius / 2)
        busiest = max(near, key=len)
        x, y = places[busiest].mean(axis=0)
        before, came = (
            np.sum(np.hypot(events.x[a:b] - x, events.y[a:b] - y) < radius)
            for a, b in (ends[1:3], ends[2:])
        )
        if len(busiest) >= _FEWEST_EVENTS:
            found.append((len(busiest), first, x, y, came, before))
    if not found:
        return None
    found = sorted(found, reverse=True)[: max(int(share_of_windows * len(found)), _MOST_QUESTIONS)]
    _, firsts, x, y, came, before = np.transpose(found[:: (len(found) - 1) // _MOST_QUESTIONS + 1])
    corners = radius * np.sqrt(np.pi / 3) * np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]  # same area
    cells = polygon_cells([[corners + centre] for centre in np.c_[x, y]])
    query = Query(np.array([firsts, firsts + days]), cells, np.array([limits.m0, limits.m_max]))
    return Questions(query, came.astype(int), before.astype(int))


def simulated_swarms(
    seed: int, swarms: int, days: float, events_each: int, roughness: float, from_year: float
) -> pd.DataFrame:
    """A steady background, and swarms of about that length and size. All have aftershocks.

    The logarithm of a swarm's rate wanders, with `roughness` as its standard deviation.
    """
    random, laws, span = (
        np.random.default_rng(seed),
        Laws(0.4, largest=6.45),
        SIMULATED_YEARS * YEAR,
    )
    count = random.poisson(100 * SIMULATED_YEARS)
    places = random.uniform(-HALF_SIDE_KM, HALF_SIDE_KM, (2, count))
    parts = [np.vstack([random.uniform(0, span, count), places])]
    for first in np.linspace(from_year * YEAR, span, swarms, endpoint=False):
        length, steps = days * random.lognormal(0, 0.4), np.linspace(0, 1, 200)
        walk = np.convolve(random.normal(size=299), np.exp(-np.arange(100) / 20), "valid")
        rate = np.exp(roughness * walk / walk.std()) * np.sin(np.pi * steps**0.6)
        count = int(random.lognormal(np.log(events_each), 0.6))
        times = np.interp(random.random(count), rate.cumsum() / rate.sum(), steps)
        centre = random.uniform(-0.8 * HALF_SIDE_KM, 0.8 * HALF_SIDE_KM, (2, 1))
        parts.append(np.vstack([first + length * times, random.normal(centre, 4, (2, count))]))
    t, x, y = np.hstack(parts)
    generations = [np.array([t, laws.magnitudes(random, len(t)), x, y])]
    while generations[-1].size:
        generations.append(laws.aftershocks(random, generations[-1]))
    events = np.hstack(generations)
    t, m, x, y = events[:, (events[0] < span) & (np.abs(events[2:]).max(axis=0) < 2 * HALF_SIDE_KM)]
    time = np.datetime64(f"{FIRST_YEAR}-01-01", "us") + (t * 86_400e6).astype("m8[us]")
    columns = {"longitude": x / KM_PER_DEGREE, "latitude": y / KM_PER_DEGREE, "magnitude": m}
    return pd.DataFrame({"time": time, **columns}).sort_values("time", ignore_index=True)
