"""The OpenQuake export holds our rates. `tests/openquake.sh` has a real OpenQuake read it."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from eepas_app.exports.openquake import LOGIC_TREE, Ruptures, write_openquake
from eepas_core import Forecast, InputError
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.region.grid import Grid

CRUST = Ruptures(DepthRange(0, 40))


def invented(edges=(5, 5.5, 6)):
    """Three pixels across the antimeridian, of which the second has no rate."""
    grid = Grid(0.5, np.array([179.0, 179.5, -180.0]), np.full(3, -17.0), np.array(edges, float))
    rates = np.array([[0.2, 0.1], [0, 0], [0.04, 0.0]])
    return Forecast("etas", "2020-01-01", "2020-04-01", grid, rates, simulated=True)


def numbers(path, tag):
    found = ElementTree.parse(path).iterfind(f".//{{*}}{tag}")
    return [float(word) for element in found for word in element.text.split()]


def test_rates_are_yearly_at_the_centres_of_pixels_and_bins(tmp_path):
    write_openquake([(invented(), 1)], tmp_path, CRUST)
    path = tmp_path / "source_model_etas.xml"
    assert numbers(path, "posList") == [-179.75, -16.75, 179.25, -16.75]
    assert numbers(path, "occurRates") == pytest.approx(np.r_[0.04, 0, 0.2, 0.1] * 365.25 / 91)
    assert (numbers(path, "min_mag"), numbers(path, "bin_width")) == ([5.25] * 2, [0.5] * 2)
    assert "SIMULATED" in path.read_text()
    assert (tmp_path / "README.txt").read_text().count("This is assumed") == 2


def test_a_narrower_last_bin_keeps_its_own_centre(tmp_path):
    write_openquake([(invented((5, 5.5, 5.7)), 1)], tmp_path, CRUST)
    assert numbers(tmp_path / "source_model_etas.xml", "magnitudes") == [5.25, 5.6] * 2


def test_weights_sum_to_one_as_written(tmp_path):
    branches = [(replace(invented(), model=name), 2) for name in ("etas", "eepas", "ppe")]
    write_openquake(branches, tmp_path, CRUST)
    assert numbers(tmp_path / LOGIC_TREE, "uncertaintyWeight") == [0.333333, 0.333334, 0.333333]
    assert len(list(tmp_path.glob("source_model_*.xml"))) == 4


def test_a_slab_gets_its_own_depths(tmp_path):
    write_openquake([(invented(), 1)], tmp_path, Ruptures(DepthRange(70, 300)))
    path = tmp_path / "source_model_etas.xml"
    assert (numbers(path, "upperSeismoDepth")[0], numbers(path, "lowerSeismoDepth")[0]) == (70, 300)
    assert 'hypoDepth depth="185"' in path.read_text()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"depths": [(50, 1)]}, "outside the study's, 0 to 40 km"),
        ({"depths": [(5, 1), (9, -1)]}, "weight must be a number above 0"),
        ({"mechanisms": [((10, 120, 0), 1)]}, "no mechanism"),
        ({"aspect_ratio": 0}, "aspect ratio"),
    ],
)
def test_impossible_ruptures_are_refused_before_any_file(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        write_openquake([(invented(), 1)], tmp_path, replace(CRUST, **changes))
    assert not list(tmp_path.iterdir())
