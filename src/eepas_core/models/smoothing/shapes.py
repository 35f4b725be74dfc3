"""Kernels lie along the belt of earthquakes around them: a trench, say, or a fault zone."""

import numpy as np
from scipy.spatial import KDTree

from eepas_core.kernels.special import Floats
from eepas_core.models.spread import round_shapes

_FEWEST_ANCHORS, _MOST_ANCHORS, _NEIGHBOURS = 20, 2000, 100
_LEAST_VARIANCE = 1.0  # km², so that events at one place have no direction


def local_shapes(places: Floats, known: Floats, weights: Floats, max_elongation: float) -> Floats:
    """The shape G of the kernel at each place, as in `kernels/cauchy.py`.

    Anchors are drawn evenly from the known places, by their weights. A kernel's long axis is the
    principal axis of the 100 anchors around the nearest one, and its length over its breadth is
    the ratio of their variances.
    """
    count = min(int(weights.sum()), _MOST_ANCHORS)
    if count < _FEWEST_ANCHORS or max_elongation == 1:
        return round_shapes(len(places))
    anchors = known[weights.cumsum().searchsorted((np.arange(count) + 0.5) * weights.sum() / count)]
    tree = KDTree(anchors)
    around = anchors[tree.query(anchors, min(_NEIGHBOURS, count))[1]]
    around -= around.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(around.swapaxes(1, 2) @ around / around.shape[1])
    across, along = variances.T + _LEAST_VARIANCE
    ratio, (east, north) = np.minimum(along / across, max_elongation), axes[:, :, 1].T
    shapes = ratio * np.array([north**2, -east * north, east**2])
    shapes += np.array([east**2, east * north, north**2]) / ratio
    return shapes.take(tree.query(places)[1], axis=1)
