from datetime import date, timedelta
from functools import cache

import pytest

from eepas_catalog.reader import read_catalog
from eepas_core.catalog.health.check import check_health
from eepas_core.catalog.rounding import round_half_up
from eepas_core.region.setup import build_regions
from eepas_core.study.scope import RegionSettings


@pytest.fixture(scope="session")
def real(shared):
    """A real catalog's events, by the name of its file."""
    return cache(lambda name: read_catalog(shared / "data" / name).events)


@pytest.fixture(scope="session")
def findings():
    """The findings on a catalog as read, for a study of a box."""

    def check(catalog, lon=(8, 18), lat=(37, 47), m0=2.95, start=1980, depth=40, step=0.1, **rest):
        box = {"lon": list(lon), "lat": list(lat)}
        regions, _ = build_regions(RegionSettings(testing=box))
        place = catalog["longitude"].to_numpy(), catalog["latitude"].to_numpy()
        events = catalog[regions.neighborhood.contains(*place) & ~(catalog["depth"] > depth)]
        x, y = regions.projection.to_km(events["longitude"].values, events["latitude"].values)
        size = events["magnitude"].to_numpy()
        events = events.assign(
            magnitude=round_half_up(size, step), magnitude_unrounded=size, x=x, y=y
        )
        end = catalog["time"].iloc[-1].date() + timedelta(days=1)
        return check_health(
            events, regions, m0=m0, start=date(start, 1, 1), end=end, rounded_to=step, **rest
        ).findings

    return check
