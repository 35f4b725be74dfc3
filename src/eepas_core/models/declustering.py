"""Declustering: count an aftershock sequence as one earthquake, or as a few.

EEPAS has weights of its own, from its aftershock model: see `eepas/weights.py`."""

import numpy as np
from scipy.spatial import KDTree

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.kernels.declustering import earlier_neighbours
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.events import Events
from eepas_core.region import atlas

_SEQUENCE_KM, _SEQUENCE_DAYS = 50.0, 90.0
WEIGHT_KM, _WEIGHT_DAYS = 30.0, 30.0


def declustering_weights(events: Events, radius_km: float = WEIGHT_KM) -> Floats:
    """1/n, where n counts the event itself and those within the radius in the 30 days before it."""
    since = events.count_before(events.t - _WEIGHT_DAYS)
    return 1 / (1 + _neighbours(events, since, radius_km))


def design_effect(targets: Events, days: float) -> float:
    """The factor by which sequences raise an estimate's variance, over a period of `days`.

    The k targets of a sequence share their precursors, so they are one observation counted k
    times, and the factor is Σ k²/Σ k = 1 + 2 pairs/n. Pairs that chance would give do not count.
    """
    tree = KDTree(atlas.positions(targets.x, targets.y))
    first, second = tree.query_pairs(_SEQUENCE_KM, output_type="ndarray").T
    together = np.sum(np.abs(targets.t[first] - targets.t[second]) < _SEQUENCE_DAYS)
    by_chance = len(first) * (1 - max(1 - _SEQUENCE_DAYS / days, 0) ** 2)
    return float(1 + 2 * max(together - by_chance, 0) / len(targets))


def starts_sequence(events: Events) -> Booleans:
    """Whether none of the others came within 50 km of an event in the 90 days before it."""
    return _neighbours(events, events.count_before(events.t - _SEQUENCE_DAYS), _SEQUENCE_KM) == 0


def _neighbours(events: Events, since: Integers, radius_km: float) -> Floats:
    counts = np.empty(len(events))
    in_parallel(
        earlier_neighbours,
        len(events),
        x=events.x,
        y=events.y,
        since=since,
        radius=radius_km,
        out=counts,
        grain=1024,
    )
    return counts
