"""Targets come in sequences: which start one, and how much less they tell for it."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from eepas_core.kernels.special import Floats
from eepas_core.models.events import Events
from eepas_core.periods import DAYS_PER_YEAR

_SEQUENCE_KM, _SEQUENCE_DAYS = 50.0, 90.0


def design_effect(targets: Events, days: float) -> float:
    """The factor by which sequences raise an estimate's variance, over a period of `days`.

    The k targets of a sequence share their precursors, so they are one observation counted k
    times, and the factor is Σ k²/Σ k = 1 + 2 pairs/n. Pairs that chance would give do not count.
    """
    tree = KDTree(np.c_[targets.x, targets.y])
    first, second = tree.query_pairs(_SEQUENCE_KM, output_type="ndarray").T
    together = np.sum(np.abs(targets.t[first] - targets.t[second]) < _SEQUENCE_DAYS)
    by_chance = len(first) * (1 - max(1 - _SEQUENCE_DAYS / days, 0) ** 2)
    return float(1 + 2 * max(together - by_chance, 0) / len(targets))


def starts_sequence(events: Events) -> NDArray[np.bool_]:
    """Whether none of the others came within 50 km of an event in the 90 days before it."""
    return sequence_counts(events, allow_for_chance=False) == 1


def sequence_counts(events: Events, allow_for_chance: bool) -> Floats:
    """How many sequences each event stands for: [n = 0], or to allow for chance, that + c/(n + 1).

    n others came within 50 km of it in the 90 days before, and c is how many that place had in 90
    days, on average until then. For Poisson events the sum has a mean of 1 however dense they are,
    while its first term falls as e^−c.
    """
    counts, recent = np.ones(len(events)), events.count_before(events.t - _SEQUENCE_DAYS)
    for j, first in enumerate(recent):
        near = np.hypot(events.x[:j] - events.x[j], events.y[:j] - events.y[j]) < _SEQUENCE_KM
        days = max(events.t[j] - _SEQUENCE_DAYS - events.t[0], DAYS_PER_YEAR)
        crowd, usual = (
            np.count_nonzero(near[first:]),
            np.count_nonzero(near[:first]) * _SEQUENCE_DAYS / days,
        )
        counts[j] = (crowd == 0) + allow_for_chance * usual / (crowd + 1)
    return counts
