"""Forecast sums over many small polygons: pixels, or any other cells.

Where a kernel is smooth across a pixel, a 4 × 4 Gauss–Legendre rule is good to 0.1% and
several times quicker than the exact sum over edges, which serves everywhere else.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.jit import inline, kernel
from eepas_core.kernels.polygons import (
    LENGTH,
    REACH,
    UX,
    UY,
    X,
    Y,
    gaussian_mass,
    ppe_mass,
    winding,
    workspace,
)
from eepas_core.kernels.ppe import proximity
from eepas_core.kernels.products import COLUMNS, ROW, add_products
from eepas_core.kernels.special import exp

NODE_X, NODE_Y, NODE_AREA = range(3)
_RUN = 12  # neighbouring cells, which share a list of the precursors near them
_ROUGH_REACH = 4.5  # standard deviations, beyond which lies 4e-5 of the mass


class Cells(NamedTuple):
    """Polygons in km. Cell c owns `edges[first[c]:first[c + 1]]` and lies in a circle."""

    edges: Floats
    first: Integers
    area: Floats
    x: Floats
    y: Floats
    radius: Floats
    side: Floats  # the longest side; infinite where the nodes are not to be used
    nodes: Floats  # [cell, (x, y, km²), node]


@inline
def covariance(cells: Cells, c: int) -> tuple[float, float, float]:
    """Of the points of cell c about its centre, as xx, xy and yy, in km²."""
    edges, area, xx, xy, yy = cells.edges, 0.0, 0.0, 0.0, 0.0
    for e in range(cells.first[c], cells.first[c + 1]):
        ax, ay = edges[e, X] - cells.x[c], edges[e, Y] - cells.y[c]
        bx, by = ax + edges[e, UX] * edges[e, LENGTH], ay + edges[e, UY] * edges[e, LENGTH]
        triangle = (ax * by - ay * bx) / 2
        area += triangle
        xx += triangle * (ax * ax + ax * bx + bx * bx) / 6
        xy += triangle * (2 * ax * ay + ax * by + bx * ay + 2 * bx * by) / 12
        yy += triangle * (ay * ay + ay * by + by * by) / 6
    return xx / area, xy / area, yy / area


@inline
def _distance2_to_node(x: float, y: float, nodes: Floats, c: int, k: int) -> float:
    return (nodes[c, NODE_X, k] - x) ** 2 + (nodes[c, NODE_Y, k] - y) ** 2


@inline
def first_from(values: Floats, low: int, high: int, value: float) -> int:
    """`searchsorted` within [low, high), without the cost of making a slice."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] < value else (low, middle)
    return low


@kernel
def ppe_cell_sums(
    start: int,
    stop: int,
    cells: Cells,
    x: Floats,
    y: Floats,
    excess: Floats,
    acting: Integers,
    d: float,
    out: Floats,
) -> None:
    """Σᵢ (mᵢ − m_T) ∬ dA/(π (d² + r²)) per cell and window, over the first `acting[w]` sources."""
    running = np.zeros(len(x) + 1)
    nodes = cells.nodes
    for c in range(start, stop):
        edges = cells.edges[cells.first[c] : cells.first[c + 1]]
        for i in range(len(x)):
            distance = math.sqrt((x[i] - cells.x[c]) ** 2 + (y[i] - cells.y[c]) ** 2)
            mass = 0.0
            if max(distance - cells.radius[c], 0.0) ** 2 + d * d >= cells.side[c] ** 2:
                for k in range(nodes.shape[2]):
                    mass += nodes[c, NODE_AREA, k] * proximity(
                        _distance2_to_node(x[i], y[i], nodes, c, k), d
                    )
            else:
                mass = ppe_mass(x[i], y[i], d, edges)
            running[i + 1] = running[i] + excess[i] * mass
        for w in range(len(acting)):
            out[c, w] = running[acting[w]]


