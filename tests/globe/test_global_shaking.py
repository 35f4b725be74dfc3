import pandas as pd
import pytest


def test_towns_on_either_side_of_a_seam_between_charts_shake_alike(belt):
    towns = pd.DataFrame({"lon": [1.5, 1.5, 90], "lat": [14.999, 15.001, 0]})
    south, north, remote = belt.shaking(towns, start="2001-01-01", months=12)["probability"]
    assert south == pytest.approx(north, rel=0.05) and 0 < remote < south / 100
