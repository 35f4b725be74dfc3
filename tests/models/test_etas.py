"""ETAS against its equations, and against simulated catalogs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from etas_catalogs import (
    LARGEST,
    M0,
    STUDY,
    TRUTH,
    WITH_LARGE_SHOCKS,
    as_study,
    magnitudes,
    offspring,
    omori_density,
    simulated,
)
from scipy import integrate
from studies import InProcess

from eepas_core.kernels.etas import MEMORY
from eepas_core.kernels.threads import limit_threads
from eepas_core.models.base.query import Query
from eepas_core.models.etas.cascade import AGES, Cascade
from eepas_core.models.etas.fit import MOST_BRANCHING, fit_etas, observe
from eepas_core.models.etas.likelihood import Likelihood
from eepas_core.models.etas.parents import PastEvents
from eepas_core.models.etas.rates import Etas
from eepas_core.models.spatial.cells import point_cells, polygon_cells
from eepas_core.models.swarms.activity import NO_LEARNING


@pytest.fixture(scope="module")
def observed():
    run = as_study(simulated(1, replace(TRUTH, mu=0.03)))
    return observe(
        run.learning, PastEvents(run.forecaster("smoothing").map, run.learning.thresholds, np.inf)
    )


def plain_rates(observed, p):
    parents, rates = observed.past.events, []
    m = parents.m.round(2)
    k, d = p.K * np.exp(p.alpha * (m - M0)), np.sqrt(p.d_0**2 + p.D**2 * 10 ** (m - 6))
    for t, _, x, y, u in zip(*observed.children.points, observed.background, strict=True):
        space = d / (2 * np.pi * ((x - parents.x) ** 2 + (y - parents.y) ** 2 + d**2) ** 1.5)
        rates.append(p.mu * u + np.sum(k * omori_density(t - parents.t, p) * space))
    return np.array(rates)


def test_the_rate_follows_its_equation(observed):
    expected = np.log(plain_rates(observed, TRUTH)).sum()
    assert Likelihood(observed, TRUTH, 0.0).log_rates(TRUTH)[0] == pytest.approx(
        expected, rel=1e-10
    )


def test_sampled_parents_give_nearly_the_same_sum_away_from_the_guess(observed):
    other = replace(TRUTH, alpha=1.2, p=1.25, d_0=2.5)
    found = Likelihood(observed, TRUTH, 0.15).log_rates(other)[0]
    exact = np.log(plain_rates(observed, other)).sum()
    assert 0 < abs(found - exact) < 0.003 * len(observed.children)


def test_the_expected_number_equals_quadrature(observed):
    parents, (first, last) = observed.past.events, observed.spans
    west, south, east, north = -80.0, -60.0, 70.0, 50.0
    box = polygon_cells([[shapely.get_coordinates(shapely.box(west, south, east, north))]])
    d = TRUTH.width(parents.m)

    def along_y(y):  # the integral over x is elementary
        h2 = (y - parents.y) ** 2 + d**2
        ends = [(x - parents.x) / np.sqrt(h2 + (x - parents.x) ** 2) for x in (west, east)]
        return d / (2 * np.pi * h2) * (ends[1] - ends[0])

    space = integrate.quad_vec(along_y, south, north, epsrel=1e-6)[0]
    ages = np.clip(np.array([first, last])[..., None] - parents.t, 0, MEMORY) + TRUTH.c
    total = TRUTH.c ** (1 - TRUTH.p) - (MEMORY + TRUTH.c) ** (1 - TRUTH.p)
    time = -np.diff(ages ** (1 - TRUTH.p), axis=0)[0].sum(axis=0) / total
    found = Likelihood(replace(observed, region=box), TRUTH, 1.0).expected(TRUTH)
    triggered = np.sum(TRUTH.productivity(parents.m - M0) * time * space)
    assert found == pytest.approx((TRUTH.mu * np.sum(last - first), triggered), rel=1e-3)


@pytest.mark.parametrize("name", ["mu", "K", "alpha", "c", "p", "d_0", "D"])
def test_gradients_match_finite_differences(observed, name):
    likelihood, value = Likelihood(observed, TRUTH, 0.15), getattr(TRUTH, name)
    above, below = (replace(TRUTH, **{name: value * (1 + h)}) for h in (1e-5, -1e-5))
    step = likelihood.natural(above) - likelihood.natural(below)
    change = likelihood.log_rates(above)[0] - likelihood.log_rates(below)[0]
    assert step @ likelihood.log_rates(TRUTH)[1].sum(axis=1) == pytest.approx(change, rel=1e-4)


LAGS = np.array([0.05, 1, 30, 365])


@pytest.mark.parametrize("seed", range(3))
def test_the_fit_recovers_the_laws_of_a_simulated_catalog(seed):
    """Large shocks take some of the others' triggering, so the sums are checked more closely."""
    truth = WITH_LARGE_SHOCKS
    run = as_study(simulated(seed, truth), {"magnitudes": {"m_max": LARGEST}})
    fit, events = run.fit("etas"), run.learning.events
    found = fit.parameters
    assert fit.converged
    for name in ("mu", "d_0"):
        assert getattr(found, name) == pytest.approx(getattr(truth, name), rel=0.1)
    per_day = np.sum(events.in_region & (events.t >= run.learning.start)) / run.learning.days
    assert found.branching_ratio == pytest.approx(1 - truth.mu / per_day, rel=0.1)
    assert found.mean_omori(LAGS) == pytest.approx(truth.mean_omori(LAGS), abs=0.05)
    for law, true_law in ((found, truth), (found.large_shocks, truth.large_shocks)):
        assert law.alpha == pytest.approx(true_law.alpha, abs=0.2)
        assert law.productivity(1.5) == pytest.approx(true_law.productivity(1.5), rel=0.4)


