import pandas as pd
import pytest


def test_towns_on_either_side_of_a_seam_between_charts_shake_alike(belt):
    towns = pd.DataFrame({"lon": [1.5, 1.5, 90], "lat": [14.999, 15.001, 0]})
    south, north, remote = belt.shaking(towns, start="2001-01-01", months=12)["probability"]
    assert south == pytest.approx(north, rel=0.05) and 0 < remote < south / 100


def test_the_ensembles_kernels_hold_its_rate_far_from_any_earthquake(belt):
    """By this equation, every earthquake within 200 km counts."""
    remote, year = pd.DataFrame({"lon": [90], "lat": [3]}), {"start": "2001-01-01", "months": 12}
    table = belt.shaking(remote, equation=lambda m, km, _: (5.5 + (200 - km) / 20, 1), **year)
    circle = belt.probability(90, 3, radius_km=200, magnitude=5, **year)
    assert table["expected"].item() == pytest.approx(circle["expected"]["ensemble"], rel=0.1)
