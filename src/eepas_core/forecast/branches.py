"""What a forecast is unsure of, as the branches of a logic tree: its rate, b and the corner.

Each has three branches, at its 5%, 50% and 95% points, with the weights 0.185, 0.63 and 0.185.
A branch multiplies each magnitude bin by a factor, and the factors' weighted mean is 1 in every
bin. So the mean of the branches is the forecast.
"""

import math
from collections.abc import Collection
from itertools import product
from typing import NamedTuple

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.catalog.statistics.b_estimators import shrunk_b_value
from eepas_core.forecast.forecasters import Forecasters
from eepas_core.models.base.events import TOLERANCE, Events, Thresholds
from eepas_core.models.base.query import Query
from eepas_core.models.base.taper import share_above
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.declustering import design_effect
from eepas_core.models.etas.counts import long_term_variance
from eepas_core.models.etas.parameters import Pooled
from eepas_core.periods import Window

KINDS = ("rate", "b", "corner")
WEIGHTS = np.array([0.185, 0.63, 0.185])
_LEVELS, _DEVIATES = np.array([0.05, 0.5, 0.95]), np.array([-1.645, 0, 1.645])
_NAMES = ("low", "mid", "high")
_B_PRIOR_EVENTS = 50
_AROUND_GIVEN_CORNER = np.array([-0.3, 0, 0.3])
_NO_TAPER = 20.0


class Branch(NamedTuple):
    name: str
    weight: float
    factors: Floats  # for each magnitude bin


class Uncertainty(NamedTuple):
    """Three values of each kind, or one if it has no branches."""

    rate: Floats  # factors on the forecast
    b: Floats
    corner: Floats

    @classmethod
    def of(
        cls,
        forecasters: Forecasters,
        name: str,
        limits: Thresholds,
        window: Window,
        kinds: Collection[str] = KINDS,
    ) -> "Uncertainty":
        """Of that model, from the targets before the window."""
        data, model = forecasters.data, forecasters.by_name[name]
        spans, events = data.spans([window]), data.events
        earlier = events[events.in_region & (events.t < spans[0, 0])]
        lowest = data.completeness.at(earlier.t, limits.m_target)
        targets = earlier[earlier.m >= lowest - TOLERANCE]

        whole = Query(spans, data.outline, np.array([limits.m_target, limits.m_max]))
        parts = {kind: rate.item() for kind, rate in model.components(whole).items()}
        share = parts.get("aftershocks", 0) / max(sum(parts.values()), 1e-300)
        variance = _rate_variance(targets, spans[0, 0], data.outline.area.item(), share)
        rate = np.exp(_DEVIATES * math.sqrt(math.log1p(variance)))

        b = shrunk_b_value(earlier.m, lowest, (limits.b_value + 1) / 2, _B_PRIOR_EVENTS)
        is_tapered = model.lowest_magnitude is not None  # PPE, EEPAS and SUP are not
        values = (
            rate / (WEIGHTS @ rate),
            b * (1 + _DEVIATES / math.sqrt(len(targets) + _B_PRIOR_EVENTS)),
            _corners(TargetRates(data, limits), spans[0]) if is_tapered else np.full(3, _NO_TAPER),
        )
        return cls(
            *(
                own if kind in kinds and np.ptp(own) else own[1:2]
                for kind, own in zip(KINDS, values, strict=True)
            )
        )

    def branches(self, edges: Floats) -> list[Branch]:
        """Every combination. A law keeps the rate from the lowest edge up."""
        names, weights, laws = [], [], []
        for chosen in product(*(range(len(values)) for values in self)):
            rate, b, corner = (values[each] for values, each in zip(self, chosen, strict=True))
            varied = [
                (k, each) for k, v, each in zip(KINDS, self, chosen, strict=True) if len(v) > 1
            ]
            names.append("_".join(f"{kind}-{_NAMES[each]}" for kind, each in varied))
            weights.append(math.prod(WEIGHTS[each] for _, each in varied))
            (above,) = share_above(edges, edges[0], math.log(10) * b, np.array([corner]))
            laws.append(rate * -np.diff(above) / (1 - above[-1]))
        factors = np.array(laws) / (np.array(weights) @ laws)
        return list(map(Branch, names, weights, factors))


def _rate_variance(targets: Events, days: float, area_km2: float, aftershocks: float) -> float:
    """Relative: from the count of past targets, and from the pooled errors of ETAS's forecasts.

    `aftershocks` is the share of the forecast that descends from known events.
    """
    errors = Pooled.shipped().rate_errors
    of_count = design_effect(targets, days) / len(targets) if len(targets) else 1.0
    steady = long_term_variance(errors, np.sqrt(area_km2 / np.pi))
    return float(of_count + (1 - aftershocks) ** 2 * steady + aftershocks**2 * errors.aftershocks)


def _corners(rates: TargetRates, start: Floats) -> Floats:
    """From the posterior, unless the study gives the corner."""
    if rates.thresholds.corner is not None:
        return rates.thresholds.corner + _AROUND_GIVEN_CORNER
    rising, chances = rates.corner.magnitudes[::-1], rates.corner.probabilities(start)[0, ::-1]
    return rising[chances.cumsum().searchsorted(_LEVELS)]
