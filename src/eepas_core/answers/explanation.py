"""Why a model expects what it does: its components, and the past earthquakes behind them."""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.forecast.background import listed
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.halos import original_rows
from eepas_core.models.base.query import Query
from eepas_core.models.eepas.rates import Eepas

KINDS = ("precursors", "aftershocks")


def explanation(forecaster: Forecaster, query: Query, data: Dataset) -> pd.DataFrame:
    """What `Model.explain` returns, for a query of one window and one cell."""
    with threadpool_limits(1):
        components = {name: rate.item() for name, rate in forecaster.components(query).items()}
        by_kind = _added_by_each_event(forecaster, query, len(data.listing))
    originals, nothing = original_rows(data.listing), np.zeros(len(data.listing))
    added = np.array([np.bincount(originals, by_kind.get(kind, nothing)) for kind in KINDS])
    largest_first = np.argsort(-added, axis=None, kind="stable")[: np.count_nonzero(added > 0)]
    kinds, rows = np.unravel_index(largest_first, added.shape)
    total = sum(components.values())
    table = listed(data, rows).assign(
        expected=added[kinds, rows], share=added[kinds, rows] / total, kind=np.array(KINDS)[kinds]
    )
    table.attrs["components"] = dict.fromkeys(["long_term", *KINDS], 0.0) | components
    return table


def _added_by_each_event(forecaster: Forecaster, query: Query, events: int) -> dict[str, Floats]:
    if isinstance(forecaster, Eepas):  # its kernels are Gaussian, which an `Influence`'s are not
        by_precursor = forecaster.by_precursor(query)
        return {"precursors": np.pad(by_precursor, (0, events - len(by_precursor)))}
    added = {}
    for kind, influence in forecaster.influences(query.windows, query.edges).items():
        by_kernel = influence.expected * influence.sources.mass_in(query.cells)
        added[kind] = np.bincount(influence.rows, by_kernel, events).astype(float)
    return added
