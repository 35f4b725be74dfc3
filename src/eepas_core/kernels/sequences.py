"""Follow each large shock's sequence through a catalog, one event after another.

Event j is an aftershock of the large shock i with the probability

    pᵢⱼ = zᵢ kᵢ g(tⱼ − tᵢ) fᵢ(xⱼ, yⱼ) / λ(tⱼ, xⱼ, yⱼ),

where the factor zᵢ on the shock's productivity and its kernel fᵢ are those learned before tⱼ.
Nothing that is worked out for an event depends on a later one.
"""

import math
from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.blocks import Points
from eepas_core.kernels.cauchy import density, dot, shape_of
from eepas_core.kernels.cells import first_from
from eepas_core.kernels.etas import MEMORY, Parents, squared_distance
from eepas_core.kernels.jit import inline, kernel
from eepas_core.kernels.special import exp, log, single_power

# A sequence is followed from 9 seconds to a year after its shock, in bins of the lag.
FIRST_LAG, LAST_LAG, LAG_BINS = 1e-4, 365.0, 45
LAG_EDGES = np.geomspace(FIRST_LAG, LAST_LAG, LAG_BINS + 1)
MOST_RUPTURE_POINTS = 150
_BINS_PER_LOG = LAG_BINS / math.log(LAST_LAG / FIRST_LAG)
_LEAST_EVIDENCE, _LEAST_FOR_RUPTURE = 0.003, 0.1  # probabilities
_RUN, _ROOM = 128, 264  # events of a run, and at the most
_STALE_AFTER = 0.03  # of the lag: beyond its reach, a shock's rate is worked out no more often
_OLD_STEP = 2.0  # days, for which the rates of the shocks that are no longer followed are kept
SQUARE_KM = 50.0
_X, _Y, _D, _WEIGHT = range(3, 7)  # the rows of a table of merged kernels, after those of G


class Sample(NamedTuple):
    """Every event, then every second, every fourth and so on. Run l starts at `first[l]`."""

    first: Integers
    parents: Parents
    map_weight: Floats  # in the smoothed map
    map_bandwidth: Floats


class Squares(NamedTuple):
    """The squares of a grid that hold shocks, by column."""

    column: Floats
    row: Floats
    first: Integers  # of each square's members
    members: Integers  # the shocks, by square and then in time order
    of_shocks: Integers


def _squares_of(x: Floats, y: Floats) -> Squares:
    keys = np.floor(x / SQUARE_KM) + 1j * np.floor(y / SQUARE_KM)
    keys, of_shocks = np.unique(keys, return_inverse=True)
    members = np.argsort(of_shocks, kind="stable")
    first = np.searchsorted(of_shocks[members], np.arange(len(keys) + 1))
    return Squares(keys.real.copy(), keys.imag.copy(), first, members, of_shocks)


class Shocks(NamedTuple):
    parents: Parents
    reach2: Floats  # the squared distance beyond which no event is evidence, km²
    mc: Floats  # [shock, lag bin]: the smallest aftershock that counts as evidence
    expected: Floats  # [shock, lag edge]: such aftershocks so far if z = 1, each times lag^γ
    gamma_shape: float
    forgetting: float  # γ
    epicentre_weight: float
    first_bandwidth: Floats  # of a shock's rupture points, km
    least_bandwidth: float


class Ruptures(NamedTuple):
    """Each shock's first aftershocks, as [shock, point]. Places not yet filled have weight 0."""

    event: Integers
    weight: Floats
    bandwidth: Floats


