"""The outlook as the report reads it, which needs no model."""

import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.records import Real, Result


class Outlook(Result):
    """For the whole grid, by model."""

    start: str
    end: str
    expected: dict[str, Real]
    probability: dict[str, Real]  # of at least one


def components_of(model: str, by_component: pd.DataFrame) -> dict[str, Floats]:
    """A model's rate in each pixel, by component. Empty if its rate is not split."""
    own = (column for column in by_component if column.startswith(f"{model}."))
    return {column.removeprefix(f"{model}."): by_component[column].to_numpy() for column in own}
