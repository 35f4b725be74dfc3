"""The ETAS triggering sum, Σᵢ kᵢ (t − tᵢ + c)^−p f(rᵢ; dᵢ), over 0 < t − tᵢ < `MEMORY` days.

Summing over all pairs would take N² steps. So each child gets a short list of parents: those that
matter one by one, and one drawn from each group of the rest, with the weight of its group.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.blocks import Points, gap
from eepas_core.kernels.cauchy import density, dot, shape_of
from eepas_core.kernels.jit import inline, kernel
from eepas_core.kernels.special import exp, log

MEMORY = 10_000.0
RATE, BY_ALPHA, BY_C, BY_P, BY_LOCATION, BY_RUPTURE = range(6)  # the rows of `triggered_sums`
LAG_NODES, LOWEST_LOG_LAG, LOG_LAG_STEP = 512, math.log(MEMORY) - 511 * 0.05, 0.05
_YOUNGEST, _OLDEST, _AGE_STEPS = 1e-6, 1e5, 399
AGES = np.append(0, np.geomspace(_YOUNGEST, _OLDEST, _AGE_STEPS + 1))  # days


class Tree(NamedTuple):
    """Parents in groups. Node n holds those from `first[n]` to `last[n]`, and splits into 2n + 1
    and 2n + 2. The other fields are each node's ranges."""

    first: Integers
    last: Integers
    earliest: Floats
    latest: Floats
    narrowest: Floats
    widest: Floats
    west: Floats
    east: Floats
    south: Floats
    north: Floats


class Parents(NamedTuple):
    t: Floats
    m: Floats
    x: Floats
    y: Floats
    k: Floats  # the productivity, with the Omori law's normalisation
    d: Floats  # the width, km
    shapes: Floats  # rows Gxx, Gxy, Gyy, as in `cauchy.py`
    c: float
    p: float


class Pairs(NamedTuple):
    """Child j has the parents from `first[j]` to `first[j + 1]`."""

    first: Integers
    parent: NDArray[np.int32]
    weight: NDArray[np.float32]


@inline
def squared_distance(x: float, y: float, parents: Parents, i: int) -> float:
    """From parent i, in the measure of its anisotropic kernel."""
    east, north = x - parents.x[i], y - parents.y[i]
    return dot(east, north, east, north, shape_of(parents.shapes, i))


@inline
def term(t: float, x: float, y: float, parents: Parents, i: int) -> float:
    """What parent i adds to the rate at that time and place."""
    lag, r2 = t - parents.t[i], squared_distance(x, y, parents, i)
    value = parents.k[i] * exp(-parents.p * log(abs(lag) + parents.c)) * density(r2, parents.d[i])
    return value if 0 < lag < MEMORY else 0.0


@kernel
def choose_pairs(
    children: Points,
    background: Floats,
    parents: Parents,
    cumulative_k: Floats,
    tree: Tree,
    tolerance: float,
    out: Pairs,
) -> int:
    """List each child's parents, and give the number of children for which there was room.

    A group is drawn from if it cannot add more than `tolerance` of the child's rate. The draw is
    by productivity, so the sum is unbiased at any parameters. At a tolerance of 0 it is exact.
    """
    waiting, filled = np.empty(64, np.int64), 0
    for j in range(len(background)):
        t, x, y, rate = children.t[j], children.x[j], children.y[j], background[j]
        waiting[0], depth = 0, 1
        while depth:
            depth -= 1
            node = waiting[depth]
            if tree.earliest[node] >= t or tree.latest[node] <= t - MEMORY:
                continue
            first, last = tree.first[node], tree.last[node]
            if filled + 16 > len(out.parent):
                return j
            r2 = (
                gap(x, tree.west[node], tree.east[node]) ** 2
                + gap(y, tree.south[node], tree.north[node]) ** 2
            )
            width = min(max(math.sqrt(r2 / 2), tree.narrowest[node]), tree.widest[node])
            total_k, lag = cumulative_k[last] - cumulative_k[first], max(t - tree.latest[node], 0.0)
            drawn_k = 0.0
            if (
                total_k * exp(-parents.p * log(lag + parents.c)) * density(r2, width)
                < tolerance * rate
            ):
                drawn = cumulative_k[first] + total_k * (
                    (j * 0.7548776662 + node * 0.5698402910 + t) % 1
                )
                while last - first > 1:
                    middle = (first + last) // 2
                    first, last = (
                        (middle, last) if cumulative_k[middle] <= drawn else (first, middle)
                    )
                drawn_k = total_k
            elif 2 * node + 1 < len(tree.first):
                # The nearer half goes last, to be taken first: it raises the rate soonest.
                one, other = 2 * node + 1, 2 * node + 2
                if _remoteness(t, x, y, tree, one) < _remoteness(t, x, y, tree, other):
                    one, other = other, one
                waiting[depth], waiting[depth + 1], depth = one, other, depth + 2
                continue
            for i in range(first, last):
                weight = drawn_k / parents.k[i] if drawn_k else 1.0
                added = term(t, x, y, parents, i)
                if added > 0:
                    out.parent[filled], out.weight[filled], filled = i, weight, filled + 1
                    rate += weight * added
        out.first[j + 1] = filled
    return len(background)