def test_the_reported_likelihood_is_that_of_the_fitted_rate():
    """With no large shock, so that the plain equation is the whole model."""
    events = simulated(1, replace(TRUTH, mu=0.05))
    run = as_study(events[:, events[1] < M0 + 1.45])
    fit, smoothed = run.fit("etas"), run.forecaster("smoothing").map
    p = replace(fit.parameters, anisotropy=0)
    observed = observe(run.learning, PastEvents(smoothed, run.learning.thresholds, np.inf))
    expected = sum(Likelihood(observed, p, 0.0).expected(p))
    assert fit.expected == pytest.approx(expected, rel=0.005)
    plain = np.log(plain_rates(observed, p)).sum() - expected
    assert fit.log_likelihood == pytest.approx(plain, abs=0.02 * fit.observed)


def test_magnitudes_that_the_catalog_never_held_do_not_raise_the_branching_ratio():
    events = simulated(0, WITH_LARGE_SHOCKS)
    low, high = (
        as_study(events, {"magnitudes": {"m_max": m_max}}).fit("etas").parameters
        for m_max in (LARGEST, 10.05)
    )
    assert high.branching_ratio == pytest.approx(low.branching_ratio, rel=0.01)


def test_years_ahead_a_steady_catalog_is_forecast_at_its_own_rate():
    """That of the learning period, since a count of ten later years varies by 14% by chance."""
    starts, totals = 10_957 + 1826 * np.arange(2.0), []
    for seed in range(4):
        run = as_study(simulated(seed), {"periods": {"learning_end": "2000-01-01"}})
        query = Query(np.array([starts, starts + 1826]), run.data.outline, np.array([M0, 7.45]))
        learning, events = run.learning, run.learning.events
        came = np.sum(events.in_region & (events.t >= learning.start))
        totals.append([run.forecaster("etas").rates(query).sum() / 3652, came / learning.days])
    expected, came = np.sum(totals, axis=0)
    assert expected == pytest.approx(came, rel=0.07)


