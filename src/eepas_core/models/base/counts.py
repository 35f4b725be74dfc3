"""The distribution of the number of earthquakes that come."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # loads `special` on first use, so a job that does not need it is spared it

from eepas_core.arrays import Floats, Integers


class CountDistribution(ABC):
    mean: float

    @property
    @abstractmethod
    def at_least_one(self) -> float:
        """P(N ≥ 1)."""

    @abstractmethod
    def cumulative(self, level: float) -> Floats:
        """P(N ≤ 0), P(N ≤ 1), …, at least until it reaches that level."""

    def quantiles(self, levels: Sequence[float] | Floats) -> Integers:
        """For each level, the smallest n with P(N ≤ n) ≥ that level."""
        return np.searchsorted(self.cumulative(max(levels)), levels)

    def central(self, level: float) -> list[int]:
        """The fewest and the most that come, in that share of cases."""
        return self.quantiles([(1 - level) / 2, (1 + level) / 2]).tolist()

    def probabilities(self, until: float = 0.9999) -> Floats:
        """P(N = 0), P(N = 1), …, until they sum to that much."""
        cumulative = self.cumulative(until)
        return np.diff(cumulative[: np.searchsorted(cumulative, until + 1e-12) + 1], prepend=0)


@dataclass(frozen=True)
class Poisson(CountDistribution):
    mean: float

    @property
    def at_least_one(self) -> float:
        return -math.expm1(-self.mean)

    def cumulative(self, level: float) -> Floats:
        return scipy.special.pdtr(
            np.arange(int(self.mean + 12 * math.sqrt(self.mean) + 10)), self.mean
        )
