"""The distribution of a clustered count, against known laws and a plain simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from eepas_core.models.etas.counts import ClusteredCount, MagnitudeClasses

SHARES, SIZES = np.array([0.9, 0.09, 0.01]), np.array([0.5, 4.0, 19.0])
CLASSES = MagnitudeClasses(SHARES, SIZES / (SHARES @ SIZES), np.array([0.0, 1.0, 1.0]))


def simulated_counts(count, runs=60_000):
    random, classes = np.random.default_rng(1), count.classes
    per_event = classes.shares @ classes.counted + classes.smaller
    error = random.gamma(1 / count.relative_variance, count.relative_variance, runs)
    rate = error * count.mean * (1 - count.later_share) / per_event  # of the events from m0 up
    total = np.zeros(runs, int)
    while rate.any():
        by_class = random.multinomial(random.poisson(rate), classes.shares)
        total += random.binomial(by_class, classes.counted).sum(axis=1)
        total += random.poisson(classes.smaller * rate)
        k = count.later_share * classes.productivity
        rate = random.gamma(by_class, k).sum(axis=1)
    return total


@pytest.mark.parametrize("mean", [1e-9, 0.3, 12])
def test_without_later_generations_it_is_negative_binomial(mean):
    count, law = ClusteredCount(mean, 0.5, 0.0, CLASSES), stats.nbinom(2, 2 / (2 + mean))
    found = count.probabilities()
    assert found == pytest.approx(law.pmf(np.arange(len(found))), abs=1e-8)
    assert count.at_least_one == pytest.approx(law.sf(0), rel=1e-6)
    assert 0.9999 <= found.sum() <= 1 + 1e-12 and found[:-1].sum() < 0.9999


@pytest.mark.parametrize(
    ("mean", "later_share", "smaller"), [(0.4, 0.3, 0), (8, 0.7, 0), (30, 0.5, 3), (900, 0.4, 0)]
)
def test_it_is_the_distribution_of_a_simulated_branching_process(mean, later_share, smaller):
    count = ClusteredCount(mean, 0.3, later_share, replace(CLASSES, smaller=smaller))
    found, simulated = count.probabilities(1 - 1e-6), simulated_counts(count)
    observed = np.bincount(simulated, minlength=len(found))[: len(found)] / len(simulated)
    assert np.abs(found.cumsum() - observed.cumsum()).max() < 0.008
    assert found @ np.arange(len(found)) == pytest.approx(mean, rel=2e-3)
    assert count.at_least_one == pytest.approx(1 - found[0], abs=1e-4)


@pytest.mark.parametrize("later_share", [0, 0.6])
def test_earthquakes_under_m0_can_come_with_no_larger_one(later_share):
    every = replace(CLASSES, counted=np.ones(3))
    chances = [
        ClusteredCount(
            0.3 * (1 + smaller), 0.4, later_share, replace(every, smaller=smaller)
        ).at_least_one
        for smaller in (0, 1e-6, 2, 40)
    ]
    assert chances == sorted(chances) and chances[1] == pytest.approx(chances[0], rel=1e-5)
    assert chances[0] < 0.3 and chances[-1] > 0.9
