"""Continue a catalog as a branching process, generation after generation.

A lag τ is drawn from Omori's law, (τ + c)^−p, by inverting its integral. An offset is drawn from
the kernel of `cauchy.py`: it is d G^(−1/2) (u, v)/|w|, where u, v and w are standard normal.

A forecast keeps later generations on its map, where plain offsets would spread them ever wider. So
an offset is taken in steps, each of which Metropolis's rule accepts or refuses by the map's
density. That leaves the map unchanged, and where it is flat the steps add up to the same kernel.
"""

import math
from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.kernels.cauchy import Shape, shape_of
from eepas_core.kernels.etas import MEMORY
from eepas_core.kernels.jit import exact_helper, exact_kernel

ORDINARY, LARGE, STEADY = range(3)  # the first two are the rows of `Branching.omori`
# The columns of an event. Its origin is the kernel of the first generation that it descends from.
COLUMNS = CATALOG, T, M, X, Y, ORIGIN = tuple(range(6))
_STEPS = 4
_ROUND = (1.0, 0.0, 1.0)


class FirstGeneration(NamedTuple):
    """Kernels in groups, which share a gamma factor. The steady ones come first."""

    first: Integers  # the kernel at which each group starts
    variance: Floats  # of each group's factor, whose mean is 1
    cumulative: Floats  # the events that are expected from the kernels before each, and from all
    kind: Integers
    t: Floats  # of the parent; the events of a steady kernel come evenly in time
    depth: Floats  # of the parent
    x: Floats
    y: Floats
    d: Floats
    shapes: Floats
    common_variance: float  # of one more factor, on all that are not steady


class DensityTree(NamedTuple):
    """A map as a k-d tree. Node n has the halves 2n + 1 and 2n + 2; levels cut x and y in turn."""

    cuts: Floats  # km, for each node that is no leaf
    density: Floats  # in each leaf, in any unit


class Branching(NamedTuple):
    """The laws of simulated events. Arrays are by magnitude bin."""

    edges: Floats
    cumulative: Floats  # the share of the events up to each bin's end
    productivity: Floats
    width: Floats
    kind: Integers
    omori: Floats  # [kind, (c, p)]
    large_variance: float  # of the gamma factor on a large shock's productivity
    places: DensityTree  # of the later generations


@exact_helper
def _gamma_factor(variance: float) -> float:
    return np.random.gamma(1 / variance, variance) if variance > 0 else 1.0


@exact_helper
def _omori_integral(lag: float, c: float, p: float) -> float:
    """∫ (1 + τ/c)^−p dτ/c from 0 to the lag."""
    span = math.log1p(min(lag, MEMORY) / c)
    return span if p == 1 else math.expm1((1 - p) * span) / (1 - p)


@exact_helper
def _lag_between(shortest: float, longest: float, c: float, p: float) -> float:
    area = np.random.uniform(_omori_integral(shortest, c, p), _omori_integral(longest, c, p))
    return c * math.expm1(area if p == 1 else math.log1p((1 - p) * area) / (1 - p))


@exact_helper
def _offset(d: float, g: Shape) -> tuple[float, float]:
    """As det G = 1, G^(−1/2) is (G⁻¹ + I)/√(tr G + 2)."""
    u, v, w = np.random.normal(), np.random.normal(), np.random.normal()
    scale = d / (abs(w) * math.sqrt(g[0] + g[2] + 2))
    return scale * ((g[2] + 1) * u - g[1] * v), scale * ((g[0] + 1) * v - g[1] * u)


@exact_kernel
def draw_offsets(d: Floats, shapes: Floats) -> Floats:
    """One from each kernel, as rows east, north. They are the same at every call."""
    np.random.seed(0)
    offsets = np.empty((2, len(d)))
    for i in range(len(d)):
        offsets[0, i], offsets[1, i] = _offset(d[i], shape_of(shapes, i))
    return offsets


@exact_helper
def _density_at(x: float, y: float, tree: DensityTree) -> float:
    node, along, across = 0, x, y
    while node < len(tree.cuts):
        node = 2 * node + (1 if along < tree.cuts[node] else 2)
        along, across = across, along
    return tree.density[node - len(tree.cuts)]


