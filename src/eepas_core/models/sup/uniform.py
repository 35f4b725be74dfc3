"""The Stationary Uniform Poisson model, with Gutenberg–Richter sizes."""

from dataclasses import dataclass

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels.polygons import polygon_area
from eepas_core.models.base.events import TOLERANCE, Learning, Thresholds
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.interface import Fit
from eepas_core.models.base.query import Query

_LONG_SILENCE = 30  # mean gaps between events


@dataclass(frozen=True)
class SupParameters:
    rate: float  # targets per day and km²


class SupFit(Fit):
    parameters: SupParameters


def fit_sup(learning: Learning) -> SupFit:
    """No target counts as half of one (Jeffreys' prior): no gain over a rate of 0 is finite."""
    exposure = learning.days * polygon_area(learning.region)
    rate = (len(learning.targets()) or 0.5) / exposure
    return SupFit(parameters=SupParameters(rate), warnings=_warnings(learning))


def _warnings(learning: Learning) -> list[str]:
    """Those about the learning period. They bear on every model, and every study runs SUP."""
    events, m_max = learning.events, learning.thresholds.m_max
    above = events.m[
        events.in_region & (events.t >= learning.start) & (events.m >= m_max - TOLERANCE)
    ]
    warnings = []
    if not len(learning.targets()):
        warnings.append(
            "The learning period has no target, so its earthquakes cannot confirm the forecast "
            "rates. A lower `magnitudes.m_target` or a longer period would give it some."
        )
    if len(above):
        warnings.append(
            f"Events at or above m_max = {m_max:g} act as sources but are not targets. The "
            f"learning period has {len(above)}, up to M {above.max():g}; raise `magnitudes.m_max`."
        )
    silence = learning.spans[1, -1] - events.t[-1]
    if silence > max(_LONG_SILENCE * np.ptp(events.t) / len(events), 30):
        warnings.append(
            f"The catalog has no event in the last {silence:,.0f} days of the learning period, "
            "which biases every rate downward. Move `periods.learning_end` to where it ends."
        )
    return warnings


@dataclass(frozen=True, eq=False)
class Sup(Forecaster):
    parameters: SupParameters
    thresholds: Thresholds

    def rates(self, query: Query) -> Floats:
        first, last = query.windows
        per_bin = self.parameters.rate * self.thresholds.target_shares(query.edges)
        return (last - first)[:, None, None] * np.outer(query.cells.area, per_bin)
