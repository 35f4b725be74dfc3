"""ETAS around one place, with the world model standing in for the years that the catalog lacks.

A study's ETAS takes its map, its mean rate and each shock's setting from a long catalog. These
classes take them from the world model, and leave all the rest as it is.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eepas_core.arrays import Floats
from eepas_core.kernels.etas import AGES
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE
from eepas_core.models.base.query import Query
from eepas_core.models.base.target_rates import TargetRates, prior_targets_of_law
from eepas_core.models.completeness import rupture_length_km
from eepas_core.models.depths import DepthsByPlace
from eepas_core.models.etas.gaps import SIZES, Sequence
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.etas.parent_kernels import ParentKernels
from eepas_core.models.etas.parents import PastEvents
from eepas_core.models.etas.rates import Etas
from eepas_core.models.etas.sequences import Sequences
from eepas_core.models.etas.simulation import Continuations
from eepas_core.models.etas.triggered import Triggered
from eepas_core.models.etas.unlisted import Unlisted
from eepas_core.models.smoothing.map import SmoothedMap, SmoothingParameters
from eepas_core.models.smoothing.rates import Smoothing
from eepas_core.models.spatial.cells import point_cells
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.models.swarms.activity import NO_LEARNING, LocalActivity
from eepas_core.world.model import M_SMALL, M_TARGET, WorldModel
from eepas_core.world.sphere import Disc

_MOST_STOOD_FOR = 0.55  # units of magnitude under a catalog's cut
FORESHOCK_DAYS, _FORESHOCK_MARGIN_KM, _MOST_FORESHOCKS = 3.0, 30.0, 5
# The mean factor for foreshocks, from `benchmarks/world_constants.py`. It serves for a shock that
# opens its catalog, since nothing is known of the days before.
_UNKNOWN_FORESHOCKS, _SECOND = 1.1, 1 / 86_400
_NEAR_KERNELS_KM = 600.0  # beyond the disc
_BLUR_KM, _USUAL_DENSITY, _DENSITY_RANGE = 15.0, 5e-8, (0.05, 10.0)  # of the world's rate, per km²
_DRAWS = 60_000  # of the map's depths
_MOST_PRIOR_TARGETS = 20.0
_LOCAL_M0, _LOCAL_LOCATION_KM = 2.95, 1.5  # a local network's catalog, and its d₀
# The fit sees no parent under `M_TARGET`, and gives the aftershocks of those to the large shocks.
_WITH_SMALLER_PARENTS = 0.75  # chosen by `benchmarks/world_constants.py`
_LARGEST_FUTURE_PARENT, _MOST_BRANCHING = 8.0, 0.8
SMOOTHING = SmoothingParameters(
    neighbours=2,
    min_width_km=6,
    memory_years=20,
    known_until=np.inf,
    width_share=15**-0.5,
    rank_factor=5,
    max_elongation=6,
)


@dataclass(frozen=True, eq=False)
class WorldMap(SmoothedMap):
    """Its shares are of the whole world's rate, and not of that in R."""

    world: WorldModel
    disc: Disc

    @cached_property
    def long_term(self) -> tuple[Sources, pd.DataFrame]:
        return self.world.map_around(self.disc)

    def shares(self, query: Query) -> Floats:
        return self.long_term[0].sum_over(self.kernel_shares(query.windows), query.cells)

    def kernel_shares(self, windows: Floats) -> Floats:
        return np.repeat(self.long_term[1][["share"]].to_numpy(), windows.shape[1], axis=1)

    @cached_property
    def sources(self) -> Sources:
        """Each event takes the width and the strike of the map's nearest kernel."""
        events, (kernels, _) = self.data.events, self._near
        nearest = KDTree(np.c_[kernels.x, kernels.y]).query(np.c_[events.x, events.y])[1]
        return replace(kernels[nearest], x=events.x, y=events.y)

    @cached_property
    def at_events(self) -> Floats:
        """The density per km², blurred so that no one sequence makes a peak of its own."""
        events, (kernels, shares) = self.data.events, self._near
        kernels = replace(kernels, d=kernels.d + _BLUR_KM)
        return kernels.sum_over(shares[:, None], point_cells(events.x, events.y))[0]

    @property
    def relative_density(self) -> Floats:
        """At each event, over that of a usual plate boundary."""
        return np.clip(self.at_events / _USUAL_DENSITY, *_DENSITY_RANGE)

    @cached_property
    def productivity(self) -> Floats:
        """The factor of each event's place and depth."""
        return self.world.productivity(self.data.catalog)

    @cached_property
    def _near(self) -> tuple[Sources, Floats]:
        kernels, table = self.long_term
        km = np.hypot(kernels.x, kernels.y)
        rows = np.flatnonzero(km <= max(self.disc.radius_km, km.min()) + _NEAR_KERNELS_KM)
        return kernels[rows], table["share"].to_numpy()[rows]


