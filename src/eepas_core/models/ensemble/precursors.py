"""Where EEPAS's precursors point: its precursor term alone, as shares of its total in R.

EEPAS says how much each precursor foretells for a window. That is spread by the event's kernel in
the smoothed map, widened to √(d² + (σ/4)²), where σ is EEPAS's width at its magnitude.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from eepas_core.kernels.cells import Cells
from eepas_core.kernels.special import Floats, Integers
from eepas_core.models.eepas.parameters import EepasParameters, Variant
from eepas_core.models.eepas.rates import PrecursorTerm
from eepas_core.models.events import Thresholds
from eepas_core.models.query import Query
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.spread import Sources
from eepas_core.region.grid import magnitude_edges

WIDTH_SHARE = 0.25
_SPREADS_BELOW = 2.5  # smaller precursors would add under 0.2% to the targets


@dataclass(frozen=True, eq=False)
class PrecursorMap(PrecursorTerm):
    """Its `rates` have one bin. Where there is no precursor yet, they are the smoothed map's."""

    smoothed: SmoothedMap
    rows: Integers  # of its events, among that map's
    width_share: float

    @classmethod
    def of(
        cls, p: EepasParameters, smoothed: SmoothedMap, limits: Thresholds, width_share: float
    ) -> Self:
        """With the hybrid and compensation B, and aftershocks weighed down as in that map."""
        events = smoothed.data.events
        typical = (limits.m_target - p.a_M - p.sigma_M**2 * limits.beta) / p.b_M
        matter = np.flatnonzero(events.m >= typical - _SPREADS_BELOW * p.sigma_M / p.b_M)
        return cls(
            parameters=p,
            events=events[matter],
            weights=smoothed.independence[matter],
            thresholds=limits,
            variant=Variant(omega=0.0, hybrid=True),
            accurate=False,
            smoothed=smoothed,
            rows=matter,
            width_share=width_share,
        )

    def rates(self, query: Query) -> Floats:
        levels, limits, windows = self.events.levels, self.thresholds, query.windows
        if not len(self.events):
            return query.ask(self.smoothed)
        edges = magnitude_edges(limits.m_target, limits.m_max, 0.5)
        _, boost = self.compensation(windows, edges)
        foretold = np.repeat(
            self.magnitude_shares(edges) @ boost[:, 0].T, np.diff(levels.first), axis=0
        )
        in_cells, in_region = np.zeros((*query.shape[:2], 1)), np.zeros(windows.shape[1])
        for number, scaling in enumerate(self.scalings):
            strength = foretold * self.time_shares(windows, scaling)
            in_region += self._masses_in_region[number] @ strength
            self._add(in_cells, query.cells, number, strength)
        total = in_region[:, None, None]
        return np.divide(in_cells, total, out=query.ask(self.smoothed).copy(), where=total > 1e-100)

    def _add(self, out: Floats, cells: Cells, scaling: int, strength: Floats) -> None:
        out[..., 0] += self._sources[scaling].spread(strength, cells)

    @cached_property
    def _masses_in_region(self) -> list[Floats]:
        return [sources.mass_in(self.smoothed.data.outline) for sources in self._sources]

    @cached_property
    def _sources(self) -> list[Sources]:
        levels = self.events.levels
        own = self.smoothed.sources[self.rows[levels.order]]
        sigmas = (np.exp(self.log_widths(s)).repeat(np.diff(levels.first)) for s in self.scalings)
        return [replace(own, d=np.hypot(own.d, self.width_share * sigma)) for sigma in sigmas]


class GaussianMap(PrecursorMap):
    """With EEPAS's own round kernels, for the stored runs that were weighed with them."""

    def _add(self, out: Floats, cells: Cells, scaling: int, strength: Floats) -> None:
        every_level = np.ones((len(self.events.levels.magnitudes), 1))
        self.add_to_cells(out, cells, self.scalings[scaling], strength, every_level, rough=True)

    @cached_property
    def _masses_in_region(self) -> list[Floats]:
        region = self.region_mass(self.smoothed.data.outline.edges)
        return [region.exact(self.log_widths(scaling))[0] for scaling in self.scalings]
