import json
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import eepas_core
from eepas_app.commands import main

DAY = pd.Timedelta(days=1)
TOWNS = ["Centre", "<b>Port</b> & $x^$"]


@dataclass
class Issued:
    """An advisory for the small study's liveliest sequence, one day after its mainshock."""

    saved_model: Path
    events: pd.DataFrame
    mainshock: pd.Series
    start: str
    folder: Path
    record: dict


@pytest.fixture
def no_shaking(monkeypatch):
    """For the tests of the sequence and its zone, in which shaking would take most of the time."""

    def still(fitted, longitude, *question):
        return SimpleNamespace(probability=np.zeros_like(longitude), share_outside=0 * longitude)

    monkeypatch.setattr("eepas_app.advisory.shaking.shaking_chances", still)


@pytest.fixture(scope="session")
def issued(finished_study, tmp_path_factory):
    office = tmp_path_factory.mktemp("advisory")
    eepas_core.load_model(finished_study.parents[1]).save(office / "small.parquet")
    events = pd.read_parquet(finished_study / "catalog.parquet")
    targets = events.query("time > '2010' and in_testing_region and magnitude > 4.45")
    felt = events.loc[events["magnitude"] >= 3, "time"]
    followers = felt.searchsorted(targets["time"] + DAY) - felt.searchsorted(targets["time"])
    shock = targets.iloc[followers.argmax()]
    start = (shock["time"] + DAY).ceil("10min").isoformat()
    towns = {
        "name": TOWNS,
        "lon": shock["longitude"],
        "lat": shock["latitude"] + pd.Series([0, 0.04]),
    }
    pd.DataFrame(towns).to_csv(office / "towns.csv", index=False)
    with chdir(office):
        assert (
            main(["aftershocks", "small.parquet", "--start", start, "--places", "towns.csv"]) == 0
        )
    (path,) = office.glob("results/small/issued/*/advisory.json")
    record = json.loads(path.read_text())
    return Issued(office / "small.parquet", events, shock, start, path.parent, record)