@kernel
def rates_without_shocks(
    start: int, stop: int, events: Points, sample: Sample, out: Floats
) -> None:
    """Σᵢ kᵢ g f over the earlier events, and Σᵢ wᵢ f of the smoothed map, into the rows of `out`.

    The last 256 events are summed in full. Of those up to twice as far back every second stands
    for two, then every fourth for four, and so on.
    """
    parents, single = sample.parents, np.float32
    lag, slant2, map_slant2 = (
        np.empty(_ROOM, single),
        np.empty(_ROOM, single),
        np.empty(_ROOM, single),
    )
    size, map_size = np.empty(_ROOM, single), np.empty(_ROOM, single)
    for j in range(start, stop):
        t, x, y = events.t[j], events.x[j], events.y[j]
        triggered = background = 0.0
        end, run = j, 0
        while end > 0:
            step = 1 << run
            begin = max(end - _RUN * step * (2 if run == 0 else 1), 0) // (2 * step) * (2 * step)
            first, count = np.uint64(sample.first[run] + begin // step), (end - begin) // step
            for n in range(np.uint64(count)):
                i = first + n
                r2, age = squared_distance(x, y, parents, i), t - parents.t[i]
                d, bandwidth = parents.d[i], sample.map_bandwidth[i]
                lag[n], slant2[n], map_slant2[n] = age + parents.c, r2 + d**2, r2 + bandwidth**2
                size[n] = parents.k[i] * d if (age > 0) & (age < MEMORY) else 0.0
                map_size[n] = sample.map_weight[i] * bandwidth
            # The roots and powers take the time, so they are worked out in single precision.
            own_triggered = own_background = single(0)
            for n in range(np.uint64(count)):
                in_time = size[n] * single_power(lag[n], single(-parents.p))
                own_triggered += in_time / (slant2[n] * np.sqrt(slant2[n]))
                own_background += map_size[n] / (map_slant2[n] * np.sqrt(map_slant2[n]))
            triggered += float(step * own_triggered)
            background += float(step * own_background)
            end, run = begin, run + 1
        out[0, j], out[1, j] = triggered / (2 * math.pi), background / (2 * math.pi)


@inline
def _rupture_density(
    x: float, y: float, places: Floats, ruptures: Ruptures, i: int, count: int
) -> float:
    total, weight, bandwidth = 0.0, ruptures.weight[i], ruptures.bandwidth[i]
    point_x, point_y = places[i, 0], places[i, 1]
    for n in range(count):
        total += weight[n] * density((x - point_x[n]) ** 2 + (y - point_y[n]) ** 2, bandwidth[n])
    return total


@inline
def _rate_in_time(shocks: Shocks, i: int, lag: float, seen: float) -> float:
    """z k g of shock i. z is from its aftershocks so far and those expected, after fading."""
    log_lag = log(min(max(lag, FIRST_LAG), 0.999999 * LAST_LAG))
    position = max(_BINS_PER_LOG * (log_lag - math.log(FIRST_LAG)), 0.0)
    edge, fading = int(position), exp(-shocks.forgetting * log_lag)
    below, above = shocks.expected[i, edge], shocks.expected[i, edge + 1]
    expected = below + (position - edge) * (above - below)
    z = (shocks.gamma_shape + fading * seen) / (shocks.gamma_shape + fading * expected)
    return z * shocks.parents.k[i] * exp(-shocks.parents.p * log(lag + shocks.parents.c))


@inline
def _merge_old(
    shocks: Shocks,
    squares: Squares,
    in_time: Floats,
    mean_width: Floats,
    first: int,
    last: int,
    merged: Floats,
) -> None:
    """For each square, one kernel that stands for those of its shocks when seen from afar.

    There a kernel's density is in proportion to its width, so that is in the weight of the means.
    """
    parents = shocks.parents
    for row in range(len(merged)):
        for square in range(merged.shape[1]):
            merged[row, square] = 0.0
    for i in range(np.uint64(first), np.uint64(last)):
        own, weight = np.uint64(squares.of_shocks[i]), in_time[i] * mean_width[i]
        merged[_WEIGHT, own] += weight
        merged[_X, own] += weight * parents.x[i]
        merged[_Y, own] += weight * parents.y[i]
        merged[_D, own] += weight * mean_width[i]
        for row in range(3):
            merged[row, own] += weight * parents.shapes[row, i]
    for row in range(_WEIGHT):
        for square in range(merged.shape[1]):
            merged[row, square] /= merged[_WEIGHT, square] + 1e-300


@inline
def _rate_of_old(
    x: float,
    y: float,
    shocks: Shocks,
    squares: Squares,
    in_time: Floats,
    mean_width: Floats,
    first: int,
    last: int,
    merged: Floats,
) -> float:
    """Of shocks that are no longer followed. Only those in the squares around count one by one."""
    parents, total = shocks.parents, 0.0
    column, row = np.floor(x / SQUARE_KM), np.floor(y / SQUARE_KM)
    for square in range(merged.shape[1]):
        east, north = x - merged[_X, square], y - merged[_Y, square]
        slant2 = dot(east, north, east, north, shape_of(merged, square)) + merged[_D, square] ** 2
        rate = merged[_WEIGHT, square] / (2 * math.pi * slant2 * math.sqrt(slant2) + 1e-300)
        is_around = (abs(squares.column[square] - column) < 2) & (
            abs(squares.row[square] - row) < 2
        )
        total += 0.0 if is_around else rate
    begin, end = first_from(squares.column, 0, len(squares.column), column - 1), len(squares.column)
    for square in range(begin, first_from(squares.column, begin, end, column + 2)):
        if abs(squares.row[square] - row) < 2:
            for n in range(np.uint64(squares.first[square]), np.uint64(squares.first[square + 1])):
                i = squares.members[n]
                if i >= last:
                    break
                if i >= first:
                    r2 = squared_distance(x, y, parents, np.uint64(i))
                    width = parents.d[i] if r2 <= shocks.reach2[i] else mean_width[i]
                    total += in_time[i] * density(r2, width)
    return total


def follow_sequences(
    events: Points,
    other_rates: Floats,
    shocks: Shocks,
    ruptures: Ruptures,
    rates: Floats,
) -> Floats:
    """Fill `ruptures` and the shocks' summed rate at each event. Give rows i, j, pᵢⱼ.

    zᵢ = (ν + aftershocks so far)/(ν + those expected), where ν is the gamma shape.
    fᵢ is the weighted mean of the shock's own kernel and of those around its rupture points.
    Beyond its reach, one kernel of their mean width stands for them.
    """
    squares = _squares_of(shocks.parents.x, shocks.parents.y)
    return _follow(events, other_rates, shocks, squares, ruptures, rates)


@kernel
def _follow(
    events: Points,
    other_rates: Floats,
    shocks: Shocks,
    squares: Squares,
    ruptures: Ruptures,
    rates: Floats,
) -> Floats:
    parents, reach2 = shocks.parents, shocks.reach2
    seen, total_weight = np.zeros(len(parents.t)), np.zeros(len(parents.t))
    points = np.zeros(len(parents.t), np.int64)
    near, near_rate = np.empty(len(parents.t), np.int64), np.empty(len(parents.t))
    in_time, stale_at = np.zeros(len(parents.t)), parents.t.copy()
    mean_width, is_flagged = parents.d.copy(), np.empty(len(parents.t), np.int64)
    places = np.empty((len(parents.t), 2, MOST_RUPTURE_POINTS))
    evidence = [(0, 0, 0.0) for _ in range(0)]
    merged = np.empty((_WEIGHT + 1, len(squares.row)))
    oldest = followed = newest = np.int64(0)
    old_until = -np.inf
    for j in range(len(events.t)):
        t, x, y = events.t[j], events.x[j], events.y[j]
        while newest < len(parents.t) and parents.t[newest] <= t:
            newest += 1
        while oldest < newest and parents.t[oldest] <= t - MEMORY:
            oldest += 1
        if t > old_until:
            old_until = t + _OLD_STEP
            while followed < newest and parents.t[followed] <= t - LAST_LAG:
                followed += 1
            for old in range(oldest, followed):
                if t > stale_at[old] or parents.t[old] > t - 2 * LAST_LAG:
                    in_time[old] = _rate_in_time(shocks, old, t - parents.t[old], seen[old])
                    stale_at[old] = t + (t - parents.t[old]) * _OLD_STEP / LAST_LAG
            _merge_old(shocks, squares, in_time, mean_width, oldest, followed, merged)

        rates[j] = _rate_of_old(
            x, y, shocks, squares, in_time, mean_width, oldest, followed, merged
        )
        # Most of the followed shocks are far off and need no update, and this pass is vectorised.
        count, of_far = 0, 0.0
        for i in range(np.uint64(followed), np.uint64(newest)):
            r2 = squared_distance(x, y, parents, i)
            is_flagged[i] = flagged = (r2 <= reach2[i]) | (t > stale_at[i])
            rate = in_time[i] * density(r2, mean_width[i])
            of_far += 0.0 if flagged else rate
        rates[j] += of_far
        for i in range(np.uint64(followed), np.uint64(newest)):
            if not is_flagged[i]:
                continue
            r2, lag = squared_distance(x, y, parents, i), t - parents.t[i]
            is_near = r2 <= reach2[i]
            if lag == 0:
                continue
            in_time[i] = _rate_in_time(shocks, np.int64(i), lag, seen[i])
            stale_at[i] = t + _STALE_AFTER * lag
            if not is_near:
                rates[j] += in_time[i] * density(r2, mean_width[i])
                continue
            in_space = density(r2, parents.d[i])
            if lag < LAST_LAG:  # later on, the shock adds too little to be worth the time
                in_space *= shocks.epicentre_weight
                in_space += _rupture_density(x, y, places, ruptures, i, points[i])
                in_space /= shocks.epicentre_weight + total_weight[i]
            near[count] = i
            near_rate[count] = in_time[i] * in_space
            rates[j] += near_rate[count]
            count += 1

        likeliest, highest = -1, _LEAST_FOR_RUPTURE
        for n in range(count):
            shock, chance = near[n], near_rate[n] / (rates[j] + other_rates[j])
            lag = t - parents.t[shock]
            if chance < _LEAST_EVIDENCE or lag >= LAST_LAG:
                continue
            if chance > highest:
                likeliest, highest = shock, chance
            lag_bin = min(int(_BINS_PER_LOG * log(max(lag / FIRST_LAG, 1.0))), LAG_BINS - 1)
            if lag > FIRST_LAG and events.m[j] >= shocks.mc[shock, lag_bin]:
                seen[shock] += chance * exp(shocks.forgetting * log(lag))
                evidence.append((shock, j, chance))
        if likeliest >= 0 and points[likeliest] < MOST_RUPTURE_POINTS:
            point = points[likeliest]
            narrowed = shocks.first_bandwidth[likeliest] / math.sqrt(1 + total_weight[likeliest])
            ruptures.event[likeliest, point], ruptures.weight[likeliest, point] = j, highest
            ruptures.bandwidth[likeliest, point] = math.hypot(narrowed, shocks.least_bandwidth)
            places[likeliest, 0, point], places[likeliest, 1, point] = x, y
            points[likeliest] += 1
            total_weight[likeliest] += highest
            share = highest / (shocks.epicentre_weight + total_weight[likeliest])
            narrowing = mean_width[likeliest] - ruptures.bandwidth[likeliest, point]
            mean_width[likeliest] -= share * narrowing
    table = np.empty((len(evidence), 3))
    for n, (shock, j, chance) in enumerate(evidence):
        table[n, 0], table[n, 1], table[n, 2] = shock, j, chance
    return table
