"""Boxes, whose 16 nodes stand for hundreds of narrow kernels of one shape when seen from afar.

The boxes of a shape are the squares of a fixed lattice, in the coordinates that make it round.
"""

import numpy as np

from eepas_core.arrays import Booleans, Integers
from eepas_core.kernels.cauchy import Kernels
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.tiles import FAR, NODES, Boxes

_NEAR_CELLS = 200  # about how many lie within a box's reach
_SAMPLED_CELLS = 32
_NODE_WIDTH, _WIDEST_MEMBER = 0.1, 0.2  # of a box's side


def box_side(cells: Cells) -> float:
    """In km, rounded so that similar cells share their boxes."""
    sample = np.linspace(0, len(cells.x) - 1, _SAMPLED_CELLS).astype(int)
    rank = min(_NEAR_CELLS, len(cells.x) - 1)
    reach = np.median(
        [
            np.partition(np.hypot(cells.x - cells.x[c], cells.y - cells.y[c]), rank)[rank]
            for c in sample
        ]
    )
    return 2 ** (round(2 * np.log2(max(2 * reach / FAR, 1e-3))) / 2)


def in_boxes(kernels: Kernels, side: float) -> tuple[Boxes, Integers]:
    """The boxes, and the rows of the kernels that are too wide for them."""
    is_narrow = kernels.d <= _WIDEST_MEMBER * side
    members = np.flatnonzero(is_narrow)
    (xx, xy, _), x, y = kernels.shapes[:, members], kernels.x[members], kernels.y[members]
    # In sides of a box. Then o · G o = side² (Δu² + Δv²).
    u, v = (xx * x + xy * y) / (np.sqrt(xx) * side), y / (np.sqrt(xx) * side)
    keys = np.array([np.floor(u), np.floor(v), xx, xy])
    order = np.lexsort(keys)
    first = np.flatnonzero(np.diff(keys[:, order], prepend=np.nan).any(axis=0))

    west, south, xx, xy = keys[:, order[first]].repeat(16, axis=1)
    across, up = (
        np.tile((each + 1) / 2, len(first)) for each in (NODES.repeat(4), np.tile(NODES, 4))
    )
    y = (south + up) * np.sqrt(xx) * side
    x = ((west + across) * np.sqrt(xx) * side - xy * y) / xx
    shapes = kernels.shapes.take(members[order[first]].repeat(16), axis=1)
    boxes = Boxes(
        members=members[order],
        first=np.append(first, len(members)),
        u=2 * (u[order] % 1) - 1,
        v=2 * (v[order] % 1) - 1,
        nodes=Kernels(x, y, np.full(len(x), _NODE_WIDTH * side), shapes),
        reach=FAR * side / 2,
    )
    return boxes, np.flatnonzero(~is_narrow)


def with_members(boxes: Boxes, is_kept: Booleans) -> Boxes:
    """With only the sources that are kept."""
    kept = np.flatnonzero(is_kept[boxes.members])
    return boxes._replace(
        members=boxes.members[kept],
        first=np.searchsorted(kept, boxes.first),
        u=boxes.u[kept],
        v=boxes.v[kept],
    )
