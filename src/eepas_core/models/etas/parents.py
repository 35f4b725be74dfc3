"""Past events as parents: how much each triggers, with those that the catalog missed around it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.models.base.events import TOLERANCE, Events, Thresholds
from eepas_core.models.completeness import short_term_mc
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.smoothing.map import SmoothedMap

_MOST_HIDDEN = 1.5  # units of magnitude; one event then stands for no more than about 30
_MOST_FORESHOCKS = 5


@dataclass(frozen=True, eq=False)
class PastEvents:
    smoothed: SmoothedMap  # its kernels give theirs their strike
    limits: Thresholds
    large_from: float  # the magnitude of the smallest large shock
    end: float = np.inf

    @cached_property
    def events(self) -> Events:
        events = self.smoothed.data.events
        return events[: np.searchsorted(events.t, self.end)]

    @cached_property
    def shapes(self) -> Floats:
        return np.ascontiguousarray(self.smoothed.sources.shapes[:, : len(self.events)])

    @cached_property
    def share_triggered(self) -> Floats:
        """Of each event's usual aftershocks, those at the depths that are forecast."""
        return self.smoothed.data.share_triggered[: len(self.events)]

    @cached_property
    def with_foreshocks(self) -> Floats:
        """1 + F, where F counts the events that the smoothed map declusters each one by."""
        weights = self.smoothed.declustering_weights[: len(self.events)]
        return np.minimum(1 / weights, 1 + _MOST_FORESHOCKS)

    @cached_property
    def is_large(self) -> Booleans:
        return self.events.m >= self.large_from

    @cached_property
    def mc(self) -> Floats:
        """The magnitude from which the catalog is complete, at each event's time and place."""
        m0 = self.limits.m0
        long_term = self.smoothed.data.completeness.at(self.events.t, m0)
        return np.maximum(long_term, np.minimum(self._short_term[0], m0 + _MOST_HIDDEN))

    @property
    def hidden_by(self) -> Integers:
        """The row of the shock whose first hours each event falls in, or −1."""
        return self._short_term[1]

    def productivity(self, p: EtasParameters) -> Floats:
        """Under the law of the ordinary events, so a large shock's own is not in it.

        Where Mc is raised, each event from Mc up also stands for the e^(β (Mc − m0)) − 1 smaller
        ones that come with it, by the Gutenberg–Richter law. Those that were seen add nothing more.
        """
        m, beta, hidden = self.events.m, self.limits.beta, self._stood_for
        own = np.where(self.is_large, 0, p.productivity(m - self.limits.m0))
        missed = p.K * beta * hidden * exprel((p.alpha - beta) * hidden) * np.exp(beta * hidden)
        factor = self.share_triggered
        if p.foreshock_exponent:
            factor = factor * (self.with_foreshocks / 2) ** p.foreshock_exponent
        return np.where(m >= self.mc - TOLERANCE, own + missed, 0) * factor

    @property
    def _stood_for(self) -> Floats:
        """The span of magnitudes under Mc that each event stands for."""
        return self.mc - self.limits.m0

    @cached_property
    def _short_term(self) -> tuple[Floats, Integers]:
        return short_term_mc(*self.events.points, np.flatnonzero(self.is_large), self.limits.m0)
