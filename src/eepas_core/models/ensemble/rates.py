"""The weighted sum of the parts, with Gutenberg–Richter sizes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.models.base.counts import CountDistribution
from eepas_core.models.base.forecaster import Forecaster, Influence
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.overlay import Overlay
from eepas_core.models.ensemble.parts import (
    Aftershocks,
    Mapped,
    Part,
    Precursors,
    Smoothed,
    Uniform,
)
from eepas_core.models.ensemble.precursors import PrecursorMap
from eepas_core.models.ensemble.records import SHARED_WITH_MAPS, EnsembleParameters
from eepas_core.models.etas.counts import CountTerms
from eepas_core.models.etas.rates import Etas
from eepas_core.models.etas.simulation import Continuations
from eepas_core.models.etas.triggered import Triggered
from eepas_core.models.swarms.activity import SWARM_CONSTANTS, LocalActivity, SwarmConstants

Weights = dict[str, Floats]  # by part, for each window


@dataclass(frozen=True, eq=False)
class Ensemble(Forecaster):
    parameters: EnsembleParameters
    etas: Etas
    swarms: SwarmConstants = SWARM_CONSTANTS

    @cached_property
    def parts(self) -> dict[str, Part]:
        p, rates = self.parameters, self.etas.target_rates
        smoothed = Smoothed(rates, self.activity)
        precursors = PrecursorMap.of(p.eepas, self.activity, rates.thresholds, p.width_share)
        return {
            "sup": Uniform(rates, rates.data.outline),
            "smoothing": smoothed,
            "eepas": Precursors(rates, precursors, smoothed),
            "etas": Aftershocks(self.triggered),
            **{
                name: Mapped(
                    rates, Overlay(own.raster, precursors.smoothed), own.form, self.activity
                )
                for name, own in p.maps.items()
                if own.share
            },
        }

    @cached_property
    def triggered(self) -> Triggered:
        return Triggered(self.etas.parents, self.parameters.memory_days, self.activity)

    @cached_property
    def activity(self) -> LocalActivity:
        evidence, memory_days = self.etas.evidence(self.swarms.side_km), self.parameters.memory_days
        return LocalActivity(evidence, self._background_per_day, memory_days, self.swarms)

    def _background_per_day(self, times: Floats) -> Floats:
        """The steady maps' rate in R, without what it triggers within the shortest horizon."""
        shortest = self.parameters.horizons[0]
        weight = sum(shortest.weights.values()) - shortest.weights["etas"]
        with_triggered = self.etas.parents.background_days(np.array([[0], [shortest.days]]))
        return (
            self.etas.target_rates.events_per_day(times) * weight * shortest.days / with_triggered
        )

    def weights(self, windows: Floats) -> Weights:
        """Linear in the logarithm of a window's length, and constant beyond the longest horizon.

        The steady maps hold what their own events trigger. That is less in a window under the
        shortest horizon, and more in one that starts after the catalog's end.
        """
        horizons, days = self.parameters.horizons, windows[1] - windows[0]
        known = np.log([each.days for each in horizons])
        weights = {
            name: np.interp(np.log(days), known, [each.weights[name] for each in horizons])
            for name in self.parts
        }
        as_fitted = np.array([0 * days, np.maximum(days, horizons[0].days)])
        cascade, fitted_cascade = (
            self.etas.parents.background_days(each) / (each[1] - each[0])
            for each in (windows, as_fitted)
        )
        steady = weights.keys() - {"etas"}
        factor = np.minimum(cascade / fitted_cascade, 1 / sum(weights[name] for name in steady))
        return weights | {name: factor * weights[name] for name in steady}

    def rates(self, query: Query) -> Floats:
        return self.weighed(query, self.weights(query.windows), query.edges)

    def weighed(self, query: Query, weights: Weights, edges: Floats) -> Floats:
        """The sum of the parts that have a weight, as [window, cell, bin]."""
        from_m0 = np.zeros(query.shape[:2])
        for name, weight in weights.items():
            from_m0 += weight[:, None] * query.ask(self.parts[name].expected)
        return from_m0[..., None] * self._per_event(query.windows, edges)[:, None]

    @property
    def lowest_magnitude(self) -> float:
        return self.etas.lowest_magnitude

    @property
    def is_poisson(self) -> bool:
        return False

    def components(self, query: Query) -> dict[str, Floats]:
        found: dict[str, Floats] = {}
        for name, factor in self._factors(query.windows, query.edges).items():
            part = self.parts[name]
            own = factor[:, None] * query.ask(part.expected)
            found[part.component] = found.get(part.component, 0) + own
        return found

    def influences(self, window: Floats, edges: Floats) -> dict[str, Influence]:
        factors = self._factors(window, edges)
        return {
            part.component: influence
            for name, part in self.parts.items()
            if (influence := part.influence(window, factors[name].item()))
        }

    def warnings(self, start: float) -> list[str]:
        return self.etas.warnings(start)

    def continuations(self, window: Floats) -> Continuations:
        weights = self.weights(window)
        steady = [
            kernels
            for name, part in self.parts.items()
            for kernels in part.new_sequences(window, weights[name].item())
        ]
        return Continuations(
            self.triggered, self.etas.target_rates, window, steady, b_value=self.parameters.b_value
        )

    def count_terms(self, query: Query) -> CountTerms:
        return self.etas.count_terms(
            query, self.components(query), self.triggered, self.parameters.b_value
        )

    def counts(self, query: Query) -> list[list[CountDistribution]]:
        return self.count_terms(query).distributions(self.etas.parameters.rate_errors)

    def without(self, part: str) -> Forecaster:
        return _Without(self, part)

    def _per_event(self, windows: Floats, edges: Floats) -> Floats:
        """The earthquakes in each bin for each one from m0 up, as [window, bin]."""
        rates, starts = self.etas.target_rates, windows[0]
        per_target = rates.per_target(starts, edges, self.parameters.b_value)
        return rates.share_of_targets(starts)[:, None] * per_target

    def _factors(self, windows: Floats, edges: Floats) -> Weights:
        """From each part's events to its weighted count over all the bins."""
        per_event = self._per_event(windows, edges).sum(axis=1)
        return {name: weight * per_event for name, weight in self.weights(windows).items()}


@dataclass(frozen=True, eq=False)
class _Without(Forecaster):
    """The smoothed map takes over the weight of another steady map. It gives one bin.

    A user's map gives its weight back to the parts that it came from.
    """

    ensemble: Ensemble
    part: str

    def rates(self, query: Query) -> Floats:
        weights = self.ensemble.weights(query.windows)
        heirs = SHARED_WITH_MAPS if self.part in self.ensemble.parameters.maps else ["smoothing"]
        growth = 1 + weights.pop(self.part, 0) / sum(weights[name] for name in heirs)
        weights |= {name: growth * weights[name] for name in heirs}
        return self.ensemble.weighed(query, weights, query.edges[[0, -1]])
