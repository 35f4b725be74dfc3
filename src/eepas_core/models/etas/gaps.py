"""The aftershocks that have happened but that the catalog does not list, or not yet.

An early list may hold only the larger aftershocks, and the small ones may come in hours late. So a
sequence may have one gap: a stretch of time, from its mainshock on or up to the present, in which
only a share q of the events under some magnitude is listed. With each shock's z integrated out as
in `sequences.py`, a gap that holds n aftershocks has the likelihood

    qⁿ Πᵢ (ν + Eᵢ − Uᵢ)^−(ν + Cᵢ),

where Uᵢ is the part of shock i's expected aftershocks Eᵢ that the gap leaves unlisted. A forecast
is the mean over all gaps, and over none, by their posterior probabilities.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.catalog.outside import reach_km
from eepas_core.models.base.events import TOLERANCE
from eepas_core.models.etas.sequences import Sequences

_OLDEST_DAYS = 30.0  # of a shock whose sequence is searched for a gap
_FEWEST_AFTERSHOCKS = 0.3  # of such a shock, in all
_DURATIONS = np.geomspace(0.25 / 24, 4, 24)  # days
SIZES = np.r_[np.arange(0.3, 3.05, 0.1), np.inf]  # above m0: a gap hides the events under one
_LISTED_SHARES = np.array([0.002, 0.1, 1])  # q of a sharp gap, of a partial one, and of none
_MOST_WITNESSES = 6  # the shocks of a sequence whose aftershocks weigh the gaps


@dataclass(frozen=True)
class GapPrior:
    """`benchmarks/gaps.py` prints the evidence for these values."""

    chance: float = 0.5  # that a sequence has a gap
    median_days: float = 0.25  # of its duration, which is log-normal
    log_deviation: float = 1.2
    all_sizes: float = 0.3  # the share of the gaps that hide events of every size
    partial: float = 0.05  # the share of the gaps that list some of their small events
    partial_under: float = 1.0  # above m0; a higher one would pass a low b-value off as a gap


GAP_PRIOR = GapPrior()


@dataclass(frozen=True, eq=False)
class Sequence:
    """A mainshock and the large shocks near it, as the catalog lists them at the cut-off."""

    sequences: Sequences
    shocks: Integers  # the mainshock first, and the others by their expected aftershocks
    cut_off: float
    prior: GapPrior

    @cached_property
    def times(self) -> Floats:
        """The edges of the intervals that gaps are made of."""
        first, last = self.sequences.shocks.t[self.shocks[0]], self.cut_off
        edges = np.r_[first, first + _DURATIONS, last - _DURATIONS, self._observed_until, last]
        return np.unique(edges.clip(first, last))

    @property
    def middles(self) -> Floats:
        return (self.times[:-1] + self.times[1:]) / 2

    @cached_property
    def posterior(self) -> tuple[Floats, Floats]:
        """The mean and the gamma shape of each shock's z."""
        (z, shape), chances = self._by_gap, self._chances.ravel()
        z = z.reshape(len(z), -1)
        mean, mean_square = z @ chances, z**2 @ chances * (1 + 1 / shape)
        return mean, mean**2 / (mean_square - mean**2)

    def unlisted_share(self, below: Floats) -> Floats:
        """Of what the events of each interval trigger, the share whose parents are not listed.

        `below` is the share of all triggering that comes from under each of `SIZES`.
        """
        weights = self._chances * self._by_gap[0][0] / self.posterior[0][0]
        by_size = (weights @ (1 - _LISTED_SHARES)).T @ self._stretches[0]
        # Listed events already stand for those under the usual Mc.
        under_mc = np.interp(self._mc, np.r_[0, SIZES[:-1]], np.r_[0, below[:-1]])
        lacking = (below[:, None] - under_mc * (1 - self._hidden)).clip(0)
        return np.where(self._is_observed, np.sum(by_size * lacking, axis=0), 1)

    @cached_property
    def _observed_until(self) -> float:
        """In a catalog's last hours, the time after the sequence's last event proves nothing."""
        sequences, data = self.sequences, self.sequences.past.smoothed.data
        if self.cut_off <= data.settled_until:
            return self.cut_off
        events, row = sequences.past.events, sequences.rows[self.shocks[0]]
        later = events[row : np.searchsorted(events.t, self.cut_off)]
        is_near = np.hypot(later.x - later.x[0], later.y - later.y[0]) < reach_km(later.m[0])
        since = max(later.t[is_near][-1], data.settled_until)
        return since if sequences.rests_on_silence(since, self.cut_off) else self.cut_off

    @cached_property
    def _is_observed(self) -> Booleans:
        return self.times[1:] <= self._observed_until

    @cached_property
    def _mc(self) -> Floats:
        """The usual Mc in each interval, above m0."""
        mc = self.sequences.mc_at(self.shocks[0], self.middles)
        return np.minimum(mc - self.sequences.past.limits.m0, SIZES[-2])

    @cached_property
    def _hidden(self) -> Floats:
        """The share of the events from that Mc up that lie under each size: [size, interval]."""
        above_mc = (SIZES[:, None] - self._mc).clip(0)
        return -np.expm1(-self.sequences.past.limits.beta * above_mc)

    @cached_property
    def _stretches(self) -> tuple[Floats, Floats]:
        """Those from the mainshock on and those up to the cut-off, as [stretch, interval].

        Then the prior share of each. One that would last longer covers the whole sequence.
        """
        times, prior = self.times, self.prior
        from_first = np.tri(len(times) - 1)
        durations = np.array([times[1:] - times[0], times[-1] - times[-2::-1]])
        shorter = special.ndtr(np.log(durations / prior.median_days) / prior.log_deviation)
        shorter[:, -1] = 1
        return np.vstack([from_first, from_first[:, ::-1]]), np.diff(shorter, prepend=0).ravel() / 2

    @cached_property
    def _listed_in_gaps(self) -> Floats:
        """n, as [stretch, size]."""
        sequences, past = self.sequences, self.sequences.past
        counts = np.zeros((len(self.times), len(SIZES)))
        for shock in self.shocks[:_MOST_WITNESSES]:
            found = sequences.aftershocks(shock, self.cut_off)
            before_edge = np.searchsorted(self.times, past.events.t[found.event])
            above_m0 = past.events.m[found.event] - past.limits.m0
            under_size = np.searchsorted(SIZES, above_m0 + TOLERANCE)
            np.add.at(counts, (before_edge, under_size), found.chance)
        return self._stretches[0] @ counts[1:].cumsum(axis=1)

    @cached_property
    def _chances(self) -> Floats:
        """The posterior probability of each gap, as [stretch, size, q]."""
        prior, witnesses = self.prior, self.shocks[:_MOST_WITNESSES]
        shape, rate = self._gamma_terms(witnesses, forgetting=0)
        log_likelihood = self._listed_in_gaps[..., None] * np.log(_LISTED_SHARES)
        log_likelihood -= np.tensordot(shape, np.log(rate), 1)

        by_size = np.full(len(SIZES), (1 - prior.all_sizes) / (len(SIZES) - 1))
        by_size[-1] = prior.all_sizes
        by_q = [prior.chance * (1 - prior.partial), prior.chance * prior.partial, 1 - prior.chance]
        chances = np.einsum("i,j,k->ijk", self._stretches[1], by_size, by_q)
        chances[:, prior.partial_under + TOLERANCE < SIZES, 1] = 0
        chances *= np.exp(log_likelihood - log_likelihood.max())
        return chances / chances.sum()

    @cached_property
    def _by_gap(self) -> tuple[Floats, Floats]:
        """The mean of z as [shock, stretch, size, q], and each shock's gamma shape."""
        shape, rate = self._gamma_terms(self.shocks, self.sequences.law.forgetting)
        return shape[:, None, None, None] / rate, shape

    def _gamma_terms(self, shocks: Integers, forgetting: float) -> tuple[Floats, Floats]:
        """ν + C for each shock, and ν + E − U as [shock, stretch, size, q]."""
        seen, expected = self.sequences.up_to(shocks, self.times, forgetting)
        by_interval = np.diff(expected) * self._is_observed
        in_gaps = (by_interval[:, None] * self._stretches[0]) @ self._hidden.T
        nu = self.sequences.law.gamma_shape
        rate = nu + expected[:, 0] + by_interval.sum(axis=1)
        return nu + seen, rate[:, None, None, None] - in_gaps[..., None] * (1 - _LISTED_SHARES)


def recent_sequences(sequences: Sequences, cut_off: float, prior: GapPrior) -> list[Sequence]:
    """The shock that expects most aftershocks in the next week takes those near it, and so on."""
    shocks, law = sequences.shocks, sequences.law
    left = np.arange(*np.searchsorted(shocks.t, [cut_off - _OLDEST_DAYS, cut_off]))
    left = left[sequences.productivity[left] > _FEWEST_AFTERSHOCKS]
    age = cut_off - shocks.t[left]
    to_come = sequences.productivity[left] * (law.omori(age + 7) - law.omori(age))
    left, found = left[np.argsort(-to_come, kind="stable")], []
    while len(left):
        x, y, m = shocks.x[left], shocks.y[left], shocks.m[left]
        is_near = np.hypot(x - x[0], y - y[0]) < reach_km(m[0])
        found.append(Sequence(sequences, left[is_near], cut_off, prior))
        left = left[~is_near]
    return found