def test_a_branching_ratio_that_is_lowered_is_reported():
    random, lag = np.random.default_rng(0), np.geomspace(3000, 1, 1500)
    ever_faster = [14_600 - lag, magnitudes(random, 1500), *random.normal(0, 3, (2, 1500))]
    fit = as_study(np.array(ever_faster), {"periods": {"start": 2001, "learning_start": 2002}}).fit(
        "etas"
    )
    assert fit.parameters.branching_ratio == MOST_BRANCHING
    assert any("branching ratio" in warning for warning in fit.warnings)


def test_a_thinned_fit_agrees_with_the_whole(monkeypatch):
    """Over three catalogs, since halving one moves μ and K by 5% by chance."""
    runs = [as_study(simulated(seed)) for seed in range(3)]
    ratios = []
    for run, whole in [(run, run.fit("etas")) for run in runs]:
        monkeypatch.setattr("eepas_core.models.etas.fit._MOST_CHILDREN", whole.observed - 1)
        half = fit_etas(run.learning, run.forecaster("smoothing").map)
        assert half.observed == pytest.approx(whole.observed / 2, abs=1)
        found, expected = vars(half.parameters), vars(whole.parameters)
        ratios.append([found[name] / expected[name] for name in ("mu", "K", "alpha", "p", "d_0")])
    assert np.mean(ratios, axis=0) == pytest.approx(1, rel=0.1)


def test_events_missed_after_large_shocks_do_not_bias_the_fit():
    random = np.random.default_rng(7)
    shocks = np.array(
        [np.linspace(6000, 14_000, 8), np.full(8, 6.6), *random.uniform(-40, 40, (2, 8))]
    )
    events = np.hstack([simulated(4), shocks, offspring(random, shocks, WITH_LARGE_SHOCKS)])
    lag = events[0, :, None] - shocks[0]
    missed = (lag > 0) & (events[1, :, None] < 6.6 - 4.5 - 0.75 * np.log10(np.abs(lag) + 1e-9))
    whole, thinned = (
        as_study(each, {"magnitudes": {"m_max": 8, "b_value": 1.0}}).fit("etas").parameters
        for each in (events, events[:, ~missed.any(axis=1)])
    )
    assert missed.sum() > 500
    assert thinned.mean_omori(LAGS) == pytest.approx(whole.mean_omori(LAGS), abs=0.03)
    for name in ("K", "alpha", "c", "p"):
        found, expected = (getattr(each.large_shocks, name) for each in (thinned, whole))
        assert found == pytest.approx(expected, rel=0.15)


@pytest.mark.parametrize("kind", ["three events", "dates and whole degrees", "all copied"])
def test_a_poor_catalog_gives_a_finite_subcritical_fit(small, kind):
    events = small.events.iloc[:, :5]
    catalog = {
        "three events": events.iloc[[10, 4000, 6000]],
        "dates and whole degrees": events.assign(time=events["time"].dt.floor("D")).round(
            {"longitude": 0, "latitude": 0}
        ),
        "all copied": pd.concat(
            [events.assign(time=events["time"] + pd.Timedelta(seconds=s)) for s in range(3)]
        ),
    }[kind]
    run = InProcess(STUDY, catalog=catalog)
    p = run.fit("etas").parameters
    assert "null" not in run.fit("etas").model_dump_json() and p.branching_ratio <= MOST_BRANCHING
    (forecasts,) = run.forecasters("etas").forecasts([("2010-01-01", "2011-01-01")])
    assert (forecasts["etas"].rates > 0).all() and forecasts["etas"].total < 30


def test_parents_older_than_the_memory_do_not_upset_the_fit():
    ancient = np.array([np.arange(1.0, 61), 5 + np.arange(60) / 100, np.zeros(60), np.zeros(60)])
    periods = {"periods": {"learning_start": "1998-01-01"}, "magnitudes": {"m_max": 8}}
    fit = as_study(np.hstack([ancient, simulated(0)]), periods).fit("etas")
    assert fit.converged and fit.parameters.mu == pytest.approx(TRUTH.mu, rel=0.15)


def test_the_fit_does_not_depend_on_the_thread_count(small):
    fits = []
    for threads in (1, 2):
        with limit_threads(threads):
            fits.append(fit_etas(small.learning, small.forecaster("smoothing").map))
    assert fits[0] == fits[1]


