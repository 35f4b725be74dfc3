"""The magnitudes that a question is about, and which models can answer for them."""

from dataclasses import dataclass
from typing import Self

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.models.base.events import TOLERANCE
from eepas_core.region.grid import magnitude_edges

NO_UPPER_LIMIT = 10.0  # larger than any earthquake on record
_BIN_WIDTH = 0.1
_NOTABLE_SHARE = 1 / 20


@dataclass(frozen=True)
class Magnitudes:
    """From `lowest` up to, but not including, `highest`."""

    lowest: float
    highest: float

    @classmethod
    def checked(cls, fitted: FittedStudy, magnitude: float, m_max: float | None) -> Self:
        """Those that a user asks for. Without `m_max`, they end at the study's."""
        limits = fitted.study.magnitudes
        highest = limits.m_max if m_max is None else min(m_max, NO_UPPER_LIMIT)
        extrapolating = extrapolating_models(fitted)
        smallest = limits.m0 if extrapolating else limits.m_target
        if not smallest - TOLERANCE <= magnitude < highest:
            advice = ", or raise the question's m_max" if magnitude >= highest else ""
            raise InputError(
                f"The study forecasts M {smallest:g} up to {highest:g}, not M {magnitude:g}. "
                f"Choose a magnitude in that range{advice if extrapolating else ''}."
            )
        if highest > limits.m_max + TOLERANCE and not extrapolating:
            raise InputError(
                f"This study's models stop at M {limits.m_max:g}. To go higher, raise "
                "`magnitudes.m_max` and fit again, or fit the study with the ensemble."
            )
        return cls(float(magnitude), float(highest))

    @property
    def edges(self) -> Floats:
        return magnitude_edges(self.lowest, self.highest, _BIN_WIDTH)

    def models(self, fitted: FittedStudy) -> list[str]:
        """Those that answer for all of these magnitudes, the best first."""
        limits = fitted.study.magnitudes
        are_targets = (
            self.lowest >= limits.m_target - TOLERANCE and self.highest <= limits.m_max + TOLERANCE
        )
        return fitted.models if are_targets else extrapolating_models(fitted)

    def share_cut_off(self, b_value: float) -> float:
        """The share of the earthquakes from `lowest` up that reach `highest`: 10^(−b ΔM)."""
        if self.highest >= NO_UPPER_LIMIT:
            return 0.0
        return 10 ** (-b_value * (self.highest - self.lowest))

    def cut_off_notice(self, fitted: FittedStudy) -> str | None:
        """A warning, if the upper limit leaves out more than a twentieth of the answer."""
        share = self.share_cut_off(fitted.b_value)
        if share <= _NOTABLE_SHARE:
            return None
        remedy = "raise `magnitudes.m_max` and fit again"
        if extrapolating_models(fitted):
            remedy = f"ask with m_max={NO_UPPER_LIMIT:g} (--m-max {NO_UPPER_LIMIT:g})"
        return (
            f"The answer stops at M {self.highest:g}. By the Gutenberg–Richter law, that leaves "
            f"out {share:.0%} of the earthquakes from M {self.lowest:g} up. To count them, "
            f"{remedy}."
        )


def extrapolating_models(fitted: FittedStudy) -> list[str]:
    """The models whose sizes follow the Gutenberg–Richter law, and so reach beyond the targets'."""
    by_name = fitted.forecasters.by_name
    return [name for name in fitted.models if by_name[name].lowest_magnitude is not None]
