"""A large shock beyond the study's depths or region still triggers, and is still the mainshock."""

import json
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from simulated_catalogs import in_order, simulated

import eepas_core
from eepas_app.commands import main
from eepas_app.proposal.place import choose_box, choose_depth

TOP, BOTTOM, NORTH_OF_S = 5, 40, 43.5
STUDY = {
    "study": "limited",
    "catalog": {"min_depth_km": TOP, "max_depth_km": BOTTOM},
    "regions": {
        "testing": {"lon": [11, 15], "lat": [40, 43.3]},
        "neighborhood": {"lon": [10.5, 15.5], "lat": [39.5, NORTH_OF_S]},
    },
    "periods": {"start": "1980", "learning_start": "1988", "learning_end": "2008"},
    "magnitudes": {"m0": 2.45, "m_target": 4.45, "b_value": 1},
    "eepas": {"stages": [{"free": ["mu"]}]},
}
EVENTS = simulated(per_year=50)
SHOCK_TIME = pd.Timestamp("2020-01-02 03:04:05")
START = "2020-01-02T06:00"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("limits") / "model.parquet"
    eepas_core.fit(STUDY, EVENTS).save(path)
    return path


def sequence(magnitude=6.8, latitude=42.0, depth=10.0, aftershock_depth=15.0, seed=0):
    """The catalog, and then a shock with three hours of aftershocks around it."""
    random, count = np.random.default_rng(seed), int(10 ** (magnitude - 5))
    minutes = np.append(0, np.geomspace(20, 170, count))
    added = {
        "time": SHOCK_TIME + pd.to_timedelta(minutes.round(2), "min"),
        "longitude": 13 + np.append(0, random.normal(0, 0.07, count)),
        "latitude": round(latitude, 2) + np.append(0, random.normal(0, 0.07, count)),
        "depth": np.append(depth, np.full(count, aftershock_depth)),
        "magnitude": np.append(magnitude, 3.5 + random.exponential(0.3, count).round(1)),
    }
    added["latitude"][0] = latitude
    return in_order(pd.concat([EVENTS, pd.DataFrame(added)]))


def expected(model, latitude=42.0, days=1):
    question = {"radius_km": 60, "magnitude": 4.45, "start": START, "days": days}
    answer = model.probability(13, latitude, **question)["expected"]
    return np.array([answer["etas"], answer["ensemble"]])


def advisory(saved, events, folder):
    folder.mkdir()
    events.to_csv(folder / "today.csv", index=False)
    with chdir(folder):
        assert main(["aftershocks", str(saved), "--catalog", "today.csv"]) == 0
    (path,) = folder.glob("results/limited/issued/*/advisory.json")
    return json.loads(path.read_text()), path.parent


def week_from_m5(record):
    return record["forecast"][1]["bins"][2]["expected"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("key", "limit", "step"),
    [("depth", BOTTOM, 0.05), ("depth", TOP, 0.05), ("latitude", NORTH_OF_S, 0.001)],
)
def test_a_forecast_does_not_jump_as_a_shock_crosses_a_limit(saved, seed, key, limit, step):
    random = np.random.default_rng(seed)
    shock = {"magnitude": round(random.uniform(5, 7.5), 1), "seed": seed}
    place = {"latitude": 43.2 if key == "latitude" else 42.0, "days": random.choice([1, 7, 30])}
    before, after = (
        expected(eepas_core.load_model(saved, sequence(**shock, **{key: value})), **place)
        for value in (limit - step, limit + step)
    )
    # Within the depths, the shock is also one more of the few dozen targets so far.
    assert after == pytest.approx(before, rel=0.07 if key == "depth" else 0.03)


def test_a_shock_triggers_less_the_deeper_it_lies(saved):
    alone = [sequence(depth=depth)[: len(EVENTS) + 1] for depth in (45, 80, 120, 600)]
    *deeper, deepest = (expected(eepas_core.load_model(saved, each)) for each in alone)
    assert (np.diff([*deeper, deepest], axis=0) < 0).all()
    assert (deeper[0] > 100 * deepest).all()