def test_the_background_yields_its_stationary_rate_in_the_end():
    cascade = Cascade(TRUTH)
    steady = 1 / (1 - TRUTH.branching_ratio)
    assert 1 + cascade.descendants(AGES[-1:]) == pytest.approx(steady, rel=1e-3)
    assert cascade.background_days(9e4, 100.0) == pytest.approx(100 * steady, rel=0.01)


@pytest.mark.parametrize(("unseen", "length"), [(0, 7), (0, 365), (60, 90)])
def test_expected_numbers_are_the_mean_of_simulated_continuations(unseen, length):
    random, runs, end = np.random.default_rng(3), 4000, 14_610.0
    known = np.array(
        [[end - 900, end - 30, end - 0.5], [6.4, 5.5, 6.0], [-30, 0, 20], [0, 10, -20]]
    )
    run = as_study(known, {"catalog": {"end": "2010-01-01"}})
    run.data.__dict__["_quiet_until"] = end  # three events say nothing of a usual silence
    t, _, x, y = offspring(random, np.tile(known, runs), TRUTH, after=end)
    in_window = (t >= end + unseen) & (t < end + unseen + length)
    boxes = [shapely.box(-300, -300, 300, 300), shapely.box(-5, -45, 45, 5)]
    cells = polygon_cells([[shapely.get_coordinates(box)] for box in boxes])
    query = Query(np.array([[end + unseen], [end + unseen + length]]), cells, np.empty(0))
    etas = Etas(TRUTH, run.forecaster("smoothing"), swarms=NO_LEARNING)  # three events are a lull
    found = etas.triggered.expected(query).ravel()
    means = [np.sum(in_window & shapely.contains_xy(box, x, y)) / runs for box in boxes]
    assert found == pytest.approx(means, rel=0.04)


def test_aftershocks_are_expected_along_a_belt_and_their_number_is_kept():
    random, end = np.random.default_rng(0), 14_610.0
    belt = [random.uniform(0, 4000, 300), np.full(300, 2.5), *random.normal(0, [40, 3], (300, 2)).T]
    events = np.c_[np.array(belt), [end - 1, 6.4, 0, 0]]
    window, points = np.array([[end], [end + 30]]), point_cells(*30 * np.eye(2))
    contrasts, totals = [], []
    for most in (1, 6):
        run = as_study(events, {"smoothing": {"max_elongation": most}})
        triggered = Etas(replace(TRUTH, anisotropy=1), run.forecaster("smoothing")).triggered
        along, across = triggered.expected(Query(window, points, np.empty(0))).ravel()
        everywhere = polygon_cells([[shapely.get_coordinates(shapely.box(-1e5, -1e5, 1e5, 1e5))]])
        contrasts.append(along / across)
        totals.append(triggered.expected(Query(window, everywhere, np.empty(0))).item())
    assert contrasts[0] == pytest.approx(1, rel=0.01) and contrasts[1] > 30
    assert totals[1] == pytest.approx(totals[0], rel=1e-3)


def test_the_backgrounds_cascade_is_the_mean_of_simulated_ones():
    random, count = np.random.default_rng(5), 400_000
    background = np.vstack(
        [random.uniform(0, 150, count), magnitudes(random, count), np.zeros((2, count))]
    )
    t = np.append(background[0], offspring(random, background, TRUTH)[0])
    simulated_days = np.sum((t >= 60) & (t < 150)) / (count / 150)
    assert Cascade(TRUTH).background_days(60.0, 90.0) == pytest.approx(simulated_days, rel=0.01)


@pytest.mark.parametrize("guessed", [0.0, -0.6])
def test_the_foreshock_exponent_of_a_catalog_that_has_none_is_found(observed, guessed):
    guess = replace(TRUTH, foreshock_exponent=guessed)
    likelihood = Likelihood(observed, guess, 0.15)
    assert guessed + likelihood.likeliest_foreshock_exponent(guess, (-0.6, 0, 0.6, 1.2)) == 0
