"""Questions about the aftershocks of mainshocks in learning periods, to choose defaults by.

They follow the rules of the aftershock benchmark, whose own questions are from testing periods.
"""

from dataclasses import dataclass

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE, Events, Learning
from eepas_core.models.base.query import Query
from eepas_core.models.completeness import rupture_length_km
from eepas_core.models.spatial.cells import polygon_cells

AFTER = {"1h": (1 / 24, 1), "1d": (1, 7), "7d": (7, 30)}  # the start and the length, in days
LATE_DAYS, LATE_UNDER = 0.25, 1.5  # in a late list: how late, and up to how far above m0
_ANGLES = np.linspace(0, 2 * np.pi, 37)


@dataclass(frozen=True)
class Mainshock:
    query: Query  # one circle, and a window for each of `AFTER` that no larger shock precedes
    aftershocks: list[Events]  # that came in each window


def mainshocks(data: Dataset, learning: Learning) -> list[Mainshock]:
    events, limits, found = learning.events, learning.thresholds, []
    lowest = max(limits.m_target, limits.m0 + 1.75) - TOLERANCE
    in_period = (events.t >= learning.start) & (events.t < learning.end - 37)
    for row in np.flatnonzero(events.in_region & in_period & (events.m >= lowest)):
        t, m, x, y = (values[row] for values in events.points)
        radius = 20 + rupture_length_km(m)
        near = events[np.hypot(events.x - x, events.y - y) < radius]
        lag, smallest = near.t - t, max(m - 2.55, limits.m0)
        if np.any((lag > -60) & (lag < 0) & (near.m >= m)):
            continue
        first_larger = lag[(lag > 0) & (near.m > m)].min(initial=np.inf)
        spans = {name: (a, a + days) for name, (a, days) in AFTER.items() if a < first_larger}
        if spans:
            ring = np.c_[x + radius * np.cos(_ANGLES), y + radius * np.sin(_ANGLES)]
            windows = t + np.array(list(spans.values())).T.copy()
            query = Query(windows, polygon_cells([[ring]]), np.array([smallest, limits.m_max]))
            came = [near[(near.m >= smallest) & (lag >= a) & (lag < b)] for a, b in spans.values()]
            found.append(Mainshock(query, came))
    return found


def ranked_probability_score(cumulative: Floats, observed: int) -> float:
    """Σₖ (F(k) − [n ≤ k])² ln((k + 2)/(k + 1)). Lower is better."""
    cumulative = np.pad(cumulative, (0, max(observed + 1 - len(cumulative), 0)), constant_values=1)
    k = np.arange(len(cumulative))
    return float((cumulative - (observed <= k)) ** 2 @ np.log((k + 2) / (k + 1)))
