from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from etas_catalogs import M0, TRUTH, as_study, magnitudes, offspring, omori_density, simulated
from scipy.sparse import csr_array

from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import polygon_cells
from eepas_core.models.swarms.activity import NO_LEARNING, SWARM_CONSTANTS, corrected
from eepas_core.models.swarms.evidence import MEMORIES, Tally
from eepas_core.models.swarms.places import FadedSums

MODELS = pytest.mark.parametrize("name", ["etas", "ensemble"])
FIRST, LAST, PER_DAY, CENTRE = 13_000.0, 13_400.0, 3.0, np.array([22.0, 27.0])
FROM_M0 = np.array([M0, 7.45])


@cache
def events():
    """Simulated: a steady catalog, and a swarm that starts sequences at a known rate."""
    random = np.random.default_rng(1)
    count = random.poisson(PER_DAY * (LAST - FIRST))
    places = random.normal(CENTRE[:, None], 2, (2, count))
    swarm = np.vstack([random.uniform(FIRST, LAST, count), magnitudes(random, count), places])
    return np.hstack([simulated(0), swarm, offspring(random, swarm, TRUTH)])


@cache
def study(until=np.inf):
    periods = {"learning_start": 1975, "learning_end": 2000, "testing_end": 2009}
    changes = {"models": ["ensemble"], "periods": periods}
    return as_study(events()[:, events()[0] < until], changes)


def asked(starts, days, radii=(20,), edges=FROM_M0):
    angles = np.linspace(0, 2 * np.pi, 25)
    ring = np.c_[np.cos(angles), np.sin(angles)]
    windows = np.array(np.broadcast_arrays(starts, np.add(starts, days)), float).reshape(2, -1)
    return Query(windows, polygon_cells([[CENTRE + r * ring] for r in radii]), edges)


def came(query):
    t, _, x, y = events()
    near = np.sort(t[np.hypot(x - CENTRE[0], y - CENTRE[1]) < 20])
    return np.diff(np.searchsorted(near, query.windows), axis=0)[0]


@MODELS
def test_the_forecast_follows_a_swarm_that_the_fit_never_saw(name):
    model, query = study().forecaster(name), asked(np.arange(FIRST + 30, LAST - 10, 10), 10)
    counts, truth = [cells[0] for cells in model.counts(query)], came(query)
    assert sum(count.mean for count in counts) == pytest.approx(truth.sum(), rel=0.2)
    low, high = np.transpose([count.central(0.95) for count in counts])
    assert np.mean((low <= truth) & (truth <= high)) > 0.9
    assert replace(model, swarms=NO_LEARNING).rates(query).sum() < 0.5 * truth.sum()


@MODELS
def test_a_swarm_that_has_ended_is_forgotten(name):
    model, query = study().forecaster(name), asked([LAST - 1, LAST + 50, LAST + 900], 10)
    during, soon_after, years_after = model.rates(query).ravel()
    assert soon_after < 0.25 * during
    assert years_after < 1.2 * replace(model, swarms=NO_LEARNING).rates(query)[2].item()


def test_in_a_lull_every_generation_is_lowered(monkeypatch):
    """A place with the factor a has the cascade of a branching ratio that is a times as large."""

    def halved(tally, *_):
        return np.full(len(tally.came), 0.5), np.zeros(tally.came.shape)

    etas, query = study().forecaster("etas"), asked(FIRST - 100, 30)
    p = etas.parameters
    weaker = replace(p, mu=p.mu / 2, branching_ratio=p.branching_ratio / 2)
    expected = replace(etas, parameters=weaker, swarms=NO_LEARNING).components(query)["long_term"]
    monkeypatch.setattr("eepas_core.models.swarms.activity.corrected", halved)
    assert replace(etas).components(query)["long_term"] == pytest.approx(expected, rel=0.01)


@MODELS
@pytest.mark.parametrize("days", [1, 91, 1826])
def test_places_learn_next_to_nothing_from_a_steady_catalog(name, days):
    model, starts = study().forecaster(name), np.linspace(4000, FIRST, 60)
    query = Query(np.array([starts, starts + days]), study().data.outline, FROM_M0)
    without = replace(model, swarms=NO_LEARNING).rates(query).sum()
    assert model.rates(query).sum() == pytest.approx(without, rel=0.04)


@MODELS
def test_no_place_learns_from_the_future(name):
    start = events()[0][events()[0] < FIRST + 100].max() + 1e-3
    query = asked(start, 10, radii=(5, 60))
    with_future = study().forecaster(name).rates(query)
    np.testing.assert_allclose(study(start).forecaster(name).rates(query), with_future, rtol=1e-9)


@MODELS
@pytest.mark.parametrize("start", [FIRST + 2, FIRST + 100, LAST + 10])
def test_chances_grow_with_the_horizon_and_the_radius_and_fall_with_the_magnitude(name, start):
    model, chances = study().forecaster(name), []
    for lowest in (5.45, 4.45, 3.45):
        query = asked(start, np.geomspace(0.1, 1800, 9), (2, 5, 20, 50, 90), np.r_[lowest, 7.45])
        chances.append([[count.at_least_one for count in row] for row in model.counts(query)])
    for axis in range(3):
        assert np.diff(chances, axis=axis).min() > -2e-4


