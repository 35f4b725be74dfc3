"""What the shipped world model answers, from catalogs as they stand on a bad day."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from world_catalogs import PLACE, TIME, after, aftershocks, elsewhere, events, joined, mainshock

import eepas_core as eepas
from eepas_catalog.errors import InputError
from eepas_core.catalog.typed_shock import TypedShock
from eepas_core.fitted.world_file import SHIPPED_FILE
from eepas_core.world.listing import Listing
from eepas_core.world.storage import read_world
from eepas_core.world.study import WorldWithCatalog, load_world

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def expected(model, place=PLACE, day=7.0, **changes):
    question = {"radius_km": 100, "magnitude": 5, "start": after(day), "days": 7} | changes
    return model.probability(*place, **question)["expected"]["etas"]


def world(*tables):
    return eepas.load_model("world", joined(*tables))


def typed(*tables):
    shock = TypedShock(TIME.to_pydatetime(), *PLACE, 10, 7.0, is_supposed=False)
    return eepas.Model(load_world(SHIPPED_FILE, joined(*tables) if tables else None, None, shock))


@pytest.fixture(scope="module")
def alone():
    """In the second week after the mainshock, if nothing else is known."""
    return expected(world(mainshock()))


def test_the_shipped_model_is_small_and_holds_no_earthquake_and_nothing_after_2013():
    model, listing = read_world(SHIPPED_FILE)
    assert SHIPPED_FILE.stat().st_size < 5e6 and listing is None
    assert not {"time", "magnitude"} & {*model.kernels, *model.aftershocks}
    assert model.laws.until <= "2014-01-01" and "USGS" in model.laws.credit


def test_with_no_catalog_every_horizon_gets_the_long_term_rate():
    model = eepas.load_model("world")
    for days in (1, 3650):
        answer = model.probability(142, 38, radius_km=200, magnitude=6, days=days)
        assert answer["expected"]["etas"] == pytest.approx(answer["expected"]["smoothing"], 1e-3)
    assert 10 < answer["expected"]["etas"] < 100  # off northern Honshu, in ten years
    assert expected(model, place=(25, 55), magnitude=6, days=3650) < 0.01
    assert "No catalog" in model.warnings[0]


def test_silence_counts_only_if_the_catalog_would_have_listed_aftershocks(alone):
    silent = expected(world(mainshock(), elsewhere(-3, 8)))
    assert silent < 0.5 * alone
    only_large = elsewhere(-3, 8, lowest=6.5)[::40]
    other_region = aftershocks(100, 0.1, 8, lowest=2.5, place=(13, 42))
    assert 0.75 * alone < expected(world(mainshock(), only_large)) < 1.1 * alone
    assert 0.75 * alone < expected(world(mainshock(), other_region)) < 1.1 * alone
    assert 1.5 * silent < expected(typed(elsewhere(-3, 8))) < alone
    assert expected(typed()) == pytest.approx(alone, rel=1e-6)


def test_foreshocks_that_nobody_could_list_are_not_taken_as_none():
    def factor(model):
        fitted = model._fitted.around(*PLACE, 100, after(0.01))
        return fitted.forecasters.by_name["etas"].parents.sequences.local_factor[-1]

    known_to_have_none = factor(world(mainshock(), elsewhere(-3, 0.01)))
    assert factor(typed()) / known_to_have_none == pytest.approx(1.1, abs=0.02)


def test_the_days_before_a_late_catalog_are_not_taken_as_quiet(alone):
    late = aftershocks(9, 3, 7)  # more than is usual in those days
    as_typed = expected(typed(late))
    assert as_typed == pytest.approx(expected(world(mainshock(), late)))
    assert as_typed > alone


def test_a_busy_sequence_is_followed_though_its_mainshock_is_not_listed():
    late = aftershocks(60, 3, 7)  # at that pace, 15 from M 5 up come in the next week
    assert 8 < expected(world(late)) < 35
    assert "starts during a sequence" in world(late).warnings[0]
    assert expected(world(late), days=365) < 100


def test_small_events_count_where_they_are_complete(alone):
    weak, strong = (aftershocks(count, 1, 7, lowest=2.5) for count in (60, 1500))
    assert expected(world(mainshock(), weak)) < 0.5 * alone < expected(world(mainshock(), strong))
    # Another network's small events say nothing of this place.
    opening = events(-2.9, 45.0, 37.0, 4.6)  # so that either catalog covers the days before
    sequence = opening, mainshock(), aftershocks(30, 0.1, 7), elsewhere(-3, 8)
    alaska = aftershocks(300, 0.1, 7, lowest=2.5, place=(-150, 61))
    assert expected(world(*sequence, alaska)) == pytest.approx(expected(world(*sequence)), 0.01)


def test_one_small_earthquake_has_aftershocks_too():
    after_it = expected(world(mainshock(magnitude=4.1)), day=0.01, magnitude=3, radius_km=20)
    assert 0.1 < after_it < 3


def test_magnitudes_under_the_catalog_are_extrapolated_and_say_so():
    model = world(mainshock(), aftershocks(30, 0.1, 7))
    with pytest.warns(UserWarning, match="extrapolated"):
        small = expected(model, magnitude=3)
    assert 60 < small / expected(model) < 200


def test_no_answer_sees_the_events_after_its_start():
    known = mainshock(), aftershocks(30, 0.1, 6.9), elsewhere(-3, 12)
    later = aftershocks(300, 7.01, 11, lowest=2.5), events(8, *PLACE, 7.5)
    assert expected(world(*known, *later)) == pytest.approx(expected(world(*known)), rel=1e-9)


def test_deep_shocks_have_few_aftershocks_and_ridges_fewer_than_trenches():
    def first_week(place, depth):
        return expected(world(mainshock(place, 7.5, depth)), place, day=0.01)

    trench = first_week((166.5, -13), 25)
    assert trench > 3 * first_week((-28, -1), 10)
    assert trench > 3 * first_week((-178.5, -20), 580) > 0.3


def test_the_poles_and_the_antimeridian_are_places_like_any_other():
    model = read_world(SHIPPED_FILE)[0]
    law = replace(model.laws.large_shocks, density_exponent=0)
    quiet = model.laws.model_copy(update={"per_day": 1e-9, "large_shocks": law})
    model = replace(model, laws=quiet, aftershocks=model.aftershocks[:0])
    model = replace(model, kernels=model.kernels.assign(elongation=1.0))
    found = []
    for place in (PLACE, (180, -20), (-179.99, 60), (0, 90), (77, -89.9)):
        listing = Listing.read(joined(mainshock(place), aftershocks(30, 0.1, 7, place=place)))
        found.append(expected(eepas.Model(WorldWithCatalog(model, listing).mapped()), place))
    assert found == pytest.approx([found[0]] * 5, rel=0.03)


def test_a_table_a_map_and_simulations_agree_with_single_answers():
    model = world(mainshock(), aftershocks(30, 0.1, 7))
    towns = pd.DataFrame({"name": list("abc"), "lon": [37, 140, 37.3], "lat": [37.2, 36, 37.4]})
    table = model.probability_table(towns, radius_km=100, magnitude=5, start=after(7), days=7)
    assert table["expected"].tolist() == pytest.approx(
        [expected(model, place) for place in towns[["lon", "lat"]].to_numpy()]
    )
    total = model.forecast(after(7), days=7).total
    assert 1 < total / table["expected"][0] < 1.3
    simulated = model.simulate(2000, after(7), days=7)
    assert np.sum(simulated["magnitude"] >= 4.95) / 2000 == pytest.approx(total, rel=0.15)


def test_a_saved_world_model_keeps_its_catalog_and_a_damaged_one_is_named(tmp_path, alone):
    typed().save(file := tmp_path / "kept.npz")
    assert expected(eepas.load_model(file)) == pytest.approx(alone, rel=1e-6)
    file.write_bytes(file.read_bytes()[:5000])
    with pytest.raises(InputError, match=r"kept\.npz: not a world model"):
        eepas.load_model(file)


def test_a_folder_named_world_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "world").mkdir()
    with pytest.raises(InputError, match="study"):
        eepas.load_model("world")
