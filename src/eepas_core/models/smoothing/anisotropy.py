"""Anisotropic kernels, which lie along the local strike of a trench or a fault zone."""

import numpy as np
from scipy.spatial import KDTree

from eepas_core.arrays import Floats, Integers
from eepas_core.models.spatial.kernel_sum import round_shapes
from eepas_core.region import atlas

_FEWEST_REFERENCE_EVENTS, _MOST_REFERENCE_EVENTS, _NEIGHBOURS = 20, 2000, 100
_MOST_ON_ATLAS = 50_000
_LEAST_VARIANCE = 1.0  # km², so that events at one place have no direction


def shapes_along_strike(
    places: Floats,
    known: Floats,
    weights: Floats,
    max_elongation: float,
    charts: Integers | None = None,
) -> Floats:
    """The shape G of the kernel at each place, as in `kernels/cauchy.py`.

    Reference events are drawn evenly from the known places, by their weights. The local strike is
    the principal axis of the 100 reference events around the nearest one. A kernel's length over
    its breadth is the ratio of their variances along and across that strike.

    On the atlas, places are rows of `atlas.positions`, and each shape is for one of `charts`.
    """
    count = min(int(weights.sum()), _MOST_REFERENCE_EVENTS if charts is None else _MOST_ON_ATLAS)
    if count < _FEWEST_REFERENCE_EVENTS or max_elongation == 1:
        return round_shapes(len(places))
    references = known[
        weights.cumsum().searchsorted((np.arange(count) + 0.5) * weights.sum() / count)
    ]
    tree = KDTree(references)
    around = references[tree.query(references, min(_NEIGHBOURS, count))[1]]
    around -= around.mean(axis=1, keepdims=True)
    if charts is not None:  # flattened onto the ground there
        up = references[:, None] / atlas.RADIUS_KM
        around -= (around @ up.swapaxes(1, 2)) * up
    variances, axes = np.linalg.eigh(around.swapaxes(1, 2) @ around / around.shape[1])
    nearest = tree.query(places)[1]
    across, along = variances[nearest, -2:].T + _LEAST_VARIANCE
    ratio, strike = np.minimum(along / across, max_elongation), axes[nearest, :, -1].T
    if charts is not None:
        strike = atlas.direction_on_chart(up[nearest, 0].T, strike, charts)
    east, north = strike
    shapes = ratio * np.array([north**2, -east * north, east**2])
    shapes += np.array([east**2, east * north, north**2]) / ratio
    return shapes


def tempered(shapes: Floats, power: float) -> Floats:
    """G to that power: the same strike, with the elongation raised to that power."""
    if power == 1:
        return shapes
    log_ratio = np.maximum(np.arccosh(np.maximum((shapes[0] + shapes[2]) / 2, 1)), 1e-6)
    own, round_part = np.sinh(np.outer([power, 1 - power], log_ratio)) / np.sinh(log_ratio)
    return own * shapes + round_part * round_shapes(len(log_ratio))
