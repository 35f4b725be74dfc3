"""The CSEP consistency tests, with each target in its own window.

For L, CL and binary CL, the window is one more dimension of the bins. M, S and binary S take each
window's count as given. On one window, they are pyCSEP's tests. Those are slow to import, visit
every bin in every simulation, and can hang in the binary sampler, so they are not called.
"""

import numpy as np
from scipy.special import gammaln

from eepas_core.arrays import Floats, Integers
from eepas_core.evaluation import scores
from eepas_core.evaluation.number_tests import number_test
from eepas_core.evaluation.records import LEVEL, AnyTest, Test, Untested
from eepas_core.evaluation.sampling import (
    Bins,
    RateHistogram,
    binary_terms,
    simulate_binary,
    simulate_poisson,
)
from eepas_core.study.outputs import ScoringSettings

TESTS = ("N", "negative_binomial_N", "M", "S", "L", "CL", "binary_S", "binary_CL")
_TIE = 2e-5  # scores this close are equal: stored rates are rounded


class ConsistencyTests:
    """The tests of one model. Add its windows one at a time, and then take the `results`."""

    def __init__(self, settings: ScoringSettings, stands_for: Integers | None = None) -> None:
        """`stands_for` is that of the grid, if it is a sample."""
        self._settings, self._stands_for = settings, stands_for
        self._magnitudes = _MarginalTest(settings, is_binary=False)
        self._places = _MarginalTest(settings, is_binary=False)
        self._active_places = _MarginalTest(settings, is_binary=True)
        self._histogram = RateHistogram()
        self._active_rates: list[float] = []  # of the bins that hold targets
        self._active_counts: list[int] = []

    def add(self, rates: Floats, hits: Integers, weight: float = 1.0) -> None:
        """`rates` is [pixel, bin], and `hits` is each target's index into it, flattened.

        A window with no target may stand for `weight` such windows.
        """
        sizes = self._stands_for
        self._histogram.add(
            rates.ravel(), weight, sizes if sizes is None else sizes.repeat(rates.shape[1])
        )
        if not len(hits):
            return
        active, counts = np.unique(hits, return_counts=True)
        self._active_rates += rates.ravel()[active].tolist()
        self._active_counts += counts.tolist()
        pixels, magnitude_bins = np.divmod(hits, rates.shape[1])
        by_pixel = rates.sum(axis=1)
        self._magnitudes.add(rates.sum(axis=0) if sizes is None else sizes @ rates, magnitude_bins)
        self._places.add(by_pixel, pixels, sizes)
        self._active_places.add(by_pixel, np.unique(pixels), sizes)

    def results(self, expected: float, variance: float | None) -> dict[str, AnyTest]:
        """`expected` is the total of all the windows, and `variance` that of their count."""
        bins, observed = self._histogram.bins, sum(self._active_counts)
        if not observed or not len(bins.rates):
            return dict.fromkeys(TESTS, Untested())
        simulations = self._settings.simulations
        generator = np.random.default_rng(self._settings.seed)
        any_count = simulate_poisson(bins, generator.poisson(expected, simulations), generator)
        same_count = simulate_poisson(bins, np.full(simulations, observed), generator)
        same_active = simulate_binary(bins, len(self._active_rates), simulations, generator)

        # The targets are ranked at the rounded rates that were simulated, so that ties stay ties.
        rates, counts = np.array(self._active_rates), np.array(self._active_counts)
        exact_and_rounded = np.array([rates, RateHistogram.rounded(rates)])
        poisson = (counts * scores.log(exact_and_rounded) - gammaln(counts + 1)).sum(axis=1)
        binary = binary_terms(exact_and_rounded).sum(axis=1)

        def joint_test(exact: float, rounded: float, simulated: Floats) -> Test:
            rounding = exact - rounded if np.isfinite(exact) else 0.0
            return _one_sided(exact - expected, simulated + rounding - expected)

        return {
            "N": number_test(expected, observed),
            "negative_binomial_N": number_test(expected, observed, variance),
            "M": self._magnitudes.result(),
            "S": self._places.result(),
            "L": joint_test(poisson[0], poisson[1], any_count),
            "CL": joint_test(poisson[0], poisson[1], same_count),
            "binary_S": self._active_places.result(),
            "binary_CL": joint_test(binary[0], binary[1], same_active),
        }


class _MarginalTest:
    """M, S or binary S: each window's rates are scaled to its count, and the scores are added."""

    def __init__(self, settings: ScoringSettings, is_binary: bool) -> None:
        self._is_binary = is_binary
        self._generator = np.random.RandomState(settings.seed)  # draws what pyCSEP does
        self._observed, self._simulated = 0.0, np.zeros(settings.simulations)

    def add(self, rates: Floats, hits: Integers, sizes: Integers | None = None) -> None:
        if not rates.any():
            self._observed = -np.inf
            return
        count, simulations = len(hits), len(self._simulated)
        sizes = np.ones(len(rates), np.int64) if sizes is None else sizes
        scaled = rates * count / (rates * sizes).sum()
        bins = Bins(scaled, sizes)
        if self._is_binary:
            self._observed += scores.binary_log_likelihood(scaled, hits, count)
            self._simulated += simulate_binary(bins, count, simulations, self._generator)
        else:
            self._observed += scores.poisson_log_likelihood(scaled, hits, count)
            self._simulated += simulate_poisson(bins, np.full(simulations, count), self._generator)
        self._simulated -= count

    def result(self) -> Test:
        return _one_sided(self._observed, self._simulated)


def _one_sided(observed: float, simulated: Floats) -> Test:
    """Only a score that is too low speaks against a forecast."""
    quantile = float(np.mean(simulated <= observed + _TIE))
    low, high = np.quantile(simulated, [LEVEL, 1], method="inverted_cdf")
    return Test(
        statistic=observed,
        quantile=quantile,
        low=low,
        high=high,
        result="passed" if quantile >= LEVEL else "failed",
    )
