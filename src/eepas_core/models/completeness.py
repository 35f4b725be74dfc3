"""The magnitude of completeness Mc, as the models see it.

It changes in steps through the years, and it rises for some hours after each large earthquake:
short-term aftershock incompleteness. `catalog/statistics/mc.py` estimates Mc from a catalog.
"""

from dataclasses import dataclass

import numpy as np

from eepas_core.arrays import Floats, Integers

_LOCAL_TO_DISTANT_M0 = (2.95, 4.45)  # where local networks' catalogs start, and teleseismic ones
_SHORTEST_DAYS = 0.001
_NEARBY_KM = 50.0  # beyond two rupture lengths


@dataclass(frozen=True)
class Completeness:
    """From `days[k]` on, the catalog holds every earthquake from `magnitudes[k]` up.

    This is `magnitudes.completeness`. With no steps, the catalog is complete from m0 throughout.
    """

    days: tuple[float, ...] = ()
    magnitudes: tuple[float, ...] = ()

    def at(self, t: Floats, m0: float) -> Floats:
        """Mc at those times, and never under m0. The first step also holds before its day."""
        if not self.days:
            return np.full(np.shape(t), m0)
        step = np.maximum(np.searchsorted(self.days, t, side="right") - 1, 0)
        return np.maximum(np.take(self.magnitudes, step), m0)

    def eras(self, start: float, end: float, m0: float) -> list[tuple[float, float, float]]:
        """[start, end) cut at the steps: each part's first day, its end, and its Mc."""
        firsts = [start, *(day for day in self.days if start < day < end)]
        return list(
            zip(firsts, [*firsts[1:], end], self.at(np.array(firsts), m0).tolist(), strict=True)
        )


def rupture_length_km(magnitude: Floats | float) -> Floats:
    """At depth, for all types of slip (Wells & Coppersmith 1994)."""
    return np.power(10, 0.59 * magnitude - 2.44)


def _recovery(magnitude: Floats | float, m0: float) -> tuple[Floats | float, float]:
    """Mc one day after an earthquake, and how much it falls for each factor of 10 in time.

    It lies between the rule of Helmstetter, Kagan & Jackson (2006) for a local network and that of
    Page et al. (2016) for a distant one. That much is missed even by a reviewed catalog. What a
    sequence lacks beyond it is estimated from its own events, in `etas/gaps.py`.
    """
    distant = float(np.interp(m0, _LOCAL_TO_DISTANT_M0, (0, 1)))
    after_a_day = (1 - distant) * (magnitude - 4.5) + distant * (magnitude / 2 - 0.25)
    return after_a_day, (1 - distant) * 0.75 + distant


def mc_after(magnitude: Floats | float, days: Floats | float, m0: float) -> Floats:
    """Mc near an earthquake of that magnitude, so many days after it. It is never under m0."""
    after_a_day, fall = _recovery(magnitude, m0)
    return np.maximum(after_a_day - fall * np.log10(np.maximum(days, 1e-9)), m0)


def incomplete_days(magnitude: Floats, m0: float) -> Floats:
    """How long after such an earthquake events of m0 are missed."""
    after_a_day, fall = _recovery(magnitude, m0)
    return np.power(10, (after_a_day - m0) / fall)


def short_term_mc(
    t: Floats, m: Floats, x: Floats, y: Floats, shocks: Integers, m0: float
) -> tuple[Floats, Integers]:
    """Mc at each event, and the row of the shock that raises it most there, or −1.

    The events are in time order, and `shocks` are the rows of those that can hide others.
    """
    mc, hidden_by = np.full(len(t), m0), np.full(len(t), -1)
    days = incomplete_days(m[shocks], m0)
    ends = np.searchsorted(t, t[shocks] + days)
    matters = (days > _SHORTEST_DAYS) & (ends > shocks + 1)
    for shock, end in zip(shocks[matters], ends[matters], strict=True):
        rows = np.arange(shock + 1, end)
        distance = np.hypot(x[rows] - x[shock], y[rows] - y[shock])
        raised = mc_after(m[shock], t[rows] - t[shock], m0)
        is_near = distance < _NEARBY_KM + 2 * rupture_length_km(m[shock])
        is_higher = is_near & (t[rows] > t[shock]) & (raised > mc[rows])
        mc[rows[is_higher]], hidden_by[rows[is_higher]] = raised[is_higher], shock
    return mc, hidden_by