@dataclass(frozen=True, eq=False)
class WorldSmoothing(Smoothing):
    map: WorldMap

    def kernels(self, window: Floats) -> tuple[Sources, Floats]:
        events = self.target_rates.events_per_day(window[0]) * (window[1] - window[0])
        return self.map.long_term[0], events * self.map.kernel_shares(window)[:, 0]

    def depths(self, before: float) -> DepthsByPlace:
        """Those of the map's kernels, drawn evenly by their shares, and of the listed events."""
        kernels, data = self.map.world.kernels, self.map.data
        shares = kernels["share"].to_numpy().cumsum()
        drawn = np.searchsorted(shares / shares[-1], (np.arange(_DRAWS) + 0.5) / _DRAWS)
        listed = data.catalog[data.events.t < before].dropna(subset="depth")
        columns = ["longitude", "latitude", "depth"]
        sample = np.vstack([kernels[columns].to_numpy()[drawn], listed[columns].to_numpy(float)])
        return DepthsByPlace.of_hypocentres(*sample.T)


@dataclass(frozen=True, eq=False, kw_only=True)
class WorldRates(TargetRates):
    world: WorldModel
    near_km: float = np.inf  # from the centre; farther off, the catalog may be another network's

    def targets_per_day(self, starts: Floats) -> Floats:
        return np.full(len(starts), self.world.laws.per_day)

    def events_per_day(self, starts: Floats) -> Floats:
        return self.targets_per_day(starts) / self.share_of_targets(starts)

    def share_of_targets(self, starts: Floats) -> Floats:
        """That of the events which came while the catalog was complete, shrunk to the usual one.

        Agencies' magnitudes differ, so a rich sequence says best how its small events relate to its
        large ones. The largest event is left out, since it is why anybody asks.
        """
        events, limits = self.data.events, self.thresholds
        mc = self.data.completeness.at(events.t, limits.m0) if self.mc is None else self.mc
        counts = (mc <= limits.m0 + TOLERANCE) & (events.t < starts[:, None])
        counts &= np.hypot(events.x, events.y) < self.near_km
        targets = np.sum(counts & (events.m >= M_TARGET), axis=1)
        largest, prior = targets.clip(max=1), min(prior_targets_of_law(limits), _MOST_PRIOR_TARGETS)
        usual = usual_share_of_targets(self.world, limits.m0)
        return (targets - largest + prior) / (counts.sum(axis=1) - largest + prior / usual)


def usual_share_of_targets(world: WorldModel, m0: float) -> float:
    """Among the events from m0 up. A global catalog's body-wave magnitudes have a steeper law."""
    laws = world.laws
    by_law = 10 ** (-laws.b_value * (M_TARGET - np.array([m0, M_SMALL])))
    is_global = np.interp(m0, (_LOCAL_M0, M_SMALL, M_TARGET), (0, 1, 0))
    return float(by_law[0] * (laws.share_of_targets / by_law[1]) ** is_global)


def is_cut_high(data: Dataset, m0: float) -> bool:
    """Whether the catalog's events are too few to stand for the smaller ones that it leaves out."""
    return bool(data.completeness.at(data.events.t[-1], m0) > m0 + _MOST_STOOD_FOR)


