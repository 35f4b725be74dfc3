"""What large shocks learn from their aftershocks, on simulated catalogs."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from etas_catalogs import (
    LARGE_SHOCKS,
    M0,
    TRUTH,
    WITH_LARGE_SHOCKS,
    as_study,
    magnitudes,
    omori_density,
    simulated,
)

from eepas_core.kernels.sequences import LAG_EDGES
from eepas_core.models.base.query import Query
from eepas_core.models.completeness import incomplete_days, mc_after
from eepas_core.models.etas.rates import Etas
from eepas_core.models.spatial.cells import point_cells, polygon_cells
from eepas_core.models.swarms.activity import NO_LEARNING

SHOCK_DAY, MAGNITUDE = 14_000.0, 6.4
AROUND = polygon_cells([[shapely.get_coordinates(shapely.box(-150, -150, 150, 150))]])
# Every shock of a magnitude starts alike, and forgets nothing.
PLAIN_LAW = replace(
    LARGE_SHOCKS,
    forgetting=0,
    density_exponent=0,
    foreshock_exponent=0,
    anisotropy=0,
)
PLAIN = replace(WITH_LARGE_SHOCKS, large_shocks=PLAIN_LAW)
ONLY_LARGE = replace(PLAIN, K=1e-12, mu=1e-9)


def etas_of(events, p):
    return Etas(p, as_study(events).forecaster("smoothing"), gaps=None)


def sequence(z, seed=0, day=SHOCK_DAY, place=lambda random, n: random.normal(0, 3, (2, n))):
    """A shock, with z times its usual direct aftershocks, all too small to be large shocks."""
    random, law = np.random.default_rng(seed), PLAIN_LAW
    count = round(z * law.productivity(MAGNITUDE - M0))
    grid = np.geomspace(1e-6, 1e4, 4000)
    lag = np.interp((np.arange(count) + 0.5) / count, law.omori(grid), grid)
    sizes = np.minimum(magnitudes(random, count), law.from_magnitude - 0.05)
    aftershocks = np.vstack([day + lag, sizes, place(random, count)])
    return np.c_[[100, M0, 60, 60], [day, MAGNITUDE, 0, 0], aftershocks, [14_600, M0, 60, 60]]


def recorded(events):
    lag = events[0] - SHOCK_DAY
    return events[:, (lag <= 0) | (events[1] >= mc_after(MAGNITUDE, lag, M0))]


def expected(etas, after, days, cells=AROUND):
    window = SHOCK_DAY + np.array([[after], [after + days]])
    return etas.rates(Query(window, cells, np.array([M0, 7.45])))[0, :, 0]


def test_each_events_rate_and_evidence_follow_their_equations():
    random = np.random.default_rng(2)
    shocks = [[9000.0, 9000.4], [4.6, 4.4], [0, 4], [0, -3]]
    later = [9000 + np.geomspace(0.05, 200, 40), np.full(40, 3.0), *random.normal(0, 3, (2, 40))]
    law = replace(PLAIN_LAW, forgetting=0.4)
    etas = etas_of(np.hstack([shocks, later]), replace(ONLY_LARGE, large_shocks=law))
    found, events = etas.parents.sequences, etas.parents.data.events

    def kernel(j, i, d):
        r2 = (events.x[j] - events.x[i]) ** 2 + (events.y[j] - events.y[i]) ** 2
        return d / (2 * np.pi * (r2 + d**2) ** 1.5)

    seen, points, rates = {i: [] for i in found.rows}, {i: [] for i in found.rows}, []
    for j in range(len(events)):
        own = {}
        for i in found.rows[found.rows < j]:
            lag, k, d = (
                events.t[j] - events.t[i],
                law.productivity(events.m[i] - M0),
                law.width(events.m[i]),
            )
            earlier = np.geomspace(LAG_EDGES[0], lag, 3000)
            detected = 10 ** (M0 - mc_after(events.m[i], earlier, M0)) * (1 - d / np.hypot(d, 30))
            faded = omori_density(earlier, law) * detected * (earlier / lag) ** 0.4
            came = sum(chance * (then / lag) ** 0.4 for then, chance in seen[i])
            z = (law.gamma_shape + came) / (law.gamma_shape + k * np.trapezoid(faded, earlier))
            mix = [(law.epicentre_weight, i, d), *points[i]]
            in_space = sum(w * kernel(j, row, width) for w, row, width in mix) / sum(
                w for w, *_ in mix
            )
            own[i] = z * k * omori_density(lag, law) * in_space
        rates.append(sum(own.values()))
        for i, rate in own.items():
            seen[i].append((events.t[j] - events.t[i], rate / rates[-1]))
        if own:
            i = max(own, key=own.get)
            narrowed = (
                law.rupture_smoothing
                * law.width(events.m[i])
                / np.sqrt(1 + sum(w for w, *_ in points[i]))
            )
            points[i].append((own[i] / rates[-1], j, np.hypot(narrowed, law.d_0)))
    assert found.rate_at_events == pytest.approx(rates, rel=0.02)
    totals = [sum(chance for _, chance in each) for each in seen.values()]
    assert np.bincount(found.evidence.shock, found.evidence.chance) == pytest.approx(
        totals, rel=0.02
    )


def test_old_shocks_add_nearly_their_own_rates_near_and_far():
    random = np.random.default_rng(3)
    x, y = random.uniform(-130, 130, (2, 240))
    t, m = np.r_[np.linspace(1000, 9000, 40), np.linspace(9400, 10_900, 200)], np.full(240, 3.0)
    m[:40] = random.uniform(4.5, 6, 40)
    law = replace(PLAIN_LAW, gamma_shape=1e9, epicentre_weight=1e9)  # they learn nothing
    parents = etas_of(np.array([t, m, x, y]), replace(ONLY_LARGE, large_shocks=law)).parents
    events = parents.data.events
    shocks, later = events[events.m > 4], events[events.m < 4]
    r2 = (later.x[:, None] - shocks.x) ** 2 + (later.y[:, None] - shocks.y) ** 2
    in_space = law.width(shocks.m) / (2 * np.pi * (r2 + law.width(shocks.m) ** 2) ** 1.5)
    in_time = law.productivity(shocks.m - M0) * omori_density(later.t[:, None] - shocks.t, law)
    errors = parents.sequences.rate_at_events[events.m < 4] / np.sum(in_space * in_time, axis=1) - 1
    assert len(errors) > 50 and np.abs(errors).max() < 0.05 and np.abs(errors).mean() < 0.01


@pytest.mark.parametrize("z", [0.2, 1, 4])
def test_a_sequence_learns_its_productivity_though_its_first_hours_are_missed(z):
    events = recorded(sequence(z))
    assert events.shape[1] < 0.85 * sequence(z).shape[1]
    sequences = etas_of(events, ONLY_LARGE).parents.sequences
    mean, shape = sequences.posterior(SHOCK_DAY + np.array([1e-5, 1 / 24, 10]))
    assert mean[0, 0] == pytest.approx(1) and shape[0, 0] == PLAIN_LAW.gamma_shape
    assert mean[0, 2] == pytest.approx(z, rel=0.25)
    assert shape[0, 0] < shape[0, 1] < shape[0, 2]


def test_a_sequence_with_no_aftershock_is_expected_to_have_few():
    quiet, usual = (etas_of(recorded(sequence(z)), ONLY_LARGE) for z in (0.001, 1))
    assert expected(quiet, 1, 7) < 0.05 * expected(usual, 1, 7)


def test_missed_events_are_made_up_for_as_parents():
    """Simulated from the Gutenberg–Richter law, so the whole catalog's sum is the right one."""
    whole = sequence(30)
    sums = []
    for events in (whole, recorded(whole)):
        parents = etas_of(events, replace(PLAIN, alpha=1.0)).parents
        lag = parents.data.events.t - SHOCK_DAY
        sums.append(parents.productivity[(lag > 0.02) & (lag < 0.3)].sum())
    lag = whole[0] - SHOCK_DAY
    plain = PLAIN.K * np.exp(whole[1, (lag > 0.02) & (lag < 0.3)] - M0).sum()
    assert sums == pytest.approx([plain, plain], rel=0.08)


