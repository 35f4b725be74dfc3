"""Simulated ETAS catalogs, drawn plainly from the model's equations."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from studies import InProcess

from eepas_core.kernels.etas import MEMORY
from eepas_core.models.etas.parameters import EtasParameters, Pooled

M0, LARGEST, BETA = 2.45, 6.45, np.log(10)
STUDY = {"catalog": {"simulate": None, "round_magnitudes_to": 0}, "magnitudes": {"b_value": 1.0}}


def magnitudes(random, count):
    return M0 - np.log1p(random.random(count) * np.expm1(-BETA * (LARGEST - M0))) / BETA


def laws_of(p, m):
    """Each event's productivity, width, c and p, as rows."""
    found = np.empty((4, len(m)))
    for law in (p, p.large_shocks):
        rows = m >= getattr(law, "from_magnitude", 0)
        found[0, rows] = law.K * np.exp(law.alpha * (m[rows] - M0))
        found[1, rows] = np.sqrt(law.d_0**2 + law.D**2 * 10 ** (m[rows] - 6))
        found[2:, rows] = [[law.c], [law.p]]
    return found


def with_means(p):
    m = magnitudes(np.random.default_rng(0), 2_000_000)
    k, d, _, _ = laws_of(p, m)
    large = p.large_shocks
    large = replace(large, share_of_triggering=k[m >= large.from_magnitude].sum() / k.sum())
    width = np.exp(np.average(np.log(d), weights=k))
    return replace(p, branching_ratio=k.mean(), typical_width=width, large_shocks=large)


POOLED = Pooled.shipped()
# No event is a large shock, so all follow one law.
TRUTH = with_means(
    EtasParameters(
        mu=0.15,
        K=0.22,
        alpha=1.5,
        c=0.02,
        p=1.15,
        d_0=1.5,
        D=6.0,
        anisotropy=0,
        branching_ratio=0,
        largest_magnitude=np.inf,
        typical_width=0,
        prior_targets=15,
        large_shocks=replace(POOLED.large_shocks, from_magnitude=np.inf),
        rate_errors=POOLED.rate_errors,
    )
)
LARGE_SHOCKS = replace(
    POOLED.large_shocks, K=0.06, alpha=2.3, c=0.015, p=1.1, d_0=1.5, from_magnitude=M0 + 1.5
)
WITH_LARGE_SHOCKS = with_means(replace(TRUTH, K=0.2, large_shocks=LARGE_SHOCKS))


def omori_density(lag, p):
    total = (p.c ** (1 - p.p) - (MEMORY + p.c) ** (1 - p.p)) / (p.p - 1)
    return np.where((lag > 0) & (lag < MEMORY), (np.abs(lag) + p.c) ** -p.p / total, 0)


def offspring(random, parents, p, after=-np.inf):
    """Every generation, as rows t, m, x, y and any others. The first comes `after` that time."""
    found = []
    while parents.shape[1]:
        k, large = laws_of(p, parents[1])[0], p.large_shocks
        if np.isfinite(large.from_magnitude):
            z = random.gamma(large.gamma_shape, 1 / large.gamma_shape, len(k))
            k *= np.where(parents[1] >= large.from_magnitude, z, 1)
        children = np.repeat(parents, random.poisson(k), 1)
        count, (_, width, c, power) = children.shape[1], laws_of(p, children[1])
        first, last = np.array([c, MEMORY + c]) ** (1 - power)
        children[0] += (first + random.random(count) * (last - first)) ** (1 / (1 - power)) - c
        children[2:4] += width * random.normal(size=(2, count)) / np.abs(random.normal(size=count))
        children[1] = magnitudes(random, count)
        parents = children[:, children[0] > after]
        found.append(parents)
    return np.hstack(found)


@cache
def _projection():
    return InProcess().data.regions.projection


def as_study(events, *changes):
    """Simulated events, in days since 1970 and km from the small study's centre."""
    t, m, x, y = events[:, np.hypot(events[2], events[3]) < 400]
    longitude, latitude = _projection().to_degrees(x, y)
    time = np.datetime64("1970-01-01", "us") + (t * 86_400e6).astype("m8[us]")
    catalog = pd.DataFrame(
        {"time": time, "longitude": longitude, "latitude": latitude, "magnitude": m}
    )
    return InProcess(STUDY, *changes, catalog=catalog[catalog["time"] < "2010"])


def simulated(seed, p=TRUTH):
    random, days = np.random.default_rng(seed), 14_610
    count = random.poisson(p.mu * days)
    places = random.uniform(-45, 45, (2, 4))[:, random.integers(4, size=count)] + random.normal(
        0, 12, (2, count)
    )
    background = np.vstack([random.uniform(0, days, count), magnitudes(random, count), places])
    return np.hstack([background, offspring(random, background, p)])
