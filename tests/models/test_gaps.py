"""Forecasts from a simulated sequence that the catalog lists late, in part, or not at all."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pytest
import shapely
from etas_catalogs import BETA, LARGE_SHOCKS, M0, WITH_LARGE_SHOCKS, as_study, offspring
from scipy import integrate, stats

from eepas_core.fitted.live_catalog import with_download_time
from eepas_core.models.base.from_study import dataset_of
from eepas_core.models.base.query import Query
from eepas_core.models.completeness import mc_after
from eepas_core.models.etas.gaps import GAP_PRIOR, SIZES, recent_sequences
from eepas_core.models.etas.parent_kernels import ParentKernels
from eepas_core.models.etas.rates import Etas
from eepas_core.models.spatial.cells import polygon_cells

SHOCK_DAY, MAGNITUDE, HOUR = 14_000.0, 6.4, 1 / 24
AROUND = polygon_cells([[shapely.get_coordinates(shapely.box(-150, -150, 150, 150))]])
LAW = replace(LARGE_SHOCKS, density_exponent=0, foreshock_exponent=0, anisotropy=0)
PARAMETERS = replace(WITH_LARGE_SHOCKS, large_shocks=LAW, mu=1e-3)
MAINSHOCK = np.array([[100, SHOCK_DAY], [M0, MAGNITUDE], [60, 0], [60, 0]])


def elsewhere(after):
    return np.array([[SHOCK_DAY + after], [M0 + 0.1], [-110], [90]])


@cache
def aftershocks(seed=0):
    """Of every generation, as a reviewed catalog lists them. The mainshock's z is 1."""
    usual = replace(PARAMETERS, large_shocks=replace(LAW, gamma_shape=1e6))
    events = offspring(np.random.default_rng(seed), MAINSHOCK[:, 1:], usual)
    return events[:, events[1] >= mc_after(MAGNITUDE, events[0] - SHOCK_DAY, M0)]


def listed(until, first=0, last=0, under=np.inf, share=0, seed=0):
    """The aftershocks until then, with only that share of the small ones from `first` to `last`."""
    events = aftershocks(seed)
    lag, draws = events[0] - SHOCK_DAY, np.random.default_rng(seed).random(events.shape[1])
    is_missing = (first <= lag) & (lag < last) & (events[1] < under) & (draws >= share)
    return events[:, (lag < until) & ~is_missing]


def etas_of(*events, gaps=GAP_PRIOR):
    run = as_study(np.hstack([MAINSHOCK, *events]))
    return Etas(PARAMETERS, run.forecaster("smoothing"), gaps)


def query(after, days):
    return Query(SHOCK_DAY + np.array([[after], [after + days]]), AROUND, np.array([M0, 7.45]))


def expected(etas, after, days=1):
    return etas.parents.sources.sum_over(
        etas.parents.strength_in(query(after, days).windows), AROUND
    ).item()


@cache
def unconditional(after, days=1):
    """What the forecast at the mainshock's own moment expects in that window."""
    etas = etas_of(elsewhere(300))
    return expected(etas, 1e-7, after + days) - expected(etas, 1e-7, after)


@pytest.mark.parametrize("after", [HOUR, 3 * HOUR, 1, 7])
def test_the_time_after_a_catalog_that_ends_at_the_mainshock_is_unobserved(after):
    etas = etas_of()
    assert expected(etas, after) == pytest.approx(unconditional(after), rel=0.03)
    assert after == HOUR or "2008-05-01 00:00" in etas.warnings(SHOCK_DAY + after)[0]


def test_so_is_the_time_after_a_catalog_that_stops_within_the_sequence():
    whole, cut = etas_of(listed(300)), etas_of(listed(0.3))
    assert expected(cut, 0.3) == pytest.approx(expected(whole, 0.3), rel=0.03)
    assert not cut.warnings(SHOCK_DAY + 0.3) and not whole.warnings(SHOCK_DAY + 2)
    later_part = expected(whole, 0.3, 8.7) - expected(whole, 0.3, 1.7)
    assert expected(cut, 2, 7) == pytest.approx(later_part, rel=0.05)


@pytest.mark.parametrize("after", [3 * HOUR, 1])
@pytest.mark.parametrize("catalog_goes_on", [False, True])
def test_an_unrelated_event_is_no_proof_that_the_sequence_is_listed(after, catalog_goes_on):
    others = [elsewhere(after - 0.001), *[elsewhere(300)] * catalog_goes_on]
    etas, usual = etas_of(*others), unconditional(after)
    assert 0.5 * usual < expected(etas, after) < usual
    assert expected(replace(etas, gaps=None), after) < 0.2 * usual


def test_a_download_vouches_for_all_but_its_last_hours():
    study = as_study(np.c_[MAINSHOCK[:, :1], elsewhere(-3), MAINSHOCK[:, 1:]])
    data, record = study.data, study.loaded.record

    def unobserved_from(hours):
        now = datetime(2008, 5, 1) + timedelta(hours=hours)
        live = dataset_of(
            study.study, data.catalog, with_download_time(record, data, now), data.regions
        )
        smoothed = replace(study.forecaster("smoothing").map, data=live)
        parents = ParentKernels(PARAMETERS, smoothed, study.learning.thresholds, GAP_PRIOR)
        return (parents.cut_offs(query(hours * HOUR, 1).windows).item() - SHOCK_DAY) / HOUR

    assert [unobserved_from(hours) for hours in (3, 20)] == pytest.approx([0, 14], abs=1e-3)


