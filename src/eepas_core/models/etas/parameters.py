"""The Epidemic-Type Aftershock Sequence model (Ogata 1998), for events from m0 up.

λ = μ u(x, y) + Σᵢ k(mᵢ) g(t − tᵢ) f(rᵢ; d(mᵢ)),  per day and km²

u is the smoothed map. g ∝ (τ + c)^−p is Omori's law, and sums to 1 over 10,000 days.
k = K e^(α (m − m0)) is an event's productivity: its expected number of direct aftershocks.
d² = d₀² + D² 10^(m − 6) gives the width of the kernel f.

Large shocks have laws of their own, and each learns from its aftershocks: see `sequences.py`.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import exprel

from eepas_core.arrays import Floats
from eepas_core.kernels.etas import MEMORY
from eepas_core.records import Result

POOLED_FILE = Path(__file__).parent / "assets/pooled.json"  # written by benchmarks/sequences.py


@dataclass(frozen=True)
class Triggering:
    """How many direct aftershocks an earthquake has, when, and how far off."""

    K: float
    alpha: float
    c: float  # days
    p: float
    d_0: float  # km
    D: float  # km
    anisotropy: float  # the power of the smoothed map's elongation: 0 is round

    def productivity(self, above_m0: Floats) -> Floats:
        return self.K * np.exp(self.alpha * above_m0)

    def width(self, m: Floats) -> Floats:
        return np.sqrt(self.d_0**2 + self.D**2 * 10 ** (m - 6))

    def omori(self, lag: Floats | float) -> Floats:
        """∫ g from 0 to the lag."""
        return self._unscaled(np.clip(lag, 0, MEMORY)) / self.omori_total

    @property
    def omori_total(self) -> float:
        return float(self._unscaled(MEMORY))

    def _unscaled(self, lag: Floats | float) -> Floats:
        span = np.log1p(lag / self.c)
        return self.c ** (1 - self.p) * span * exprel((1 - self.p) * span)


@dataclass(frozen=True)
class LargeShocks(Triggering):
    from_magnitude: float
    gamma_shape: float  # of the spread of productivity between shocks; its variance is 1 over this
    forgetting: float  # an aftershock at lag τ′ counts (τ′/τ) to this power at lag τ
    density_exponent: float  # productivity goes as the long-term density of events to this power
    foreshock_exponent: float  # and as one more than the number of foreshocks to this power
    fall_per_km: float  # of the logarithm of productivity, with depth
    epicentre_weight: float  # how many aftershocks the first guess at the rupture is worth
    rupture_smoothing: float  # the first aftershock's bandwidth, as a share of the shock's width
    share_of_triggering: float = 0.0  # of the branching ratio


@dataclass(frozen=True)
class RateErrors:
    """Squared relative errors of an expected number, beyond those of the shocks' productivities."""

    aftershocks: float
    long_term: float  # within 50 km; it falls in proportion to a larger radius
    per_magnitude: float  # of aftershocks, for each squared unit of magnitude above m0
    cluster_km: float  # half of a cluster's later events stay within a cell of this radius


@dataclass(frozen=True, kw_only=True)
class EtasParameters(Triggering):
    """The fields of `Triggering` are those of the events that are no large shocks."""

    mu: float  # background events per day in R
    branching_ratio: float  # the mean productivity of a future event
    largest_magnitude: float  # that the fit saw; no future event triggers more than such a one
    typical_width: float  # km: the geometric mean of future events' d, weighted by productivity
    prior_targets: float  # as in `TargetRates`
    large_shocks: LargeShocks
    rate_errors: RateErrors
    foreshock_exponent: float = 0.0  # as that of large shocks; K is for an event with one foreshock

    def mean_omori(self, lag: Floats) -> Floats:
        """Omori's law for the aftershocks of a future event of unknown size."""
        share = self.large_shocks.share_of_triggering
        return (1 - share) * self.omori(lag) + share * self.large_shocks.omori(lag)

    def productivity_and_width(self, m: Floats, m0: float) -> tuple[Floats, Floats]:
        """Of future events of any size.

        As α is close to b ln 10, every unit of magnitude would add as much to the branching ratio,
        and sizes that the catalog has never held would decide the forecast. So k stops growing.
        """
        large, above_m0 = self.large_shocks, np.minimum(m, self.largest_magnitude) - m0
        is_large = m >= large.from_magnitude
        k = np.where(is_large, large.productivity(above_m0), self.productivity(above_m0))
        return k, np.where(is_large, large.width(m), self.width(m))


class Pooled(Result):
    """What many regions' learning periods say, for a study whose m0 is 0."""

    large_shocks: LargeShocks
    deviations: list[float]  # of a region's law from that one; see `large_shocks.moved`
    rate_errors: RateErrors

    @classmethod
    def shipped(cls) -> "Pooled":
        return cls.model_validate_json(POOLED_FILE.read_bytes())