@inline
def _remoteness(t: float, x: float, y: float, tree: Tree, node: int) -> float:
    r2 = (
        gap(x, tree.west[node], tree.east[node]) ** 2
        + gap(y, tree.south[node], tree.north[node]) ** 2
    )
    return (r2 + 1) * (gap(t, tree.earliest[node], tree.latest[node]) + 0.01)


@kernel
def triggered_sums(
    start: int,
    stop: int,
    children: Points,
    pairs: Pairs,
    parents: Parents,
    location: float,
    out: Floats,
) -> None:
    """The sum at each child, per day and km², and its derivatives in α, c, p, ln d₀ and ln D.

    kᵢ goes as e^(α mᵢ), and dᵢ² = d₀² + D² 10^(mᵢ − 6), with d₀ the `location` width.
    """
    c, p = parents.c, parents.p
    for j in range(start, stop):
        t, x, y = children.t[j], children.x[j], children.y[j]
        rate = by_alpha = by_c = by_p = by_width = by_location = 0.0
        for n in range(np.uint64(pairs.first[j]), np.uint64(pairs.first[j + 1])):
            i = np.uint32(pairs.parent[n])
            lag, d = t - parents.t[i] + c, parents.d[i]
            r2, log_lag = squared_distance(x, y, parents, i), log(lag)
            e = pairs.weight[n] * parents.k[i] * exp(-p * log_lag) * density(r2, d)
            widening = e * (1 - 3 * d * d / (r2 + d * d))
            rate, by_alpha = rate + e, by_alpha + e * parents.m[i]
            by_c, by_p = by_c - e * p / lag, by_p - e * log_lag
            by_width, by_location = (
                by_width + widening,
                by_location + widening * (location / d) ** 2,
            )
        out[RATE, j], out[BY_ALPHA, j], out[BY_C, j], out[BY_P, j] = rate, by_alpha, by_c, by_p
        out[BY_LOCATION, j], out[BY_RUPTURE, j] = by_location, by_width - by_location


@kernel
def add_exposure(t: Floats, group: Integers, mass: Floats, ends: Floats, out: Floats) -> None:
    """Fill `out[group, lag node]` so that, for any cumulative law G at the nodes, `out @ G` is

    Σᵢ massᵢ Σ_spans [G(t2 − tᵢ) − G(t1 − tᵢ)]. `ends` are the spans' t1, t2, t1, t2, … in order.
    """
    for i in range(len(t)):
        for e in range(len(ends) - 1, -1, -1):
            if ends[e] <= t[i]:
                break
            position = (log(ends[e] - t[i]) - LOWEST_LOG_LAG) / LOG_LAG_STEP
            position = min(max(position, 0.0), LAG_NODES - 1.000001)
            node, signed = int(position), mass[i] if e % 2 else -mass[i]
            out[group[i], node] += signed * (node + 1 - position)
            out[group[i], node + 1] += signed * (position - node)


@kernel
def look_up_ages(
    start: int,
    stop: int,
    t: Floats,
    k: Floats,
    cut_offs: Floats,
    memory: float,
    tables: Floats,
    out: Floats,
) -> None:
    """kᵢ · tables[w, j] at event i's age at the cut-off of window w, into `out[2i + j, w]`.

    The tables are given at `AGES`. Each event counts (1 − age/memory)² times, at an age from 0 up
    to the memory.
    """
    per_step = _AGE_STEPS / math.log(_OLDEST / _YOUNGEST)
    positions, sizes = np.empty(len(cut_offs)), np.empty(len(cut_offs))
    for i in range(start, stop):
        for w in range(len(cut_offs)):
            age = min(max(cut_offs[w] - t[i], _YOUNGEST), 0.999 * _OLDEST)
            positions[w] = 1 + per_step * log(age / _YOUNGEST)
            sizes[w] = k[i] * max(1 - age / memory, 0.0) ** 2 if t[i] < cut_offs[w] else 0.0
        for w in range(len(cut_offs)):
            node = np.uint32(positions[w])
            for j in range(2):
                below, above = tables[w, j, node], tables[w, j, node + np.uint32(1)]
                out[np.uint64(2 * i + j), w] = sizes[w] * (
                    below + (positions[w] - node) * (above - below)
                )
