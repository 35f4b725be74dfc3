"""Integrate the models over windows, cells and magnitude bins.

A window [t1, t2) sees only events with tᵢ < t1 − delay. The precursor term factorises as
Σᵢ time[i, window] · space[i, cell] · magnitude[i, bin].
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from eepas_core.dataset import Dataset, thresholds_of
from eepas_core.kernels import eepas as kernels
from eepas_core.kernels.cells import Cells, ppe_cell_sums, precursor_cell_sums
from eepas_core.kernels.polygons import edge_table, polygon_area
from eepas_core.kernels.special import Floats, gauss_legendre
from eepas_core.kernels.threads import in_parallel
from eepas_core.models import eepas, jets, ppe
from eepas_core.models.completeness import Completeness, compensation
from eepas_core.models.eepas import NAMES, EepasParameters, Variant
from eepas_core.models.events import Events, Learning, Thresholds
from eepas_core.models.quadrature import integrate
from eepas_core.models.region_mass import RegionMass
from eepas_core.periods import Window
from eepas_core.study.settings import Study


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Frozen parameters and a catalog. Rates are expected numbers, as [window, cell, bin]."""

    data: Dataset
    weights: Floats  # wᵢ/E(w)
    thresholds: Thresholds
    baseline: ppe.PpeParameters
    parameters: EepasParameters
    variant: Variant
    accurate: bool

    @classmethod
    def of(
        cls, data: Dataset, weights: Floats, values: dict[str, float], b_value: float, study: Study
    ) -> "Forecaster":
        return cls(
            data,
            weights,
            thresholds_of(study, b_value),
            ppe.PpeParameters(values["a"], values["d"], values["s"]),
            EepasParameters(*(values[name] for name in NAMES)),
            Variant.of(study["eepas"]),
            study["integration"]["forecast"] == "accurate",
        )

    @property
    def narrowest_kernel(self) -> float:
        """σ in km at m0, where it is smallest."""
        scaling = self._scalings(self.parameters)[-1]
        return float(np.exp(kernels.log_widths(np.array([self.thresholds.m0]), scaling)[0]))

    def sup(self, windows: list[Window], cells: Cells, edges: Floats, learning: Learning) -> Floats:
        """The learning period's mean rate, spread evenly over R, with Gutenberg–Richter sizes."""
        exposure = (learning.end - learning.start) * polygon_area(learning.region)
        shares = self.thresholds.magnitude_shares(edges)
        per_bin = len(learning.targets()) / exposure * shares / shares.sum()
        first, last = self._days(windows)
        return (last - first)[:, None, None] * np.outer(cells.area, per_bin)

    def ppe(self, windows: list[Window], cells: Cells, edges: Floats) -> Floats:
        first, last = self._days(windows)
        sources, excess = ppe.sources_of(self.data.events, self.thresholds)
        acting = sources.count_before(first - self.thresholds.delay)
        near = np.empty((len(cells.area), len(windows)))
        seen = slice(acting.max())
        arguments = (
            cells,
            sources.x[seen],
            sources.y[seen],
            excess[seen],
            acting,
            self.baseline.d,
            near,
        )
        in_parallel(ppe_cell_sums, len(near), *arguments, grain=16)
        space = self.baseline.combine(np.array([near.T, np.outer(acting, cells.area)]))
        return (np.log(last / first)[:, None] * space)[
            ..., None
        ] * self.thresholds.magnitude_shares(edges)

    def eepas(self, windows: list[Window], cells: Cells, edges: Floats, baseline: Floats) -> Floats:
        """`baseline` is what `ppe` gives for the same arguments."""
        precursors, levels = self._precursors, self.data.events.levels
        magnitude = self._magnitude_shares(self.parameters, edges)
        total = np.zeros_like(baseline)
        for scaling in self._scalings(self.parameters):
            in_parallel(
                precursor_cell_sums,
                len(cells.area),
                *(cells, precursors.x, precursors.y, levels.first),
                np.exp(kernels.log_widths(levels.magnitudes, scaling)),
                *(self._time_shares(windows, scaling), magnitude, total),
                grain=8,
            )
        return self._mix(self.parameters, windows, edges, baseline, total)

    def eepas_in_region(
        self, windows: list[Window], edges: Floats, baseline: Floats, fits: list[EepasParameters]
    ) -> Floats:
        """The number expected in all R under other parameters, as [fit, window]."""
        precursors, levels = self._precursors, self.data.events.levels
        outline = edge_table(self.data.regions.testing.rings())
        region = RegionMass(precursors.x, precursors.y, levels.first, outline)
        counts = []
        for fit in fits:
            per_level = np.zeros((len(levels.magnitudes), len(windows)))
            for scaling in self._scalings(fit):
                time = self._time_shares(windows, scaling)
                time *= region.interpolated(kernels.log_widths(levels.magnitudes, scaling))[0][
                    :, None
                ]
                per_level += np.add.reduceat(time, levels.first[:-1])
            total = (per_level.T @ self._magnitude_shares(fit, edges))[:, None]
            counts.append(self._mix(fit, windows, edges, baseline, total).sum(axis=(1, 2)))
        return np.array(counts)

    @cached_property
    def _precursors(self) -> Events:
        return self.data.events[self.data.events.levels.order]

    def _days(self, windows: list[Window]) -> Floats:
        return np.array(
            [[self.data.days(day) for day in ends] for ends in zip(*windows, strict=True)]
        )

    def _scalings(self, parameters: EepasParameters) -> list[kernels.Scaling]:
        return self.variant.scalings(parameters, self.thresholds.beta)

    def _time_shares(self, windows: list[Window], scaling: kernels.Scaling) -> Floats:
        precursors = self._precursors
        shares = np.empty((len(precursors), len(windows)))
        lags = (self.thresholds.delay, self.variant.lead_time)
        arguments = (precursors.t, precursors.m, self._days(windows), *lags, scaling, shares)
        in_parallel(kernels.time_shares, len(shares), *arguments, grain=4096)
        shares *= self.weights[self.data.events.levels.order, None]
        return shares

    def _magnitude_shares(self, p: EepasParameters, edges: Floats) -> Floats:
        """∫ η gᵢ/Δ dm, as [precursor magnitude, bin]."""
        levels, scaling = self.data.events.levels.magnitudes, self._scalings(p)[0]

        def density(m: Floats) -> Floats:
            log_delta = eepas.log_delta(m, p, self.thresholds)
            return kernels.magnitude_densities(m, log_delta, levels, scaling)

        scale, bins = eepas.magnitude_scale(p), pairwise(edges)
        return np.column_stack([integrate(density, *ends, scale, self.accurate) for ends in bins])

    def _mix(
        self,
        p: EepasParameters,
        windows: list[Window],
        edges: Floats,
        baseline: Floats,
        total: Floats,
    ) -> Floats:
        """μ λ₀ + (1 − μ) Σ, written over `total`, the sum of the scalings' precursor terms."""
        fill, boost = np.zeros(()), np.ones(())
        if self.variant.omega is not None:
            days = self._days(windows)
            completeness = Completeness(p, self.thresholds, self.variant, days, forecast=True)
            nodes, weights = gauss_legendre(3)
            m = edges[:-1, None] + np.diff(edges)[:, None] * nodes
            weights = weights * self.thresholds.magnitude_density(m)
            seen = completeness(m.ravel()).reshape(-1, len(windows), *m.shape)
            seen = (seen * weights).sum(axis=-1) / weights.sum(axis=-1)
            fill, boost = (
                jet[jets.VALUE, :, None] for jet in compensation(seen, self.variant.omega)
            )
        total *= (1 - p.mu) * boost / len(self._scalings(p))
        total += (p.mu + (1 - p.mu) * fill) * baseline
        return total
