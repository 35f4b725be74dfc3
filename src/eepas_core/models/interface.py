"""What a model is: it is fitted to a learning set, and gives expected numbers.

This module and the models' declarations import no numerical library, so that planning is quick.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from eepas_core.results.calls import Call, Node
from eepas_core.results.records import Real, Result
from eepas_core.study.section import Section
from eepas_core.study.study import Study

if TYPE_CHECKING:
    from eepas_core.kernels.special import Floats
    from eepas_core.models.query import Query
    from eepas_core.models.wiring import Wiring

WITHOUT = "_without_"  # joins the names of a model and of the part that is left out of it


def forecast_path(name: str, start: str) -> str:
    return f"{'ablations' if WITHOUT in name else 'forecasts'}/{name}/{start}.parquet"


class Fit(Result):
    """The record of `<model>.json`. Its `parameters` are all that a forecast takes from it."""

    parameters: Any
    warnings: list[str] = []


class LinearFit(Fit):
    log_likelihood: Real
    observed: int
    expected: Real
    frozen: bool
    converged: bool
    bounds_touched: dict[str, str]


class Forecaster(ABC):
    """Frozen parameters and a catalog."""

    @abstractmethod
    def rates(self, query: "Query") -> "Floats":
        """Expected numbers, as [window, cell, bin]. No window may see past its own start."""

    def variability(self, query: "Query") -> "Floats | float":
        """The variance of the count over its mean, as [window, cell], over all the query's bins."""
        return 1.0

    def without(self, part: str) -> "Forecaster":
        """The model put together again without one of its `ablations`. It gives one bin."""
        raise NotImplementedError

    @property
    def narrowest_km(self) -> float:
        """Pixels are outlined finely enough for a kernel of this width."""
        return math.inf

    @property
    def warnings(self) -> list[str]:
        """Known faults of these parameters on this catalog."""
        return []


@dataclass(frozen=True)
class Model:
    name: str
    label: str
    description: str  # a sentence for the report, which follows the label
    fit: Callable[["Wiring"], Call]  # gives a `Fit`
    forecaster: Callable[["Wiring", Node], Call]  # given that fit's parameters
    leads: bool = False  # of those that do, the last one in the registry heads what is shown
    is_carried: bool = True  # from a `frozen` run, rather than fitted anew
    needs: tuple[str, ...] = ()  # the models that it is built on
    ablations: tuple[str, ...] = ()  # parts that it is also scored without
    sections: Mapping[str, type[Section]] = field(default_factory=dict)  # its keys in the study
    settle: Callable[[Study], Study] = lambda study: study  # fills and checks what hangs together