def covered_from(data: Dataset) -> float:
    return max((end for _, end in data.holes), default=0)


def covered_days(data: Dataset) -> float:
    """How long the catalog has been kept, up to its last event here."""
    return max(float(data.events.t[-1]) - covered_from(data), 0)


def of_ordinary_events(factor: Floats) -> Floats:
    """A place's factor is learned from large shocks. In full, it would let cascades run away."""
    return np.minimum(factor, np.sqrt(factor))


@dataclass(frozen=True, eq=False)
class WorldPast(PastEvents):
    smoothed: WorldMap

    def productivity(self, p: EtasParameters) -> Floats:
        return super().productivity(p) * of_ordinary_events(self.smoothed.productivity)

    @property
    def _stood_for(self) -> Floats:
        return super()._stood_for * (not is_cut_high(self.smoothed.data, self.limits.m0))

    @cached_property
    def foreshocks(self) -> Floats:
        """For each large shock, the events of target size near it in the days before."""
        events = self.events
        targets, counts = events[events.m >= M_TARGET], []
        for t, m, x, y in zip(*events[self.is_large].points, strict=True):
            before = targets[slice(*targets.count_before(np.array([t - FORESHOCK_DAYS, t])))]
            km = np.hypot(before.x - x, before.y - y)
            counts.append(np.sum(km < rupture_length_km(m) + _FORESHOCK_MARGIN_KM))
        return np.minimum(counts, _MOST_FORESHOCKS)


class WorldSequences(Sequences):
    past: WorldPast

    def _setting(self, p: EtasParameters) -> tuple[Floats, Floats, Floats]:
        past = self.past
        factor = past.smoothed.productivity[self.rows]
        factor *= (1 + past.foreshocks) ** self.law.foreshock_exponent
        factor[self.shocks.t <= covered_from(past.smoothed.data) + _SECOND] *= _UNKNOWN_FORESHOCKS
        factor *= past.smoothed.relative_density[self.rows] ** self.law.density_exponent
        return super()._setting(p)[0], past.smoothed.at_events, factor


class _CutSequence(Sequence):
    def unlisted_share(self, below: Floats) -> Floats:
        """All that lies under the catalog's cut is unlisted too."""
        under_cut = np.interp(self._mc, np.r_[0, SIZES[:-1]], np.r_[0, below[:-1]])
        return np.maximum(super().unlisted_share(below), under_cut)


class _UnlistedUnderCut(Unlisted):
    def _summarised(self, sequence: Sequence) -> Any:
        own = _CutSequence(sequence.sequences, sequence.shocks, sequence.cut_off, sequence.prior)
        return super()._summarised(own)


@dataclass(frozen=True, eq=False)
class WorldParents(ParentKernels):
    smoothed: WorldMap

    @cached_property
    def past(self) -> WorldPast:
        return WorldPast(self.smoothed, self.limits, self.parameters.large_shocks.from_magnitude)

    @cached_property
    def sequences(self) -> Sequences:
        return WorldSequences(self.past, self.parameters, self.parameters.large_shocks)

    @cached_property
    def unlisted(self) -> Unlisted:
        kind = _UnlistedUnderCut if is_cut_high(self.data, self.limits.m0) else Unlisted
        return kind(self.sequences, self.parameters, self._cascade, self.gaps)

    def unexplained_days(self, windows: Floats) -> Floats:
        """Times the long-term rate, what each window holds besides listed events' offspring.

        Of the length L of a window, the events of the T days that the catalog covers account for
        n ∫₀ᵀ Y(age) d age, where Y is the yield of a unit of productivity in the window.
        """
        p, days = self.parameters, []
        covered = self.cut_offs(windows) - covered_from(self.data)
        for (unseen, length), oldest in zip(self._spans(windows), covered, strict=True):
            yields = self._yields(p, unseen, length)
            explained = np.trapezoid(yields.direct + yields.later, AGES.clip(max=max(oldest, 0)))
            days.append(length - p.branching_ratio * explained)
        return np.array(days)