def test_a_saved_model_keeps_the_shock_and_explains_by_it(saved, tmp_path):
    model = eepas_core.load_model(saved, sequence(depth=50))
    model.save(tmp_path / "again.parquet")
    again = eepas_core.load_model(tmp_path / "again.parquet")
    assert np.array_equal(expected(again), expected(model))
    question = {"radius_km": 60, "magnitude": 4.45, "start": START, "days": 1}
    assert again.explain(13, 42, **question)["time"].iloc[0] == SHOCK_TIME
    assert again.explain(13, 42, **question, model="eepas")["time"].max() < SHOCK_TIME
    assert again.probability(13, 42, **question)["recent_earthquakes"][0]["magnitude"] == 6.8


def test_an_advisory_covers_its_mainshocks_own_depths(saved, tmp_path):
    events = sequence(depth=90, aftershock_depth=100)
    record, folder = advisory(saved, events, tmp_path / "deep")
    stated = record["model"]["parameters"]
    assert (stated["magMain"], stated["minDepth"]) == (6.8, TOP) and stated["maxDepth"] > 100
    assert record["observations"][0]["count"] == len(events) - len(EVENTS) - 1
    shallow, _ = advisory(saved, sequence(), tmp_path / "shallow")
    assert week_from_m5(record) == pytest.approx(week_from_m5(shallow), rel=0.2)

    with chdir(tmp_path):
        assert main(["aftershocks", str(folder)]) == 0
    (path,) = tmp_path.glob("results/limited/issued/*/advisory.json")
    assert json.loads(path.read_text())["forecast"] == record["forecast"]


@pytest.mark.parametrize(("key", "limit"), [("depth", BOTTOM), ("latitude", NORTH_OF_S)])
def test_an_advisory_does_not_jump_at_a_limit(saved, tmp_path, key, limit):
    inside, beyond = (
        advisory(saved, sequence(**{key: value}), tmp_path / str(value))[0]
        for value in (limit - 0.001, limit + 0.001)
    )
    assert beyond["model"]["parameters"]["magMain"] == 6.8
    assert beyond["observations"] == inside["observations"]
    assert week_from_m5(beyond) == pytest.approx(week_from_m5(inside), rel=0.03)


def test_init_keeps_the_greatest_shock_within_its_limits():
    assert choose_depth(EVENTS).value == 40
    assert choose_depth(sequence(magnitude=8, depth=45)).value == 70
    assert choose_depth(sequence(magnitude=8, depth=80)).value == 80
    assert choose_depth(sequence(magnitude=8, depth=500)).value == 40

    far = EVENTS["latitude"].max() + 2
    strays = EVENTS[:2].assign(longitude=13, latitude=[far, far + 2], magnitude=[8, 3])
    assert choose_box(pd.concat([EVENTS, strays]))[0].value["lat"][1] > far


@pytest.mark.parametrize(
    ("region", "box", "m0", "last", "magnitude"),
    [
        ("world_1973_2013", ([140, 150], [39, 46]), 4.95, "2003-09-25 20:00", 8),  # Tokachi-oki
        ("iran", ([52, 63], [25, 34]), 4.45, "2013-04-16 11:00", 7.7),  # Saravan
    ],
)
def test_real_shocks_below_the_default_limit(shared, tmp_path, region, box, m0, last, magnitude):
    events = eepas_core.read_catalog(shared / f"data/{region}.csv.gz").events
    events = events[events["time"] < last].query("@box[0][0] - 5 < longitude < @box[0][1] + 5")
    if magnitude == 8:  # this catalog has it at 27 km, within the limit
        events.loc[events["magnitude"][-20:].idxmax(), "depth"] = 45
    study = STUDY | {
        "catalog": {},
        "regions": {"testing": {"lon": box[0], "lat": box[1]}},
        "periods": {"start": "1973", "learning_start": "1985", "learning_end": "2002"},
        "magnitudes": {"m0": m0, "m_target": m0 + 1.2},
    }
    eepas_core.fit(study, events).save(tmp_path / "model.parquet")
    record, _ = advisory(tmp_path / "model.parquet", events, tmp_path / "day")
    assert record["model"]["parameters"]["magMain"] >= magnitude
    assert record["forecast"][0]["bins"][3]["probability"] > 0.05  # M 6 in a day
