import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from studies import SMALL, InProcess

import eepas_core
from eepas_core.evaluation.horizons import score_windows
from eepas_core.models.base.counts import Poisson
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.fit import sample_times
from eepas_core.models.ensemble.precursors import PrecursorMap
from eepas_core.models.spatial.cells import point_cells
from eepas_core.models.swarms.activity import NO_LEARNING
from eepas_core.periods import windows
from eepas_core.region.grid import magnitude_edges

OWN_CATALOG = {"catalog": {"simulate": None}}
WINDOW = ("2012-01-01", "2012-04-01")


def with_shocks(events, first, count=40):
    """A simulated swarm of targets, from that time on."""
    times = pd.date_range(first, periods=count, freq="h")
    swarm = events.head(count).assign(time=times, longitude=-22.0, latitude=-40.2, magnitude=6.0)
    return pd.concat([events, swarm])


def numbers_in(record):
    return [float(text) for text in re.findall(r": (-?\d[\d.e+-]*)", json.dumps(record))]


def test_no_model_weight_or_level_sees_past_a_windows_start(small):
    past = small.events[small.events["time"] < WINDOW[0]].iloc[:, :5]

    def forecasts(catalog):
        run = InProcess(OWN_CATALOG, catalog=catalog)
        return numbers_in(run.parameters.models), next(run.forecasters().forecasts([WINDOW]))

    fits, alone = forecasts(past)
    later_fits, with_future = forecasts(with_shocks(small.events.iloc[:, :5], WINDOW[0]))
    assert later_fits == pytest.approx(fits, rel=1e-9)
    for name, forecast in alone.items():
        np.testing.assert_allclose(with_future[name].rates, forecast.rates, rtol=1e-10)
    _, just_before = forecasts(with_shocks(past, "2011-12-31T23:59:59", count=1))
    raised = {name for name in alone if just_before[name].total > 1.001 * alone[name].total}
    assert raised == {"smoothing", "etas", "ensemble"}


def test_the_sample_of_times_integrates_omoris_law_over_a_clustered_catalog(small):
    learning = small.learning
    times, days_each = sample_times(learning)
    t = learning.events.t[learning.events.in_region]
    lags = times[:, None] - t
    rates = np.sum((lags > 0) / (lags.clip(0) + 1), axis=1)
    exact = np.log((learning.end - t + 1) / ((learning.start - t).clip(0) + 1)).sum()
    assert days_each.sum() == pytest.approx(learning.days)
    assert rates @ days_each == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("days", [30, 365.25, 1826.25])
def test_aftershocks_take_their_share_from_the_steady_maps(small, days):
    """Against the mean of evenly spaced forecasts, which are too sparse for shorter windows."""
    ensemble, learning = small.forecaster("ensemble"), small.learning
    starts = np.linspace(learning.start, learning.end, 600)
    triggered = replace(ensemble.triggered, activity=None)
    per_day = triggered.in_region(np.array([starts, starts + days])).mean() / days
    events = np.sum(learning.events.in_region & (learning.events.t >= learning.start))
    weights = ensemble.weights(np.array([[0], [days]]))
    assert weights.pop("etas") == 1
    assert sum(weights.values()) == pytest.approx(1 - per_day * learning.days / events, abs=0.01)


def test_the_steady_maps_hold_what_they_trigger_in_an_instant_and_after_the_catalogs_end(small):
    ensemble, learning = replace(small.forecaster("ensemble"), swarms=NO_LEARNING), small.learning
    region, from_m0 = small.data.outline, np.array([learning.thresholds.m0, 7.45])
    times, days_each = sample_times(learning)

    def per_day(starts, days):
        rates = ensemble.rates(Query(np.array([starts, starts + days]), region, from_m0))
        return rates.ravel() / days

    in_instants, in_days = (per_day(times, days) @ days_each for days in (1e-6, 1))
    assert in_instants == pytest.approx(in_days, rel=0.04)
    years_after = small.data.events.t[-1:] + 2000
    mean_rate = ensemble.etas.target_rates.events_per_day(years_after)
    assert per_day(years_after, 7) == pytest.approx(mean_rate, rel=0.05)


def test_the_precursor_map_spreads_what_each_event_foretells_by_its_widened_kernel(small):
    ensemble, events = small.forecaster("ensemble"), small.data.events
    smoothed, limits = ensemble.etas.smoothing.map, small.learning.thresholds
    activity = replace(ensemble.activity, constants=NO_LEARNING)
    found = PrecursorMap.of(ensemble.parameters.eepas, activity, limits, 0.25)
    window, edges = small.data.spans([WINDOW]), magnitude_edges(4.45, 7.45, 0.5)
    by_level = found.magnitude_shares(edges) @ found.compensation(window, edges)[1].ravel()
    level = np.searchsorted(found.events.magnitude_groups.magnitudes, events.m)
    assert len(found.events) == len(events)
    points, kernels = (
        point_cells(*np.random.default_rng(0).uniform(-80, 80, (2, 20))),
        smoothed.sources,
    )
    densities, total = 0, 0
    for scaling in found.scalings:
        in_time = found.unweighted(events.t, events.m, window, scaling).ravel()
        foretold = smoothed.declustering_weights * in_time * by_level[level]
        sigma = np.exp(found.log_widths(scaling))[level]
        widened = replace(kernels, d=np.sqrt(kernels.d**2 + (sigma / 4) ** 2))
        densities += widened.masses(points, np.arange(20), np.arange(len(events))) @ foretold
        total += widened.mass_in(small.data.outline) @ foretold
    rates = found.shares(Query(window, points, np.empty(0)))
    assert rates.ravel() == pytest.approx(densities / total, rel=1e-9)


