"""Each place's rate, corrected by what has lately come there.

The correction is a factor a ≤ 1 on the place's kernels, and an added background rate s. It is made
for each memory in turn, from the longest. Let C events have come where the rate as corrected so far
expected E. The difference stands out from chance by

    b = max(0, 1 − (θ (C + E)/(2 (C − E)²))²),

and w is the largest b of the longer memories. The share of the difference that is believed is

    g = max(b, w E/(E + ν)).

A surplus adds u g (C − E) per day of the memory to s, where u is 1 for a steady flow of events and
near 0 for a burst. A shortfall multiplies a and s by 1 − f, where f = g (1 − C/E). There ν is
multiplied by the last memory's u max(0, 1 − 2f): a burst is soon over, and a fall tends to go on.

A place's future events trigger a times as much too. If the share q of a window's events descends
from others in it, the kernels' factor is therefore a (1 − q)/(1 − a q).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from eepas_core.arrays import Floats, Integers
from eepas_core.models.base.query import Query
from eepas_core.models.etas.parent_kernels import ParentKernels
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.models.swarms.evidence import MEMORIES, Evidence, Tally

_OLDEST = 8  # memories; older events would hold under 0.04% of a steady surplus
_NEXT_TO_NONE = 1e-12  # events
_LEAST_DAYS = 0.5  # over which a surplus is taken to have come


@dataclass(frozen=True)
class SwarmConstants:
    """How places learn. `benchmarks/swarm_constants.py` tries other values."""

    side_km: float = 50.0  # of a place
    threshold: float = 3.0  # θ
    prior_events: float = 12.0  # ν
    steady_from: float = 0.7  # u is the square of the steadiness over this, and at most 1
    life: float = 6.0  # in a forecast, a correction fades by e in this many of its memories
    variance: float = 0.6  # relative, of s
    longest_life_days: float = np.inf  # a short catalog cannot show that anything lasts


SWARM_CONSTANTS = SwarmConstants()
NO_LEARNING = SwarmConstants(threshold=np.inf)  # no difference is believed


class _Correction(NamedTuple):
    """The mean over a window."""

    kept: Floats  # a, by place
    added: Floats  # s over C, per day, as [place, memory that found it]


@dataclass(frozen=True, eq=False)
class LocalActivity:
    evidence: Evidence
    background: Callable[[Floats], Floats]  # the model's, per day in R, at those times
    memory_days: float | None  # of its parents, as in `Triggered`
    constants: SwarmConstants

    @property
    def parents(self) -> ParentKernels:
        return self.evidence.parents

    def lost(self, kernels: Sources, windows: Floats) -> Floats:
        """1 − a, as [kernel, window]."""
        lost = 1 - np.column_stack([each.kept for each in self._corrections(windows)])
        return lost.take(self.evidence.places.at(kernels.x, kernels.y), axis=0)

    def lower(self, kernels: Sources, strength: Floats, windows: Floats) -> Floats:
        """The kernels' strength, which is [kernel, window], times a."""
        lost = self.lost(kernels, windows)
        lost *= strength
        return np.subtract(strength, lost, out=lost)

    def on_map(self, query: Query) -> Floats:
        """Each cell's share of the smoothed map, times a, as [window, cell]."""
        smoothed = self.parents.smoothed
        lost = self.lost(smoothed.sources, query.windows)
        lost *= smoothed.by_kernel(query.windows)
        return query.ask(smoothed.shares) - smoothed.sources.sum_over(lost, query.cells)

    def map_by_kernel(self, window: Floats) -> Floats:
        """The same, for each of that map's kernels over the whole plane."""
        smoothed = self.parents.smoothed
        return self.lower(smoothed.sources, smoothed.by_kernel(window), window)[:, 0]

    def surplus_by_event(self, windows: Floats) -> tuple[Integers, Floats]:
        """The rows of the events whose kernels carry s, and what each adds as [row, window].

        That includes all that the added events trigger in the window. Each event carries s/C, so
        those that were taken for a large shock's aftershocks are the swarm's in the same share.
        """
        parents, t = self.parents, self.parents.data.events.t
        cut_offs, days = parents.cut_offs(windows), parents.background_days(windows)
        found, places = [], self.evidence.places.of_events
        for cut_off, (_, added) in zip(cut_offs, self._corrections(windows), strict=True):
            recent = np.arange(*np.searchsorted(t, [cut_off - _OLDEST * MEMORIES[0], cut_off]))
            own = recent[added.sum(axis=1)[places[recent]] > 0]
            faded = np.exp((t[own, None] - cut_off) / MEMORIES)
            found.append((own, np.sum(added[places[own]] * faded, axis=1)))
        rows = np.unique(np.concatenate([own for own, _ in found]))
        strength = np.zeros((len(rows), len(found)))
        for window, (own, per_day) in enumerate(found):
            strength[np.searchsorted(rows, own), window] = per_day * days[window]
        return rows, strength * self.evidence.stands_for[rows, None]

    def _corrections(self, windows: Floats) -> list[_Correction]:
        return self._remembered(*map(tuple, windows.tolist()))

    @cached_property
    def _remembered(self) -> Callable[..., list[_Correction]]:
        """Every part of a model asks about the same windows."""
        return lru_cache(maxsize=2)(self._correct)

    def _correct(self, starts: tuple[float, ...], ends: tuple[float, ...]) -> list[_Correction]:
        windows = np.array([starts, ends])
        cut_offs, lengths = self.parents.cut_offs(windows), windows[1] - windows[0]
        # The share reaches 1 only if the cascade runs away.
        later = np.minimum(1 - lengths / self.parents.background_days(windows), 0.999)
        order, found = np.argsort(cut_offs), {}
        times = cut_offs[order]
        tallies = self.evidence.tallies(times, self.background(times), self.memory_days)
        for window, tally in zip(order, tallies, strict=True):
            unseen, q = starts[window] - cut_offs[window], later[window]
            kept, added = corrected(tally, unseen, lengths[window], self.constants)
            found[window] = _Correction(kept * (1 - q) / (1 - kept * q), added)
        return [found[window] for window in range(len(starts))]


