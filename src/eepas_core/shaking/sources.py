"""One window's forecast over the whole plane, in groups whose rates are uncertain together."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from eepas_core.arrays import Floats, Integers
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.etas.parent_kernels import DIRECT
from eepas_core.models.etas.rates import Etas
from eepas_core.models.etas.triggered import Triggered
from eepas_core.models.smoothing.rates import Smoothing
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas

_LAYERS_KM = (50, 120, 300)  # the depths at which parents are parted
_UNCERTAIN_SHOCKS = 4  # the others are taken at their mean productivity
_NEAR_KM = 100.0  # beyond it, a shock matters ever less to a site


@dataclass(frozen=True, eq=False)
class Group:
    sources: Sources
    expected: Floats  # from m0 up, for each kernel
    later: float  # the share of them that other events of the window trigger
    variance: float = 0.0  # relative, beyond that which all aftershocks share
    parent_depth: float | None = None  # km


@dataclass(frozen=True, eq=False)
class Aftershocks:
    """Of the known events. The first five arrays are by kernel."""

    sources: Sources
    of_parents: Floats  # expected, from m0 up
    of_swarms: Floats
    depth: Floats  # of the parent
    shock: Integers  # its number among the large shocks, or −1
    shock_places: Floats  # rows x, y
    shock_variance: Floats  # relative, of each one's productivity
    swarm_variance: float
    later: float

    @classmethod
    def of(cls, triggered: Triggered, window: Floats, weight: float) -> Self:
        parents, influence = triggered.parents, triggered.influence(window, weight)
        rows, by_event = triggered.swarms_by_event(window)
        of_swarms = np.zeros(len(influence.expected))
        of_swarms[2 * rows + DIRECT] = weight * by_event[:, 0]
        of_parents = np.maximum(influence.expected - of_swarms, 0)
        direct, sequences = weight * triggered.direct_by_kernel(window).sum(), parents.sequences
        shock = np.append(np.full(len(parents.data.events), -1), sequences.rupture.shock)
        return cls(
            sources=influence.sources,
            of_parents=of_parents,
            of_swarms=of_swarms,
            depth=parents.data.catalog["depth"].to_numpy(float)[parents.parent_rows].repeat(2),
            shock=shock.repeat(2),
            shock_places=np.array([sequences.shocks.x, sequences.shocks.y]),
            shock_variance=1 / parents.unlisted.posterior(parents.cut_offs(window))[1][:, 0],
            swarm_variance=triggered.swarm_variance,
            later=max(1 - direct / of_parents.sum(), 0) if of_parents.any() else 0.0,
        )

    def groups(self, sites: Floats) -> list[Group]:
        """Those of the shocks that matter most to the sites, of the swarms, and all others."""
        count = len(self.shock_variance)
        km = KDTree(atlas.positions(*sites)).query(atlas.positions(*self.shock_places))[0]
        matter = np.bincount(self.shock + 1, self.of_parents, count + 1)[1:]
        matter = matter / (1 + (km / _NEAR_KM) ** 2)
        uncertain = np.argsort(-(matter**2) * self.shock_variance)[:_UNCERTAIN_SHOCKS]
        kinds = [(self.of_parents * (self.shock == j), self.shock_variance[j]) for j in uncertain]
        kinds += [(self.of_parents * ~np.isin(self.shock, uncertain), 0.0)]
        kinds += [(self.of_swarms, self.swarm_variance)]

        layer, groups = np.where(np.isnan(self.depth), -1, np.digitize(self.depth, _LAYERS_KM)), []
        for expected, variance in kinds:
            for number in np.unique(layer[expected > 0]):
                rows = np.flatnonzero((expected > 0) & (layer == number))
                depth = (
                    np.average(self.depth[rows], weights=expected[rows]) if number >= 0 else None
                )
                groups.append(
                    Group(self.sources[rows], expected[rows], self.later, variance, depth)
                )
        return groups


@dataclass(frozen=True, eq=False)
class WindowForecast:
    start: float
    steady: Group
    target_rates: TargetRates
    b_value: float | None = None
    aftershocks: Aftershocks | None = None

    @classmethod
    def of(cls, model: Ensemble | Etas | Smoothing, etas: Etas | None, window: Floats) -> Self:
        """`window` has the rows t1, t2. Smoothing's earthquakes cluster as those of `etas` do."""
        (start,), (end,) = window
        later = 1 - (end - start) / etas.parents.background_days(window).item() if etas else 0.0
        if isinstance(model, Smoothing):
            return cls(start, Group(*model.kernels(window), later), model.target_rates)
        future = model.continuations(window)
        sources, by_part = zip(*future.steady, strict=True)
        steady = Group(Sources.joined(list(sources)), np.concatenate(by_part), later)
        aftershocks = Aftershocks.of(future.triggered, window, future.aftershock_weight)
        return cls(start, steady, future.target_rates, future.b_value, aftershocks)

    def groups(self, sites: Floats) -> list[Group]:
        """The steady rate comes first."""
        return [self.steady, *(self.aftershocks.groups(sites) if self.aftershocks else [])]

    def per_event(self, edges: Floats) -> Floats:
        """The earthquakes in each magnitude bin, for each one from m0 up."""
        starts, rates = np.array([self.start]), self.target_rates
        return rates.share_of_targets(starts) * rates.per_target(starts, edges, self.b_value)[0]
