from dataclasses import replace

import numpy as np
import pytest

from eepas_core.models.base.events import Events, Thresholds
from eepas_core.models.base.taper import Corner, low_corner_warning

LIMITS = Thresholds(m0=2.95, m_target=4.95, m_max=7.95, b_value=1.0, delay=50.0)


def events_of(m):
    zeros = np.zeros(len(m))
    return Events(np.arange(len(m), dtype=float), np.asarray(m, float), zeros, zeros, zeros == 0)


def tapered_sample(count, corner, b=1.0, seed=0):
    """A tapered moment is the lesser of a Pareto one and an exponential one."""
    random = np.random.default_rng(seed)
    untapered = 4.95 + random.exponential(1 / (b * np.log(10)), count)
    moment = 10 ** (1.5 * 4.95) + random.exponential(10 ** (1.5 * corner), count)
    return np.minimum(untapered, np.log10(moment) / 1.5)


def left_by_taper(m, lowest, start=np.inf):
    """The rate from `lowest` up, over that of the untapered law."""
    corner = Corner(events_of(m), LIMITS)
    share = corner.target_shares(np.array([start]), np.array([lowest, 13]), LIMITS.beta).item()
    return share / 10 ** (4.95 - lowest)


def test_a_given_corner_gives_the_shares_of_a_tapered_sample():
    edges = np.array([4.95, 5.45, 5.95, 6.45, 7.95])
    corner = Corner(events_of([]), replace(LIMITS, corner=6.3))
    (shares,) = corner.target_shares(np.zeros(1), edges, LIMITS.beta)
    counts = np.histogram(tapered_sample(1_000_000, 6.3), edges)[0]
    assert shares == pytest.approx(counts / 1e6, rel=0.03)
    assert shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("truth", [6.5, 7.2])
def test_a_long_catalog_finds_its_corner(truth):
    corner = Corner(events_of(tapered_sample(20_000, truth)), LIMITS)
    (found,) = corner.probabilities(np.array([np.inf]))
    assert corner.magnitudes[found.argmax()] == pytest.approx(truth, abs=0.11)


@pytest.mark.parametrize("b", [0.8, 1.0, 1.4])
@pytest.mark.parametrize("count", [0, 10, 300])
def test_a_short_untapered_catalog_keeps_its_large_earthquakes(count, b):
    left = [left_by_taper(tapered_sample(count, 12, b, seed), 7.45) for seed in range(20)]
    assert np.median(left) > 0.6


def test_no_catalog_rules_out_a_large_earthquake_and_one_that_comes_raises_the_corner():
    m = np.append(tapered_sample(5_000, 6.2), 8.0)
    before, after = (left_by_taper(m, 7.95, start) for start in (5_000, 5_001))
    assert 0.1 < before < 0.2
    assert before == left_by_taper(m[:-1], 7.95)
    assert after > 2 * before


def test_little_is_left_beyond_the_largest_earthquake_on_record():
    assert left_by_taper(tapered_sample(5_000, 9.0), 9.45) < 0.15


def test_a_given_corner_that_the_catalog_contradicts_is_warned_of():
    events = events_of([5.0, 6.2, 7.1])
    assert low_corner_warning(events, 6.0, start=2) is None
    assert "M 7.1" in low_corner_warning(events, 6.0, start=3)
