"""The distribution of a count of earthquakes that trigger each other, at an uncertain rate.

The first events of the window's clusters are Poisson, with a mean F that is gamma distributed with
the relative variance e. An event of magnitude class m has a geometric number of direct aftershocks
in the window and the cell, with the mean kₘ. So the generating function of a cluster's count is

    H(s) = Σₘ φₘ cₘ(s) / (1 + kₘ (1 − H(s))),

where φₘ is the class's share, and cₘ(s) generates what the event itself adds to the count. That of
the whole count is (1 + e F (1 − H(s)))^(−1/e). A Fourier transform gives its coefficients.

Events under m0 are one more class. They trigger none: the fit has given their aftershocks to the
events that it saw.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eepas_core.arrays import Floats
from eepas_core.kernels.branching import one_less_generating
from eepas_core.models.base.counts import CountDistribution
from eepas_core.models.etas.parameters import RateErrors

_LOCAL_RADIUS_KM = 50.0
_LARGEST_EXACT_MEAN = 150.0  # beyond it, a thinned count is scaled up
_FEWEST_TERMS, _MOST_TERMS = 64, 2**18
_DAMPING = 1e-10  # of the last term, so that the tail does not wrap around


@dataclass(frozen=True, eq=False)
class MagnitudeClasses:
    shares: Floats  # φ, which sum to 1
    productivity: Floats  # scaled to a mean of 1
    counted: Floats  # the chance that an event of the class is in the range asked about
    smaller: float = 0.0  # events under m0 that are counted, for each one from m0 up

    @cached_property
    def with_smaller(self) -> "MagnitudeClasses":
        """The same events, with those under m0 as a class like the others."""
        events = 1 + self.smaller
        return MagnitudeClasses(
            shares=np.append(self.shares, self.smaller) / events,
            productivity=np.append(self.productivity, 0) * events,
            counted=np.append(self.counted, 1),
        )


@dataclass(frozen=True, eq=False)
class ClusteredCount(CountDistribution):
    mean: float
    relative_variance: float  # e
    later_share: float  # of the mean, from events triggered inside the window and the cell
    classes: MagnitudeClasses

    @property
    def at_least_one(self) -> float:
        return float(-np.expm1(self._log_generating(np.zeros(1, complex))[0].real))

    def cumulative(self, level: float) -> Floats:
        if self.mean > _LARGEST_EXACT_MEAN * (1 + 1e-9):
            return self._scaled_up(level)
        terms = max(_FEWEST_TERMS, 2 ** int(np.log2(16 * self.mean + 1)))
        while (cumulative := self._known_terms(terms))[-1] < level + 1e-9 and terms < _MOST_TERMS:
            terms *= 4
        return cumulative

    @cached_property
    def _known_terms(self) -> Callable[[int], Floats]:
        return cache(self._first_terms)

    def _first_terms(self, terms: int) -> Floats:
        """Half of them are kept, since the rounding errors of the later ones are magnified."""
        radius = _DAMPING ** (1 / terms)
        points = radius * np.exp(-2j * np.pi * np.arange(terms // 2 + 1) / terms)
        damped = np.fft.irfft(np.exp(self._log_generating(points)), terms)[: terms // 2]
        return np.minimum(np.maximum(damped / radius ** np.arange(terms // 2), 0).cumsum(), 1)

    @cached_property
    def _thinned(self) -> "ClusteredCount":
        kept, classes = _LARGEST_EXACT_MEAN / self.mean, self.classes.with_smaller
        fewer = replace(classes, counted=kept * classes.counted)
        return replace(self, mean=kept * self.mean, classes=fewer)

    def _scaled_up(self, level: float) -> Floats:
        kept, thinned = _LARGEST_EXACT_MEAN / self.mean, self._thinned.cumulative(level)
        thinned = thinned[: np.searchsorted(thinned, level + 1e-9) + 1]
        ends = (np.arange(len(thinned)) + 0.5) / kept
        none = 1 - self.at_least_one
        return np.interp(np.arange(int(ends[-1]) + 2), np.append(0, ends), np.append(none, thinned))

    def _log_generating(self, s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        classes = self.classes.with_smaller
        if not self.mean:
            return 0 * s
        k = self.later_share * classes.productivity
        rest = one_less_generating(s, classes.shares, k, classes.counted)
        clusters = self.mean * (1 - self.later_share) / (classes.shares @ classes.counted)
        error = max(self.relative_variance, 1e-4)
        return -special.log1p(error * clusters * rest) / error  # NumPy's rounds small values away


def long_term_variance(errors: RateErrors, radius_km: Floats) -> Floats:
    """Relative, of the steady rate in a circle. The errors of distant places partly cancel."""
    return errors.long_term * np.minimum(1, _LOCAL_RADIUS_KM / radius_km)


@dataclass(frozen=True, eq=False)
class CountTerms:
    """What the counts of a query depend on. Arrays are [window, cell], or broadcast to that."""

    aftershocks: Floats  # expected, from the known events
    long_term: Floats  # expected, from clusters that have not begun
    direct_aftershocks: Floats  # the share of the first that is no later generation
    direct_long_term: Floats  # the same share of the second
    productivity_variance: Floats  # relative, of the aftershocks
    radius_km: Floats  # of a circle of the cell's area
    above_m0: float  # how far the smallest magnitude that is counted lies from m0
    classes: list[MagnitudeClasses]  # by window

    def distributions(self, errors: RateErrors) -> list[list[CountDistribution]]:
        mean = self.aftershocks + self.long_term
        share = self.aftershocks / np.maximum(mean, 1e-300)
        of_aftershocks = (
            self.productivity_variance
            + errors.aftershocks
            + errors.per_magnitude * self.above_m0**2
        )
        of_long_term = long_term_variance(errors, self.radius_km)
        variance = share**2 * of_aftershocks + (1 - share) ** 2 * of_long_term
        direct = share * self.direct_aftershocks + (1 - share) * self.direct_long_term
        later = (1 - direct) * self.radius_km / (self.radius_km + errors.cluster_km)
        by_window = np.dstack([mean, variance, later.clip(max=0.95)]).tolist()
        return [
            [ClusteredCount(mean, variance, later, classes) for mean, variance, later in cells]
            for cells, classes in zip(by_window, self.classes, strict=True)
        ]
