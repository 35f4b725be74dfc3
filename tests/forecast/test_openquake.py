"""The OpenQuake export holds our rates. `tests/openquake.sh` has a real OpenQuake read it."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from eepas_app.exports.openquake import LOGIC_TREE, Exported, write_openquake
from eepas_app.exports.ruptures import Ruptures
from eepas_core import Forecast, InputError
from eepas_core.forecast.branches import Uncertainty
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.models.depths import DepthsByPlace
from eepas_core.region.grid import Grid

CRUST = Ruptures(DepthRange(0, 40))
CERTAIN, YEARS = Uncertainty(*np.array([[1.0], [1], [9]])), 91 / 365.25


def invented(edges=(5, 5.5, 6)):
    """Three pixels across the antimeridian, of which the second has no rate."""
    grid = Grid(0.5, np.array([179.0, 179.5, -180.0]), np.full(3, -17.0), np.array(edges, float))
    rates = np.array([[0.2, 0.1], [0, 0], [0.04, 0.0]])
    return Forecast("etas", "2020-01-01", "2020-04-01", grid, rates, simulated=True)


def depths_at(longitudes, depths):
    return DepthsByPlace.of_hypocentres(
        longitudes, np.full(len(depths), -16.75), np.array(depths, float)
    )


def export(folder, forecasts=None, ruptures=CRUST, uncertainty=CERTAIN, by_place=None):
    models = [Exported(forecast, 2, uncertainty) for forecast in forecasts or [invented()]]
    return write_openquake(
        models, folder, ruptures, by_place or replace(depths_at([0], [10]), is_assumed=True)
    )


def numbers(path, tag):
    found = ElementTree.parse(path).iterfind(f".//{{*}}{tag}")
    return [float(word) for element in found for word in element.text.split()]


def test_rates_are_yearly_at_the_centres_of_pixels_and_bins(tmp_path):
    export(tmp_path)
    path = tmp_path / "source_model_etas.xml"
    assert numbers(path, "posList") == [-179.75, -16.75, 179.25, -16.75]
    assert numbers(path, "occurRates") == pytest.approx(np.r_[0.04, 0, 0.2, 0.1] * 365.25 / 91)
    assert (numbers(path, "min_mag"), numbers(path, "bin_width")) == ([5.25] * 2, [0.5] * 2)
    assert "SIMULATED" in path.read_text()
    assert (tmp_path / "README.txt").read_text().count("This is assumed") == 2


def test_a_narrower_last_bin_keeps_its_own_centre(tmp_path):
    export(tmp_path, [invented((5, 5.5, 5.7))])
    assert numbers(tmp_path / "source_model_etas.xml", "magnitudes") == [5.25, 5.6] * 2


def test_weights_sum_to_one_as_written(tmp_path):
    export(tmp_path, [replace(invented(), model=name) for name in ("etas", "eepas", "ppe")])
    assert numbers(tmp_path / LOGIC_TREE, "uncertaintyWeight") == [0.333333, 0.333334, 0.333333]
    assert len(list(tmp_path.glob("source_model_*.xml"))) == 4


def sources(path):
    """Each one's tectonic region, scaling relation, layer, hypocentres and yearly rate."""
    return [
        (
            group.get("tectonicRegion"),
            source.findtext("{*}magScaleRel"),
            tuple(
                float(source.findtext(f".//{{*}}{end}SeismoDepth")) for end in ("upper", "lower")
            ),
            [float(each.get("depth")) for each in source.iterfind(".//{*}hypoDepth")],
            pytest.approx(sum(map(float, source.findtext(".//{*}occurRates").split())) * YEARS),
        )
        for group in ElementTree.parse(path).iterfind(".//{*}sourceGroup")
        for source in group
    ]


def test_a_slab_is_exported_as_a_slab_where_the_catalog_has_it(tmp_path):
    """Under the first pixel, a quarter of the events are in it. The third has only crust."""
    by_place = depths_at([179.25] * 20 + [180.25] * 20, [235] * 5 + [8] * 15 + [-1, 12, 12, 30] * 5)
    lines = export(tmp_path, ruptures=Ruptures(DepthRange(-20, 700)), by_place=by_place)
    assert sources(tmp_path / "source_model_etas.xml") == [
        ("Active Shallow Crust", "WC1994", (0, 50), [8], 0.225),
        ("Active Shallow Crust", "WC1994", (0, 50), [0, 12, 30], 0.04),
        ("Subduction IntraSlab", "StrasserIntraslab", (205, 265), [235], 0.075),
    ]
    assert any("22.1% of the rate is in 'Subduction IntraSlab'" in line for line in lines)