@dataclass(frozen=True, eq=False)
class WorldEtas(Etas):
    smoothing: WorldSmoothing

    @cached_property
    def parents(self) -> WorldParents:
        limits = self.smoothing.target_rates.thresholds
        return WorldParents(self.parameters, self.smoothing.map, limits, self.gaps)

    @cached_property
    def activity(self) -> LocalActivity:
        """Its background is that of the places which hold events."""
        events, side = self.smoothing.map.data.events, self.swarms.side_km
        _, one_each = np.unique([events.x // side, events.y // side], axis=1, return_index=True)
        mu = self.parameters.mu * side**2 * self.smoothing.map.at_events[one_each].sum()
        evidence = self.evidence(self.swarms.side_km)
        return LocalActivity(evidence, lambda t: np.full(len(t), mu), None, self.swarms)

    @cached_property
    def triggered(self) -> Triggered:
        return Triggered(self.parents, activity=self.activity if self._learns else None)

    @property
    def _learns(self) -> bool:
        return self.swarms != NO_LEARNING

    def continuations(self, window: Floats) -> Continuations:
        background = (self.smoothing.map.long_term[0], self._background_by_kernel(window)[:, 0])
        return Continuations(self.triggered, self.target_rates, window, [background])

    def _background(self, query: Query) -> Floats:
        kernels, _ = self.smoothing.map.long_term
        return kernels.sum_over(self._background_by_kernel(query.windows), query.cells)

    def _background_by_kernel(self, windows: Floats) -> Floats:
        shares = self.smoothing.map.kernel_shares(windows)
        if self._learns:
            shares = self.activity.lower(self.smoothing.map.long_term[0], shares, windows)
        per_day = self.target_rates.events_per_day(windows[0])
        return shares * per_day * self.parents.unexplained_days(windows)


def etas_around(disc: Disc, rates: WorldRates, large_from: float, factor: float) -> WorldEtas:
    """With the world's laws for events from m0 up. `factor` is on future events' productivity."""
    world, data, limits = rates.world, rates.data, rates.thresholds
    laws, m0 = world.laws, limits.m0
    usual_share = usual_share_of_targets(world, m0)
    large = laws.large_shocks
    own_share = 1 if m0 >= M_TARGET or is_cut_high(data, m0) else _WITH_SMALLER_PARENTS
    K = own_share * large.K * np.exp(large.alpha * (m0 - M_TARGET)) / usual_share
    d_0 = float(np.interp(m0, (_LOCAL_M0, M_SMALL), (_LOCAL_LOCATION_KM, laws.ordinary.d_0)))
    p = EtasParameters(
        **vars(laws.ordinary) | {"d_0": d_0},
        mu=0,
        branching_ratio=0,
        largest_magnitude=_LARGEST_FUTURE_PARENT,
        typical_width=0,
        prior_targets=0,
        large_shocks=replace(large, K=K, from_magnitude=large_from, d_0=d_0),
        rate_errors=laws.rate_errors,
    )

    m = np.arange(m0 + 0.05, _LARGEST_FUTURE_PARENT + 0.5, 0.1)
    shares = np.exp(-limits.beta * m) / np.exp(-limits.beta * m).sum()
    productivity, width = p.productivity_and_width(m, m0)
    offspring = shares * productivity * of_ordinary_events(np.array(factor))
    n = min(offspring.sum(), _MOST_BRANCHING)
    p = replace(
        p,
        mu=laws.per_day / usual_share * (1 - n * float(p.omori(covered_days(data)))),
        branching_ratio=n,
        typical_width=np.exp(np.average(np.log(width), weights=offspring)),
        large_shocks=replace(
            p.large_shocks, share_of_triggering=offspring[m >= large_from].sum() / offspring.sum()
        ),
    )
    return WorldEtas(p, WorldSmoothing(WorldMap(SMOOTHING, data, world, disc), rates))
