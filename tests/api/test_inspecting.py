"""`Model.rate_density` and `Model.log_likelihood_at`."""

import numpy as np
import pandas as pd
import pytest
from studies import SMALL

import eepas_core
from eepas_core import InputError
from eepas_core.study.mappings import merged

POINT = {"longitude": -22.0, "latitude": -40.2, "magnitude": 5.0, "time": "2012-01-01"}


@pytest.fixture(scope="module")
def fitted():
    return eepas_core.fit(SMALL)


@pytest.mark.parametrize("name", ["sup", "ppe", "eepas", "smoothing", "etas", "ensemble"])
def test_the_density_integrates_to_the_forecast(fitted, name):
    forecast = fitted.forecast("2012-01-01", days=1 / 1440, model=name)
    grid, shares = forecast.grid, (np.arange(16) + 0.5) / 160
    density = fitted.rate_density(
        grid.lon_min[:, None, None] + shares[:, None],
        grid.lat_min[:, None, None] + shares,
        magnitude=grid.magnitude_edges[5] + 0.05,
        time="2012-01-01",
        model=name,
    )
    expected = density.mean(axis=(1, 2)) * grid.area_km2 * 0.1 / 1440
    assert expected.sum() == pytest.approx(forecast.rates[:, 5].sum(), rel=0.02)
    assert np.median(expected / forecast.rates[:, 5]) == pytest.approx(1, abs=0.01)


def test_the_densities_at_the_targets_are_those_of_the_likelihood(fitted, small):
    events = small.data.catalog
    is_target = events["in_testing_region"] & (events["magnitude"] >= 4.45)
    targets = events[is_target & events["time"].between("1985", "2010")]
    density = fitted.rate_density(
        targets["longitude"],
        targets["latitude"],
        magnitude=targets["magnitude"],
        time=targets["time"],
        model="eepas",
    )
    assert np.log(density).sum() - small.fit("eepas").expected == pytest.approx(
        fitted.log_likelihood, abs=1e-3
    )
    assert len(density) == small.fit("eepas").observed


def test_many_points_give_what_each_gives_alone_and_times_may_be_written_in_any_way(fitted):
    times = pd.date_range("2011-01-01", periods=150, freq="5D")[::-1]
    magnitudes, longitudes = np.linspace(4.45, 7, 150), np.linspace(-22.9, -21.1, 150)
    together = fitted.rate_density(longitudes, -40.2, magnitude=magnitudes, time=times)
    for k in (0, 77, 149):
        in_tokyo = times[k].tz_localize("UTC").tz_convert("Asia/Tokyo")
        for time in (times[k], times[k].date(), in_tokyo, in_tokyo.isoformat()):
            alone = fitted.rate_density(longitudes[k], -40.2, magnitude=magnitudes[k], time=time)
            assert isinstance(alone, float) and alone == pytest.approx(together[k], rel=1e-6)


def test_the_density_jumps_just_after_a_shock_and_not_before(fitted, small):
    shock = small.events[small.events["time"] > "2010"].nlargest(1, "magnitude").iloc[0]
    times = shock["time"] + pd.to_timedelta([-3600, 0, 60], unit="s")
    before, at, after = fitted.rate_density(
        shock["longitude"], shock["latitude"], magnitude=3.0, time=times, model="etas"
    )
    assert at == pytest.approx(before, rel=0.05) and after > 100 * before


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"longitude": 22.0}, "outside the study's region"),
        ({"latitude": [-40.2, np.nan]}, "`latitude` has missing"),
        ({"latitude": "south"}, "must be a number"),
        ({"magnitude": 3.0, "model": "eepas"}, "only from M 4.45"),
        ({"time": "1975-01-01"}, "defined after 1985"),
        ({"time": 2012.5}, "not a date"),
        ({"time": [pd.NaT]}, "`time` has missing"),
        ({"magnitude": [5, 6], "time": ["2012-01-01"] * 3}, "do not broadcast"),
        ({"model": "step"}, "must be one of"),
    ],
)
def test_a_point_that_has_no_rate_says_why(fitted, change, words):
    with pytest.raises(InputError, match=words):
        fitted.rate_density(**POINT | change)


def test_a_time_long_after_the_catalog_warns(fitted):
    with pytest.warns(UserWarning, match="catalog ends"):
        fitted.rate_density(**POINT | {"time": "2020-01-01"})


def test_the_likelihood_is_the_fits_at_its_parameters_and_lower_around_them(
    fitted, small, tmp_path
):
    fitted.save(tmp_path / "model.parquet")
    for model in (fitted, eepas_core.load_model(tmp_path / "model.parquet")):
        assert model.log_likelihood_at() == pytest.approx(fitted.log_likelihood, rel=1e-10)
    assert fitted.log_likelihood_at(**fitted.parameters) == fitted.log_likelihood_at()
    assert fitted.log_likelihood_at(model="ppe") == pytest.approx(small.fit("ppe").log_likelihood)
    for model, name in (("eepas", "a_T"), ("eepas", "sigma_A"), ("ppe", "a"), ("ppe", "d")):
        for factor in (0.9, 1.1):
            moved = fitted.log_likelihood_at(
                model=model, **{name: factor * fitted.parameters[name]}
            )
            assert moved < fitted.log_likelihood_at(model=model)


def test_other_weights_and_another_b_value_give_the_likelihood_of_a_study_that_has_them(fitted):
    changes = {"kappa": 0.1, "d": 40.0, "a_M": 1.5}
    frozen = {k: v for k, v in (fitted.parameters | changes).items() if k != "mean_weight"}
    study = merged(SMALL, {"frozen": frozen, "magnitudes": {"b_value": 1.1}})
    expected = eepas_core.fit(study).log_likelihood
    assert fitted.log_likelihood_at(b_value=1.1, **changes) == pytest.approx(expected, rel=1e-10)
    assert fitted.log_likelihood_at() == pytest.approx(fitted.log_likelihood, rel=1e-10)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"aT": 2}, "no parameter 'aT'"),
        ({"mu": 1.5}, "mu should be less than or equal to 1"),
        ({"sigma_M": 1e-6}, "at least 0.01"),
        ({"a_T": np.nan}, "finite number"),
        ({"a": 0, "s": 0}, "PPE has no rate"),
        ({"model": "etas"}, "'eepas' or 'ppe'"),
    ],
)
def test_parameters_that_have_no_likelihood_say_why(fitted, change, words):
    with pytest.raises(InputError, match=words):
        fitted.log_likelihood_at(**change)