def test_the_forecast_moves_along_the_rupture_as_aftershocks_come():
    def to_the_east(random, count):
        return [random.uniform(0, 40, count), random.normal(0, 1, count)]

    etas = etas_of(recorded(sequence(1, place=to_the_east)), PLAIN)
    east_and_west = point_cells(np.array([25.0, -25.0]), np.zeros(2))
    at_once, next_day = (expected(etas, after, 1, east_and_west) for after in (1e-5, 1))
    assert at_once[0] == pytest.approx(at_once[1], rel=0.05) and next_day[0] > 20 * next_day[1]


def test_the_fit_sees_the_rate_that_a_forecast_has():
    """Near and far, and after other shocks that were three times as productive as usual."""
    earlier = [sequence(3, seed, SHOCK_DAY - 400 * seed)[:, 1:-1] for seed in (1, 2, 3)]
    probes = [SHOCK_DAY + np.array([20, 40]), [M0, M0], [2, 90], [1, -60]]
    events = np.hstack(
        [sequence(0.05), *(each - [[0], [0], [80], [0]] for each in earlier), probes]
    )
    etas = etas_of(events, replace(ONLY_LARGE, large_shocks=replace(LARGE_SHOCKS, anisotropy=0)))
    etas = replace(etas, swarms=NO_LEARNING)  # what places learn is no part of the fit
    events = etas.parents.data.events
    for row in np.searchsorted(events.t, probes[0] - 1e-6):
        window = events.t[row] + np.array([[-1e-4], [0]])
        query = Query(window, point_cells(events.x[[row]], events.y[[row]]), np.empty(0))
        forecast = etas.triggered.direct(query).item() / 1e-4
        assert etas.parents.sequences.rate_at_events[row] == pytest.approx(forecast, rel=0.1)


