"""`Model.probability_table`: several places, magnitudes and horizons at once."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

from eepas_app.printing import as_csv
from eepas_core import InputError

TOWNS = pd.DataFrame(
    {"name": ["Centre", "=Edge", "Afar"], "lon": [-22, -21.1, 12.5], "lat": [-40.2, -40, 41.9]}
)
WHEN = {"start": "2012-01-01"}


def test_each_row_is_what_probability_answers(model):
    with pytest.warns(UserWarning, match="blank: Afar"):
        table = model.probability_table(
            TOWNS, radius_km=30, magnitude=[3, 5], days=[0.5, 30], **WHEN
        )
    assert list(table["place"]) == [name for name in TOWNS["name"] for _ in range(4)]
    assert list(table["days"][:4]) == [0.5, 0.5, 30, 30] and table["simulated"].all()
    for row in table[:8].itertuples():
        question = {"radius_km": 30, "magnitude": row.magnitude, "days": row.days}
        answer = model.probability(row.longitude, row.latitude, **question, **WHEN)
        assert row.expected == pytest.approx(answer["expected"]["ensemble"])
        assert row.probability == pytest.approx(answer["probability"]["ensemble"])
        assert row.probability < -np.expm1(-row.expected)
        assert [row.count_low, row.count_high] == answer["count_range"]["ensemble"]
    assert table["count_range"][1] == "none expected"
    assert "lies outside" in table["note"][4] and table["probability"][8:].isna().all()
    assert "\n'=Edge," in as_csv(table)


def test_provinces_add_up_to_the_region(model, tmp_path):
    boxes = {"West": (-23, -41, -22.3, -39.5), "East": (-22.3, -41, -21, -39.5)}
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(boxes, shapely.box(*np.transpose([*boxes.values()])), strict=True)
    ]
    path = tmp_path / "provinces.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    table = model.probability_table(path, **WHEN)
    assert list(table["place"]) == ["West", "East"] and table["share_outside_region"].max() < 1e-3
    whole = model.forecast(**WHEN, model="ensemble").total
    assert table["expected"].sum() == pytest.approx(whole, rel=0.01)


def test_a_model_without_clustering_is_warned_of(model):
    with pytest.warns(UserWarning, match="EEPAS take earthquakes to be independent"):
        model.probability_table(TOWNS[:1], model="eepas", **WHEN)


@pytest.mark.parametrize(
    ("places", "question", "words"),
    [
        (TOWNS[2:], {}, "None of the places"),
        (TOWNS, {"magnitude": []}, "is empty"),
        (TOWNS, {"magnitude": [5, 3], "model": "eepas"}, "forecasts only M 4.45"),
        (TOWNS, {"days": 1, "months": [1]}, "both months and days"),
        (TOWNS.assign(radius_km=[10, -1, 10]), {}, "=Edge: The radius"),
    ],
)
def test_a_bad_table_gets_a_short_answer(model, places, question, words):
    with pytest.raises(InputError, match=words):
        model.probability_table(places, **question, **WHEN)
