"""Sums of the kernels of `cauchy.py` over tiles of cells, with far ones taken at 4 × 4 nodes.

Nodes lie at Chebyshev's points. Node 4a + b is the a-th along x and the b-th along y.
"""

from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.cauchy import (
    Kernels,
    block_masses,
    dot,
    gather,
    is_smooth,
    shape_of,
    workspace,
)
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.jit import inline, kernel
from eepas_core.kernels.products import COLUMNS, ROW, add_products

FAR = 4.0  # half-sides of a tile or a box; the interpolation is then good to 1.5% for any source
NODES = np.cos(np.pi * (np.arange(4) + 0.5) / 4)
_TO_NODES = np.linalg.inv(np.vander(NODES))
_FAR_SIDES = 12.0  # of a pixel: from there on, the density at its centre serves for its mean


class Extent(NamedTuple):
    """Of the centres of a tile's cells, km."""

    x: float
    y: float
    half_x: float
    half_y: float
    side: float  # the longest of any cell


class Boxes(NamedTuple):
    """Box b holds the sources `members[first[b]:first[b + 1]]`, and has 16 nodes in their stead."""

    members: Integers
    first: Integers
    u: Floats  # each member's place in its box, from −1 to 1
    v: Floats
    nodes: Kernels
    reach: float  # km from a box's centre, in the measure of its shape, beyond which they serve


@inline
def _weight(u: float, node: int) -> float:
    """Of that node, in the cubic interpolation to u."""
    p = _TO_NODES
    return ((p[0, node] * u + p[1, node]) * u + p[2, node]) * u + p[3, node]


@kernel
def add_sums(
    kernels: Kernels, strength: Floats, own: Integers, cells: Cells, chosen: Integers, out: Floats
) -> None:
    """Add Σᵢ strength[i, w] ∬ fᵢ dA over those sources to `out[cell, w]`, for the chosen cells."""
    _add_sums(kernels, strength, own, cells, chosen, out)


@inline
def _add_sums(
    kernels: Kernels, strength: Floats, own: Integers, cells: Cells, chosen: Integers, out: Floats
) -> None:
    room, windows = workspace(), strength.shape[1]
    masses, by_window = np.empty((4, ROW)), np.empty((windows, ROW))
    for first in range(0, len(own), COLUMNS):
        these = own[first : first + COLUMNS]
        gather(kernels, these, room.block)
        for n in range(len(these)):
            for w in range(windows):
                by_window[w, n] = strength[np.uint64(these[n]), w]
        for row in range(0, len(chosen), 4):
            rows = chosen[row : row + 4]
            for k in range(len(rows)):
                block_masses(room, len(these), cells, rows[k], masses[k])
            add_products(masses, by_window, len(these), rows, out)


@kernel
def extent(cells: Cells, chosen: Integers) -> Extent:
    west = south = np.inf
    east = north = side = -np.inf
    for c in chosen:
        west, east = min(west, cells.x[c]), max(east, cells.x[c])
        south, north = min(south, cells.y[c]), max(north, cells.y[c])
        side = max(side, cells.side[c])
    return Extent(
        (west + east) / 2, (south + north) / 2, (east - west) / 2, (north - south) / 2, side
    )


@kernel
def sift(kernels: Kernels, own: Integers, tile: Extent) -> tuple[Integers, Integers]:
    """Those of the sources that are smooth across the tile, and the rest."""
    half = max(tile.half_x, tile.half_y)
    reach = max(FAR * half, half + _FAR_SIDES * tile.side)
    far, near, are_far = np.empty(len(own), np.int64), np.empty(len(own), np.int64), 0
    for n in range(len(own)):
        i = np.uint64(own[n])
        far[np.uint64(are_far)] = near[np.uint64(n - are_far)] = own[n]
        east, north = kernels.x[i] - tile.x, kernels.y[i] - tile.y
        are_far += is_smooth(east, north, kernels.d[i], shape_of(kernels.shapes, i), reach)
    return far[:are_far], near[: len(own) - are_far]


@kernel
def add_interpolated(
    at_nodes: Floats, tile: Extent, cells: Cells, chosen: Integers, out: Floats
) -> None:
    """From the densities `at_nodes[node, w]` of a tile, add to `out[cell, w]` of its cells."""
    weights = np.empty((4, 4))
    for c in chosen:
        u = (cells.x[c] - tile.x) / max(tile.half_x, 1e-9)
        v = (cells.y[c] - tile.y) / max(tile.half_y, 1e-9)
        for a in range(4):
            for b in range(4):
                weights[a, b] = cells.area[c] * _weight(u, a) * _weight(v, b)
        for w in range(out.shape[1]):
            total = 0.0
            for node in range(16):
                total += weights[node // 4, node % 4] * at_nodes[node, w]
            out[np.uint64(c), w] += total


@kernel
def gather_in_boxes(
    start: int, stop: int, boxes: Boxes, d: Floats, strength: Floats, out: Floats
) -> None:
    """Share each member's strength among its box's nodes, into `out[node, w]`.

    Far from a narrow kernel, its density is in proportion to its width d.
    """
    for box in range(start, stop):
        for n in range(boxes.first[box], boxes.first[box + 1]):
            i = boxes.members[n]
            for node in range(16):
                share = _weight(boxes.u[n], node // 4) * _weight(boxes.v[n], node % 4)
                share *= d[i] / boxes.nodes.d[16 * box]
                for w in range(out.shape[1]):
                    out[np.uint64(16 * box + node), w] += share * strength[np.uint64(i), w]


@kernel
def correct_near_boxes(
    boxes: Boxes,
    less_at_nodes: Floats,
    kernels: Kernels,
    strength: Floats,
    cells: Cells,
    tile: Integers,
    out: Floats,
) -> None:
    """In the tile's cells that are within a box's reach, put its members in place of its nodes.

    `less_at_nodes` is the nodes' strength, with its sign changed.
    """
    nodes, within = boxes.nodes, np.empty_like(tile)
    for box in range(len(boxes.first) - 1):
        first, last, count = 16 * box, 16 * box + 15, 0
        x, y = (nodes.x[first] + nodes.x[last]) / 2, (nodes.y[first] + nodes.y[last]) / 2
        shape = shape_of(nodes.shapes, first)
        for c in tile:
            east, north = cells.x[c] - x, cells.y[c] - y
            within[np.uint64(count)] = c
            count += dot(east, north, east, north, shape) < boxes.reach**2
        near, members = within[:count], boxes.members[boxes.first[box] : boxes.first[box + 1]]
        if count and len(members):
            _add_sums(kernels, strength, members, cells, near, out)
            _add_sums(nodes, less_at_nodes, np.arange(first, last + 1), cells, near, out)