def test_a_declared_end_is_believed():
    declared = as_study(MAINSHOCK, {"catalog": {"end": "2008-05-26"}}).forecaster("smoothing")
    etas = Etas(PARAMETERS, declared)
    assert expected(etas, 25) == pytest.approx(expected(etas_of(elsewhere(300)), 25), rel=0.01)
    assert not etas.warnings(SHOCK_DAY + 25)


def test_weeks_of_silence_are_believed_if_the_catalog_goes_on():
    assert expected(etas_of(elsewhere(300)), 25) < 0.25 * unconditional(25)


def test_a_weak_sequence_with_small_aftershocks_stays_weak():
    weak = etas_of(listed(300)[:, ::6], elsewhere(301))
    assert expected(weak, 1) < 0.4 * expected(etas_of(listed(300)), 1)


@pytest.mark.parametrize(
    ("after", "gap"),
    [
        (6 * HOUR, {"last": 6 * HOUR, "under": M0 + 1.5}),
        (1, {"last": 6 * HOUR, "under": M0 + 1.5}),
        (1, {"first": 12 * HOUR, "last": 1, "under": M0 + 1.5}),
        (1, {"last": 1, "under": M0 + 1, "share": 0.1}),
    ],
    ids=["only large ones so far", "only large ones at first", "late", "a tenth of the small ones"],
)
def test_a_list_that_lacks_small_aftershocks_gives_the_forecast_of_the_whole(after, gap):
    whole = sum(expected(etas_of(listed(after, seed=seed)), after) for seed in range(6))
    lacking = [etas_of(listed(after, **gap, seed=seed)) for seed in range(6)]
    found = sum(expected(etas, after) for etas in lacking)
    as_listed = sum(expected(replace(etas, gaps=None), after) for etas in lacking)
    assert found == pytest.approx(whole, rel=0.25)
    assert abs(found - whole) < abs(as_listed - whole) / 2


@pytest.mark.parametrize("after", [6 * HOUR, 1, 7])
def test_a_whole_list_is_hardly_changed(after):
    with_gaps, without = (etas_of(listed(300), gaps=gaps) for gaps in (GAP_PRIOR, None))
    assert expected(with_gaps, after) == pytest.approx(expected(without, after), rel=0.08)


def test_simulations_and_counts_allow_for_the_gap_too():
    etas, asked = etas_of(elsewhere(0.2), elsewhere(300)), query(0.25, 1)
    ((count,),) = etas.counts(asked)
    events, _ = etas.continuations(asked.windows).simulate(1000, seed=1)
    assert count.mean > 0.5 * unconditional(0.25)
    assert len(events) / 1000 == pytest.approx(count.mean, rel=0.2)


def test_the_posterior_is_the_integral_over_z_and_the_gaps():
    """Three aftershocks in the first day, all well above m0."""
    few = np.array([SHOCK_DAY + np.array([0.3, 0.5, 0.8]), [3.9, 3.6, 3.8], [1, 2, 0], [0, 1, 2]])
    law = replace(LAW, forgetting=0)
    etas = etas_of(few, elsewhere(300))
    sequences = replace(etas, parameters=replace(PARAMETERS, large_shocks=law)).parents.sequences
    (found,) = recent_sequences(sequences, SHOCK_DAY + 1, GAP_PRIOR)
    by_interval = np.diff(sequences.up_to(found.shocks, found.times, 0)[1][0])
    mc, chances = sequences.mc_at(0, found.middles), sequences.evidence.chance[:3]
    interval = np.searchsorted(found.times, few[0]) - 1

    z = np.geomspace(1e-5, 30, 300)
    density = 0 * z
    for in_gap, stretch_share in zip(*found._stretches, strict=True):
        for size in SIZES:
            size_share = 0.3 if np.isinf(size) else 0.7 / (len(SIZES) - 1)
            under = 1 - np.exp(-BETA * np.maximum(M0 + size - mc, 0))
            strays = chances @ (in_gap[interval] * (few[1] < M0 + size - 1e-6))
            for q, q_share in ((0.002, 0.475), (0.1, 0.025 * (size < 1.05)), (1, 0.5)):
                exposure = by_interval @ (1 - (1 - q) * in_gap * under)
                likelihood = q**strays * z ** chances.sum() * np.exp(-z * exposure)
                density += stretch_share * size_share * q_share * likelihood
    density *= stats.gamma.pdf(z, law.gamma_shape, scale=1 / law.gamma_shape)
    total, mean, square = (integrate.simpson(density * z**n, x=z) for n in range(3))
    assert found.posterior[0] == pytest.approx(mean / total, rel=1e-3)
    assert found.posterior[1] == pytest.approx(mean**2 / (square * total - mean**2), rel=1e-3)
