"""Steady catalogs from textbook ETAS, simulated with none of the package's code."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

M0, M_TARGET, BETA = 2.95, 4.95, np.log(10)
YEAR, KM_PER_DEGREE = 365.25, 111.2
HALF_SIDE_KM = 250.0  # of the testing region, which is a square on the equator
FIRST_YEAR, YEARS, UNLISTED_YEARS = 1960, 60, 40
Events = NDArray[np.float64]  # rows t in days, m, x and y in km


@dataclass(frozen=True)
class Laws:
    branching_ratio: float
    alpha: float = 1.9
    c: float = 0.01  # days
    p: float = 1.2
    largest: float = 7.45
    background_per_year: float = 200
    width_km: float = 1.0  # d of an event of m0; it grows as 10^(0.4 m)
    q: float = 1.5  # the density of the offsets is in proportion to (r² + d²)^−q

    def magnitudes(self, random: np.random.Generator, count: int) -> NDArray[np.float64]:
        return M0 - np.log1p(random.random(count) * np.expm1(-BETA * (self.largest - M0))) / BETA

    def aftershocks(self, random: np.random.Generator, parents: Events) -> Events:
        """The direct ones."""
        span, fall = self.largest - M0, BETA - self.alpha
        mean_growth = BETA / fall * np.expm1(-fall * span) / np.expm1(-BETA * span)
        k = self.branching_ratio * np.exp(self.alpha * (parents[1] - M0)) / mean_growth
        t, m, x, y = np.repeat(parents, random.poisson(k), axis=1)
        for_lag, for_distance, turns = 1 - random.random((3, len(t)))
        lag = self.c * (for_lag ** (1 / (1 - self.p)) - 1)
        d = self.width_km * 10 ** (0.4 * (m - M0))
        offset = d * np.sqrt(for_distance ** (1 / (1 - self.q)) - 1) * np.exp(2j * np.pi * turns)
        return np.array(
            [t + lag, self.magnitudes(random, len(t)), x + offset.real, y + offset.imag]
        )


RECIPES = {
    "No aftershocks": Laws(0),
    "Textbook": Laws(0.6),
    "Small parents, fast decay": Laws(0.5, alpha=1.0, c=0.05, p=1.4, width_km=2, q=2.5),
    "Large parents, slow decay": Laws(0.6, alpha=2.2, c=0.003, p=1.1, largest=6.95, width_km=0.5),
}


def steady_catalog(laws: Laws, seed: int) -> pd.DataFrame:
    """The background lies in twelve patches. The first years are left out, as not yet steady."""
    random = np.random.default_rng(seed)
    count = random.poisson(laws.background_per_year * (UNLISTED_YEARS + YEARS))
    patches = random.uniform(-HALF_SIDE_KM, HALF_SIDE_KM, (2, 12))
    places = patches[:, random.integers(12, size=count)] + random.normal(0, 30, (2, count))
    times = random.uniform(-UNLISTED_YEARS * YEAR, YEARS * YEAR, count)
    generations = [np.vstack([times, laws.magnitudes(random, count), places])]
    while generations[-1].size:
        children = laws.aftershocks(random, generations[-1])
        generations.append(children[:, children[0] < YEARS * YEAR])
    events = np.hstack(generations)
    events = events[:, (events[0] > 0) & (np.abs(events[2:]).max(axis=0) < 2 * HALF_SIDE_KM)]
    t, m, x, y = events[:, np.argsort(events[0])]
    catalog = pd.DataFrame(
        {
            "time": np.datetime64(f"{FIRST_YEAR}-01-01", "us") + (t * 86_400e6).astype("m8[us]"),
            "longitude": x / KM_PER_DEGREE,
            "latitude": y / KM_PER_DEGREE,
            "magnitude": m,
        }
    )
    catalog.attrs["patches"] = patches.tolist()  # their centres, as rows x and y
    return catalog


def steady_study() -> dict[str, Any]:
    """Ten years of warm-up, twenty of learning and thirty of testing, with default settings."""
    side = [-HALF_SIDE_KM / KM_PER_DEGREE, HALF_SIDE_KM / KM_PER_DEGREE]
    years = {"start": 0, "learning_start": 10, "learning_end": 30, "testing_end": YEARS}
    return {
        "study": "steady",
        "catalog": {"round_magnitudes_to": 0},
        "regions": {"testing": {"lon": side, "lat": side}},
        "periods": {key: FIRST_YEAR + year for key, year in years.items()},
        "magnitudes": {"m0": M0, "m_target": M_TARGET},
    }