def test_dense_independent_targets_get_their_number_and_their_chance():
    """Simulated: some 25 a year, so close that nearly all follow another within 90 days."""
    random, count = np.random.default_rng(0), 6400
    catalog = pd.DataFrame(
        {
            "time": pd.Timestamp("1970") + pd.to_timedelta(random.uniform(0, 14_610, count), "D"),
            "longitude": random.normal(-22, 0.2, count),
            "latitude": random.normal(-40.2, 0.2, count),
            "magnitude": 2.45 + random.exponential(1 / np.log(10), count),
        }
    )
    run = InProcess(OWN_CATALOG, {"magnitudes": {"m_target": 3.25}}, catalog=catalog)
    ensemble, per_day = run.forecaster("ensemble"), count * 10**-0.8 / 14_610
    for days in (1, 91, 1826):
        window = np.array([[14_610.0], [14_610 + days]])
        query = Query(window, run.data.outline, np.array([3.25, 6.25]))
        assert query.ask(ensemble.rates).item() == pytest.approx(per_day * days, rel=0.07)


def test_what_eepas_adds_is_the_difference_between_the_two_ensembles(small):
    forecasters = small.forecasters()
    results = score_windows({"2010-01-01": forecasters}, windows("2010-01-01", "2016-01-01", 12))
    found = results.contribution(seed=1)["eepas"]
    assert found.all_targets.with_it == results.information_gain(1)["ensemble_vs_ppe"]
    for gains in (found.all_targets, found.sequence_starts):
        assert gains.added.value == pytest.approx(gains.with_it.value - gains.without_it.value)
    assert found.sequence_starts.added.targets == results.targets["starts_sequence"].sum()

    ensemble = forecasters.by_name["ensemble"]
    horizons = [
        each.model_copy(
            update={"weights": w | {"eepas": 0, "smoothing": w["smoothing"] + w["eepas"]}}
        )
        for each in ensemble.parameters.horizons
        for w in [each.weights]
    ]
    parameters = ensemble.parameters.model_copy(update={"horizons": horizons})
    rest = replace(ensemble, parameters=parameters)
    swapped = replace(forecasters, by_name=forecasters.by_name | {"ensemble": rest})
    in_full = score_windows({"2010-01-01": swapped}, windows("2010-01-01", "2016-01-01", 12))
    assert in_full.information_gain(1)["ensemble_vs_ppe"].value == pytest.approx(
        found.all_targets.without_it.value
    )


@pytest.mark.parametrize("mean", [0.01, 3, 60])
def test_poisson_counts_agree_with_scipy(mean):
    found, law = Poisson(mean), stats.poisson(mean)
    assert found.at_least_one == pytest.approx(law.sf(0))
    assert found.central(0.95) == list(law.interval(0.95))


def test_clustering_lowers_the_ensembles_chance_and_widens_its_range():
    answer = eepas_core.fit(SMALL).probability(-22, -40.2, radius_km=80, magnitude=4.45, months=120)
    expected, (low, high) = answer["expected"]["ensemble"], answer["count_range"]["ensemble"]
    assert answer["probability"]["ensemble"] < -np.expm1(-expected)
    assert high - low > np.ptp(stats.poisson(expected).interval(0.95))


def test_the_rate_near_amatrice_rises_severalfold_after_it(shared):
    model = eepas_core.fit(shared / "benchmark/italy.yaml")
    before, after = (
        model.probability(13.23, 42.7, radius_km=50, magnitude=5.95, start=day, months=3)[
            "expected"
        ]
        for day in ("2016-08-24", "2016-08-31")
    )
    assert after["ensemble"] > 5 * before["ensemble"] and after["eepas"] < 1.1 * before["eepas"]


def independent_events(b_value, count=6400):
    """Simulated, with magnitudes in tenths from 2.5 up."""
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": pd.Timestamp("1970") + pd.to_timedelta(random.uniform(0, 14_610, count), "D"),
            "longitude": random.normal(-22, 0.2, count),
            "latitude": random.normal(-40.2, 0.2, count),
            "magnitude": (2.45 + random.exponential(1 / (b_value * np.log(10)), count)).round(1),
        }
    )


@pytest.mark.parametrize("m_target", [2.95, 3.0], ids=["a bin's edge", "a bin's centre"])
def test_the_ensembles_magnitudes_fall_off_with_the_catalogs_b_value(m_target):
    changes = {"magnitudes": {"m_target": m_target}, "periods": {"learning_start": "2003-01-01"}}
    run = InProcess(OWN_CATALOG, changes, catalog=independent_events(1.2))
    query = Query(np.array([[14_610.0], [14_700]]), run.data.outline, np.array([3.5, 4, 4.5]))
    lower, upper = run.forecaster("ensemble").rates(query).ravel()
    assert np.log10(lower / upper) / 0.5 == pytest.approx(1.2, abs=0.06)


def test_the_ensemble_forgets_a_parent_over_five_years(small):
    ensemble, window = small.forecaster("ensemble"), small.data.spans([WINDOW])
    own, of_etas = (
        each.influence(window, 1.0) for each in (ensemble.triggered, ensemble.etas.triggered)
    )
    years = (window[0, 0] - small.data.events.t[own.rows]) / 365.2
    assert own.expected == pytest.approx(of_etas.expected * np.maximum(1 - years / 5, 0) ** 2)
    assert 0.2 < own.expected.sum() / of_etas.expected.sum() < 0.95
