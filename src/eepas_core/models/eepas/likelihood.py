"""The EEPAS log-likelihood, ln L = Σⱼ ln λ(targetⱼ) − ∭ λ, with its gradient."""

from copy import copy
from itertools import pairwise

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.fitting.problem import Score
from eepas_core.kernels import blocks
from eepas_core.kernels import eepas as kernels
from eepas_core.kernels.scaling import Scaling
from eepas_core.kernels.special import LN10, LOG_ZERO, SQRT_2PI
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.base.events import Events, Learning, spans_between
from eepas_core.models.base.quadrature import integrate
from eepas_core.models.eepas import dual_numbers
from eepas_core.models.eepas import parameters as eepas
from eepas_core.models.eepas.compensation import PrecursorShares, Share, compensation
from eepas_core.models.eepas.parameters import EepasParameters, Variant
from eepas_core.models.eepas.unrecorded import UnrecordedPrecursors, long_term_rates
from eepas_core.models.ppe import equations as ppe
from eepas_core.models.spatial.region_mass import RegionMass
from eepas_core.study.values import NAMES

# A bound on all the terms that are skipped at a target, as a share of μ λ₀ there. With very many
# pairs of a target and a precursor it is looser, and is then some 1e4 times the true error.
_TRUNCATION = 1e-10
_MANY_PAIRS, _TRUNCATION_OF_MANY = 2e6, 1e-2
# Of so many precursors, the expected number takes only about 2,000 in each band of magnitude.
_MANY_PRECURSORS, _KEPT_IN_BAND, _BAND = 100_000, 2000, 0.05
_NEGLIGIBLE_AMONG_MANY = 3e-5  # for each of their terms; a target's rate then loses some 1e-5
_COMPENSATION_PERIODS = 4  # p(m) grows with the catalog; it is held constant within each
_SMALLEST_RATE = 1e-150
_PAIRS_PER_TASK = 1_000_000


def _thinned(precursors: Events, weights: Floats) -> tuple[Events, Floats]:
    """A systematic sample along the magnitudes and the years, with the weights that it then has."""
    band = ((precursors.m - precursors.m.min()) / _BAND).astype(np.int64)
    chances = np.minimum(_KEPT_IN_BAND * weights / np.bincount(band, weights + 1e-300)[band], 1)
    order = np.lexsort((precursors.in_region, band))
    rows = np.sort(order[np.diff(np.floor(chances[order].cumsum() + 0.5), prepend=0) > 0])
    return precursors[rows], weights[rows] / chances[rows]