@inline
def _list_near(
    cells: Cells,
    start: int,
    stop: int,
    x: Floats,
    y: Floats,
    first: Integers,
    reaches: Floats,
    listed: NDArray[np.uint64],
    ends: Integers,
) -> None:
    """List the precursors that may reach one of those cells. Group k's end at `ends[k]`."""
    west = south = np.inf
    east = north = -np.inf
    for c in range(start, stop):
        radius = 1.001 * cells.radius[c]
        west, east = min(west, cells.x[c] - radius), max(east, cells.x[c] + radius)
        south, north = min(south, cells.y[c] - radius), max(north, cells.y[c] + radius)
    count = 0
    for group, reach in enumerate(reaches):
        low = first_from(x, first[group], first[group + 1], west - reach)
        high = first_from(x, low, first[group + 1], east + reach)
        for i in range(np.uint64(low), np.uint64(high)):
            listed[np.uint64(count)] = i
            count += (south - reach <= y[i]) & (y[i] <= north + reach)
        ends[group] = count


@kernel
def precursor_cell_sums(
    start: int,
    stop: int,
    cells: Cells,
    x: Floats,
    y: Floats,
    first: Integers,
    sigma: Floats,
    time: Floats,
    magnitude: Floats,
    rough: bool,
    out: Floats,
) -> None:
    """Add Σᵢ time[i, w] · ∬hᵢ dA · magnitude[group of i, bin] to `out[w, cell, bin]`.

    Precursors come sorted by magnitude and then by x. Group k starts at `first[k]` and has the
    width `sigma[k]`. If `rough`, kernels end sooner, and a wide one is taken at a pixel's centre,
    widened by the pixel's own covariance: good to about 0.5% where it matters.
    """
    windows, bins = time.shape[1], magnitude.shape[1]
    of_group, of_cell = np.zeros(windows), np.zeros((windows, bins))
    by_window, by_bin, every = np.empty((windows, ROW)), np.empty((bins, ROW)), np.arange(windows)
    nodes, near = cells.nodes, workspace(cells.edges)
    reaches = (_ROUGH_REACH if rough else REACH) * sigma
    listed, ends = np.empty(len(x) + 1, np.uint64), np.empty(len(sigma), np.int64)
    for c in range(start, stop):
        if (c - start) % _RUN == 0:
            _list_near(cells, c, min(c + _RUN, stop), x, y, first, reaches, listed, ends)
        edges, begin = cells.edges[cells.first[c] : cells.first[c + 1]], 0
        cell_x, cell_y, radius, side = cells.x[c], cells.y[c], cells.radius[c], cells.side[c]
        (xx, xy, yy), waiting = covariance(cells, c), np.int64(0)
        for group in range(len(sigma)):
            width, reach, reached = sigma[group], reaches[group] + radius, False
            along_x, along_y = width**2 + xx, width**2 + yy
            inverse = 1 / (along_x * along_y - xy * xy)
            peak = cells.area[c] * math.sqrt(inverse) / (2 * math.pi)
            for n in range(np.uint64(begin), np.uint64(ends[group])):
                i = listed[n]
                east, north = x[i] - cell_x, y[i] - cell_y
                distance2 = east**2 + north**2
                if distance2 > reach**2:
                    continue
                reached, mass = True, 0.0
                if rough and side <= 1.5 * width:
                    z2 = inverse * (along_y * east**2 - 2 * xy * east * north + along_x * north**2)
                    mass = peak * exp(-0.5 * z2)
                elif side <= 2.5 * width and (rough or distance2 * side**2 <= 36 * width**4):
                    for k in range(nodes.shape[2]):
                        r2 = _distance2_to_node(x[i], y[i], nodes, c, k)
                        mass += nodes[c, NODE_AREA, k] * exp(-0.5 * r2 / width**2)
                    mass /= 2 * math.pi * width**2
                else:
                    inside = winding(x[i], y[i], edges) if distance2 <= radius**2 else 0.0
                    mass, _, _ = gaussian_mass(x[i], y[i], width, inside, edges, near)
                for w in range(windows):
                    of_group[w] += mass * time[i, w]
            begin = ends[group]
            if reached:
                for w in range(windows):
                    by_window[w, np.uint64(waiting)], of_group[w] = of_group[w], 0.0
                for b in range(bins):
                    by_bin[b, np.uint64(waiting)] = magnitude[group, b]
                waiting += 1
            if waiting == COLUMNS or (waiting and group == len(sigma) - 1):
                for w in range(0, windows, 4):
                    add_products(by_window[w:], by_bin, waiting, every[w : w + 4], of_cell)
                waiting = np.int64(0)
        for w in range(windows):
            for b in range(bins):
                out[w, c, b] += of_cell[w, b]
                of_cell[w, b] = 0.0
