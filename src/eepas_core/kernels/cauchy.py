"""The kernel of the smoothing and ETAS models: f(r) = d / (2π (r² + d²)^1.5), per km².

Its mass in a polygon is the solid angle seen from the height d, over 2π. The convolution of two
such kernels is a third, whose width d is the sum of theirs.

An elongated kernel takes r² = o · G o at the offset o. Its shape G has determinant 1, so it keeps
areas and the kernel's total. Shapes are given as the rows Gxx, Gxy and Gyy.
"""

import math
from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.cells import Cells, covariance
from eepas_core.kernels.jit import inline, kernel
from eepas_core.kernels.polygons import LENGTH, UX, UY, X, Y
from eepas_core.kernels.products import COLUMNS, ROW
from eepas_core.kernels.special import angle

Shape = tuple[float, float, float]

# Beyond so many sides of a pixel, or radii of a circle, an expansion about its centre serves.
_NEAR_SIDES, _NEAR_RADII = 2.5, 5.0
_TOO_NEAR = -1.0  # marks a mass for a second pass, so that the first can be vectorised
_X, _Y, _D, _GXX, _GXY, _GYY = range(6)  # the rows of a block of sources
_REAL, _IMAGINARY = 6, 7  # two more, to work in


class Kernels(NamedTuple):
    x: Floats
    y: Floats
    d: Floats
    shapes: Floats


class Workspace(NamedTuple):
    block: Floats
    near: Floats  # those of the block's sources that are near a cell
    columns: Integers  # and where they are in the block


@inline
def density(distance2: float, d: float) -> float:
    slant2 = distance2 + d * d
    return d / (2 * math.pi * slant2 * math.sqrt(slant2))


@inline
def shape_of(shapes: Floats, i: int) -> Shape:
    return shapes[0, i], shapes[1, i], shapes[2, i]


@inline
def dot(ax: float, ay: float, bx: float, by: float, g: Shape) -> float:
    return ax * (g[0] * bx + g[1] * by) + ay * (g[1] * bx + g[2] * by)


@inline
def is_smooth(x: float, y: float, d: float, g: Shape, length: float) -> bool:
    """Whether the kernel, at that offset, is smooth over `length` km in every direction."""
    return dot(x, y, x, y, g) + d * d >= length * length * (max(g[0], g[2]) + abs(g[1]))


@inline
def workspace() -> Workspace:
    return Workspace(np.empty((6, ROW)), np.empty((8, ROW)), np.empty(ROW, np.int64))


@inline
def gather(kernels: Kernels, own: Integers, block: Floats) -> None:
    for n in range(len(own)):
        i = np.uint64(own[n])
        block[_X, n], block[_Y, n], block[_D, n] = kernels.x[i], kernels.y[i], kernels.d[i]
        block[_GXX, n], block[_GXY, n], block[_GYY, n] = shape_of(kernels.shapes, i)


@inline
def _polygon_masses(near: Floats, count: int, edges: Floats, first: int, last: int) -> None:
    """Of the sources in the first columns of `near`, into its row `_REAL`.

    Each edge adds atan((a × b)/((|a| + d)(|b| + d) + a · b))/π (Van Oosterom & Strackee 1983).
    a and b are its ends, and |a|² = a · a + d². The angles add as a product of complex numbers.
    The loop over the sources is the inner one, so that it is vectorised.
    """
    real, imaginary = near[_REAL], near[_IMAGINARY]
    for n in range(count):
        real[n], imaginary[n] = 1.0, 0.0
    for e in range(first, last):
        start_x, start_y = edges[e, X], edges[e, Y]
        step_x, step_y = edges[e, UX] * edges[e, LENGTH], edges[e, UY] * edges[e, LENGTH]
        for n in range(count):
            d, g = near[_D, n], (near[_GXX, n], near[_GXY, n], near[_GYY, n])
            ax, ay = start_x - near[_X, n], start_y - near[_Y, n]
            bx, by = ax + step_x, ay + step_y
            a = math.sqrt(dot(ax, ay, ax, ay, g) + d * d)
            b = math.sqrt(dot(bx, by, bx, by, g) + d * d)
            tangent = (ax * by - ay * bx) / ((a + d) * (b + d) + dot(ax, ay, bx, by, g))
            real[n], imaginary[n] = (
                real[n] - imaginary[n] * tangent,
                imaginary[n] + real[n] * tangent,
            )
    for n in range(count):
        real[n] = angle(real[n], imaginary[n]) / math.pi


@inline
def block_masses(room: Workspace, count: int, cells: Cells, c: int, out: Floats) -> None:
    """∬ f dA over cell c, for each of the block's first sources. A cell of side 0 is a point.

    Far from a source it is A (f + tr(C ∇∇f)/2) at the centre, where C is the cell's covariance.
    """
    block, near, columns = room
    cell_x, cell_y, area, radius = cells.x[c], cells.y[c], cells.area[c], cells.radius[c]
    if cells.side[c] == 0:
        for n in range(count):
            east, north = block[_X, n] - cell_x, block[_Y, n] - cell_y
            g = block[_GXX, n], block[_GXY, n], block[_GYY, n]
            out[n] = area * density(dot(east, north, east, north, g), block[_D, n])
        return

    is_circle = 0.98 * math.pi * radius**2 < area < math.pi * radius**2
    length = _NEAR_RADII * radius if is_circle else _NEAR_SIDES * cells.side[c]
    spread, too_near = covariance(cells, c), 0
    for n in range(count):
        east, north, d = block[_X, n] - cell_x, block[_Y, n] - cell_y, block[_D, n]
        g = block[_GXX, n], block[_GXY, n], block[_GYY, n]
        by_x, by_y = g[0] * east + g[1] * north, g[1] * east + g[2] * north
        inverse2 = 1 / (east * by_x + north * by_y + d * d)
        trace = g[0] * spread[0] + 2 * g[1] * spread[1] + g[2] * spread[2]
        curvature = inverse2 * (7.5 * inverse2 * dot(by_x, by_y, by_x, by_y, spread) - 1.5 * trace)
        mass = area / (2 * math.pi) * d * inverse2 * math.sqrt(inverse2) * (1 + curvature)
        is_far = is_smooth(east, north, d, g, length)
        out[n], too_near = mass if is_far else _TOO_NEAR, too_near + (not is_far)
    if not too_near:
        return

    found = np.int64(0)
    for n in range(count):
        columns[np.uint64(found)] = n
        found += out[n] == _TOO_NEAR
    for n in range(found):
        for row in range(6):
            near[row, n] = block[row, np.uint64(columns[n])]
    _polygon_masses(near, found, cells.edges, cells.first[c], cells.first[c + 1])
    for n in range(found):
        out[np.uint64(columns[n])] = near[_REAL, n]


@kernel
def cell_masses(
    start: int,
    stop: int,
    kernels: Kernels,
    own: Integers,
    cells: Cells,
    chosen: Integers,
    out: Floats,
) -> None:
    """∬ f dA over each chosen cell (rows), of each of those sources (columns)."""
    room = workspace()
    for first in range(start, stop, COLUMNS):
        last = min(first + COLUMNS, stop)
        gather(kernels, own[first:last], room.block)
        for row in range(len(chosen)):
            block_masses(room, last - first, cells, chosen[row], out[row][first:last])