def test_a_given_depth_in_a_slab_is_no_shallow_crust(tmp_path):
    export(tmp_path, ruptures=Ruptures(DepthRange(220, 300), depths=[(235, 1)]))
    kinds = {source[:3] for source in sources(tmp_path / "source_model_etas.xml")}
    assert kinds == {("Subduction IntraSlab", "StrasserIntraslab", (220, 265))}


def test_the_mean_of_the_branches_is_the_forecast(tmp_path):
    unsure = Uncertainty(np.array([0.5, 1, 1.5]), np.array([0.9, 1, 1.1]), np.array([5.3, 7, 9]))
    export(tmp_path, uncertainty=unsure)
    files = [
        e.text for e in ElementTree.parse(tmp_path / LOGIC_TREE).iterfind(".//{*}uncertaintyModel")
    ]
    rates = {file[18:-4]: np.array(numbers(tmp_path / file, "occurRates")) for file in files}
    mean = np.dot(numbers(tmp_path / LOGIC_TREE, "uncertaintyWeight"), list(rates.values()))
    assert len(rates) == 27
    assert mean == pytest.approx(
        numbers(tmp_path / "source_model_etas.xml", "occurRates"), rel=1e-4
    )

    def larger_over_smaller(b, corner):
        return np.divide(*rates[f"rate-mid_b-{b}_corner-{corner}"][[3, 2]])

    assert rates["rate-high_b-mid_corner-mid"] == pytest.approx(
        3 * rates["rate-low_b-mid_corner-mid"], rel=1e-4
    )
    steeper = larger_over_smaller("high", "high") / larger_over_smaller("low", "high")
    assert steeper == pytest.approx(10 ** (-0.2 * 0.5), rel=1e-3)
    assert larger_over_smaller("mid", "low") < larger_over_smaller("mid", "high")


def test_branches_narrow_as_the_targets_grow(small):
    forecasters, limits = small.forecasters("sup", "smoothing"), small.learning.thresholds
    early, late = (
        Uncertainty.of(forecasters, "smoothing", limits, (f"{year}-01-01", f"{year + 1}-01-01"))
        for year in (1975, 2012)
    )
    assert np.ptp(late.rate) < np.ptp(early.rate) and np.ptp(late.b) < np.ptp(early.b)
    assert late.b[0] < 1 < late.b[2] and (np.diff(late.corner) > 0).all()
    untapered = Uncertainty.of(
        forecasters, "sup", limits, ("2012-01-01", "2013-01-01"), ["b", "corner"]
    )
    assert list(map(len, untapered)) == [1, 3, 1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"depths": [(50, 1)]}, "outside the study's, 0 to 40 km"),
        ({"depths": [(5, 1), (9, -1)]}, "weight must be a number above 0"),
        ({"depths": [(5, 1), (9, 1e-9)]}, "under a millionth"),
        ({"mechanisms": [((10, 120, 0), 1)]}, "no mechanism"),
        ({"aspect_ratio": 0}, "aspect ratio"),
        ({"scaling_relation": "WC94"}, "Choose from WC1994"),
        ({"tectonic_region": " "}, "no tectonic region"),
        ({"limits": DepthRange(-9, -1)}, "no room"),
    ],
)
def test_impossible_ruptures_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        replace(CRUST, **changes)


@pytest.mark.parametrize(
    ("forecasts", "words"),
    [
        ([invented(), replace(invented(), model="own", rates=np.zeros((3, 2)))], "no earthquake"),
        ([invented((-1, -0.5, 0))], "no magnitude below 0"),
        ([replace(invented(), model=f"own{n}") for n in range(184)], "takes 183"),
    ],
)
def test_what_the_engine_would_refuse_is_refused_before_any_file(tmp_path, forecasts, words):
    with pytest.raises(InputError, match=words):
        export(tmp_path, forecasts)
    assert not list(tmp_path.iterdir())
