"""The magnitudes that a question is about, and which models can answer for them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.listed_magnitudes import MagnitudeScale
from eepas_core.models.base.from_study import thresholds_of
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.region.grid import magnitude_edges

NO_UPPER_LIMIT = 10.0  # larger than any earthquake on record
_BIN_WIDTH = 0.1
_NOTABLE_SHARE = 1 / 20
_SMALLEST_IN_WORLD = 2.45  # whatever the catalog holds


@dataclass(frozen=True)
class Magnitudes:
    """Those that the catalog would list as `lowest` or more, and as less than `highest`."""

    lowest: float
    highest: float | None = None  # None is as high as each model reaches

    @classmethod
    def checked(cls, fitted: FittedStudy, magnitude: float, m_max: float | None) -> Self:
        """Those that a user asks for."""
        limits, edge = fitted.study.magnitudes, scale_of(fitted).lower_edge
        smallest, largest = limits.m_target, limits.m_max
        if extrapolating_models(fitted):
            smallest, largest = _SMALLEST_IN_WORLD if fitted.world else limits.m0, NO_UPPER_LIMIT
        if not (math.isfinite(magnitude) and edge(smallest) <= edge(magnitude) < edge(largest)):
            raise InputError(
                f"The study forecasts M {smallest:g} up to {largest:g}, not M {magnitude:g}. "
                "Choose a magnitude in that range."
            )
        if m_max is None:
            return cls(float(magnitude))
        highest = float(min(m_max, NO_UPPER_LIMIT))
        if not (highest > magnitude and edge(highest) > edge(magnitude)):
            raise InputError(
                f"The catalog lists no magnitude from {magnitude:g} up that is under the "
                f"question's m_max, {m_max:g}. Raise m_max, or leave it out."
            )
        if edge(highest) > edge(largest):
            raise InputError(
                f"This study's models stop at M {limits.m_max:g}. To go higher, raise "
                "`magnitudes.m_max` and fit again, or fit the study with the ensemble."
            )
        return cls(float(magnitude), highest)

    def models(self, fitted: FittedStudy) -> list[str]:
        """Those that answer for these magnitudes, the best first."""
        limits, edge = fitted.study.magnitudes, scale_of(fitted).lower_edge
        top = edge(limits.m_max)
        are_targets = edge(limits.m_target) <= edge(self.lowest) < top
        if are_targets and (self.highest is None or edge(self.highest) <= top):
            return fitted.models
        return extrapolating_models(fitted)

    def m_max(self, fitted: FittedStudy, model: str) -> float:
        """Where that model's answer ends."""
        if self.highest is not None:
            return self.highest
        has_no_limit = model in extrapolating_models(fitted)
        return NO_UPPER_LIMIT if has_no_limit else fitted.study.magnitudes.m_max

    def for_model(self, fitted: FittedStudy, model: str) -> Self:
        return replace(self, highest=self.m_max(fitted, model))

    def edges(self, fitted: FittedStudy) -> Floats:
        """Of bins that span them, in the models' continuous magnitudes."""
        threshold = scale_of(fitted).threshold
        highest = NO_UPPER_LIMIT if self.highest is None else self.highest
        return magnitude_edges(threshold(self.lowest), threshold(highest), _BIN_WIDTH)

    def share_cut_off(self, fitted: FittedStudy, model: str, start: str | None = None) -> float:
        """The share of those from `lowest` up that the model's answer leaves out.

        It is 10^(−b ΔM), or else by the taper at `start`, for a model that has one.
        """
        m_max, edge = self.m_max(fitted, model), scale_of(fitted).lower_edge
        if m_max >= NO_UPPER_LIMIT:
            return 0.0
        if start is None or model not in extrapolating_models(fitted):
            return 10 ** (-fitted.b_value * (edge(m_max) - edge(self.lowest)))
        law = TargetRates(fitted.data, thresholds_of(fitted.study, fitted.b_value))
        edges = np.array([edge(self.lowest), edge(m_max), NO_UPPER_LIMIT])
        kept, left_out = law.per_target(np.array([fitted.data.days(start)]), edges)[0]
        return float(left_out / (kept + left_out))

    def notices(self, fitted: FittedStudy, model: str) -> Iterator[str]:
        """What is doubtful about that model's answer for these magnitudes."""
        if notice := self.cut_off_notice(fitted, model):
            yield notice
        edge, m0 = scale_of(fitted).lower_edge, fitted.study.magnitudes.m0
        if edge(self.lowest) < edge(m0):
            yield (
                f"The catalog is used from M {m0:g} up here, so the numbers from "
                f"M {self.lowest:g} up are extrapolated, and less sure."
            )

    def cut_off_notice(self, fitted: FittedStudy, model: str) -> str | None:
        """A warning, if a limit that nobody asked for takes over a twentieth of its answer."""
        share = self.share_cut_off(fitted, model)
        if self.highest is not None or share <= _NOTABLE_SHARE:
            return None
        return (
            f"The model {model!r} stops at M {self.m_max(fitted, model):g}. By the "
            f"Gutenberg–Richter law, that leaves out {share:.0%} of the earthquakes from "
            f"M {self.lowest:g} up. The ensemble has no such limit."
        )


def scale_of(fitted: FittedStudy) -> MagnitudeScale:
    return MagnitudeScale.of(fitted.study, fitted.data.events.m)


def extrapolating_models(fitted: FittedStudy) -> list[str]:
    """The models whose sizes follow the Gutenberg–Richter law, and so reach beyond the targets'."""
    by_name = fitted.forecasters.by_name
    return [name for name in fitted.models if by_name[name].lowest_magnitude is not None]
