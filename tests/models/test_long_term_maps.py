"""A user's map as a part of the ensemble, on a simulated catalog whose background is known."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from etas_catalogs import M0, STUDY, TRUTH, _projection, magnitudes, offspring
from studies import SMALL, due, run_here, write_study

import eepas_core
from eepas_core import InputError
from eepas_core.kernels.simulation import X, Y
from eepas_core.models.base.from_study import learning_set_of
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.fit import fit_ensemble
from eepas_core.models.ensemble.map_files import read_maps
from eepas_core.models.ensemble.map_weights import weigh_maps
from eepas_core.models.ensemble.overlay import Overlay
from eepas_core.models.ensemble.records import Form
from eepas_core.models.spatial.cells import pixel_cells, point_cells, polygon_cells
from eepas_core.study.long_term_maps import MapFile
from eepas_core.study.mappings import merged

LON, LAT = np.mgrid[-23.45:-20.5:0.1, -41.45:-39:0.1].reshape(2, -1)
CELLS = pd.DataFrame({"lon": LON, "lat": LAT})
# Two faults, which cross.
FAULTS = 0.02 + (abs(LAT + 40.25) < 0.01) + 2 * (abs(LON + 22 - (LAT + 40.2)) < 0.06)
EDGES, YEAR = np.array([M0, 6.45]), np.array([[14_000.0], [14_365.0]])


@pytest.fixture(scope="module", autouse=True)
def fewer_points():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("eepas_core.models.ensemble.map_files._MOST_PER_SIDE", 2)
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, random, count = tmp_path_factory.mktemp("maps"), np.random.default_rng(1), 900
    cell = random.choice(len(LON), count, p=FAULTS / FAULTS.sum())
    places = _projection().to_km(
        *(np.array([LON, LAT])[:, cell] + random.uniform(-0.05, 0.05, (2, count)))
    )
    background = np.vstack([random.uniform(0, 14_610, count), magnitudes(random, count), places])
    events = np.hstack([background, offspring(random, background, TRUTH)])
    t, m, x, y = events[:, (events[0] < 14_610) & (np.hypot(*events[2:]) < 400)]
    time = np.datetime64("1970-01-01", "us") + (t * 86_400e6).astype("m8[us]")
    longitude, latitude = _projection().to_degrees(x, y)
    catalog = {"time": time, "longitude": longitude, "latitude": latitude, "magnitude": m}
    pd.DataFrame(catalog).to_csv(folder / "catalog.csv", index=False)
    CELLS.assign(slip=FAULTS).to_csv(folder / "faults.csv", index=False)
    CELLS.assign(slip=FAULTS)[LON < -22].to_csv(folder / "west.csv", index=False)
    CELLS.assign(value=random.lognormal(size=len(LON))).to_csv(folder / "noise.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def settings(folder):
    own = {
        "catalog": {"path": str(folder / "catalog.csv")},
        "periods": {"learning_start": 1975, "learning_end": 1992, "testing_end": 2009},
        "magnitudes": {"m_target": 3.45, "m_max": 6.45},
        "models": ["ensemble"],
        "long_term_maps": {"faults": str(folder / "faults.csv")},
    }
    return merged(SMALL, STUDY, own)


@pytest.fixture(scope="module")
def model(settings):
    return eepas_core.fit(settings)


@pytest.fixture(scope="module")
def ensemble(model):
    return model._fitted.forecasters.by_name["ensemble"]


def maps_of(model, **files):
    """And the learning period, to weigh them on."""
    study, data = model._fitted.study, model._fitted.data
    named = study.changed(long_term_maps={k: MapFile.model_validate(v) for k, v in files.items()})
    return read_maps(named, data.regions.testing), learning_set_of(study, data, 1.0)


def gain(ensemble, name):
    """For each later event, from the ensemble's map of the whole testing period."""
    events = ensemble.etas.smoothing.map.data.events
    later = events[events.in_region & (events.t > 8035)]
    query = Query(np.array([[8035.0], [14_610]]), point_cells(later.x, later.y), EDGES)
    return np.log(ensemble.rates(query) / ensemble.without(name).rates(query)).mean()


def test_the_true_background_gains_and_noise_costs_next_to_nothing(model, ensemble, folder):
    assert ensemble.parameters.maps["faults"].share > 0.5 and gain(ensemble, "faults") > 0.1
    maps, learning = maps_of(model, noise=folder / "noise.csv")
    fit = fit_ensemble(learning, ensemble.etas, model._fitted.study.eepas, maps=maps)
    assert gain(replace(ensemble, parameters=fit.parameters), "noise") > -0.01
    with_faults, with_noise = ensemble.parameters.horizons[0], fit.parameters.horizons[0]
    assert sum(with_faults.weights.values()) == pytest.approx(sum(with_noise.weights.values()))


def test_the_evaluation_says_what_the_map_adds(model):
    added = model.evaluate("1992-01-01", "2008-01-01", months=96)["contribution"]["faults"][
        "all_targets"
    ]
    assert added["added"]["value"] > 0.05


def test_only_events_after_a_maps_own_data_weigh_it(model, ensemble, folder):
    files = {
        name: {"path": folder / "faults.csv", "data_until": day}
        for name, day in (("early", "1987"), ("late", "1995"))
    }
    weighed, warnings = weigh_maps(*maps_of(model, **files), ensemble.etas.smoothing.map)
    assert 0 < weighed["early"].events < ensemble.parameters.maps["faults"].events / 2
    assert weighed["late"].share == 0 and "'late' gets no share" in warnings[0]


