"""The weighted sum of the parts, with Gutenberg–Richter sizes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.counts import CountDistribution
from eepas_core.models.base.forecaster import Forecaster, Influence
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.parts import PARTS, Parts
from eepas_core.models.ensemble.records import EnsembleParameters, Weighting
from eepas_core.models.etas.counts import CountTerms
from eepas_core.models.etas.rates import Etas
from eepas_core.models.etas.simulation import Continuations
from eepas_core.models.spatial.kernel_sum import Sources

_LATTICE_STEPS = 50


def _weights(windows: Floats, horizons: list[Weighting]) -> Floats:
    """As [window, part]: linear in the logarithm of the horizon, and constant beyond the ends."""
    lengths, known = np.log(windows[1] - windows[0]), np.log([h.days for h in horizons])
    return np.transpose(
        [np.interp(lengths, known, [h.weights[part] for h in horizons]) for part in PARTS]
    )


def _weighed(query: Query, parts: Parts, horizons: list[Weighting]) -> Floats:
    """The targets, in one bin."""
    weights = _weights(query.windows, horizons)
    return np.einsum("wcp,wp->wc", query.ask(parts.expected), weights)[..., None]


def _even_kernels(region: Cells, expected: float) -> tuple[Sources, Floats]:
    """A lattice of kernels around R, which together expect that many events in it."""
    step = region.radius.item() / _LATTICE_STEPS
    east, north = step * (np.indices((2 * _LATTICE_STEPS + 1,) * 2).reshape(2, -1) - _LATTICE_STEPS)
    lattice = Sources.round(region.x + east, region.y + north, np.full(len(east), step / 2))
    return lattice, np.full(len(east), expected * step**2 / region.area.item())


@dataclass(frozen=True, eq=False)
class Ensemble(Forecaster):
    parameters: EnsembleParameters
    etas: Etas

    def rates(self, query: Query) -> Floats:
        targets = _weighed(query, self.parts, self.parameters.horizons)
        return targets * self._per_target(query.windows, query.edges)[:, None]

    @property
    def lowest_magnitude(self) -> float:
        return self.etas.lowest_magnitude

    @property
    def is_poisson(self) -> bool:
        return False

    def components(self, query: Query) -> dict[str, Floats]:
        factors = self._factors(query.windows, query.edges)
        by_part = np.moveaxis(query.ask(self.parts.expected) * factors[:, None], 2, 0)
        part = dict(zip(PARTS, by_part, strict=True))
        return {
            "long_term": part["sup"] + part["smoothing"],
            "precursors": part["eepas"],
            "aftershocks": part["etas"],
        }

    def influences(self, window: Floats, edges: Floats) -> dict[str, Influence]:
        factors = self._factors(window, edges) * self.parts.mean_rates(window)
        factor = dict(zip(PARTS, factors[0], strict=True))
        return {
            "precursors": self.parts.precursors.influence(window, factor["eepas"]),
            "aftershocks": self.parts.triggered.influence(window, factor["etas"]),
        }

    def warnings(self, start: float) -> list[str]:
        return self.etas.warnings(start)

    def continuations(self, window: Floats) -> Continuations:
        etas, smoothed = self.etas, self.etas.smoothing.map
        targets = _weights(window, self.parameters.horizons) * self.parts.mean_rates(window)
        from_m0 = targets[0] / etas.target_rates.share_of_targets(window[0])
        part = dict(zip(PARTS, from_m0.tolist(), strict=True))
        precursors = self.parts.precursors.influence(window, part["eepas"])
        unrecorded = part["eepas"] * self.parts.precursors.unrecorded(window).item()
        steady = [
            _even_kernels(smoothed.data.outline, part["sup"]),
            (smoothed.sources, (part["smoothing"] + unrecorded) * smoothed.by_kernel(window)),
            (precursors.sources, precursors.expected),
        ]
        return Continuations(
            self.parts.triggered,
            etas.target_rates,
            window,
            steady,
            part["etas"],
            self.parameters.b_value,
        )

    def _per_target(self, windows: Floats, edges: Floats) -> Floats:
        target_rates = self.etas.target_rates
        return target_rates.per_target(windows[0], edges, self.parameters.b_value)

    def _factors(self, windows: Floats, edges: Floats) -> Floats:
        """From each part's targets to its weighted count over all the bins, as [window, part]."""
        per_target = self._per_target(windows, edges).sum(axis=1, keepdims=True)
        return _weights(windows, self.parameters.horizons) * per_target

    def count_terms(self, query: Query) -> CountTerms:
        return self.etas.count_terms(
            query, self.components(query), self.parts.triggered, self.parameters.b_value
        )

    def counts(self, query: Query) -> list[list[CountDistribution]]:
        return self.count_terms(query).distributions(self.etas.parameters.rate_errors)

    def without(self, part: str) -> Forecaster:
        return _Rest(self.parts, getattr(self.parameters, f"without_{part}"))

    @cached_property
    def parts(self) -> Parts:
        p = self.parameters
        return Parts(self.etas, p.eepas, p.width_share, p.memory_days)


@dataclass(frozen=True, eq=False)
class _Rest(Forecaster):
    parts: Parts
    horizons: list[Weighting]

    def rates(self, query: Query) -> Floats:
        return _weighed(query, self.parts, self.horizons)
