import warnings

import numpy as np
import pandas as pd
import pytest

import eepas_core as eepas
from eepas_core.study.mappings import merged

# The paper's models keep typed parameters: a fit to an even catalog would make them flat.
GLOBE = {
    "study": "globe",
    "catalog": {"max_depth_km": 70, "end": "2002-01-01", "allow_for_missing_data": False},
    "regions": {"testing": "globe"},
    "periods": {"start": 1980, "learning_start": 1990, "learning_end": 2000},
    "magnitudes": {"m0": 4.95, "m_target": 5.45, "m_max": 8.45, "b_value": 1},
    "models": ["eepas", "ensemble"],
    "frozen": {"a": 0.1, "d": 40, "s": 1e-12, "nu": 0.8, "kappa": 0.1, "mu": 0.3}
    | {"a_M": 0.3, "b_M": 1, "sigma_M": 0.3, "a_T": 1.5, "b_T": 0.35, "sigma_T": 0.5}
    | {"b_A": 0.3, "sigma_A": 12},
    "forecast": {"cell_degrees": 5, "magnitude_bin": 0.5},
    "evaluation": {"simulations": 200},
}


def table(days, longitude, latitude, magnitude):
    columns = {"longitude": (longitude + 180) % 360 - 180, "latitude": latitude, "depth": 10.0}
    time = pd.Timestamp("1980") + pd.to_timedelta(days, "D").round("ms")
    events = pd.DataFrame({"time": time, **columns, "magnitude": magnitude.round(1)})
    return events.sort_values("time", ignore_index=True)


@pytest.fixture(scope="session")
def fit_globe():
    def fit(catalog, *changes):
        with warnings.catch_warnings(action="ignore"):
            return eepas.fit(merged(GLOBE, *changes), catalog)

    return fit


@pytest.fixture(scope="session")
def even_catalog():
    """SIMULATED: a Fibonacci lattice, over which times and magnitudes are spread evenly too."""
    n = np.arange(12_000)
    latitude = np.degrees(np.arcsin(2 * (n + 0.5) / len(n) - 1))
    magnitude = 4.95 - np.log10(np.maximum((n + 1) * 3**0.5 % 1, 0.03))
    return table(8030 * (n * 2**0.5 % 1), 360 * n * (5**0.5 - 1) / 2, latitude, magnitude)


@pytest.fixture(scope="session")
def belt_catalog():
    """SIMULATED: a belt that passes near both poles, and sequences along it."""
    random = np.random.default_rng(1)
    along, days = random.uniform(0, 2 * np.pi, 1500), random.uniform(0, 8030, 1500)
    magnitude = 4.95 + random.exponential(1 / np.log(10), 1500).clip(max=3)
    parent = np.repeat(np.arange(1500), random.poisson(0.1 * 10 ** (0.8 * (magnitude - 5))))
    along = np.append(along, along[parent] + random.normal(0, 0.005, len(parent)))
    days = np.append(days, days[parent] + 10 ** random.uniform(-1, 2, len(parent)))
    magnitude = np.append(magnitude, 4.95 + random.exponential(0.4, len(parent)).clip(max=1.5))
    x, y, z = (
        np.cos(along),
        0.1 * np.sin(along) + random.normal(0, 0.006, len(along)),
        np.sin(along),
    )
    longitude, latitude = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return table(days, longitude, latitude, magnitude)[lambda events: events["time"] < "2002"]


@pytest.fixture(scope="session")
def belt(fit_globe, belt_catalog):
    return fit_globe(belt_catalog)
