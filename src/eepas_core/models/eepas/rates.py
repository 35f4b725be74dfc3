"""EEPAS over windows, cells and magnitude bins.

A window [t1, t2) sees only events with tᵢ < t1 − delay. The precursor term factorises as
Σᵢ time[i, window] · space[i, cell] · magnitude[i, bin].
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.kernels import eepas as kernels
from eepas_core.kernels.cells import Cells, precursor_cell_sums
from eepas_core.kernels.scaling import Scaling
from eepas_core.kernels.special import gauss_legendre
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import Events, Thresholds
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.quadrature import integrate
from eepas_core.models.base.query import Query
from eepas_core.models.completeness import Completeness
from eepas_core.models.eepas import dual_numbers
from eepas_core.models.eepas import parameters as eepas
from eepas_core.models.eepas.compensation import PrecursorShares, Share, compensation
from eepas_core.models.eepas.parameters import EepasParameters, Variant
from eepas_core.models.eepas.settings import EepasSettings
from eepas_core.models.eepas.unrecorded import RecordedMap
from eepas_core.models.eepas.weights import relative
from eepas_core.models.ppe.rates import Ppe
from eepas_core.models.spatial.region_mass import RegionMass
from eepas_core.region import atlas
from eepas_core.study.study import Study

_MANY_PRECURSORS = 100_000


@dataclass(frozen=True, eq=False)
class PrecursorTerm:
    """The factors. Their rows are the precursors, in the order of `events.magnitude_groups`."""

    parameters: EepasParameters
    events: Events
    weights: Floats  # wᵢ/E(w)
    thresholds: Thresholds
    variant: Variant
    accurate: bool
    completeness: Completeness = field(default_factory=Completeness, kw_only=True)

    @cached_property
    def scalings(self) -> list[Scaling]:
        return self.variant.scalings(self.parameters, self.thresholds.beta)

    def log_widths(self, scaling: Scaling) -> Floats:
        return kernels.log_widths(self.events.magnitude_groups.magnitudes, scaling)

    def region_mass(self, outline: Floats) -> RegionMass:
        precursors = self.events.by_magnitude
        return RegionMass(precursors.x, precursors.y, self.events.magnitude_groups.first, outline)

    def time_shares(self, windows: Floats, scaling: Scaling) -> Floats:
        """wᵢ ∫ fᵢ dt, as [precursor, window]."""
        shares = self.unweighted(
            self.events.by_magnitude.t, self.events.by_magnitude.m, windows, scaling
        )
        shares *= self.weights[self.events.magnitude_groups.order, None]
        return shares

    def unweighted(self, t: Floats, m: Floats, windows: Floats, scaling: Scaling) -> Floats:
        shares = np.empty((len(t), windows.shape[1]))
        in_parallel(
            kernels.time_shares,
            len(t),
            t=t,
            m=m,
            windows=windows,
            delay=self.thresholds.delay,
            lead_time=self.variant.lead_time,
            s=scaling,
            out=shares,
            grain=4096,
        )
        return shares

    def magnitude_shares(self, edges: Floats) -> Floats:
        """∫ η gᵢ/Δ dm, as [precursor magnitude, bin]."""
        p, groups = self.parameters, self.events.magnitude_groups.magnitudes

        def density(m: Floats) -> Floats:
            log_delta = eepas.log_delta(m, p, self.thresholds)
            return kernels.magnitude_densities(m, log_delta, groups, self.scalings[0])

        scale, bins = eepas.magnitude_scale(p), pairwise(edges)
        return np.column_stack([integrate(density, *ends, scale, self.accurate) for ends in bins])

    def compensation(self, windows: Floats, edges: Floats) -> tuple[Floats, Floats]:
        """`fill` and `boost` of λ = μ λ₀ + (1 − μ) fill λ₀ + boost Σ, as [window, 1, bin].

        `fill` includes the share of the precursors under the magnitude of completeness.
        """
        fill, boost = self._for_short_catalog(windows, edges)
        if self.completeness.days:
            fill = fill + boost * self.share_unrecorded(windows, edges)[:, None]
        return fill, boost

    def _for_short_catalog(self, windows: Floats, edges: Floats) -> tuple[Floats, Floats]:
        if self.variant.omega is None:
            return np.zeros(()), np.ones(())
        within_catalog = self._in_bins(self._shares(windows).within_catalog(), edges)
        fill, boost = compensation(within_catalog, self.variant.omega)
        return fill[dual_numbers.VALUE, :, None], boost[dual_numbers.VALUE, :, None]

    def share_unrecorded(self, windows: Floats, edges: Floats) -> Floats:
        """q: the share of the precursor rate that lay under the completeness, as [window, bin]."""
        share = self._shares(windows).under_completeness(self.completeness)
        return self._in_bins(share, edges)[dual_numbers.VALUE]

    def _shares(self, windows: Floats) -> PrecursorShares:
        return PrecursorShares(
            self.parameters, self.thresholds, self.variant, windows, forecast=True
        )

    def _in_bins(self, share: Share, edges: Floats) -> Floats:
        """Its mean over each bin, under the Gutenberg–Richter law, as [row, window, bin]."""
        nodes, weights = gauss_legendre(3)
        m = edges[:-1, None] + np.diff(edges)[:, None] * nodes
        weights = weights * self.thresholds.magnitude_density(m)
        at_nodes = share(m.ravel())
        at_nodes = at_nodes.reshape(*at_nodes.shape[:2], *m.shape)
        return (at_nodes * weights).sum(axis=-1) / weights.sum(axis=-1)

    def add_to_cells(
        self,
        out: Floats,
        cells: Cells,
        scaling: Scaling,
        time: Floats,
        magnitude: Floats,
        rough: bool = False,
    ) -> None:
        precursors, first = self.events.by_magnitude, self.events.magnitude_groups.first
        if len(cells.area) == 1 and atlas.is_whole_sphere(cells.area[0]):  # it holds every kernel
            by_group = np.add.reduceat(time * precursors.is_original[:, None], first[:-1])
            out[:, 0] += by_group.T @ magnitude
            return
        in_parallel(
            precursor_cell_sums,
            len(cells.area),
            cells=cells,
            x=precursors.x,
            y=precursors.y,
            first=first,
            sigma=np.exp(self.log_widths(scaling)),
            time=time,
            magnitude=magnitude,
            rough=rough,
            out=out,
            grain=8,
        )


@dataclass(frozen=True, eq=False)
class Eepas(PrecursorTerm, Forecaster):
    baseline: Ppe
    region: Floats  # the edges of R

    @property
    def narrowest_km(self) -> float:
        """σ at m0, where it is smallest."""
        at_m0 = kernels.log_widths(np.array([self.thresholds.m0]), self.scalings[-1])
        return float(np.exp(at_m0[0]))

    def rates(self, query: Query) -> Floats:
        magnitude, total = self.magnitude_shares(query.edges), np.zeros(query.shape)
        is_large = atlas.holds(query.cells.x) or len(self.events) > _MANY_PRECURSORS
        is_rough = is_large and not self.accurate
        for scaling in self.scalings:
            time = self.time_shares(query.windows, scaling)
            self.add_to_cells(total, query.cells, scaling, time, magnitude, is_rough)
        return self.mix(query, total)

    def components(self, query: Query) -> dict[str, Floats]:
        long_term = self.mix(query, np.zeros(query.shape)).sum(axis=2)
        precursors = np.maximum(query.ask(self.rates).sum(axis=2) - long_term, 0)
        return {"long_term": long_term, "precursors": precursors}

    def by_precursor(self, query: Query) -> Floats:
        """What each event adds to a query of one window and one cell. The rest is long-term."""
        groups, region = self.events.magnitude_groups, self.region_mass(query.cells.edges)
        _, boost = self.compensation(query.windows, query.edges)
        per_group = (self.magnitude_shares(query.edges) * np.ravel(boost)).sum(axis=1)
        added = np.zeros(len(self.events))
        for scaling in self.scalings:
            mass, _ = region.exact(self.log_widths(scaling))
            added[groups.order] += mass * self.time_shares(query.windows, scaling)[:, 0]
        added[groups.order] *= np.repeat(per_group, np.diff(groups.first))
        return added * (1 - self.parameters.mu) / len(self.scalings)

    def mix(self, query: Query, total: Floats) -> Floats:
        """μ λ₀ + (1 − μ) Σ, written over `total`, the sum of the scalings' precursor terms."""
        mu, (fill, boost) = self.parameters.mu, self._for_short_catalog(query.windows, query.edges)
        total *= (1 - mu) * boost / len(self.scalings)
        total += (mu + (1 - mu) * fill) * query.ask(self.baseline.rates)
        if self.completeness.days:
            total += (1 - mu) * boost * self._unrecorded(query)
        return total

    def _unrecorded(self, query: Query) -> Floats:
        """q λ_u, the mean term of the precursors under the magnitude of completeness."""
        places = self._recorded_map
        in_region = self.baseline.rates(Query(query.windows, places.outline, query.edges))
        share = self.share_unrecorded(query.windows, query.edges)
        return share[:, None] * in_region * query.ask(places.shares)[..., None]

    @cached_property
    def _recorded_map(self) -> RecordedMap:
        d, delay = self.baseline.parameters.d, self.thresholds.delay
        return RecordedMap(self.events, self.weights, d, delay, self.region)


def eepas_of(
    study: Study, data: Dataset, parameters: EepasParameters, baseline: Ppe, weights: pd.DataFrame
) -> Eepas:
    """EEPAS with the study's extensions. `weights` is the table that `weigh` returns."""
    return Eepas(
        parameters=parameters,
        baseline=baseline,
        region=data.outline.edges,
        events=data.events,
        weights=relative(weights),
        thresholds=baseline.thresholds,
        variant=Variant.of(study.section(EepasSettings)),
        accurate=study.integration.forecast == "accurate",
        completeness=data.completeness,
    )
