from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats
from studies import SMALL, InProcess

import eepas_core
from eepas_core.forecast.forecasters import Forecasters, grid_of
from eepas_core.kernels.threads import limit_threads
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.query import Query
from eepas_core.models.eepas.band import count_band
from eepas_core.models.eepas.parameters import Variant
from eepas_core.models.spatial.cells import pixel_cells, polygon_cells
from eepas_core.region.grid import magnitude_edges
from eepas_core.study.mappings import merged

WINDOW = ("2012-01-01", "2012-04-01")
COLUMNS = ["time", "longitude", "latitude", "depth", "magnitude"]


def eepas_of(run, **values):
    """The study's EEPAS, with some parameters changed."""
    fitted = run.forecaster("eepas")
    return replace(fitted, parameters=replace(fitted.parameters, **values))


def on_grid(forecaster, run, windows=(WINDOW,)):
    both = {"ppe": forecaster.baseline, "eepas": forecaster}
    grid = grid_of(run.data.regions, run.study.magnitudes, run.study.forecast)
    return list(
        Forecasters(both, run.data, lambda: grid, forecaster.accurate, []).forecasts(windows)
    )


def in_region(forecaster, data, edges):
    cells = polygon_cells([data.regions.testing.rings()])
    return forecaster.rates(Query(data.spans([WINDOW]), cells, edges))[0, 0]


@pytest.mark.parametrize("step", [0.1, 0])
def test_a_forecast_follows_its_equation(step):
    small = InProcess({"catalog": {"round_magnitudes_to": step}})
    forecaster = eepas_of(small, mu=0.0)
    p, limits = forecaster.parameters, forecaster.thresholds
    first, last = map(small.data.days, WINDOW)
    seen = small.data.events.t < first - 50
    e, w = small.data.events[seen], small.weights[seen]
    lag = stats.lognorm(s=p.sigma_T * np.log(10), scale=10 ** (p.a_T + p.b_T * e.m))
    sigma = p.sigma_A * 10 ** (p.b_A * e.m / 2)
    space = np.diff(special.ndtr((np.array([[-30], [10]]) - e.x) / sigma), axis=0)[0]
    space *= np.diff(special.ndtr((np.array([[0], [25]]) - e.y) / sigma), axis=0)[0]

    def density(m):
        shift = p.a_M + p.sigma_M**2 * limits.beta
        eta = np.exp(-limits.beta * (p.a_M + p.sigma_M**2 * limits.beta / 2))
        return (
            eta
            * stats.norm.pdf(m, p.a_M + e.m, p.sigma_M)
            / stats.norm.cdf(m, shift + 2.45, p.sigma_M)
        )

    expected = np.sum(
        w
        * (lag.cdf(last - e.t) - lag.cdf(first - e.t))
        * space
        * integrate.quad_vec(density, 4.6, 5.3)[0]
    )
    cell = polygon_cells([[np.array([[-30, 0], [10, 0], [10, 25], [-30, 25], [-30, 0]], float)]])
    found = forecaster.rates(Query(small.data.spans([WINDOW]), cell, np.array([4.6, 5.3])))
    assert found.item() == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("latitude", [-40, 70])
@pytest.mark.parametrize("sigma", [0.05, 0.5, 3, 6, 40])
def test_pixels_are_right_within_one_per_cent_for_any_width(small, sigma, latitude):
    """One precursor near a pixel's corner, against a dense sum in longitude and latitude."""
    lon, lat = -21.9997, latitude + 0.0004
    region = {"testing": {"lon": [-22.3, -21.7], "lat": [latitude - 0.3, latitude + 0.3]}}
    event = pd.DataFrame([[pd.Timestamp("2008"), lon, lat, 5, 5.0]], columns=COLUMNS)
    run = InProcess({"regions": region}, catalog=event)
    data, forecaster = run.data, eepas_of(small, mu=0.0, b_A=0.0, sigma_A=sigma)
    narrow = replace(forecaster.baseline.parameters, d=sigma, s=0.0)
    baseline = replace(forecaster.baseline, parameters=narrow, events=data.events)
    forecaster = replace(forecaster, baseline=baseline, events=data.events, weights=np.ones(1))
    (forecasts,) = on_grid(forecaster, run)
    grid = forecasts["ppe"].grid

    # Nodes crowd toward each pixel's edges, where the narrow kernels are.
    nodes, weights = np.polynomial.legendre.leggauss(150)
    east, north = np.meshgrid((nodes + 1) / 20, (nodes + 1) / 20)
    to_km, dense = data.regions.projection.to_km, []
    for west, south in zip(grid.lon_min, grid.lat_min, strict=True):
        x, y = to_km(west + east, south + north)
        x_east, y_east = to_km(west + east + 1e-5, south + north)
        x_north, y_north = to_km(west + east, south + north + 1e-5)
        area = np.outer(weights, weights) * (
            (x_east - x) * (y_north - y) - (x_north - x) * (y_east - y)
        )
        r2 = (x - data.events.x) ** 2 + (y - data.events.y) ** 2
        dense.append([np.sum(area * np.exp(-r2 / 2 / sigma**2)), np.sum(area / (sigma**2 + r2))])
    for name, expected in zip(("eepas", "ppe"), np.transpose(dense), strict=True):
        found = forecasts[name].rates.sum(axis=1)
        assert found / found.sum() == pytest.approx(expected / expected.sum(), rel=0.01, abs=1e-11)


