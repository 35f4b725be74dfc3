"""Times that are known only to the hour, the day, the month or the year."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from eepas_catalog.parse.names import TIME_UNCERTAINTY
from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.catalog.precision.draws import uniform_draws
from eepas_core.catalog.precision.evidence import is_rounded
from eepas_core.catalog.precision.places import aftershock_zone_km

_HOUR, _DAY = 3_600_000_000, 86_400_000_000  # in microseconds
_CHANCE_ON_THE_HOUR = 0.3  # times cut to a quarter of an hour come close
_CHANCE_OF_ONE_HOUR = 0.06  # of the 24, and more by day or by night
_FEWEST_DATES = 8  # fewer cannot tell against that chance

# A generic ETAS model, which decides only the order and the spacing of one day's events.
_OMORI_C_DAYS = 0.01
_PRODUCTIVITY = 0.02  # aftershocks of an event at m0, for each factor of e in time
_ALPHA = 0.8  # productivity grows as 10^(αm)
_BACKGROUND = 1e-6  # events per km² and day
_LOOK_BACK_DAYS, _MOST_PARENTS = 30, 200
_ABOVE_ANY_NOISE = 100


class TimePrecision(NamedTuple):
    """An event happened within `length_days` of the start of its interval."""

    shift_days: Floats  # from the reported time to that start
    length_days: Floats  # 0 where the time is precise


def time_precision(events: pd.DataFrame) -> TimePrecision:
    """A bare date reads as midnight, as noon if that is its placeholder, or as local midnight."""
    time = events["time"].to_numpy().astype("datetime64[us]").astype(np.int64)
    is_new_time = np.diff(time, prepend=time[:1] - 1) > 0
    time_of_day = time % _DAY
    length = np.where(is_rounded(time % _HOUR == 0, is_new_time, _CHANCE_ON_THE_HOUR), 1 / 24, 0)
    placeholders, counts = np.unique(time_of_day[time % (_HOUR // 4) == 0], return_counts=True)
    for placeholder in placeholders[counts >= _FEWEST_DATES]:
        length[is_rounded(time_of_day == placeholder, is_new_time, _CHANCE_OF_ONE_HOUR)] = 1
    shift = np.where((length == 1) & (time_of_day == _DAY // 2), -0.5, 0)
    if TIME_UNCERTAINTY in events:
        length = np.maximum(length, events[TIME_UNCERTAINTY].to_numpy())
    return TimePrecision(shift, length)


def spread_times(
    events: pd.DataFrame, days: Floats, since: float, m0: float, large: float
) -> Floats:
    """The reported `days`, with each coarse one drawn within its interval.

    Hours and dates are spread from the day `since` on; months and years always. Uniform times
    would put half of a day's aftershocks before their mainshock. So events that share an hour or
    a date are put in a likely order, and each follows a likely parent by Omori's law.

    An event of magnitude `large` or more keeps its reported time, unless it follows another such
    event in its interval. A later time would hide it from a forecast that starts on the same day.
    """
    shift, length = time_precision(events)
    is_coarse = (length > 1) | ((length > 0) & (days >= since))
    if not is_coarse.any():
        return days
    x, y, m = (events[column].to_numpy(float) for column in ("x", "y", "magnitude"))
    start, is_large, draws = days + shift, m >= large, uniform_draws(events, "time")
    spread = np.where(is_coarse & ~is_large, start + length * draws, days)

    # With Gumbel noise, an event leads its group with a chance in proportion to its productivity.
    productivity = _PRODUCTIVITY * 10 ** (_ALPHA * (m - m0))
    noise = -np.log(-np.log(uniform_draws(events, "order")))
    precedence = np.log(productivity) + np.where(is_large, _ABOVE_ANY_NOISE, noise)
    parent_draws = uniform_draws(events, "parent")

    for group in _sharing_a_time(days, is_coarse & (length <= 1)):
        first, last = start[group[0]], start[group[0]] + length[group[0]]
        group = group[np.argsort(-precedence[group])]
        # Parents from outside the group came before its interval, or at a known time within it.
        earlier = np.arange(*np.searchsorted(days, [first - _LOOK_BACK_DAYS, last]))
        earlier = earlier[(spread[earlier] < first) | ~is_coarse[earlier]]
        earlier = earlier[np.argsort(-m[earlier], kind="stable")[:_MOST_PARENTS]]
        parents = np.append(earlier, group[:_MOST_PARENTS])

        parent_times = np.full(len(parents), (first + last) / 2)
        parent_times[: len(earlier)] = spread[earlier]
        shortest, longest = _lags(parent_times, first, last)
        squared_km = (x[group, None] - x[parents]) ** 2 + (y[group, None] - y[parents]) ** 2
        density = _kernel(squared_km, aftershock_zone_km(m[parents]))
        weights = productivity[parents] * np.log(longest / shortest) * density
        weights[:, len(earlier) :] = np.tril(weights[:, len(earlier) :], k=-1)  # parents precede
        chosen = _chosen(weights, _BACKGROUND * (last - first), parent_draws[group])

        for event, choice in zip(group, chosen, strict=True):
            if choice == len(parents) or (is_large[event] and choice < len(earlier)):
                continue
            parent_time = spread[parents[choice]]
            shortest, longest = _lags(parent_time, first, last)
            lag = shortest * (longest / shortest) ** draws[event] - _OMORI_C_DAYS
            spread[event] = min(parent_time + lag, np.nextafter(last, first))
    return spread


def _kernel(squared_km: Floats, width_km: Floats) -> Floats:
    """The density of aftershocks, per km²: d / (2π (r² + d²)^(3/2))."""
    return width_km / (2 * np.pi * (squared_km + width_km**2) ** 1.5)


def _sharing_a_time(days: Floats, included: Booleans) -> list[Integers]:
    rows = np.flatnonzero(included)
    groups = np.split(rows, np.flatnonzero(np.diff(days[rows])) + 1)
    return [group for group in groups if len(group) > 1]


def _lags(parent_time: Floats, first: float, last: float) -> tuple[Floats, Floats]:
    """The least and the greatest t + c of an aftershock in [first, last)."""
    return np.maximum(first - parent_time, 0) + _OMORI_C_DAYS, last - parent_time + _OMORI_C_DAYS


def _chosen(weights: Floats, weight_of_none: float, draws: Floats) -> Integers:
    """For each row, a column drawn by its weight, or the number of columns for none."""
    cumulative = np.cumsum(weights, axis=1)
    return (cumulative < (draws * (cumulative[:, -1] + weight_of_none))[:, None]).sum(axis=1)
