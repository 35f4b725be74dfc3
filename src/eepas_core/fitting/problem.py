"""One maximisation: what is maximised, over which parameters, inside which box."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eepas_core.fitting.priors import Priors
from eepas_core.kernels.special import Floats, Integers
from eepas_core.models.eepas import NAMES, EepasParameters
from eepas_core.models.likelihood import Likelihood

Bounds = dict[str, list[float]]

_IS_LOG = np.array([name.startswith("sigma") for name in NAMES])
# Steps that change ln L by about as much as each other, in the order of NAMES.
_STEPS = np.array([0.3, 0.1, 0.5, 0.3, 0.1, 0.5, 0.1, 0.4, 0.2])
_SMALLEST_MU = 1e-9  # at 0, a target with no precursor has no rate and ln L no gradient


@dataclass(frozen=True, eq=False)
class Problem:
    """Optimisers see coordinates: the free parameters, σs as logarithms, scaled to be alike."""

    likelihood: Likelihood
    priors: Priors | None
    start: Floats  # all nine parameters
    free: tuple[str, ...]
    bounds: Bounds

    @cached_property
    def indices(self) -> Integers:
        return np.array([NAMES.index(name) for name in self.free], np.int64)

    @cached_property
    def limits(self) -> Floats:
        """The lowest and highest values (rows) of all nine parameters."""
        limits = np.array([self.bounds[name] for name in NAMES], float).T
        limits[0, -1] = max(limits[0, -1], _SMALLEST_MU)
        return limits

    @cached_property
    def box(self) -> Floats:
        """The lowest and highest coordinates (rows)."""
        return np.array([self.coordinates(limit) for limit in self.limits])

    def coordinates(self, values: Floats) -> Floats:
        inside = np.clip(values, *self.limits)
        return (np.log(inside, out=inside, where=_IS_LOG) / _STEPS)[self.indices]

    def values(self, coordinates: Floats) -> Floats:
        scaled, values = coordinates * _STEPS[self.indices], self.start.copy()
        np.exp(scaled, out=scaled, where=_IS_LOG[self.indices])
        low, high = self.limits[:, self.indices]
        values[self.indices] = np.minimum(np.maximum(scaled, low), high)
        return values

    def objective(self, values: Floats) -> Floats:
        """The jet of ln L, plus the log prior if there is one."""
        jet = self.likelihood(EepasParameters.from_array(values)).log_likelihood
        return jet + self.priors.log_density(values) if self.priors else jet

    def loss(self, coordinates: Floats) -> tuple[float, Floats]:
        values = self.values(coordinates)
        jet = self.objective(values)
        return -jet[0], -(jet[1:] * _STEPS * np.where(_IS_LOG, values, 1))[self.indices]
