"""One window's forecast over the whole plane, in groups whose rates are uncertain together."""

from dataclasses import dataclass

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.catalog.outside import DEPTH_SCATTER_KM
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.etas.parent_kernels import DIRECT
from eepas_core.models.etas.rates import Etas
from eepas_core.models.etas.triggered import Triggered
from eepas_core.models.smoothing.rates import Smoothing
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.shaking.exceedance import DEPTHS_KM

_LAYERS_KM = (50, 120, 300)  # the depths at which parents are parted
_UNCERTAIN_SHOCKS = 4  # the less active ones are taken at their mean productivity


@dataclass(frozen=True, eq=False)
class Group:
    sources: Sources
    expected: Floats  # from m0 up, for each kernel
    variance: float = 0.0  # relative, beyond that which all aftershocks share
    parent_depth: float = np.nan  # km; NaN if there is no parent, or it has no depth

    def depth_shares(self, nearby: Floats) -> Floats:
        """As [depth of `DEPTHS_KM`, place], from the depths of each place's nearest earthquakes.

        Aftershocks keep to their parent's layer, even where it has had no earthquake before.
        """
        weights = np.ones(nearby.shape)
        if np.isfinite(self.parent_depth):
            nearby = np.c_[nearby, np.full(len(nearby), self.parent_depth)]
            weights = np.exp(-0.5 * ((nearby - self.parent_depth) / DEPTH_SCATTER_KM) ** 2)
        weights /= weights.sum(axis=1, keepdims=True)
        count, places = len(DEPTHS_KM), len(nearby)
        position = np.interp(nearby, DEPTHS_KM, np.arange(count))
        above = np.minimum(position.astype(int), count - 2)
        index, lower = above * places + np.arange(places)[:, None], weights * (position - above)
        shares = np.bincount(index.ravel(), (weights - lower).ravel(), count * places)
        shares += np.bincount(index.ravel() + places, lower.ravel(), count * places)
        return shares.reshape(count, places)


@dataclass(frozen=True, eq=False)
class WindowForecast:
    start: float
    steady: Group
    aftershocks: list[Group]
    # The shares of those two kinds that other events of the window trigger.
    later_of_steady: float
    later_of_aftershocks: float
    target_rates: TargetRates
    b_value: float | None = None

    @property
    def groups(self) -> list[Group]:
        return [self.steady, *self.aftershocks]

    def per_event(self, edges: Floats) -> Floats:
        """The earthquakes in each magnitude bin, for each one from m0 up."""
        starts, rates = np.array([self.start]), self.target_rates
        return rates.share_of_targets(starts) * rates.per_target(starts, edges, self.b_value)[0]


def window_forecast(
    model: Ensemble | Etas | Smoothing, etas: Etas | None, window: Floats
) -> WindowForecast:
    """`window` has the rows t1, t2. Smoothing's earthquakes cluster as those of `etas` do."""
    (start,), (end,) = window
    later = 1 - (end - start) / etas.parents.background_days(window).item() if etas else 0.0
    if isinstance(model, Smoothing):
        return WindowForecast(
            start, Group(*model.kernels(window)), [], later, 0, model.target_rates
        )
    future = model.continuations(window)
    sources, by_part = zip(*future.steady, strict=True)
    steady = Group(Sources.joined(list(sources)), np.concatenate(by_part))
    groups, of_aftershocks = _aftershocks(future.triggered, window, future.aftershock_weight)
    return WindowForecast(
        start, steady, groups, later, of_aftershocks, future.target_rates, future.b_value
    )


def _aftershocks(triggered: Triggered, window: Floats, weight: float) -> tuple[list[Group], float]:
    """The most active large shocks' own, the swarms', and all others. Also their later share."""
    parents, influence = triggered.parents, triggered.influence(window, weight)
    swarm_rows, of_swarms = triggered.swarms_by_event(window)
    in_swarms = np.zeros(len(influence.expected))
    in_swarms[2 * swarm_rows + DIRECT] = weight * of_swarms[:, 0]
    others = np.maximum(influence.expected - in_swarms, 0)
    direct = weight * triggered.direct_by_kernel(window).sum()
    later = max(1 - direct / others.sum(), 0) if others.any() else 0.0

    shock = np.append(np.full(len(parents.data.events), -1), parents.sequences.rupture.shock)
    shock = shock.repeat(2)  # of each source, or −1
    gamma_shape = parents.unlisted.posterior(parents.cut_offs(window))[1][:, 0]
    by_shock = np.bincount(shock + 1, others, len(gamma_shape) + 1)[1:]
    uncertain = np.argsort(-(by_shock**2) / gamma_shape)[:_UNCERTAIN_SHOCKS]
    kinds = [(others * (shock == each), 1 / gamma_shape[each]) for each in uncertain]
    kinds += [(others * ~np.isin(shock, uncertain), 0.0), (in_swarms, triggered.swarm_variance)]

    depth = parents.data.catalog["depth"].to_numpy(float)[parents.parent_rows].repeat(2)
    layer = np.where(np.isnan(depth), -1, np.digitize(depth, _LAYERS_KM))
    groups = []
    for expected, variance in kinds:
        for number in np.unique(layer[expected > 0]):
            rows = np.flatnonzero((expected > 0) & (layer == number))
            typical = float(np.average(depth[rows], weights=expected[rows]))
            groups.append(Group(influence.sources[rows], expected[rows], variance, typical))
    return groups, later
