"""A spatial index: events packed into blocks that are close in place and magnitude.

A kernel bounds a whole block at once, and either skips it or runs through it in vector steps.
"""

from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.jit import inline

BLOCK = 64
RUN = 16  # blocks
_BAND = 0.4  # magnitude units


class Points(NamedTuple):
    t: Floats
    m: Floats
    x: Floats
    y: Floats


class Blocks(NamedTuple):
    """Events as (block, BLOCK) tables, and the range of each block."""

    t: Floats
    m: Floats
    x: Floats
    y: Floats
    smallest: Floats
    largest: Floats
    west: Floats
    east: Floats
    south: Floats
    north: Floats


class Ranges(NamedTuple):
    smallest: Floats
    largest: Floats
    west: Floats
    east: Floats
    south: Floats
    north: Floats


def ranges_of_runs(blocks: Blocks) -> Ranges:
    """Of each `RUN` blocks in a row, which can then be skipped together."""
    firsts, ends = np.arange(0, len(blocks.t), RUN), [np.minimum, np.maximum] * 3
    ranges = zip(ends, Ranges._fields, strict=True)
    return Ranges(*(end.reduceat(getattr(blocks, name), firsts) for end, name in ranges))


def pack(points: Points) -> tuple[Blocks, Integers]:
    """Sort-tile packing. Also gives the event in each slot; the last one fills the spare slots."""
    t, m, x, y = points
    band = np.floor(m / _BAND).astype(np.int64)
    order = [np.empty(0, np.int64)]
    for value in np.unique(band):
        members = np.flatnonzero(band == value)
        members = members[np.argsort(x[members], kind="stable")]
        slab = np.arange(len(members)) // (BLOCK * int(np.ceil(np.sqrt(len(members) / BLOCK))))
        # Up one slab and down the next, so that a block across two slabs stays compact.
        order.append(members[np.lexsort((np.where(slab % 2, -1, 1) * y[members], slab))])
    slots = np.concatenate(order)
    slots = np.append(slots, slots[-1:].repeat(-len(slots) % BLOCK)).reshape(-1, BLOCK)
    ranges = [ends(values[slots], axis=1) for values in (m, x, y) for ends in (np.min, np.max)]
    return Blocks(t[slots], m[slots], x[slots], y[slots], *ranges), slots


@inline
def gap(value: float, low: float, high: float) -> float:
    """The distance from `value` to the interval [low, high]."""
    return max(max(low - value, value - high), 0.0)


@inline
def distance2_to_block(x: float, y: float, blocks: Blocks | Ranges, b: int) -> float:
    return (
        gap(x, blocks.west[b], blocks.east[b]) ** 2 + gap(y, blocks.south[b], blocks.north[b]) ** 2
    )
