"""Between magnitudes as a catalog lists them, which are rounded, and the models' continuous ones.

A catalog in steps of 0.1 lists as "5.0 or more" every earthquake from 4.95 up.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.catalog.rounding import bin_width_of, round_half_up
from eepas_core.study.scope import lower_edge
from eepas_core.study.study import Study

_USUAL_STEP = 0.1  # a few magnitudes may lie on a coarser grid by chance


@dataclass(frozen=True)
class MagnitudeScale:
    """The models are fitted to the numbers of events that are listed from m0 and from m_T up.

    So each of those thresholds stands for the lower edge of its bin, even in a study that has not
    moved it there. With the paper's m_T = 5.0, the models' 6.0 is the catalog's edge at 5.95.
    """

    step: float
    m0: float
    m_target: float

    @classmethod
    def of(cls, study: Study, catalog_magnitudes: Floats) -> Self:
        """A study that does not round takes the catalog's own step."""
        step = study.catalog.round_magnitudes_to
        step = step or min(bin_width_of(catalog_magnitudes), _USUAL_STEP)
        return cls(step, study.magnitudes.m0, study.magnitudes.m_target)

    def lower_edge(self, listed: float) -> float:
        return lower_edge(listed, self.step)

    def threshold(self, listed: float) -> float:
        """The models' magnitude from which earthquakes are listed as that or more."""
        edge, edges = self.lower_edge(listed), self._anchor_edges
        return round(edge + float(np.interp(edge, edges, self._anchors - edges)), 9)

    def unrounded(self, of_models: Floats) -> Floats:
        """The models' magnitudes, on the catalog's scale."""
        return of_models - np.interp(of_models, self._anchors, self._anchors - self._anchor_edges)

    def listed(self, of_models: Floats) -> Floats:
        """The models' magnitudes, as the catalog would list them."""
        return round_half_up(self.unrounded(of_models), self.step)

    @property
    def _anchors(self) -> Floats:
        return np.array([self.m0, self.m_target])

    @property
    def _anchor_edges(self) -> Floats:
        return np.array([self.lower_edge(self.m0), self.lower_edge(self.m_target)])