@exact_helper
def _step_on_map(x: float, y: float, d: float, tree: DensityTree) -> tuple[float, float]:
    here = _density_at(x, y, tree)
    for _ in range(_STEPS):
        east, north = _offset(d / _STEPS, _ROUND)
        there = _density_at(x + east, y + north, tree)
        if np.random.random() * here < there:
            x, y, here = x + east, y + north, there
    return x, y


@exact_helper
def _first_generation(
    known: FirstGeneration, omori: Floats, start: float, end: float, events: Floats
) -> tuple[int, int]:
    """Fill in the times and places of the first rows. Give the number of steady ones and of all."""
    steady = 0
    count, common = 0, _gamma_factor(known.common_variance)
    for group in range(len(known.variance)):
        first, last = known.first[group], known.first[group + 1]
        low, high = known.cumulative[first], known.cumulative[last]
        factor = _gamma_factor(known.variance[group])
        if known.kind[first] != STEADY:
            factor *= common
        for _ in range(min(np.random.poisson(factor * (high - low)), len(events) - count)):
            drawn = np.searchsorted(known.cumulative, np.random.uniform(low, high), side="right")
            i = min(int(drawn), last) - 1
            if known.kind[i] == STEADY:
                events[count, T] = np.random.uniform(start, end)
            else:
                c, p = omori[known.kind[i]]
                lag = _lag_between(start - known.t[i], end - known.t[i], c, p)
                events[count, T] = known.t[i] + lag
            east, north = _offset(known.d[i], shape_of(known.shapes, i))
            events[count, X], events[count, Y] = known.x[i] + east, known.y[i] + north
            events[count, ORIGIN] = i
            count += 1
        if known.kind[first] == STEADY:
            steady = count
    return steady, count


@exact_helper
def _later_generations(laws: Branching, end: float, events: Floats, steady: int, count: int) -> int:
    """Give each event its magnitude, and add its aftershocks as further rows.

    The known events' second generation takes plain offsets, by which the forecast widens it.
    """
    row, first_generation = 0, count
    while row < count:
        size = int(np.searchsorted(laws.cumulative[:-1], np.random.random()))
        events[row, M] = np.random.uniform(laws.edges[size], laws.edges[size + 1])
        c, p = laws.omori[laws.kind[size]]
        days_left = max(end - events[row, T], 0.0)
        in_time = _omori_integral(days_left, c, p) / _omori_integral(MEMORY, c, p)
        factor = _gamma_factor(laws.large_variance) if laws.kind[size] == LARGE else 1.0
        aftershocks = np.random.poisson(factor * laws.productivity[size] * in_time)
        for _ in range(min(aftershocks, len(events) - count)):
            x, y, width = events[row, X], events[row, Y], laws.width[size]
            if steady <= row < first_generation:
                east, north = _offset(width, _ROUND)
                events[count, X], events[count, Y] = x + east, y + north
            else:
                events[count, X], events[count, Y] = _step_on_map(x, y, width, laws.places)
            events[count, T] = events[row, T] + _lag_between(0.0, days_left, c, p)
            events[count, ORIGIN] = events[row, ORIGIN]
            count += 1
        row += 1
    return count


@exact_kernel
def continue_catalog(
    seeds: Integers,
    known: FirstGeneration,
    laws: Branching,
    start: float,
    end: float,
    most_events: int,
    is_cut_short: Booleans,
    lowest: float,
) -> Floats:
    """The events from `start` to `end` of one catalog for each seed, a row each.

    Those under the magnitude `lowest` trigger like the others, but are not kept.
    A catalog stops growing at `most_events`, and is then marked in `is_cut_short`.
    """
    own, found, filled = np.empty((most_events, len(COLUMNS))), np.empty((1024, len(COLUMNS))), 0
    for catalog in range(len(seeds)):
        np.random.seed(seeds[catalog])  # each thread has a generator of its own
        steady, count = _first_generation(known, laws.omori, start, end, own)
        count = _later_generations(laws, end, own, steady, count)
        is_cut_short[catalog] = count == most_events
        for row in range(count):
            if own[row, M] < lowest:
                continue
            if filled == len(found):
                found = np.concatenate((found, np.empty_like(found)))
            own[row, CATALOG] = catalog
            for column in COLUMNS:
                found[filled, column] = own[row, column]
            filled += 1
    return found[:filled].copy()
