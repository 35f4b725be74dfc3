"""An advisory for a swarm with no mainshock, on simulated catalogs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eepas_app.commands import main

START = pd.Timestamp("2015-06-01")


@pytest.fixture
def advise(issued, tmp_path, monkeypatch, capsys, no_shaking):
    """For the small study's catalog, and then events that many days before the start."""
    monkeypatch.chdir(tmp_path)

    def run(days_before, magnitudes, spread_km=2, flags=()):
        east, north = np.random.default_rng(0).normal(0, spread_km, (2, len(magnitudes)))
        added = {
            "time": START - pd.to_timedelta(days_before, "D"),
            "longitude": -22 + east / 85,
            "latitude": -40.6 + north / 111,
            "depth": 5.0,
            "magnitude": np.round(magnitudes, 1),
        }
        earlier = issued.events[issued.events["time"] < START - pd.Timedelta(days=60)]
        earlier = earlier[earlier["magnitude"] < 4.45].iloc[:, :5]
        pd.concat([earlier, pd.DataFrame(added)]).to_csv("simulated.csv", index=False)
        words = ["--catalog", "simulated.csv", "--start", str(START.date()), "--json", *flags]
        assert main(["aftershocks", str(issued.saved_model), *words]) == 0
        printed = json.loads(capsys.readouterr().out)
        return printed["advisory"], Path(printed["folder"], "advisory.html").read_text()

    return run


def sizes(count, largest):
    return np.minimum(2.45 + np.random.default_rng(1).exponential(0.43, count), largest)


def test_a_swarm_with_no_target_gets_its_own_words_and_rows_and_the_usgs_file(advise):
    record, page = advise(np.linspace(20, 0.01, 200), sizes(200, largest=4.2))
    assert "swarm advisory" in page and "aftershock advisory" not in page.lower()
    assert "5 or more" in page and "7 or more" not in page and "Next year" not in page
    assert "swarm" in record["injectableText"] and record["template"] == "Mainshock"
    assert record["model"]["parameters"]["magMain"] == 4.2
    assert record["observations"][0]["count"] == np.sum(sizes(200, 4.2) >= 2.95)
    assert [[row["magnitude"] for row in each["bins"]] for each in record["forecast"]] == [
        [3, 4, 5, 6, 7]
    ] * 4


def test_the_zone_widens_to_hold_a_wide_swarm(advise):
    record, _ = advise(np.linspace(20, 0.01, 300), sizes(300, largest=4.8), spread_km=9)
    assert 18 <= record["model"]["parameters"]["regionRadius"] <= 30


@pytest.mark.parametrize("days_before", [20.1, 0.5])
def test_a_shock_that_stands_out_is_a_mainshock_even_after_a_swarm(advise, days_before):
    days = np.append(np.linspace(20, 0.01, 200), days_before)
    record, page = advise(days, np.append(sizes(200, largest=4.2), 6.0))
    assert "Aftershock advisory" in page and "swarm" not in record["injectableText"]
