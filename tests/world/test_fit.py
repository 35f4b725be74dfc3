"""The fit, on a simulated Earth whose laws are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from world_catalogs import TIME, aftershocks, events, joined, scattered, sizes

from eepas_catalog.errors import InputError
from eepas_core.region.projection import GEOD
from eepas_core.world.fit import CONSTANTS, fit_world
from eepas_core.world.listing import Listing
from eepas_core.world.model import places_of
from eepas_core.world.sphere import km_between, vectors

DAYS, P = 3000, 1.15
# A productive zone across the antimeridian, a quiet one on a pole, and a deep one.
ZONES = {(180, 0): (20, 3.0), (0, 90): (20, 0.5), (-60, -20): (550, 0.1)}


def simulated_earth():
    rng, tables = np.random.default_rng(5), []
    for place, (depth, at_6) in ZONES.items():
        days, (longitude, latitude) = -DAYS * rng.random(150), scattered(rng, place, 150, km=400)
        m = (5.95 + rng.exponential(0.43, 150).clip(max=1.5)).round(1)
        tables.append(events(days, longitude, latitude, m, depth))
        productivity = at_6 * 10 ** (m - 6)
        while len(own := np.arange(len(days)).repeat(rng.poisson(productivity))):
            days = days[own] + 0.01 * (rng.random(len(own)) ** (1 / (1 - P)) - 1)
            steps = 360 * rng.random(len(own)), np.full(len(own), 8e3)
            longitude, latitude, _ = GEOD.fwd(longitude[own], latitude[own], *steps)
            m = sizes(rng, len(own), lowest=5).clip(max=5.9)
            tables.append(events(days.clip(max=1), longitude, latitude, m, depth))
            productivity = 0.15 * np.exp(1.4 * (m - 4.95)) * min(at_6, 1)
    even = rng.uniform(-180, 180, 40), np.degrees(np.arcsin(rng.uniform(-1, 1, 40)))
    return Listing.read(joined(*tables, events(-DAYS * rng.random(40), *even, 5.0))).listed


def test_the_fit_finds_each_zones_rate_and_productivity():
    catalog = simulated_earth()
    constants = replace(CONSTANTS, large_shocks=replace(CONSTANTS.large_shocks, density_exponent=0))
    model = fit_world(catalog, f"{TIME:%Y-%m-%d}", "a simulated catalog", constants)
    law = model.laws.large_shocks
    assert law.p == pytest.approx(P, abs=0.08)
    assert model.laws.per_day == pytest.approx(np.sum(catalog["time"] < TIME) / DAYS, rel=0.15)
    for place, (depth, at_6) in ZONES.items():
        row = pd.DataFrame([[*place, depth]], columns=["longitude", "latitude", "depth"])
        assert 0.6 < law.productivity(np.array(1.05)) * model.productivity(row) / at_6 < 1.5
        is_near = km_between(places_of(model.kernels), vectors(*place)) < 600
        assert model.kernels["share"][is_near].sum() > 0.1


def test_a_regional_catalog_is_refused():
    with pytest.raises(InputError, match="whole Earth"):
        fit_world(Listing.read(aftershocks(500, 1, 4000)).listed, "2036-01-01", "")