def corrected(tally: Tally, unseen: float, length: float, constants: SwarmConstants) -> _Correction:
    """For a window of `length` days that starts `unseen` days after the tally."""
    lives = np.minimum(constants.life * MEMORIES, constants.longest_life_days)
    left = np.exp(-unseen / lives) * exprel(-length / lives)
    steady = np.minimum(tally.steadiness / constants.steady_from, 1) ** 2
    kept, kept_in_window = np.ones((2, len(tally.came)))
    added, (departed, fall) = np.zeros(tally.came.shape), np.zeros((2, len(tally.came)))
    for memory, days in enumerate(tally.days):
        came = tally.came[:, memory]
        expected = kept * tally.expected[:, memory] + added.sum(axis=1) * days + _NEXT_TO_NONE
        difference = came - expected
        by_chance = constants.threshold * (came + expected) / (2 * difference**2 + _NEXT_TO_NONE**2)
        stands_out = 1 - np.minimum(by_chance, 1) ** 2
        lasting = steady[:, max(memory - 1, 0)] * np.maximum(1 - 2 * fall, 0)
        prior = constants.prior_events * np.where(difference > 0, 1, lasting)
        believed = difference * np.maximum(stands_out, departed * expected / (expected + prior))
        departed = np.maximum(departed, stands_out)

        fall = np.maximum(-believed, 0) / expected
        kept *= 1 - fall
        kept_in_window *= 1 - fall * left[memory]
        added *= 1 - fall[:, None]
        added[:, memory] = steady[:, memory] * np.maximum(believed, 0) / max(days, _LEAST_DAYS)
    return _Correction(kept_in_window, added * left / (tally.came + _NEXT_TO_NONE))
