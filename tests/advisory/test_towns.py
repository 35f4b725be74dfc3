"""The gazetteer, and the towns that an advisory names."""

from types import SimpleNamespace

import pandas as pd
import pytest

from eepas_app.advisory.towns import by_concern, known_towns, leading, local_time_zone, towns_within


@pytest.mark.parametrize(
    ("longitude", "latitude", "names", "time_zone"),
    [
        (13.23, 42.70, {"Amatrice", "Accumoli", "Norcia"}, "Europe/Rome"),
        (-17.85, 28.57, {"El Paso", "Los Llanos de Aridane"}, "Atlantic/Canary"),
        (-179.99, -16.6, {"Labasa"}, "Pacific/Fiji"),  # which lies across 180°
        (-130, -50, set(), "UTC"),
        (0, 90, {"Longyearbyen"}, "UTC"),
    ],
)
def test_every_place_has_several_towns_and_a_clock(longitude, latitude, names, time_zone):
    known = known_towns(SimpleNamespace(longitude=longitude, latitude=latitude, radius_km=20))
    towns = towns_within(known, 100)
    assert len(towns) >= 5 and names <= set(towns["name"])
    assert str(local_time_zone(known)) == time_zone


def test_a_citys_suburbs_do_not_crowd_out_a_village_or_the_towns_outside():
    rows = [(f"Suburb {n}", 0.1 * n, 1e6 - n, 0.3, True) for n in range(20)]
    rows += [(f"Town {n}", 100 + 20 * n, 1e4, 0.2, True) for n in range(9)]
    rows += [("Village", 50, 900, 0.4, True), ("Beyond", 900, 1e4, 1e-4, False)]
    towns = pd.DataFrame(rows, columns=["name", "km", "population", "chance", "in_zone"])
    towns = by_concern(towns.assign(bearing=0.0))
    names = towns["name"][leading(towns, apart_km=10)]
    assert len(names) == 8 and {"Suburb 0", "Village", "Beyond"} <= set(names)
    assert names.str.startswith("Suburb").sum() == 1
