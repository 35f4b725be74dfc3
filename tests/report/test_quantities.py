"""The few quantities that the figures compute for themselves."""

import numpy as np
import pytest

from eepas_app.figures.counts import band_on_grid
from eepas_app.figures.mainshocks import cumulative_anomaly, events_of
from eepas_app.figures.scaling import prediction_half_width
from eepas_core.models.eepas.records import Band


def test_the_prediction_band_of_five_points_covers_a_new_one_95_times_in_100():
    x, at = np.array([4.0, 4.2, 4.5, 4.6, 5.0]), np.array([5.2])
    noise = np.random.default_rng(1).normal(size=(6, 20_000))
    (slope, intercept), squares, *_ = np.polyfit(x, noise[:5], 1, full=True)
    half_widths = prediction_half_width(at, x, 1.0) * np.sqrt(squares / 3)
    covered = np.abs(noise[5] - intercept - slope * at) < half_widths
    assert covered.mean() == pytest.approx(0.95, abs=0.005)


def test_the_drawn_anomaly_is_lowest_at_the_onset_that_the_search_found(results):
    assert results.clearest_identifications
    for psi in results.clearest_identifications:
        box = events_of(psi, results.psi_events())
        time, anomaly = cumulative_anomaly(psi, box)
        onset = time[anomaly.argmin()]
        assert anomaly[[0, -1]] == pytest.approx(0, abs=1e-9)
        assert time[-1] - onset == pytest.approx(psi["T_P_years"])
        largest = box["magnitude_unrounded"][box["year"] >= onset].nlargest(3)
        assert largest.mean() == pytest.approx(psi["M_P"])


def test_the_count_band_is_scaled_from_the_region_to_the_grid():
    band = Band(expected=[2, 0], low=[1, 0], high=[3, 0])
    low, high = band_on_grid(band, np.array([1.0, 0.0]))
    assert (low.tolist(), high.tolist()) == ([0.5, 0], [1.5, 0])
