"""Every Earthquake a Precursor According to Scale: the parameters, the variants, and Δ(m).

λ = μ λ₀ + Σᵢ wᵢ η(mᵢ) fᵢ(t) gᵢ(m) hᵢ(x, y) / Δ(m)
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy  # loads `special` on first use, so a job that does not need it is spared it

from eepas_core.arrays import Floats
from eepas_core.kernels.scaling import Scaling
from eepas_core.models.eepas.settings import Extensions
from eepas_core.periods import DAYS_PER_YEAR
from eepas_core.study.values import NAMES

if TYPE_CHECKING:
    from eepas_core.models.base.events import Thresholds

_HYBRID_SHIFTS = (-0.5, 0.0, 0.5)


@dataclass(frozen=True)
class AftershockParameters:
    nu: float
    kappa: float


@dataclass(frozen=True)
class EepasParameters:
    a_M: float
    b_M: float
    sigma_M: float
    a_T: float
    b_T: float
    sigma_T: float
    b_A: float
    sigma_A: float
    mu: float

    @classmethod
    def from_array(cls, values: Floats) -> "EepasParameters":
        return cls(*values.tolist())

    def to_array(self) -> Floats:
        return np.array([getattr(self, name) for name in NAMES], float)


@dataclass(frozen=True)
class Variant:
    """The published extensions. The defaults are plain EEPAS."""

    lead_time: float = math.inf  # days
    omega: float | None = None  # compensation: 1 is A, 0 is B, None is none
    hybrid: bool = False

    @classmethod
    def of(cls, settings: Extensions) -> "Variant":
        shares_of_a = {"A": 1.0, "B": 0.0, "mixture": settings.omega}
        lead_time = (settings.lead_time_years or math.inf) * DAYS_PER_YEAR
        return cls(lead_time, shares_of_a.get(settings.compensation or ""), bool(settings.hybrid))

    def scalings(self, p: EepasParameters, beta: float) -> list[Scaling]:
        """The relations whose precursor terms are averaged.

        The hybrid trades time for area: a_T + D goes with σ_A 10^(−D/2).
        """
        return [
            Scaling(
                a_M=float(p.a_M),
                b_M=float(p.b_M),
                sigma_M=float(p.sigma_M),
                a_T=p.a_T + shift,
                b_T=float(p.b_T),
                sigma_T=float(p.sigma_T),
                b_A=float(p.b_A),
                sigma_A=p.sigma_A * 10 ** (-shift / 2),
                beta=beta,
            )
            for shift in (_HYBRID_SHIFTS if self.hybrid else (0.0,))
        ]


def delta_z(m: Floats, p: EepasParameters, thresholds: "Thresholds") -> Floats:
    """The z of Δ(m) = Φ(z): the share of m's precursor rate that comes from mᵢ ≥ m0."""
    return (m - p.a_M - p.b_M * thresholds.m0) / p.sigma_M - p.sigma_M * thresholds.beta


def log_delta(m: Floats, p: EepasParameters, thresholds: "Thresholds") -> Floats:
    """ln Δ(m). Δ itself underflows inside ordinary bounds."""
    return scipy.special.log_ndtr(delta_z(m, p, thresholds))


def magnitude_scale(p: EepasParameters) -> float:
    """A span of magnitude over which gᵢ/Δ is smooth enough for one quadrature panel."""
    return min(2 * p.sigma_M, 0.5)
