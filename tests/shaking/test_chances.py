"""The chances of shaking, beside plain sums and a Monte Carlo over simulated catalogs."""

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


def monte_carlo(events, town, intensity):
    """Whether each catalog shakes the town, and how often, with every scatter drawn."""
    random, count, m = np.random.default_rng(0), len(events), events["magnitude"].to_numpy()
    here = np.full(count, town.lon), np.full(count, town.lat)
    km, depth = GEOD.inv(*here, events["longitude"], events["latitude"])[2] / 1000, events["depth"]
    rupture_km = rupture_distance(
        m, depth, km, random.uniform(0, 2 * np.pi, count), random.random(count)
    )
    felt = random.normal(*allen_wald_worden(m, np.hypot(km, depth), rupture_km))
    times = np.bincount(events["catalog_id"], felt >= intensity - 0.5, events.attrs["catalogs"])
    return np.mean(times > 0), times.mean()


@pytest.mark.parametrize(
    ("name", "days", "catalogs"), [("after_shock", 7, 12_000), ("quiet", 7300, 1200)]
)
def test_chances_agree_with_a_monte_carlo_over_simulated_catalogs(request, name, days, catalogs):
    model = request.getfixturevalue(name)
    events = model.simulate(catalogs, START, days=days, min_magnitude=5)
    table = model.shaking(TOWNS, intensity=[6, 7], start=START, days=days)
    for row in table.rename(columns={"longitude": "lon", "latitude": "lat"}).itertuples():
        chance, mean = monte_carlo(events, row, row.intensity)
        print(name, row.probability, chance, row.expected, mean)
        noise = 3 * (chance * (1 - chance) / catalogs) ** 0.5
        assert abs(row.probability - chance) < noise + 0.07 * chance
    nearest = table.iloc[0]
    assert nearest["probability"] < 0.9 * -np.expm1(-nearest["expected"])


def test_small_chances_are_the_sum_over_rings_of_what_each_ring_expects(load):
    """Rates come from `probability_table`, which integrates over each circle exactly."""
    model = load(change=lambda events: events.assign(depth=12.0))
    week = {"start": START, "days": 7, "model": "smoothing"}
    radii, lowest = np.geomspace(1, 600, 45), np.arange(5, 9.05, 0.1).round(1)
    circles = TOWNS.iloc[[1] * len(radii)].assign(name=radii.astype(str), radius_km=radii)
    counts = model.probability_table(circles.reset_index(drop=True), magnitude=lowest, **week)
    within = counts["expected"].to_numpy().reshape(len(radii), -1)
    by_ring = np.diff(-np.diff(within, append=0), axis=0, prepend=0)
    km = np.sqrt((radii**2 + np.append(0, radii[:-1]) ** 2) / 2)[:, None]

    def equation(m, hypocentral_km, _):
        return 1.5 * m + 1.5 - 1.5 * np.log(hypocentral_km), 0.7

    table = model.shaking(TOWNS[1:], intensity=[5, 7, 9], equation=equation, **week)
    mean, sigma = equation(lowest, np.hypot(km, 12), None)
    plain = [np.sum(by_ring * ndtr((mean - each + 0.5) / sigma)) for each in (5, 7, 9)]
    print(table["expected"], plain)
    assert table["expected"].to_numpy() == pytest.approx(plain, rel=0.04)
    assert plain[-1] < 1e-4 and 0.9 < table["probability"][2] / plain[-1] < 1.04


@pytest.mark.parametrize("name", ["after_shock", "quiet"])
def test_chances_fall_with_intensity_and_rise_with_the_horizon(request, name):
    random, days = np.random.default_rng(1), [0.05, 1, 30, 365, 18_262]
    towns = pd.DataFrame(
        random.uniform([-22.3, -40.5], [-21.7, -40], (30, 2)), columns=["lon", "lat"]
    )
    intensity = [1, 3, 6, 6.01, 9, 12]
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


def test_a_deep_shocks_aftershocks_shake_less(load):
    def per_aftershock(model):
        day = {"start": START, "days": 1}
        answer = model.probability(LONGITUDE, LATITUDE, radius_km=50, magnitude=5, **day)
        return model.shaking(TOWNS[:1], **day)["expected"].item() / answer["expected"]["ensemble"]

    assert per_aftershock(load(7.5, depth=150)) < per_aftershock(load(7.5, depth=10)) / 5


def test_towns_near_the_edge_or_beyond_it_are_marked(quiet):
    towns = pd.DataFrame({"name": ["in", "edge", "out"], "lon": [-22, -21.02, 0], "lat": -40.25})
    with pytest.warns(UserWarning) as raised:
        table = quiet.shaking(towns, start=START, days=7)
    assert list(table["probability"].isna()) == [False, False, True]
    assert table["note"][0] == "" and "too low" in table["note"][1]
    texts = " ".join(str(each.message) for each in raised)
    assert "too low for edge." in texts and "blank: out." in texts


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
