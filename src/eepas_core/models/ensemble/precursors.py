"""Where EEPAS's precursors point: its precursor term alone, as shares of its total in R.

EEPAS says how much each precursor foretells for a window. That is spread by the event's kernel in
the smoothed map, widened to √(d² + (σ/4)²), where σ is EEPAS's width at its magnitude.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.models.base.events import Thresholds
from eepas_core.models.base.forecaster import Influence
from eepas_core.models.base.query import Query
from eepas_core.models.eepas.parameters import EepasParameters, Variant
from eepas_core.models.eepas.rates import PrecursorTerm
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.models.swarms.activity import LocalActivity
from eepas_core.region.grid import magnitude_edges

WIDTH_SHARE = 0.25
_NOTHING = 1e-100
_SPREADS_BELOW = 2.5  # smaller precursors would add under 0.2% to the targets


@dataclass(frozen=True, eq=False)
class PrecursorMap(PrecursorTerm):
    """A spatial density that sums to 1 over R.

    The smoothed map stands in for the precursors that the catalog did not record.
    """

    activity: LocalActivity  # it lowers the map in places that have gone quiet
    rows: Integers  # of its events, among the smoothed map's
    width_share: float

    @classmethod
    def of(
        cls, p: EepasParameters, activity: LocalActivity, limits: Thresholds, width_share: float
    ) -> Self:
        """With the hybrid and compensation B, and aftershocks weighed down as in that map."""
        smoothed = activity.parents.smoothed
        events = smoothed.data.events
        typical = (limits.m_target - p.a_M - p.sigma_M**2 * limits.beta) / p.b_M
        matter = np.flatnonzero(events.m >= typical - _SPREADS_BELOW * p.sigma_M / p.b_M)
        return cls(
            parameters=p,
            events=events[matter],
            weights=smoothed.declustering_weights[matter],
            thresholds=limits,
            variant=Variant(omega=0.0, hybrid=True),
            accurate=False,
            completeness=smoothed.data.completeness,
            activity=activity,
            rows=matter,
            width_share=width_share,
        )

    @property
    def smoothed(self) -> SmoothedMap:
        return self.activity.parents.smoothed

    def shares(self, query: Query) -> Floats:
        """As [window, cell]."""
        smoothed = query.ask(self.activity.on_map)
        if not len(self.events):
            return smoothed
        in_cells, in_region = np.zeros(query.shape[:2]), np.zeros((query.shape[0], 1))
        for number, strength in enumerate(self._strengths(query.windows)):
            in_region[:, 0] += self._masses_in_region[number] @ strength
            sources = self._sources[number]
            lowered = self.activity.lower(sources, strength, query.windows)
            in_cells += sources.sum_over(lowered, query.cells)
        recorded = np.divide(in_cells, in_region, out=smoothed.copy(), where=in_region > _NOTHING)
        if not self.completeness.days:
            return recorded
        return recorded + self.unrecorded(query.windows)[:, None] * (smoothed - recorded)

    def influence(self, window: Floats, total: float) -> Influence:
        """Of a forecast that expects `total` earthquakes in R from this map."""
        rows = np.tile(self.rows[self.events.magnitude_groups.order], len(self.scalings))
        if not len(rows):
            return Influence(rows, self.smoothed.sources[rows], np.empty(0))
        strength = np.concatenate(list(self._strengths(window)))
        in_region = max(np.concatenate(self._masses_in_region) @ strength[:, 0], _NOTHING)
        recorded = total * (1 - self.unrecorded(window).item())
        sources = Sources.joined(self._sources)
        lowered = self.activity.lower(sources, strength, window)[:, 0]
        return Influence(rows, sources, lowered * recorded / in_region)

    def unrecorded(self, windows: Floats) -> Floats:
        """The share that is foretold by precursors under the completeness, for each window."""
        if not self.completeness.days:
            return np.zeros(windows.shape[1])
        fill, _ = self.compensation(windows, self._edges)
        return np.minimum(fill[:, 0] @ self.thresholds.target_shares(self._edges), 1)

    def _strengths(self, windows: Floats) -> Iterator[Floats]:
        """What each precursor foretells, as [precursor, window], under each of `scalings`."""
        groups, edges = self.events.magnitude_groups, self._edges
        _, boost = self.compensation(windows, edges)
        by_group = self.magnitude_shares(edges) @ boost[:, 0].T
        foretold = np.repeat(by_group, np.diff(groups.first), axis=0)
        return (foretold * self.time_shares(windows, scaling) for scaling in self.scalings)

    @property
    def _edges(self) -> Floats:
        return magnitude_edges(self.thresholds.m_target, self.thresholds.m_max, 0.5)

    @cached_property
    def _masses_in_region(self) -> list[Floats]:
        return [sources.mass_in(self.smoothed.data.outline) for sources in self._sources]

    @cached_property
    def _sources(self) -> list[Sources]:
        groups = self.events.magnitude_groups
        own = self.smoothed.sources[self.rows[groups.order]]
        sigmas = (np.exp(self.log_widths(s)).repeat(np.diff(groups.first)) for s in self.scalings)
        return [replace(own, d=np.hypot(own.d, self.width_share * sigma)) for sigma in sigmas]
