"""What holds for every answer, on seeded random studies, catalogs and questions."""

import numpy as np
import pandas as pd
import pytest
from studies import SMALL

import eepas_core
from eepas_core.answers.magnitudes import Magnitudes, extrapolating_models
from eepas_core.answers.places import circle
from eepas_core.answers.probability import query_for
from eepas_core.study.mappings import merged

MAGNITUDE, HORIZON, RADIUS = range(3)  # the axes of the answers
# The count's distribution is approximate. Once a circle holds a whole sequence, that can show.
CHANCE_ERROR_BY_RADIUS = 5e-4
CHANCE_ERROR_BY_HORIZON = 2e-6  # likewise, where the chance is all but 1


def random_study(random, m0):
    changes = {
        "catalog": {
            "simulate": {"seed": int(random.integers(1000)), "events_per_year": 30},
            "round_magnitudes_to": float(random.choice([0, 0.05, 0.1])),
        },
        "periods": {"testing_end": "2012-01-01"},
        "magnitudes": {"m0": m0, "m_target": round(m0 + random.choice([1, 1.2]), 2)},
        "eepas": {"stages": [{"free": ["a_T", "mu"]}]},
        "delay_days": int(random.integers(0, 60)),
    }
    return merged(SMALL, changes)


def random_sequence(random, m0, now):
    """A large shock from a quarter of an hour to a year ago, with few aftershocks or many."""
    age, above_m0 = 10 ** random.uniform(-2, 2.5), random.uniform(1.5, 3.5)
    count = min(int(10 ** random.normal(above_m0 - 1.8, 0.6)), 200)
    ages = age * np.append(1, 1 - 10 ** random.uniform(-2, 0, count))
    return pd.DataFrame(
        {
            "time": (now - pd.to_timedelta(ages, "D")).as_unit("us"),
            "longitude": random.uniform(-22.7, -21.3) + random.normal(0, 0.07, count + 1),
            "latitude": random.uniform(-40.8, -39.7) + random.normal(0, 0.07, count + 1),
            "depth": 10.0,
            "magnitude": m0 + np.append(above_m0, random.exponential(0.4, count)),
        }
    )


@pytest.fixture(scope="module", params=[2.45, 3.5, 4.45])
def saved(request, tmp_path_factory):
    random = np.random.default_rng(round(100 * request.param))
    path = tmp_path_factory.mktemp("random") / "model.parquet"
    eepas_core.fit(random_study(random, m0=request.param)).save(path)
    return path, request.param


@pytest.mark.parametrize("sequences", [0, 1, 3])
def test_a_chance_falls_with_magnitude_and_rises_with_horizon_and_radius(saved, sequences):
    path, m0 = saved
    random = np.random.default_rng([round(100 * m0), sequences])
    now = pd.Timestamp("2011-01-01") + pd.Timedelta(days=int(random.integers(300)))
    events = pd.read_parquet(path).iloc[:, :5].query("time < @now")
    catalog = pd.concat([events, *(random_sequence(random, m0, now) for _ in range(sequences))])
    fitted = eepas_core.load_model(path, catalog)._fitted

    centre = catalog.iloc[-1][["longitude", "latitude"]].clip([-23, -41], [-21, -39.5])
    radii, horizons = (
        3 ** (np.arange(5) + random.random(5)),
        6 ** (np.arange(-2, 4) + random.random(6)),
    )
    places = [circle(fitted.data.regions, *centre, radius) for radius in radii]
    ends = (now + pd.to_timedelta(horizons, "D")).strftime("%Y-%m-%dT%H:%M:%S")
    windows = [(now.isoformat(), end) for end in ends]
    m_target = fitted.study.magnitudes.m_target
    targets = [m_target, m_target + random.uniform(0.1, 1), m_target + 2.5]
    smaller = [m0 - 2, m0 - 1, m0 - 0.1, m0, m_target - 0.1]  # an advisory goes under m0

    for name, model in fitted.forecasters.by_name.items():
        lowest = smaller + targets if name in extrapolating_models(fitted) else targets
        ranges = [Magnitudes(each).for_model(fitted, name) for each in lowest]
        counts = np.array([model.counts(query_for(fitted, places, windows, m)) for m in ranges])
        expected = np.vectorize(lambda count: count.mean)(counts)
        chances = np.vectorize(lambda count: count.at_least_one)(counts)
        for answers, by_horizon, by_radius in (
            (expected, 1e-9, 1e-6),
            (chances, CHANCE_ERROR_BY_HORIZON, CHANCE_ERROR_BY_RADIUS),
        ):
            logs = np.log(answers)
            assert np.diff(logs, axis=MAGNITUDE).max() < 1e-9, name
            assert np.diff(logs, axis=HORIZON).min() > -by_horizon, name
            assert np.diff(logs, axis=RADIUS).min() > -by_radius, name
        assert np.all(chances <= -np.expm1(-expected) * (1 + 1e-6)), name
