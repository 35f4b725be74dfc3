from dataclasses import replace

import numpy as np
import plain
import pytest
from plain import LIMITS, random_learning
from scipy import integrate

from eepas_core.kernels.threads import limit_threads
from eepas_core.models.completeness import Completeness
from eepas_core.models.eepas import aftershocks, likelihood
from eepas_core.models.eepas.compensation import PrecursorShares
from eepas_core.models.eepas.likelihood import Likelihood
from eepas_core.models.eepas.parameters import EepasParameters, Variant
from eepas_core.models.eepas.settings import AftershockLaws, Extensions
from eepas_core.models.ppe import equations as ppe

BASELINE = ppe.PpeParameters(a=0.4, d=12.0, s=2e-6)
LAWS = AftershockLaws(p=1.2, c=0.03, delta=0.7, sigma_U=0.02)
TYPICAL = EepasParameters(1.2, 0.95, 0.3, 1.7, 0.4, 0.3, 0.4, 1.5, 0.25)
CASES = {
    "typical": TYPICAL,
    "wide": replace(TYPICAL, sigma_A=30.0, b_A=0.6, sigma_T=0.6),
    "narrow": replace(TYPICAL, sigma_A=0.02, sigma_M=0.08, sigma_T=0.06),
    "Δ underflows": replace(TYPICAL, a_M=4.0, b_M=1.0, sigma_M=0.05),
}
VARIANTS = {
    "plain": Variant(),
    "lead time": Variant(lead_time=1500.0),
    "A": Variant(omega=1.0),
    "B": Variant(omega=0.0),
    "all": Variant(lead_time=5000.0, omega=0.3, hybrid=True),
}
WEIGHTS = np.random.default_rng(0).uniform(0, 1.6, 500)


def value(learning, p, variant=VARIANTS["plain"]):
    return Likelihood(learning, WEIGHTS, BASELINE, variant)(p).log_likelihood[0]


def each_event(e):
    return zip(e.t, e.m, e.x, e.y, strict=True)


def test_ppe_follows_its_equation():
    learning = random_learning(1)
    e = learning.events
    rates = BASELINE.combine(ppe.rate_parts(e, e, LIMITS, Completeness(), BASELINE.d))
    expected = [plain.ppe_rate(*event, e, BASELINE) for event in each_event(e)]
    assert rates == pytest.approx(expected, rel=1e-12, abs=0)
    count = BASELINE.combine(ppe.expected_parts(learning, BASELINE.d, LIMITS.m_target))
    assert count == pytest.approx(plain.ppe_expected(learning, BASELINE), rel=1e-8)


@pytest.mark.parametrize("binned", [True, False])
def test_weights_follow_their_equation(binned):
    e = random_learning(2, binned=binned).events
    found = aftershocks.weights(
        e, LIMITS, Completeness(), BASELINE, LAWS, aftershocks.AftershockParameters(0.6, 0.2)
    )
    for weight, event in zip(found, each_event(e), strict=True):
        background = 0.6 * plain.ppe_rate(*event, e, BASELINE)
        triggered = 0.2 * plain.aftershock_rate(*event, e, LAWS)
        assert weight == pytest.approx(
            background / (background + triggered) if background else 1, rel=1e-10
        )
    assert found[0] == 1 and found.min() < 0.1


def test_the_aftershock_integral_equals_quadrature():
    learning = random_learning(3, count=60)
    expected = 0
    for t, m, x, y in each_event(learning.events[learning.events.m > 3.7]):
        log_lags = np.log([max(learning.start - t, 0) + LAWS.c, learning.end - t + LAWS.c])
        time = integrate.quad(lambda u: (LAWS.p - 1) * np.exp(u * (1 - LAWS.p)), *log_lags)[0]
        size = integrate.quad(
            lambda u, m=m: LIMITS.beta * np.exp(-LIMITS.beta * (u - m)), 3, m - 0.7
        )[0]
        expected += time * size * plain.gaussian_mass(x, y, LAWS.sigma_U * 10 ** (m / 2))
    assert aftershocks.expected_triggered(learning, LAWS, 3.0) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("binned", [True, False])
