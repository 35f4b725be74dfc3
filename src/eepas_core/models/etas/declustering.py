"""Stochastic declustering: each event's probability of being background, and a draw by those.

The probability is φ = μ u / (μ u + g), where g is the rate that earlier events trigger at the
event. The background density u is a map of the events weighted by φ, so the two are found in turn.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.etas.background import declustered_map
from eepas_core.models.etas.rates import Etas

_ROUNDS = 5
_COLUMNS = ["time", "longitude", "latitude", "depth", "magnitude", "in_testing_region"]


def decluster(models: Mapping[str, Forecaster], seed: int = 0) -> pd.DataFrame:
    """A row for each precursor, with `background_probability`, and `is_background` as drawn."""
    if not isinstance(etas := models.get("etas"), Etas):
        raise InputError("Declustering needs ETAS. Add `etas` to `models`, and fit the study.")
    if not (isinstance(seed, int | np.integer) and seed >= 0):
        raise InputError(f"`seed` is {seed!r}, but must be a whole number from 0 up.")
    data = etas.parents.data
    is_listed = data.is_precursor & data.events.is_original
    table = data.catalog.loc[is_listed, _COLUMNS]
    table["background_probability"] = background_probabilities(etas)[is_listed]
    table = table.sort_values("time", kind="stable", ignore_index=True)
    draws = np.random.default_rng(seed).random(len(table))
    return table.assign(is_background=draws < table["background_probability"])


def background_probabilities(etas: Etas) -> Floats:
    data, mu = etas.parents.data, etas.parameters.mu
    triggered = etas.parents.sequences.triggered_at_events
    background = mu / data.outline.area
    for _ in range(_ROUNDS):
        probabilities = background / (background + triggered)
        background = mu * declustered_map(data.events, probabilities, etas.smoothing.map)
    return background / (background + triggered)