def test_the_weights_see_no_later_event(model, ensemble, folder):
    smoothed = ensemble.etas.smoothing.map
    data = replace(smoothed.data, catalog=smoothed.data.catalog[smoothed.data.events.t < 8035])
    weighed, _ = weigh_maps(
        *maps_of(model, own=folder / "faults.csv"), replace(smoothed, data=data)
    )
    assert weighed["own"].share == pytest.approx(ensemble.parameters.maps["faults"].share, rel=1e-9)


@pytest.mark.parametrize("power", [None, 0.5])
@pytest.mark.parametrize("gaps_are_zero", [False, True])
def test_pixels_polygons_and_simulated_points_follow_the_plain_equation(
    model, ensemble, folder, power, gaps_are_zero
):
    """With a map that covers only the west."""
    smoothed, form = ensemble.etas.smoothing.map, Form(power=power, gaps_are_zero=gaps_are_zero)
    raster = maps_of(model, west=folder / "west.csv")[0]["west"].raster
    grid, projection = model._fitted.forecasters.grid, smoothed.data.regions.projection
    overlay, pixels = Overlay(raster, smoothed), pixel_cells(grid, projection, 3, False)

    def shares(cells):
        return overlay.shares(form, YEAR, cells, smoothed.shares(Query(YEAR, cells, EDGES)))[0]

    (u,) = smoothed.shares(Query(YEAR, pixels, EDGES))
    m = np.exp(raster.logs_at(grid.lon_min + 0.05, grid.lat_min + 0.05))
    m = np.nan_to_num(m, nan=0.01) if gaps_are_zero else m
    own, covered = m * pixels.area if power is None else u * m**power, np.isfinite(m)
    plain = np.where(covered, own * u[covered].sum() / own[covered].sum(), u)
    assert shares(pixels) == pytest.approx(plain, rel=0.015)
    assert shares(smoothed.data.outline) == pytest.approx([1])

    points, held = overlay.points(form, YEAR, smoothed.by_kernel(YEAR)[:, 0])
    for west, south, east, north in (-22.4, -40.6, -21.7, -40.1), (-23, -39.9, -22.5, -39.5):
        box = shapely.box(west, south, east, north).segmentize(0.1)
        ring = np.column_stack(projection.to_km(*shapely.get_coordinates(box).T))
        expected = plain[shapely.contains_xy(box, grid.lon_min + 0.05, grid.lat_min + 0.05)].sum()
        assert shares(polygon_cells([[ring]])) == pytest.approx([expected], rel=0.05)
        in_box = shapely.contains_xy(shapely.Polygon(ring), points.x, points.y)
        assert held[in_box].sum() == pytest.approx(expected, rel=0.1)


def test_simulated_catalogs_follow_the_map(ensemble):
    events, _ = ensemble.continuations(YEAR).simulate(20_000, seed=1)
    fault = shapely.box(-80, -5, -30, 5)
    query = Query(YEAR, polygon_cells([[shapely.get_coordinates(fault)]]), EDGES)
    mean = shapely.contains_xy(fault, events[:, X], events[:, Y]).sum() / 20_000
    assert mean == pytest.approx(ensemble.rates(query).item(), rel=0.1)
    assert mean > 1.15 * ensemble.without("faults").rates(query).item()


def test_a_saved_model_holds_the_map_and_is_fitted_again_with_it(model, tmp_path, monkeypatch):
    model.save(path := tmp_path / "model.parquet")
    assert b"faults.csv" not in path.read_bytes()
    expected = model.forecast("2005-01-01").rates
    assert eepas_core.load_model(path).forecast("2005-01-01").rates == pytest.approx(expected)
    monkeypatch.setitem(eepas_core.models.revisions.REVISIONS, "ensemble", 99)
    with pytest.warns(UserWarning, match="fitted again"):
        again = eepas_core.load_model(path)
    assert again.forecast("2005-01-01").rates == pytest.approx(expected, rel=1e-3)


def test_a_frozen_ensemble_says_that_it_ignores_another_map(model, settings, folder):
    frozen = {"frozen": model._fitted.study.frozen.model_dump()}
    other = {"long_term_maps": {"faults": str(folder / "noise.csv")}}
    for changes, is_said in (({}, False), (other, True)):
        warnings = eepas_core.load_model(merged(settings, frozen, changes)).warnings
        assert any("`long_term_maps.faults` is not used" in text for text in warnings) == is_said


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"models": ["etas"]}, "join the ensemble"),
        ({"long_term_maps": {"etas": "a.csv"}}, "cannot be named"),
        ({"long_term_maps": {"../a": "a.csv"}}, "cannot be named"),
        ({"long_term_maps": {"a": {"path": "a.csv", "column": "b"}}}, "unknown key"),
    ],
)
def test_mistakes_in_the_study_are_named(settings, changes, words):
    with pytest.raises(InputError, match=words):
        eepas_core.load_study(merged(settings, changes))


def test_a_new_or_edited_map_reruns_the_ensemble_and_no_earlier_fit(filed):
    CELLS.assign(slip=FAULTS).to_csv(filed / "faults.csv", index=False)
    study = json.loads((filed / "study.yaml").read_text())
    write_study(filed, {"long_term_maps": {"faults": "faults.csv"}}, base=study)
    with pytest.raises(InputError, match=r"`long_term_maps\.faults` has changed"):
        eepas_core.load_model(filed)
    target = "results/small/parameters.json"
    run_here(filed, target)
    assert not due(filed, target)
    CELLS.assign(slip=FAULTS + 1).to_csv(filed / "faults.csv", index=False)
    assert due(filed, target) == {"ensemble", "parameters"}
    with pytest.raises(InputError, match=r"`long_term_maps\.faults` has changed"):
        eepas_core.load_model(filed)