class Likelihood:
    """Call it with parameters. What does not depend on them is computed once, here."""

    names = NAMES
    steps = np.array([0.3, 0.1, 0.5, 0.3, 0.1, 0.5, 0.1, 0.4, 0.2])
    is_log = np.array([name.startswith("sigma") for name in NAMES])
    # At μ = 0, a target with no precursor has no rate, and ln L no gradient.
    floors = np.array([1e-9 if name == "mu" else -np.inf for name in NAMES])

    def __init__(
        self, learning: Learning, weights: Floats, baseline: ppe.PpeParameters, variant: Variant
    ) -> None:
        """`weights` are wᵢ/E(w), row for row with the events; later rows are ignored."""
        self.learning, self._variant = learning, variant
        limits = self._limits = learning.thresholds

        count = 1 if variant.omega is None else _COMPENSATION_PERIODS
        times = np.geomspace(learning.start, learning.end, count + 1)
        self._periods = np.hstack(
            [spans_between(*ends, learning.no_data) for ends in pairwise(times)]
        )
        self._baseline_counts = baseline.combine(
            ppe.count_parts(learning, baseline.d, self._periods)
        )

        targets = self.targets = learning.targets()
        self.observations = len(targets)
        self._target_weight = 1.0
        parts = ppe.rate_parts(targets, learning.events, limits, learning.completeness, baseline.d)
        self._baseline_rates = baseline.combine(parts)
        self._unrecorded, self._long_term_rates = None, np.zeros(len(targets))
        if learning.completeness.days:
            self._unrecorded = UnrecordedPrecursors(learning, baseline, self._periods)
            self._long_term_rates = long_term_rates(learning, weights, baseline)

        precursors = learning.events[learning.events.t < learning.end - limits.delay]
        weights = weights[: len(precursors)]
        self._blocks, slots = blocks.pack(precursors.points)
        self._runs = blocks.ranges_of_runs(self._blocks)
        self._heaviest = weights.max()
        self._log_weight = np.log(np.maximum(weights / self._heaviest, 1e-300))[slots]
        self._log_weight.flat[len(precursors) :] = LOG_ZERO
        truncation = (
            _TRUNCATION if len(weights) * len(targets) < _MANY_PAIRS else _TRUNCATION_OF_MANY
        )
        self._negligible_share = truncation / (len(weights) * self._heaviest)

        self._magnitudes = np.unique(precursors.m)
        self._group_of_slot = np.searchsorted(self._magnitudes, self._blocks.m)

        if len(precursors) > _MANY_PRECURSORS and not learning.accurate:
            self._negligible_share = _NEGLIGIBLE_AMONG_MANY / self._heaviest
            precursors, weights = _thinned(precursors, weights)
        groups = self._groups = precursors.magnitude_groups
        precursors, self._sorted_weights = precursors[groups.order], weights[groups.order]
        self._region = RegionMass(precursors.x, precursors.y, groups.first, learning.region)
        lags = self._periods.T[:, :, None] - precursors.t
        self._log10_lags = np.log10(
            np.clip(lags, max(limits.delay, 1e-30), variant.lead_time), order="C"
        )

    def sampled(self, stride: int) -> "Likelihood":
        """A quick estimate of this likelihood, in which one target stands for `stride` of them."""
        sample = copy(self)
        rows = np.arange(stride // 2, len(self.targets), stride)
        sample.targets, sample._baseline_rates = self.targets[rows], self._baseline_rates[rows]
        sample._long_term_rates = self._long_term_rates[rows]
        sample._target_weight = len(self.targets) / len(rows)
        return sample

    def score(self, values: Floats) -> Score:
        return self(EepasParameters.from_array(values))

    def __call__(self, p: EepasParameters) -> Score:
        scalings = self._variant.scalings(p, self._limits.beta)
        within_catalog = unrecorded = None
        if self._variant.omega is not None:
            shares = PrecursorShares(p, self._limits, self._variant, self._periods, forecast=False)
            within_catalog = shares.within_catalog()
        if self._unrecorded:
            unrecorded = self._unrecorded.share(p, self._variant)
        rates = self._target_rates(p, scalings, within_catalog, unrecorded)
        expected = self._expected(p, scalings, within_catalog, unrecorded)
        rate = np.maximum(rates[dual_numbers.VALUE], _SMALLEST_RATE)
        log_rates = rates / rate
        log_rates[dual_numbers.VALUE] = np.log(rate)
        return Score(self._target_weight * log_rates.sum(axis=1) - expected, expected)

    def _target_rates(
        self,
        p: EepasParameters,
        scalings: list[Scaling],
        within_catalog: Share | None,
        unrecorded: Share | None,
    ) -> Floats:
        m, count = self.targets.m, len(self.targets)
        log_delta = eepas.log_delta(m, p, self._limits)
        log_negligible = np.log(
            np.maximum(p.mu * self._negligible_share * self._baseline_rates, 1e-300)
        )
        moments = np.empty((len(scalings), kernels.MOMENTS, count))
        for scaling, out in zip(scalings, moments, strict=True):
            precision = np.exp(-2 * kernels.log_widths(self._magnitudes, scaling))
            in_parallel(
                kernels.target_moments,
                count,
                targets=self.targets.points,
                log_delta=log_delta,
                log_negligible=log_negligible,
                precursors=self._blocks,
                runs=self._runs,
                log_weight=self._log_weight,
                precision=precision[self._group_of_slot],
                delay=self._limits.delay,
                lead_time=self._variant.lead_time,
                s=scaling,
                out=out,
                grain=_PAIRS_PER_TASK // self._log_weight.size,
            )
        mean = moments.sum(axis=0) * (self._heaviest / len(scalings))
        precursors = self._dual(p, m, log_delta, mean)
        if unrecorded:
            precursors += unrecorded.at(self.targets) * self._long_term_rates
        seen = within_catalog.at(self.targets) if within_catalog else None
        return self._mix(p, self._baseline_rates, precursors, seen)

    def _expected(
        self,
        p: EepasParameters,
        scalings: list[Scaling],
        within_catalog: Share | None,
        unrecorded: Share | None,
    ) -> Floats:
        groups, limits = self._groups, self._limits
        mass_in_region = self._region.exact if self.learning.accurate else self._region.interpolated
        per_group = np.zeros((len(self._log10_lags), 4, len(groups.magnitudes)))
        for scaling in scalings:
            masses = mass_in_region(kernels.log_widths(groups.magnitudes, scaling))
            for period, lags in enumerate(self._log10_lags):
                per_group[period] += kernels.group_sums(
                    groups.magnitudes, groups.first, self._sorted_weights, lags, masses, scaling
                )
        per_group /= len(scalings)

        def per_magnitude_unit(m: Floats) -> Floats:
            log_delta = eepas.log_delta(m, p, limits)
            moments = np.empty((len(per_group), kernels.MOMENTS, len(m)))
            for sums, out in zip(per_group, moments, strict=True):
                in_parallel(
                    kernels.magnitude_moments,
                    len(m),
                    m=m,
                    log_delta=log_delta,
                    groups=groups.magnitudes,
                    per_group=sums,
                    s=scalings[0],
                    out=out,
                    grain=_PAIRS_PER_TASK // sums.size,
                )
            baseline = self._baseline_counts[:, None] * limits.magnitude_density(m)
            precursors = self._dual(p, m, log_delta, moments.swapaxes(0, 1))
            if self._unrecorded and unrecorded:
                precursors += self._unrecorded.expected(unrecorded, m)
            seen = within_catalog(m) if within_catalog else None
            return self._mix(p, baseline, precursors, seen).sum(axis=1).T

        scale, accurate = eepas.magnitude_scale(p), self.learning.accurate
        return integrate(per_magnitude_unit, limits.m_target, limits.m_max, scale, accurate)

    def _dual(self, p: EepasParameters, m: Floats, log_delta: Floats, moments: Floats) -> Floats:
        """The precursor term and its gradient, by the chain rule from the kernels' moments."""
        e, e_m, e_z, e_zm, e_zz, by_a_T, by_b_T, by_sigma_T, by_width, by_width_m = moments
        beta, z = self._limits.beta, eepas.delta_z(m, p, self._limits)
        through_delta = e * (np.exp(-z * z / 2 - log_delta) / (SQRT_2PI * p.sigma_M))
        dual = dual_numbers.constant(e)
        dual[dual_numbers.A_M] = e_z / p.sigma_M - beta * e + through_delta
        dual[dual_numbers.B_M] = (
            e / p.b_M - beta * e_m + e_zm / p.sigma_M + through_delta * self._limits.m0
        )
        dual[dual_numbers.SIGMA_M] = (e_zz - e) / p.sigma_M - beta**2 * p.sigma_M * e
        dual[dual_numbers.SIGMA_M] += through_delta * (z + 2 * p.sigma_M * beta)
        dual[dual_numbers.A_T], dual[dual_numbers.B_T], dual[dual_numbers.SIGMA_T] = (
            by_a_T,
            by_b_T,
            by_sigma_T,
        )
        dual[dual_numbers.B_A], dual[dual_numbers.SIGMA_A] = (
            by_width_m * (LN10 / 2),
            by_width / p.sigma_A,
        )
        return dual

    def _mix(
        self, p: EepasParameters, baseline: Floats, precursors: Floats, seen: Floats | None
    ) -> Floats:
        """μ λ₀ + (1 − μ) Σ, with Σ compensated where p(m) is given as `seen`."""
        if seen is not None and self._variant.omega is not None:
            fill, boost = compensation(seen, self._variant.omega)
            precursors = fill * baseline + dual_numbers.product(boost, precursors)
        rate = (1 - p.mu) * precursors
        rate[dual_numbers.VALUE] += p.mu * baseline
        rate[dual_numbers.MU] = baseline - precursors[dual_numbers.VALUE]
        return rate