@pytest.mark.parametrize("z", [0.1, 3])
def test_the_aftershocks_that_the_fit_expects_are_the_sum_of_short_forecasts(z):
    etas = etas_of(recorded(sequence(z)), replace(ONLY_LARGE, large_shocks=LARGE_SHOCKS))
    etas = replace(etas, swarms=NO_LEARNING)  # what places learn is no part of the fit
    times = SHOCK_DAY + np.geomspace(0.01, 500, 400)
    windows, parents = np.array([times[:-1], times[1:]]), etas.parents
    forecasts = etas.triggered.direct(Query(windows, parents.data.outline, np.empty(0)))
    found = parents.sequences.expected_in_region(times[[0, -1], None])
    assert found == pytest.approx(forecasts.sum(), rel=0.03)


@pytest.mark.parametrize("after", [1 / 24, 7])
def test_no_update_sees_past_a_windows_start(after):
    start, learning = SHOCK_DAY + after, {"periods": {"learning_end": "2005-01-01"}}
    events = np.hstack([simulated(0, replace(TRUTH, mu=0.03)), recorded(sequence(2))])
    to_come = np.hstack([sequence(5, day=start + 1e-6)[:, 1:-1], events[:, events[0] >= start]])
    far_later = np.array([[14_600], [M0], [60], [60]])
    answers = []
    for future in (far_later, to_come):
        run = as_study(np.hstack([events[:, events[0] < start], future]), learning)
        query = Query(np.array([[start], [start + 7]]), AROUND, np.array([3.0, 5.0, 7.45]))
        ensemble = run.forecaster("ensemble")
        chances = ensemble.counts(query)[0][0].probabilities(0.99)
        catalogs, _ = ensemble.continuations(query.windows).simulate(3, seed=1)
        answers.append(np.r_[ensemble.rates(query).ravel(), chances, catalogs.ravel()])
    np.testing.assert_allclose(*answers, rtol=1e-6)


def test_a_shock_starts_more_productive_after_foreshocks_and_less_at_depth():
    days = 8000 + 400 * np.arange(3.0)
    foreshocks = [days[1] - np.array([3, 2, 1]), np.full(3, 3.0), np.zeros(3), np.zeros(3)]
    run = as_study(np.hstack([[days, np.full(3, 5.0), np.zeros(3), np.zeros(3)], foreshocks]))
    run.data.catalog["depth"] = [10.0, 10, 10, 10, 10, 40]
    law = replace(PLAIN_LAW, foreshock_exponent=0.5, fall_per_km=0.01)
    etas = Etas(replace(PLAIN, large_shocks=law), run.forecaster("smoothing"))
    logarithms = np.array([0, 0.5 * np.log(1 + 3), -0.01 * (40 - 20)])
    relative = logarithms - logarithms.cumsum() / [1, 2, 3]
    assert etas.parents.sequences.local_factor == pytest.approx(np.exp(relative))


@pytest.mark.parametrize(
    ("magnitude", "m0", "after_an_hour", "complete_after_days"),
    [(7.5, 2.25, 4.035, 10), (8.4, 4.95, 5.330, 0.1)],
    ids=["a local network", "a distant one"],
)
def test_short_term_completeness_follows_the_published_rules(
    magnitude, m0, after_an_hour, complete_after_days
):
    assert mc_after(magnitude, np.array([1 / 24, 99]), m0) == pytest.approx(
        [after_an_hour, m0], 1e-3
    )
    assert incomplete_days(magnitude, m0) == pytest.approx(complete_after_days)


@pytest.mark.parametrize("magnitude", [5.5, 7.0, 8.5])
def test_short_term_completeness_is_continuous_in_m0(magnitude):
    days = [incomplete_days(magnitude, m0) for m0 in np.arange(2, 5.5, 0.05)]
    assert np.abs(np.diff(np.log(days))).max() < 0.2