@pytest.mark.parametrize("sigma_A", [0.7, 1.5, 6])
def test_the_short_cuts_for_very_many_precursors_move_no_pixel_much(small, sigma_A, monkeypatch):
    forecaster = eepas_of(small, sigma_A=sigma_A, mu=0.1)
    (careful,) = on_grid(forecaster, small)
    monkeypatch.setattr("eepas_core.models.eepas.rates._MANY_PRECURSORS", 0)
    (rough,) = on_grid(forecaster, small)
    assert 0 < np.abs(rough["eepas"].rates / careful["eepas"].rates - 1).max() < 0.01
    assert rough["eepas"].total == pytest.approx(careful["eepas"].total, rel=1e-4)


@pytest.mark.parametrize("sigma_A", [0.01, 1.5, 30])
def test_pixels_add_up_to_the_region_and_the_two_modes_agree(small, sigma_A):
    fast = eepas_of(small, sigma_A=sigma_A, mu=0.1)
    (quick,), (careful,) = (
        on_grid(fast, small),
        on_grid(replace(fast, accurate=True), small),
    )
    for model in ("ppe", "eepas"):
        np.testing.assert_allclose(quick[model].rates, careful[model].rates, rtol=2e-3)
    edges = quick["eepas"].grid.magnitude_edges
    assert quick["eepas"].rates.sum(axis=0) == pytest.approx(
        in_region(fast, small.data, edges), rel=2e-4
    )


@pytest.mark.parametrize(
    "changes", [{}, {"mean_weight": "running", "compensation": "mixture", "hybrid": True}]
)
def test_a_window_sees_events_up_to_its_cut_off_and_none_after(small, changes):
    parameters = small.parameters.parameters
    study = merged(
        SMALL,
        {"eepas": changes, "frozen": parameters, "magnitudes": {"b_value": 1.0}},
    )
    cut_off = pd.Timestamp(WINDOW[0]) - pd.Timedelta(days=50)
    past = small.events[small.events["time"] < cut_off][COLUMNS]

    def rates_with_a_shock_at(*times):
        shocks = [past.tail(1).assign(time=time, magnitude=6.0) for time in times]
        return eepas_core.load_model(study, pd.concat([past, *shocks])).forecast(WINDOW[0], 3).rates

    alone = rates_with_a_shock_at()
    with_later = rates_with_a_shock_at(cut_off, pd.Timestamp("2012-02-01"))
    np.testing.assert_allclose(with_later, alone, rtol=1e-14)  # they change only the sums' order
    assert rates_with_a_shock_at(cut_off - pd.Timedelta(seconds=1)).sum() > alone.sum()


def test_a_window_is_the_same_in_any_batch_and_on_any_number_of_threads(small):
    forecaster = eepas_of(small)
    together = on_grid(forecaster, small, [("2011-01-01", "2012-01-01"), WINDOW])[1]
    with limit_threads(1):
        (alone,) = on_grid(forecaster, small)
    assert np.array_equal(together["eepas"].rates, alone["eepas"].rates)


def test_the_uniform_baseline_carries_the_learning_periods_rate(small):
    learning, grid = small.learning, small.forecasters("sup").grid
    cells = pixel_cells(grid, small.data.regions.projection, 1.0, accurate=False)
    rates = small.forecaster("sup").rates(Query(learning.spans, cells, grid.magnitude_edges))[0]
    assert rates.sum() == pytest.approx(len(learning.targets()), rel=1e-4)
    assert rates[:, 0] / grid.area_km2 == pytest.approx(rates[0, 0] / grid.area_km2[0], rel=1e-3)