@pytest.mark.parametrize("case", CASES)
def test_the_likelihood_follows_its_equation_in_both_modes(case, binned):
    learning = random_learning(4, binned=binned)
    expected = plain.eepas_log_likelihood(learning, WEIGHTS, BASELINE, CASES[case])
    assert value(learning, CASES[case]) == pytest.approx(expected, rel=1e-7)
    assert value(replace(learning, accurate=True), CASES[case]) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_the_likelihood_follows_its_equation_anywhere_in_the_box(seed):
    low, high = (
        [0.5, 0.7, 0.1, 0, 0.1, 0.1, 0.1, 0.1, 0.01],
        [2.5, 1.3, 0.8, 3, 0.7, 0.8, 0.7, 9, 1],
    )
    p = EepasParameters.from_array(np.random.default_rng(seed).uniform(low, high))
    learning = random_learning(seed, count=200)
    expected = plain.eepas_log_likelihood(learning, WEIGHTS, BASELINE, p, lead_time=3000.0)
    assert value(learning, p, Variant(lead_time=3000.0)) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("case", ["typical", "wide", "narrow"])
def test_gradients_match_finite_differences(case, variant):
    score = Likelihood(random_learning(5), WEIGHTS, BASELINE, VARIANTS[variant])
    centre = CASES[case].to_array()
    for k, step in enumerate(np.diag(1e-6 * centre), 1):
        above, below = (score(EepasParameters.from_array(centre + h)) for h in (step, -step))
        for field in ("log_likelihood", "expected"):
            slope = (getattr(above, field)[0] - getattr(below, field)[0]) / (2 * step.sum())
            assert getattr(score(CASES[case]), field)[k] == pytest.approx(slope, rel=1e-4, abs=1e-4)


def test_a_sample_of_very_many_precursors_expects_as_many_targets(monkeypatch):
    learning = random_learning(7, count=20_000, binned=False)
    weights = np.random.default_rng(0).uniform(0, 1.6, 20_000)
    whole = Likelihood(learning, weights, BASELINE, Variant())(TYPICAL)
    monkeypatch.setattr(likelihood, "_MANY_PRECURSORS", 0)
    monkeypatch.setattr(likelihood, "_KEPT_IN_BAND", 300)
    thinned = Likelihood(learning, weights, BASELINE, Variant())(TYPICAL)
    assert 0 < abs(thinned.expected[0] / whole.expected[0] - 1) < 0.003
    at_targets = [each.log_likelihood + each.expected for each in (whole, thinned)]
    assert at_targets[0][0] == pytest.approx(at_targets[1][0], abs=1e-4 * len(learning.targets()))


def test_results_do_not_depend_on_the_thread_count(monkeypatch):
    monkeypatch.setattr(likelihood, "_PAIRS_PER_TASK", 1)  # so that even this little is shared out
    learning, results = random_learning(6, count=3000, binned=False), []
    for threads in (1, 2):
        with limit_threads(threads):
            fit = aftershocks.AftershockParameters(0.6, 0.2)
            weights = aftershocks.weights(
                learning.events, LIMITS, Completeness(), BASELINE, LAWS, fit
            )
            results.append(
                Likelihood(learning, weights, BASELINE, Variant())(TYPICAL).log_likelihood
            )
    assert np.array_equal(*results)


def test_eta_and_delta_turn_gutenberg_richter_precursors_into_gutenberg_richter_targets():
    for m in (4.5, 5.5, 6.5):
        rate, _ = integrate.quad(
            lambda x, m=m: plain.magnitude_term(m, x, TYPICAL) * np.exp(-LIMITS.beta * x),
            LIMITS.m0,
            12,
        )
        assert rate == pytest.approx((1 - TYPICAL.mu) * np.exp(-LIMITS.beta * m), rel=1e-6)


