"""From a table of edges back to the rings that it was made of."""

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels.polygons import LENGTH, UX, UY, X, Y

_SAME_KM = 1e-6


def rings_of(edges: Floats) -> list[Floats]:
    """The corners of each. A ring ends with the edge that comes back to its first corner."""
    starts = edges[:, [X, Y]]
    ends = starts + edges[:, [UX, UY]] * edges[:, [LENGTH]]
    rings = []
    while len(starts) >= 3:
        is_back = np.hypot(*(ends[2:] - starts[0]).T) < _SAME_KM
        corners = 3 + int(is_back.argmax()) if is_back.any() else len(starts)
        rings.append(starts[:corners])
        starts, ends = starts[corners:], ends[corners:]
    return rings