@MODELS
@pytest.mark.parametrize("start", [FIRST + 100, LAST + 20])
def test_simulated_catalogs_and_the_explanation_hold_what_the_forecast_does(name, start):
    model, query = study().forecaster(name), asked(start, 10, radii=(40,))
    (count,), parts = model.counts(query)[0], model.components(query)
    drawn, _ = model.continuations(query.windows).simulate(3000, seed=1)
    inside = np.hypot(*(drawn[:, 3:5] - CENTRE).T) < 40
    assert inside.sum() / 3000 == pytest.approx(count.mean, rel=0.07)
    for kind, influence in model.influences(query.windows, query.edges).items():
        total = influence.expected @ influence.sources.mass_in(query.cells)
        assert total == pytest.approx(parts[kind].item(), rel=1e-3)


def test_a_tally_is_the_faded_count_and_the_faded_integral_of_the_rate():
    etas, now = study().forecaster("etas"), FIRST + 50
    evidence = etas.activity.evidence
    (tally,) = evidence.tallies(np.array([now]), background=np.zeros(1), memory_days=None)
    ages = now - etas.parents.data.events.t
    known = ages > 0
    lags = ages[known, None] * np.r_[0, np.geomspace(1e-9, 0.5, 300), np.linspace(0.501, 1, 200)]
    middles = (lags[:, 1:] + lags[:, :-1]) / 2
    born = omori_density(middles, etas.parameters) * np.diff(lags)
    counts = (evidence.stands_for * (1 - evidence._from_large_shocks))[known]
    for number, memory in enumerate(MEMORIES):
        faded = np.sum(born * np.exp((middles - ages[known, None]) / memory), axis=1)
        expected = etas.parents.productivity[known] @ faded
        assert tally.expected[:, number].sum() == pytest.approx(expected, rel=0.02)
        assert tally.came[:, number].sum() == pytest.approx(counts @ np.exp(-ages[known] / memory))


def test_a_kernel_is_shared_among_squares_by_its_mass_in_each():
    etas = study().forecaster("etas")
    places = etas.activity.evidence.places
    kernel = replace(etas.parents.kernels[np.r_[0]], d=np.r_[9.0])
    kernel = replace(kernel, x=np.r_[12.0], y=np.r_[-7.0], shapes=np.c_[[1.0, 0, 1]])
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * 50.0
    own, north, nine = (
        kernel.mass_in(polygon_cells([[ring]])).item()
        for ring in (corners - [0, 50], corners, 3 * corners - [50, 100])
    )
    shares = places.spread(kernel, np.ones(1)).toarray()[0]
    assert shares[places.at(np.r_[1, 1], np.r_[-1, 1])] == pytest.approx(np.r_[own, north] / nine)


def correction(came_per_day, expected_per_day, steadiness=1.0):
    """For an instant, in a place whose rates have been the same for years."""
    columns = (came_per_day * MEMORIES, expected_per_day * MEMORIES, np.full(5, steadiness))
    tally = Tally(*(column[None] for column in columns), MEMORIES)
    kept, added = corrected(tally, 0, 1e-9, SWARM_CONSTANTS)
    return kept.item(), np.sum(added * tally.came)


def test_the_corrected_rate_is_the_one_that_has_held():
    assert correction(10, 2) == pytest.approx((1, 8), rel=1e-3)
    assert correction(2, 10) == pytest.approx((0.2, 0), rel=1e-3)
    assert correction(0.11, 0.1) == (1, 0)  # 28 events for 26 are no news


def test_a_burst_adds_little():
    assert correction(10, 2, steadiness=0.05)[1] < 0.05 * 8


def test_the_mean_rate_of_a_catalog_of_weeks_is_counted_over_those_weeks():
    rates, events = study().forecaster("smoothing").target_rates, study().data.events
    so_far = events[events.t < events.t[0] + 20]
    targets = np.sum(so_far.in_region & (so_far.m >= rates.thresholds.m_target))
    assert rates.targets_per_day(events.t[:1] + 20) == pytest.approx((targets + 0.5) / 20)


def test_faded_sums_that_build_on_blocks_equal_the_plain_sums(monkeypatch):
    monkeypatch.setattr("eepas_core.models.swarms.places._BLOCK", 16)
    generator, rates = np.random.default_rng(0), np.array([0.01, 2.0])
    t = np.sort(generator.uniform(0, 100, 96).round())  # with ties
    table, factors = generator.random((96, 3)), generator.random((96, 2))
    sums = FadedSums(t, csr_array(table), rates, factors)
    for times in ([-5.0, 3.0, t[31], t[32], t[32], 90.5, 120.0], [50.5], [t[15] + 0.1]):
        for time, found in zip(times, sums.at(np.array(times)), strict=True):
            known = t < time
            faded = np.exp(np.outer(t[known] - time, rates)) * factors[known]
            np.testing.assert_allclose(found, table[known].T @ faded, rtol=1e-12)