def test_the_share_within_the_catalog_equals_quadrature():
    m, now = np.array([4.5, 5.5, 6.8]), np.array([[9000.0], [9000.0]])
    found = PrecursorShares(TYPICAL, LIMITS, Variant(), now, forecast=False).within_catalog()(m)[
        0, 0
    ]

    def c(magnitude, first, last):
        def integrand(x):
            seen = np.diff(plain.lag_distribution(x, TYPICAL).cdf([first, last]))[0]
            return (
                seen
                * plain.magnitude_term(magnitude, x, TYPICAL)
                * 10 ** (-LIMITS.b_value * (x - 5))
            )

        return integrate.quad(integrand, LIMITS.m0, 9, epsrel=1e-7)[0]

    assert found == pytest.approx([c(size, 50, 9000) / c(size, 0, np.inf) for size in m], rel=1e-5)


def test_a_forecast_also_misses_the_precursors_that_come_during_its_window():
    m, window = np.array([4.5]), np.array([[9000.0], [10000.0]])

    def share(t, delay):
        limits, now = replace(LIMITS, delay=delay), np.full((2, 1), t)
        shares = PrecursorShares(TYPICAL, limits, Variant(), now, forecast=False)
        return shares.within_catalog()(m)[0].item()

    days = np.arange(10, 1000, 20)
    expected = np.mean([share(9000 + day, LIMITS.delay + day) for day in days])
    shares = PrecursorShares(TYPICAL, LIMITS, Variant(), window, forecast=True)
    assert shares.within_catalog()(m)[0].item() == pytest.approx(expected, rel=0.01)
    assert expected < 0.8 * share(9500, LIMITS.delay)


def test_the_hybrid_trades_precursor_time_for_area():
    scalings = Variant(hybrid=True).scalings(TYPICAL, LIMITS.beta)
    assert [s.a_T - TYPICAL.a_T for s in scalings] == pytest.approx([-0.5, 0, 0.5])
    time_by_area = [10**s.a_T * s.sigma_A**2 for s in scalings]
    assert time_by_area == pytest.approx([10**TYPICAL.a_T * TYPICAL.sigma_A**2] * 3)


def test_the_mixture_takes_the_share_omega_from_compensation_a():
    def expected(**settings):
        variant = Variant.of(Extensions(**settings))
        return Likelihood(random_learning(7), WEIGHTS, BASELINE, variant)(TYPICAL).expected[0]

    a, b = expected(compensation="A"), expected(compensation="B")
    assert expected(compensation="mixture", omega=0.2) == pytest.approx(0.2 * a + 0.8 * b)
    assert a != pytest.approx(b, rel=0.01)


def test_each_extension_is_plain_eepas_in_its_limit(monkeypatch):
    learning = random_learning(7)
    assert value(learning, TYPICAL, Variant(lead_time=12001.0)) == value(learning, TYPICAL)

    # Lags of about 300 days: none is lost to the delay, or to the catalog's length.
    short = replace(TYPICAL, a_T=2.5, b_T=0.0, sigma_T=0.1)
    for omega in (0.0, 0.4, 1.0):
        assert value(learning, short, Variant(omega=omega)) == pytest.approx(
            value(learning, short), rel=1e-10
        )
    assert abs(value(learning, TYPICAL, Variant(omega=0.4)) - value(learning, TYPICAL)) > 0.1

    assert abs(value(learning, TYPICAL, Variant(hybrid=True)) - value(learning, TYPICAL)) > 0.1
    monkeypatch.setattr("eepas_core.models.eepas.parameters._HYBRID_SHIFTS", (0.0, 0.0, 0.0))
    assert value(learning, TYPICAL, Variant(hybrid=True)) == pytest.approx(
        value(learning, TYPICAL), rel=1e-12
    )
