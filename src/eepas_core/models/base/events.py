"""What every model works from: the precursors, and the study's thresholds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.kernels.blocks import Points
from eepas_core.kernels.polygons import polygon_area
from eepas_core.models.completeness import Completeness
from eepas_core.region import atlas

Span = tuple[float, float]

TOLERANCE = 1e-9  # a magnitude on a threshold belongs above it, despite floating point


@dataclass(frozen=True)
class Events:
    """Earthquakes in time order."""

    t: Floats
    m: Floats
    x: Floats
    y: Floats
    in_region: Booleans

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, rows: Booleans | Integers | slice) -> "Events":
        return Events(self.t[rows], self.m[rows], self.x[rows], self.y[rows], self.in_region[rows])

    @property
    def points(self) -> Points:
        return Points(self.t, self.m, self.x, self.y)

    def count_before(self, times: Floats) -> Integers:
        return np.searchsorted(self.t, times, side="left")

    @cached_property
    def is_original(self) -> Booleans:
        """False for the copies in the halos of the atlas: see `halos.py`."""
        return atlas.is_on_own_chart(self.x, self.y)

    @cached_property
    def by_magnitude(self) -> "Events":
        return self[self.magnitude_groups.order]

    @cached_property
    def magnitude_groups(self) -> "MagnitudeGroups":
        order = np.lexsort((self.x, self.m))
        magnitudes, first = np.unique(self.m[order], return_index=True)
        return MagnitudeGroups(order, magnitudes, np.append(first, len(order)))


@dataclass(frozen=True)
class MagnitudeGroups:
    """Events grouped by magnitude: group k is `order[first[k]:first[k + 1]]`, west to east."""

    order: Integers
    magnitudes: Floats
    first: Integers


@dataclass(frozen=True)
class Thresholds:
    m0: float
    m_target: float
    m_max: float
    b_value: float
    delay: float
    corner: float | None = None  # of the taper; None is estimated. PPE and EEPAS have no taper.

    @property
    def beta(self) -> float:
        return self.b_value * math.log(10)

    def magnitude_density(self, m: Floats) -> Floats:
        """g₀(m) = β e^(−β(m − m_T))."""
        return self.beta * np.exp(-self.beta * (m - self.m_target))

    def magnitude_shares(self, edges: Floats) -> Floats:
        """∫ g₀ dm over each bin."""
        return -np.diff(np.exp(-self.beta * (edges - self.m_target)))

    def target_shares(self, edges: Floats) -> Floats:
        """The share of the targets in each bin."""
        return self.magnitude_shares(edges) / -math.expm1(-self.beta * (self.m_max - self.m_target))


@dataclass(frozen=True)
class Learning:
    """Everything that a fit may see: no event at or after `end`."""

    events: Events
    thresholds: Thresholds
    region: Floats  # the edges of R
    start: float
    end: float
    accurate: bool = False
    no_data: tuple[Span, ...] = ()
    origin: str = "1970-01-01"  # t0, for messages
    completeness: Completeness = field(default_factory=Completeness)

    def __post_init__(self) -> None:
        object.__setattr__(self, "events", self.events[self.events.t < self.end])

    def targets(self, lowest: float | None = None) -> Events:
        events, limits = self.events, self.thresholds
        lowest = limits.m_target if lowest is None else lowest
        in_range = (events.m >= lowest - TOLERANCE) & (events.m < limits.m_max - TOLERANCE)
        return events[events.in_region & within(events.t, self.spans) & in_range]

    @cached_property
    def spans(self) -> Floats:
        """The parts of the period that have data."""
        return spans_between(self.start, self.end, self.no_data)

    def recorded(self, lowest: float) -> list[tuple[Floats, float]]:
        """`spans` era by era, each with the magnitude from which it is complete, or `lowest`."""
        eras = self.completeness.eras(self.start, self.end, lowest)
        parts = ((spans_between(first, last, self.no_data), mc) for first, last, mc in eras)
        return [(spans, mc) for spans, mc in parts if spans.size]

    @property
    def is_global(self) -> bool:
        return atlas.is_whole_sphere(polygon_area(self.region))

    @property
    def days(self) -> float:
        return float(np.sum(self.spans[1] - self.spans[0]))


def spans_between(start: float, end: float, holes: Iterable[Span]) -> Floats:
    """What is left of [start, end) without the holes, as rows of starts and ends."""
    spans = []
    for first, last in [*sorted(holes), (end, end)]:
        if min(first, end) > start:
            spans.append((start, min(first, end)))
        start = max(start, last)
    return np.array(spans, float).reshape(-1, 2).T.copy()


def within(t: Floats, spans: Floats) -> Booleans:
    return np.searchsorted(spans.T.ravel(), t, side="right") % 2 == 1
