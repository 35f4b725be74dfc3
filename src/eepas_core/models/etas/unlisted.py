"""What the gaps of `gaps.py` change in a forecast: the shocks' z, and parents with no row.

The aftershocks that a gap hides trigger like any others. They are placed on their shock's rupture.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.etas import AGES
from eepas_core.models.etas.cascade import Cascade, Yield
from eepas_core.models.etas.gaps import SIZES, GapPrior, Sequence, recent_sequences
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.etas.sequences import Sequences


class _Found(NamedTuple):
    """What a forecast needs of a `Sequence`."""

    shocks: Integers
    z: Floats
    shape: Floats
    ages: Floats  # of its intervals, at the cut-off
    productivity: Floats  # of the unlisted events if z = 1, as [shock, interval]


class Unlisted:
    def __init__(
        self, sequences: Sequences, p: EtasParameters, cascade: Cascade, prior: GapPrior | None
    ) -> None:
        self._sequences, self._p, self._cascade, self._prior = sequences, p, cascade, prior
        self._found: dict[float, list[_Found]] = {}

    def posterior(self, cut_offs: Floats) -> tuple[Floats, Floats]:
        """As `Sequences.posterior`."""
        z, shape = self._sequences.posterior(cut_offs)
        for time, cut_off in enumerate(cut_offs):
            for found in self._at(cut_off):
                z[found.shocks, time], shape[found.shocks, time] = found.z, found.shape
        return z, shape

    def descendants(self, cut_off: float, yields: Yield) -> Floats:
        """Of each shock's unlisted aftershocks if z = 1, in a window: [shock, direct or later]."""
        descendants = np.zeros((len(self._sequences.rows), 2))
        for found in self._at(cut_off):
            by_age = [np.interp(found.ages, AGES, each) for each in (yields.direct, yields.later)]
            descendants[found.shocks] = found.productivity @ np.transpose(by_age)
        return descendants

    def _at(self, cut_off: float) -> list[_Found]:
        if self._prior and cut_off not in self._found:
            recent = recent_sequences(self._sequences, cut_off, self._prior)
            self._found[cut_off] = list(map(self._summarised, recent))
        return self._found.get(cut_off, [])

    def _summarised(self, sequence: Sequence) -> _Found:
        sequences, shocks = self._sequences, sequence.shocks
        lags = sequence.times - sequences.shocks.t[shocks, None]
        direct = sequences.productivity[shocks, None] * np.diff(sequences.law.omori(lags))
        # An interval holds about R(τ) events of later generations for each direct aftershock.
        events = direct * (1 + self._cascade.descendants(lags[:, 1:]))
        per_event = self._p.branching_ratio * sequence.unlisted_share(self._triggering_below)
        ages = sequence.cut_off - sequence.middles
        return _Found(shocks, *sequence.posterior, ages, events * per_event)

    @cached_property
    def _triggering_below(self) -> Floats:
        """The share of all triggering that comes from events under each of `SIZES`."""
        limits = self._sequences.past.limits
        above_m0 = np.arange(0.05, limits.m_max - limits.m0, 0.1)
        productivity, _ = self._p.productivity_and_width(limits.m0 + above_m0, limits.m0)
        so_far = np.cumsum(productivity * np.exp(-limits.beta * above_m0))
        return np.interp(SIZES, above_m0 + 0.05, so_far / so_far[-1])
