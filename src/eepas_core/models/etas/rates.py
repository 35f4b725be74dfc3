"""ETAS over windows, cells and bins. A window sees every event before its start."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.models.base.counts import CountDistribution
from eepas_core.models.base.forecaster import Forecaster, Influence
from eepas_core.models.base.query import Query
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.etas.counts import CountTerms, MagnitudeClasses
from eepas_core.models.etas.gaps import GAP_PRIOR, GapPrior
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.etas.parent_kernels import ParentKernels
from eepas_core.models.etas.simulation import Continuations
from eepas_core.models.etas.triggered import Triggered
from eepas_core.models.smoothing.rates import Smoothing
from eepas_core.models.swarms.activity import SWARM_CONSTANTS, LocalActivity, SwarmConstants
from eepas_core.models.swarms.evidence import Evidence
from eepas_core.models.swarms.places import Places

_CLASS_WIDTH = 0.3  # of magnitude
_NOTABLE_SILENCE_DAYS = 1 / 24


@dataclass(frozen=True, eq=False)
class Etas(Forecaster):
    parameters: EtasParameters
    smoothing: Smoothing
    gaps: GapPrior | None = GAP_PRIOR  # None takes every sequence as fully listed
    swarms: SwarmConstants = SWARM_CONSTANTS

    def rates(self, query: Query) -> Floats:
        from_m0 = query.ask(self._background) + query.ask(self.triggered.expected)
        return from_m0[..., None] * self._per_event(query.windows, query.edges)[:, None]

    @property
    def lowest_magnitude(self) -> float:
        return self.smoothing.lowest_magnitude

    @property
    def is_poisson(self) -> bool:
        return False

    def counts(self, query: Query) -> list[list[CountDistribution]]:
        terms = self.count_terms(query, self.components(query), self.triggered)
        return terms.distributions(self.parameters.rate_errors)

    def components(self, query: Query) -> dict[str, Floats]:
        per_event = self._per_event(query.windows, query.edges).sum(axis=1, keepdims=True)
        return {
            "long_term": per_event * query.ask(self._background),
            "aftershocks": per_event * query.ask(self.triggered.expected),
        }

    def influences(self, window: Floats, edges: Floats) -> dict[str, Influence]:
        per_event = self._per_event(window, edges).sum()
        return {"aftershocks": self.triggered.influence(window, per_event)}

    def warnings(self, start: float) -> list[str]:
        data, (cut_off,) = self.parents.data, self.parents.cut_offs(np.array([[start]]))
        if data.seen_until(start) - cut_off < _NOTABLE_SILENCE_DAYS:
            return []
        return [
            f"The catalog lists nothing after {data.catalog['time'].max():%Y-%m-%d %H:%M} UTC, "
            "during a sequence, so the last hours or days are taken as unobserved. A later "
            "catalog will sharpen the forecast."
        ]

    def continuations(self, window: Floats) -> Continuations:
        smoothed, days = self.smoothing.map, self.parents.background_days(window)
        by_kernel = self.parameters.mu * days * self.activity.map_by_kernel(window)
        background = (smoothed.sources, by_kernel)
        return Continuations(self.triggered, self.target_rates, window, [background])

    def count_terms(
        self,
        query: Query,
        components: dict[str, Floats],
        triggered: Triggered,
        b_value: float | None = None,
    ) -> CountTerms:
        """For a model with these components, whose aftershocks are in proportion to `triggered`."""
        first, last = query.windows
        expected = np.maximum(query.ask(triggered.expected), 1e-100)
        return CountTerms(
            aftershocks=components["aftershocks"],
            long_term=components["long_term"] + components.get("precursors", 0),
            direct_aftershocks=np.minimum(query.ask(triggered.direct) / expected, 1),
            direct_long_term=((last - first) / self.parents.background_days(query.windows))[
                :, None
            ],
            productivity_variance=query.ask(triggered.variance) / expected**2,
            radius_km=np.sqrt(query.cells.area / np.pi),
            above_m0=abs(query.edges[0] - self.lowest_magnitude),
            classes=self._classes(first, query.edges[0], query.edges[-1], b_value),
        )

    @cached_property
    def parents(self) -> ParentKernels:
        limits = self.smoothing.target_rates.thresholds
        return ParentKernels(self.parameters, self.smoothing.map, limits, self.gaps)

    @cached_property
    def triggered(self) -> Triggered:
        return Triggered(self.parents, activity=self.activity)

    @cached_property
    def activity(self) -> LocalActivity:
        mu, evidence = self.parameters.mu, self.evidence(self.swarms.side_km)
        return LocalActivity(evidence, lambda t: np.full(len(t), mu), None, self.swarms)

    @cached_property
    def evidence(self) -> Callable[[float], Evidence]:
        """For places of that side, in km. The ensemble shares it, since its tables are large."""
        parents = self.parents
        return cache(lambda side_km: Evidence(parents, Places(parents.data.events, side_km)))

    @cached_property
    def target_rates(self) -> TargetRates:
        """Allowing for the events that were missed after large shocks."""
        parents, worth = self.parents, self.parameters.prior_targets
        own_rows = np.argsort(parents.listing_rows)[: len(self.smoothing.map.data.events)]
        mc = parents.past.mc[own_rows]
        return replace(self.smoothing.target_rates, mc=mc, prior_targets=worth)

    def _background(self, query: Query) -> Floats:
        """With all that it triggers, from m0 up, as [window, cell]."""
        days = self.parents.background_days(query.windows)
        return self.parameters.mu * days[:, None] * self.activity.on_map(query)

    def _per_event(self, windows: Floats, edges: Floats) -> Floats:
        """The earthquakes in each bin for each one from m0 up, as [window, bin]."""
        rates, starts = self.target_rates, windows[0]
        return rates.share_of_targets(starts)[:, None] * rates.per_target(starts, edges)

    def _classes(
        self, starts: Floats, lowest: float, highest: float, b_value: float | None
    ) -> list[MagnitudeClasses]:
        """For each window, with the magnitudes from `lowest` to `highest` counted."""
        rates, limits = self.target_rates, self.target_rates.thresholds
        edges = np.arange(limits.m0, limits.m_max, _CLASS_WIDTH)
        edges = np.unique(np.r_[edges, limits.m_max, lowest, highest].clip(limits.m0).round(6))
        middles = (edges[:-1] + edges[1:]) / 2
        k, _ = self.parameters.productivity_and_width(middles.clip(max=limits.m_max), limits.m0)
        is_counted = (middles > lowest) & (middles < highest)
        under_m0 = np.minimum([lowest, highest], limits.m0)
        return [
            MagnitudeClasses(
                shares=counts / counts.sum(),
                productivity=k * counts.sum() / (k @ counts),
                counted=is_counted.astype(float),
                smaller=smaller.item() / counts.sum(),
            )
            for counts, smaller in zip(
                rates.per_target(starts, edges, b_value),
                rates.per_target(starts, under_m0, b_value),
                strict=True,
            )
        ]
