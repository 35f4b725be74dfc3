"""The chances of shaking, beside plain sums and a Monte Carlo over simulated catalogs."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from simulated_catalogs import as_read, in_order

import eepas_core
from eepas_catalog.errors import InputError
from eepas_core.region.projection import GEOD
from eepas_core.shaking.equations import allen_wald_worden
from eepas_core.shaking.exceedance import rupture_distance

LONGITUDE, LATITUDE = -22.0, -40.25
TOWNS = pd.DataFrame({"name": ["near", "off"], "lon": [LONGITUDE, -21.7], "lat": [LATITUDE, -40.2]})
M_MAX = 7.45  # the study's
SHOCK_TIME, START = pd.Timestamp("2012-03-01 00:00"), "2012-03-01T00:30"


@pytest.fixture(scope="module")
def load(small, fitted_folder):
    """The small study's model, with its catalog changed and perhaps a shock at its end."""
    events = as_read(small.events).query("time < @SHOCK_TIME")

    def model(magnitude=None, depth=10.0, change=lambda events: events):
        shock = [SHOCK_TIME, LONGITUDE, LATITUDE, depth, magnitude]
        added = [pd.DataFrame([shock], columns=events.columns)] if magnitude else []
        catalog = in_order(pd.concat([change(events), *added]))
        return eepas_core.load_model(fitted_folder, catalog=catalog)

    return model


@pytest.fixture(scope="module")
def after_shock(load):
    return load(6.6)


@pytest.fixture(scope="module")
def quiet(load):
    return load()


def monte_carlo(events, longitude, latitude, intensity):
    """How often each catalog shakes the town, with every rupture and scatter drawn."""
    random, count, m = np.random.default_rng(0), len(events), events["magnitude"].to_numpy()
    here = np.full(count, longitude), np.full(count, latitude)
    km, depth = GEOD.inv(*here, events["longitude"], events["latitude"])[2] / 1000, events["depth"]
    rupture = random.uniform(0, 2 * np.pi, count), random.random(count)
    distances = np.hypot(km, depth), rupture_distance(m, depth, km, *rupture)
    felt = random.normal(*within_catalogs(m, *distances))
    return np.bincount(events["catalog_id"], felt >= intensity - 0.5, events.attrs["catalogs"])


def within_catalogs(m, hypocentral_km, rupture_km):
    """The built-in equation, for the earthquakes that simulated catalogs hold in full."""
    mean, sigma = allen_wald_worden(m, hypocentral_km, rupture_km)
    return np.where((m < M_MAX) & (hypocentral_km < 60), mean, 0), sigma


@pytest.mark.parametrize(
    ("name", "days", "catalogs"), [("after_shock", 7, 12_000), ("quiet", 3650, 1000)]
)
def test_chances_agree_with_a_monte_carlo_over_simulated_catalogs(request, name, days, catalogs):
    """The chances allow for a little more error in the rate, so they are up to 6% lower."""
    model = request.getfixturevalue(name)
    events = model.simulate(catalogs, START, days=days, min_magnitude=5)
    table = model.shaking(TOWNS, intensity=[5, 7], start=START, days=days, equation=within_catalogs)
    for row in table.itertuples():
        reaches = monte_carlo(events, row.longitude, row.latitude, row.intensity)
        for found, drawn, slack in (
            (row.probability, reaches > 0, 0.06),
            (row.expected, reaches, 0.03),
        ):
            assert abs(found - drawn.mean()) < 3 * drawn.std() / catalogs**0.5 + slack * found
    assert table["probability"][0] < 0.92 * -np.expm1(-table["expected"][0])


def test_small_chances_are_the_integral_of_the_rate_density(load):
    model, town = load(change=lambda events: events.assign(depth=12.0)), TOWNS.iloc[1]
    step, m = 0.1, np.arange(5, 9.95, 0.1)
    km, azimuth = np.meshgrid(np.exp(np.arange(-1, 4.3, step)), np.arange(0, 360, 6.0))
    places = GEOD.fwd(town.lon + 0 * km, town.lat + 0 * km, azimuth, 1000 * km)[:2]
    density = partial(model.rate_density, time=START, model="smoothing")
    by_ring = 7 * 2 * np.pi * step * km[0] ** 2 * density(*places, magnitude=5).mean(axis=0)
    by_size = density(town.lon, town.lat, magnitude=m)

    def equation(m, hypocentral_km, _):
        return 1.5 * m + 1.5 - 1.5 * np.log(hypocentral_km) - (hypocentral_km / 40) ** 4, 0.7

    mean, sigma = equation(m, np.hypot(km[0], 12)[:, None], None)
    reach = [ndtr((mean - intensity + 0.5) / sigma) for intensity in (5, 7, 9)]
    plain = by_ring @ reach @ (0.1 * by_size / by_size[0])
    week = {"start": START, "days": 7, "model": "smoothing"}
    table = model.shaking(TOWNS[1:], intensity=[5, 7, 9], equation=equation, **week)
    assert table["expected"].to_numpy() == pytest.approx(plain, rel=0.05)
    assert plain[-1] < 1e-5 and 0.95 < table["probability"][2] / plain[-1] < 1.05


