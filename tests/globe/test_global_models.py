"""Every model on the globe, on SIMULATED catalogs."""

import numpy as np
import pandas as pd
import pytest

import eepas_core as eepas
from eepas_core.forecast.exports.layout import Layout
from eepas_core.region import atlas

YEAR = ("2000-01-01", "2001-01-01")


def maps(model, window=YEAR):
    found = model._fitted.forecasts(window, model.models)
    return {name: forecast.rates.sum(axis=1) for name, forecast in found.items()}


@pytest.fixture(scope="module")
def belt_maps(belt):
    return maps(belt)


def test_no_seam_pole_or_meridian_shows_on_an_even_catalog(fit_globe, even_catalog):
    model = fit_globe(even_catalog, {"forecast": {"cell_degrees": 3}})
    grid = model._fitted.forecasters.grid
    longitude, latitude = grid.centres
    own = atlas.chart_at(longitude, latitude)
    steps = [(0, 3), (0, -3), (3, 0), (-3, 0)]
    seams_beside = sum(atlas.chart_at(longitude + e, latitude + n) != own for e, n in steps)
    zones = {
        "seams": seams_beside > 0,
        "middles": seams_beside == 0,
        "antimeridian": np.abs(longitude) > 177,
        "poles": np.abs(latitude) > 78,
        "equator": np.abs(latitude) < 3,
    }
    for name, rates in maps(model, ("2000-01-01", "2010-01-01")).items():
        mean = rates.sum() / grid.area_km2.sum()
        found = {zone: rates[at].sum() / grid.area_km2[at].sum() for zone, at in zones.items()}
        assert found == pytest.approx(dict.fromkeys(zones, mean), rel=0.02), name


def test_turning_the_catalog_about_the_axis_turns_each_forecast(
    fit_globe, belt_catalog, belt, belt_maps
):
    longitude = (belt_catalog["longitude"] + 100 + 180) % 360 - 180
    turned = maps(fit_globe(belt_catalog.assign(longitude=longitude)))
    layout = Layout.of(belt._fitted.forecasters.grid)
    for name, rates in belt_maps.items():
        expected, found = np.roll(layout.image(rates), 20, axis=1), layout.image(turned[name])
        assert np.abs(found - expected).sum() < 0.01 * expected.sum(), name


def test_a_region_across_seams_is_forecast_as_on_its_own_map(fit_globe, belt_catalog):
    box = {"testing": {"lon": [-6, 10], "lat": [5, 25]}}
    flat, on_atlas = (
        maps(fit_globe(belt_catalog, {"regions": regions, "forecast": {"cell_degrees": 1}}))
        for regions in (box, box | {"crs": "atlas"})
    )
    for name, rates in flat.items():
        assert np.abs(on_atlas[name] - rates).sum() < 0.02 * rates.sum(), name


@pytest.mark.filterwarnings("ignore:The chances from")
@pytest.mark.parametrize("name", ["ppe", "eepas", "ensemble"])
def test_an_answer_about_a_place_on_four_charts_agrees_with_the_grid(belt, belt_maps, name):
    polygon = pd.DataFrame([[-5, 10], [5, 10], [5, 20], [-5, 20]], columns=["lon", "lat"])
    table = belt.probability_table(polygon, start=YEAR[0], months=12, m_max=8.45, model=name)
    centres = np.array([[-1, 1, -1, 1], [11, 11, 16, 16]])
    in_pixels = belt_maps[name][belt._fitted.forecasters.grid.pixel_of(*centres)]
    assert table["expected"].item() == pytest.approx(in_pixels.sum(), rel=0.01)


def test_each_earthquake_is_listed_once(belt, belt_catalog, tmp_path):
    assert len(belt._fitted.data.events) > 1.5 * len(belt_catalog)
    assert len(belt.decluster()) == len(belt_catalog)
    for name in ("eepas", "ensemble"):
        why = belt.explain(2, 15, radius_km=300, magnitude=5.5, start=YEAR[0], model=name)
        assert len(why) and not why.duplicated(["time", "kind"]).any()
    belt.save(tmp_path / "model.parquet")
    loaded = eepas.load_model(tmp_path / "model.parquet")
    assert loaded._fitted.data.catalog.equals(belt._fitted.data.catalog)


def test_simulated_catalogs_hold_what_is_forecast(belt, belt_maps):
    events = belt.simulate(300, YEAR[0], 12, seed=1, min_magnitude=5.5)
    assert len(events) / 300 == pytest.approx(belt_maps["ensemble"].sum(), rel=0.06)


def test_what_needs_one_map_is_refused(fit_globe):
    with pytest.raises(eepas.InputError, match="one map can hold"):
        fit_globe(None, {"catalog": {"simulate": {"seed": 1}}})
