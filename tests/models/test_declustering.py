import numpy as np
import pytest

from eepas_core.models.base.events import Events
from eepas_core.models.declustering import design_effect, starts_sequence


def events_at(t, x, y):
    return Events(t=t, m=np.full(len(t), 5.0), x=x, y=y, in_region=np.full(len(t), True))


@pytest.mark.parametrize("copies", [1, 2, 5])
def test_the_design_effect_is_the_size_of_the_sequences(copies):
    random = np.random.default_rng(copies)
    t, x, y = np.repeat(random.uniform(0, [[8000], [300], [300]], (3, 1000)), copies, axis=1)
    assert design_effect(events_at(t, x, y), 8000) == pytest.approx(copies, rel=0.15)


def test_a_sequence_starts_after_90_quiet_days_within_50_km():
    t, x = np.array([0.0, 89, 100, 180]), np.array([0.0, 49, 100, 0])
    assert starts_sequence(events_at(t, x, 0 * x)).tolist() == [True, False, True, True]