@pytest.mark.parametrize("name", ["after_shock", "quiet"])
def test_chances_fall_with_intensity_and_rise_with_the_horizon(request, name):
    random, days = np.random.default_rng(1), [0.05, 7, 365, 18_262]
    towns = pd.DataFrame(
        random.uniform([-22.3, -40.5], [-21.7, -40], (30, 2)), columns=["lon", "lat"]
    )
    intensity = [1, 6, 6.01, 12]
    table = request.getfixturevalue(name).shaking(
        towns, intensity=intensity, start=START, days=days
    )
    for column in ("probability", "expected"):
        values = table[column].to_numpy().reshape(30, len(days), -1)
        assert (np.diff(values, axis=2) <= 0).all() and (np.diff(values, axis=1) >= 0).all()
    assert table["probability"].between(0, np.minimum(table["expected"], 1), "right").all()


def test_a_town_gets_the_same_chance_whatever_else_is_asked(after_shock):
    alone = after_shock.shaking(TOWNS[1:], start=START, days=7)
    among = after_shock.shaking(TOWNS, intensity=["V", "vi"], start=START, days=[1, 7])
    assert among.iloc[-1]["probability"] == pytest.approx(alone["probability"].item(), rel=0.005)


def test_a_shock_below_the_depth_limit_has_aftershocks_that_shake_as_deep_ones(load):
    """This equation reaches III at any depth, and IX only from those above 100 km."""
    model, day = load(7.5, depth=150), {"start": START, "days": 1}
    forecast = model.probability(LONGITUDE, LATITUDE, radius_km=100, magnitude=5, **day)
    table = model.shaking(
        TOWNS[:1], intensity=[3, 9], equation=lambda m, km, _: (4 + 6 * (km < 100), 0.1), **day
    )
    assert table["expected"][0] > 10 * forecast["expected"]["ensemble"]
    assert table["expected"][1] < 0.02 * table["expected"][0]


def test_earthquakes_beyond_the_neighborhood_shake_a_town_inside(load, quiet):
    def with_cluster(events):
        beyond = events[::40].assign(
            longitude=-20.5, latitude=LATITUDE + np.linspace(0, 0.1, len(events[::40]))
        )
        return pd.concat([events, beyond.assign(time=beyond["time"] + pd.Timedelta(days=3))])

    town, year = TOWNS[:1].assign(lon=-21.01), {"start": START, "months": 12, "model": "smoothing"}
    with pytest.warns(UserWarning, match="too low"):
        before, after = (each.shaking(town, **year) for each in (quiet, load(change=with_cluster)))
    assert after["probability"][0] > 1.05 * before["probability"][0]


def test_towns_near_the_edge_or_beyond_it_are_marked(quiet):
    towns = pd.DataFrame({"name": ["in", "edge", "out"], "lon": [-22, -21.02, 0], "lat": -40.25})
    with pytest.warns(UserWarning) as raised:
        table = quiet.shaking(towns, start=START, days=7)
    assert list(table["probability"].isna()) == [False, False, True]
    assert table["note"][0] == "" and "too low" in table["note"][1]
    texts = " ".join(str(each.message) for each in raised)
    assert "too low for edge." in texts and "blank: out." in texts


def test_a_town_is_marked_if_the_catalog_was_cut_at_the_testing_regions_edge(load, quiet):
    model = load(change=lambda events: events.assign(longitude=-21 - abs(events["longitude"] + 21)))
    town, week = TOWNS[:1].assign(lon=-21.25), {"start": START, "days": 7, "model": "smoothing"}
    assert quiet.shaking(town, **week)["note"].item() == ""
    with pytest.warns(UserWarning, match="too low for near"):
        assert 0.3 < model.shaking(town, **week)["share_without_data"].item() < 0.5


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"intensity": 13}, "1 to 12"),
        ({"intensity": "strong"}, "1 to 12"),
        ({"intensity": []}, "empty"),
        ({"model": "eepas"}, "ensemble or etas"),
        ({"min_magnitude": 1}, "smallest magnitude"),
        ({"equation": "absent.csv"}, "no file"),
        ({"months": 3}, "both months and days"),
        ({"places": TOWNS.assign(lon=22)}, "signs"),
    ],
)
def test_a_mistaken_question_is_refused(quiet, change, cause):
    with pytest.raises(InputError, match=cause):
        quiet.shaking(**{"places": TOWNS, "start": START, "days": 7} | change)
