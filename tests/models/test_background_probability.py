"""Stochastic declustering, on a simulated catalog whose background events are known."""

import numpy as np
import pandas as pd
import pytest
from etas_catalogs import TRUTH, as_study, simulated

from eepas_catalog.errors import InputError
from eepas_catalog.reader import read_catalog
from eepas_core.models.etas.declustering import decluster


@pytest.fixture(scope="module")
def known():
    """The fitted ETAS, and the days of the background events, which are simulated first."""
    events, count = simulated(0), np.random.default_rng(0).poisson(TRUTH.mu * 14_610)
    return {"etas": as_study(events).forecaster("etas")}, events[0, :count]


def test_the_probabilities_are_calibrated(known):
    models, background_days = known
    events = decluster(models)
    times = np.datetime64("1970-01-01", "us") + (background_days * 86_400e6).astype("m8[us]")
    truth, stated = events["time"].isin(times), events["background_probability"]
    assert 0.3 < truth.mean() < 0.6 and stated.mean() == pytest.approx(truth.mean(), abs=0.03)
    bands = pd.cut(stated, [0, 0.1, 0.4, 0.7, 1])
    assert (truth - stated).groupby(bands, observed=True).mean().abs().max() < 0.06
    assert ((stated > 0.5) == truth).mean() > 0.8


def test_a_draw_follows_its_seed_and_is_steady_in_time(known):
    first, again, other = (decluster(known[0], seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)
    by_month = [
        each.resample("30D", on="time").size() for each in (first, first.query("is_background"))
    ]
    clustered, declustered = (counts.var() / counts.mean() for counts in by_month)
    assert declustered < 1.3 and clustered > 2


def test_it_needs_etas_and_a_whole_seed(known):
    with pytest.raises(InputError, match="needs ETAS"):
        decluster({})
    with pytest.raises(InputError, match="seed"):
        decluster(known[0], -1)


def test_a_run_writes_the_probabilities_and_a_draw_that_reads_back(finished_study):
    events = pd.read_parquet(finished_study / "declustered.parquet")
    assert len(events) == len(pd.read_parquet(finished_study / "catalog.parquet"))
    drawn, path = events[events["is_background"]], finished_study / "declustered.csv"
    read = read_catalog(path).events
    for column in ("time", "magnitude"):
        assert read[column].tolist() == drawn[column].tolist()
    assert "SIMULATED" in path.read_text()