@pytest.mark.parametrize("omega", [1.0, 0.5, 0.0])
def test_compensation_restores_the_gutenberg_richter_count_on_a_short_catalog(small, omega):
    """Twelve years of steady earthquakes, where precursors of M 5.5 take longer than that."""
    random, count = np.random.default_rng(4), 150_000
    catalog = pd.DataFrame(
        {
            "time": np.datetime64("2000-01-01", "us")
            + np.sort(random.integers(4383 * 86400, size=count)).astype("m8[s]"),
            "magnitude": 2.45 - np.log10((random.permutation(count) + 0.5) / count),
            "x": random.uniform(-40, 40, count),
            "y": random.uniform(-40, 40, count),
            "in_testing_region": True,
        }
    )
    data = replace(small.data, catalog=catalog, origin="2000-01-01", spreading=None)
    values = {
        "a_M": 1.4,
        "sigma_M": 0.3,
        "a_T": 2.2,
        "b_T": 0.4,
        "sigma_T": 0.3,
        "sigma_A": 0.3,
        "mu": 0.0,
    }
    plain = replace(eepas_of(small, **values), events=data.events, weights=np.ones(count))
    plain = replace(plain, thresholds=replace(plain.thresholds, b_value=1.0))
    edges = magnitude_edges(4.45, 5.65, 0.1)
    expected = count * 91 / 4383 * -np.diff(10 ** -(edges - 2.45))

    class Steady(Forecaster):
        def rates(self, query):
            return expected[None, None]

    def counts(forecaster):
        return in_region(replace(forecaster, baseline=Steady()), data, edges)

    assert counts(plain)[-1] < 0.5 * expected[-1]
    assert counts(replace(plain, variant=Variant(omega=omega))) == pytest.approx(expected, rel=0.04)


def test_the_count_band_holds_the_forecast(small):
    forecaster = eepas_of(small)
    others = [replace(forecaster.parameters, a_M=a_M) for a_M in (0.8, 1.6)]
    uncertainty = SimpleNamespace(level=0.9, extreme_fits=others, independent_targets=np.inf)
    band = count_band(forecaster, small.data, [WINDOW], uncertainty, 0).per_window
    assert band.expected[0] == pytest.approx(on_grid(forecaster, small)[0]["eepas"].total, rel=1e-3)
    assert band.low[0] <= band.expected[0] <= band.high[0] and band.low[0] < band.high[0]


def test_the_count_band_carries_the_errors_of_ppe_and_the_b_value(small):
    forecaster = eepas_of(small)

    def log_width(mu, targets, b_error):
        model = replace(forecaster, parameters=replace(forecaster.parameters, mu=mu))
        uncertainty = SimpleNamespace(level=0.9, extreme_fits=[], independent_targets=targets)
        band = count_band(model, small.data, [WINDOW], uncertainty, b_error).per_window
        return np.log(band.high[0] / band.low[0])

    assert log_width(1, 25, 0) == pytest.approx(2 * 1.645 / 5, rel=1e-3)
    # Precursors of about m0 and up are extrapolated to m_T, so the count goes as 10^(−b a_M).
    extrapolated = 2 * 1.645 * 0.02 * np.log(10) * forecaster.parameters.a_M
    assert extrapolated < log_width(0, np.inf, 0.02) < 1.5 * extrapolated


def test_a_probability_is_the_forecast_summed_over_its_circle():
    model = eepas_core.fit(merged(SMALL, {"forecast": {"cell_degrees": 0.02}, "models": []}))
    answer = model.probability(-22, -40.2, radius_km=50, magnitude=5.05, start=WINDOW[0], months=3)
    rows = model.forecast(WINDOW[0], 3).to_frame()
    east = (rows["lon_min"] + 0.01 + 22) * 111.32 * np.cos(np.radians(rows["lat_min"] + 0.01))
    near = (np.hypot(east, (rows["lat_min"] + 0.01 + 40.2) * 111.04) < 50) & (rows["mag_min"] > 5)
    assert answer["expected"]["eepas"] == pytest.approx(rows["rate"][near].sum(), rel=0.02)
    assert answer["probability"]["eepas"] == pytest.approx(1 - np.exp(-answer["expected"]["eepas"]))
    with pytest.raises(eepas_core.InputError, match="its own future"):
        model.forecast("2009-12-01")
    assert model.forecast().start == "2016-01-01"
