"""The simulated catalogs of `catalog.simulate`."""

import numpy as np
import pandas as pd
import pytest
import shapely
from studies import ROOT

from eepas_core.models.base.events import Thresholds
from eepas_core.models.simulated.aftershocks import etas_aftershocks
from eepas_core.models.simulated.catalog import simulate
from eepas_core.models.simulated.world import World
from eepas_core.pipeline.studies import resolve
from eepas_core.study.mappings import merged
from eepas_core.study.reading import read_settings


def simulated(file, changes=None):
    study = resolve(merged(read_settings(ROOT / file), changes or {}), None)
    return simulate(study)


def world(days):
    limits = Thresholds(m0=2.95, m_target=4.95, m_max=7.95, b_value=1.0, delay=50.0)
    return World(np.random.default_rng(1), shapely.box(-1e4, -1e4, 1e4, 1e4), days, limits)


def shocks(magnitude, count):
    return np.tile([[0.0], [magnitude], [0.0], [0.0]], count)


def test_a_study_from_the_first_release_simulates_the_catalog_that_it_did():
    stored = pd.read_parquet(ROOT / "tests/stored/format_1/simulated_catalog.parquet")
    pd.testing.assert_frame_equal(simulated("tests/stored/format_1/study.yaml"), stored)


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_demo_has_enough_testing_targets_whatever_its_seed(seed):
    catalog = simulated("config/config.yaml", {"catalog": {"simulate": {"seed": seed}}})
    in_region = catalog["longitude"].between(-24, -17) & catalog["latitude"].between(-43, -38)
    assert (in_region & (catalog["time"] >= "2012") & (catalog["magnitude"] >= 4.95)).sum() >= 40
    assert np.log10(np.e) / (catalog["magnitude"].mean() - 2.95) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("magnitude", [5.5, 7.0])
def test_large_shocks_trigger_as_much_as_the_generic_values_say(magnitude):
    """Page et al. (2016) give 10^(a + M − m) (t + 0.018)^−0.98 a day, with a = −2.42 ± 0.49."""
    month, count = world(30.0), int(10 ** (9.2 - magnitude))
    generation, total = shocks(magnitude, count), 0
    while generation.shape[1]:
        generation = etas_aftershocks(month, generation)
        total += generation.shape[1]
    mean_productivity = 10**-2.42 * np.exp((0.49 * np.log(10)) ** 2 / 2)
    generic = mean_productivity * (30.018**0.02 - 0.018**0.02) / 0.02 * 10 ** (magnitude - 2.95)
    assert total / count == pytest.approx(generic, rel=0.25)


def test_a_large_shocks_aftershocks_lie_along_its_rupture():
    _, _, x, y = etas_aftershocks(world(365.0), shocks(7.5, 1))
    places = np.c_[x, y][np.hypot(x, y) < 60]
    across, along = np.sqrt(np.linalg.eigvalsh(np.cov(places.T)))
    assert along == pytest.approx(97 / np.sqrt(12), rel=0.15) and across < along / 1.8
