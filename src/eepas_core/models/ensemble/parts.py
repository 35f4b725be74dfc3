"""What the ensemble is made of, before it is weighed."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.forecaster import Influence
from eepas_core.models.base.query import Query
from eepas_core.models.base.target_rates import TargetRates
from eepas_core.models.ensemble.overlay import Overlay
from eepas_core.models.ensemble.precursors import PrecursorMap
from eepas_core.models.ensemble.records import Form
from eepas_core.models.etas.triggered import Triggered
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.models.swarms.activity import LocalActivity
from eepas_core.region import atlas

Kernels = list[tuple[Sources, Floats]]  # with what each kernel expects over the whole plane
_LATTICE_STEPS, _POINTS_ON_SPHERE = 50, 20_000


class Part(ABC):
    """A forecast of the events from m0 up. A `window` is one window of a query."""

    component: ClassVar[str] = "long_term"  # as in `Forecaster.components`

    @abstractmethod
    def expected(self, query: Query) -> Floats:
        """As [window, cell]."""

    @abstractmethod
    def new_sequences(self, window: Floats, factor: float) -> Kernels:
        """Where a simulation starts sequences, if the part is multiplied by that factor."""

    def influence(self, window: Floats, factor: float) -> Influence | None:
        """The earthquakes behind it, unless it is a long-term map."""
        return None


@dataclass(frozen=True, eq=False)
class Steady(Part):
    """A map that sums to 1 over R, times the mean rate there."""

    mean_rates: TargetRates

    @abstractmethod
    def shares(self, query: Query) -> Floats:
        """Each cell's share of the map, as [window, cell]."""

    def expected(self, query: Query) -> Floats:
        return self.in_region(query.windows)[:, None] * self.shares(query)

    def in_region(self, windows: Floats) -> Floats:
        first, last = windows
        return self.mean_rates.events_per_day(first) * (last - first)


@dataclass(frozen=True, eq=False)
class Uniform(Steady):
    region: Cells

    def shares(self, query: Query) -> Floats:
        return np.tile(query.cells.area / self.region.area, (query.shape[0], 1))

    def new_sequences(self, window: Floats, factor: float) -> Kernels:
        """A lattice of kernels around R, or over the whole sphere if R is on the atlas."""
        region, step = self.region, self.region.radius.item() / _LATTICE_STEPS
        if atlas.holds(region.x):
            points = np.arange(_POINTS_ON_SPHERE) + 0.5  # Fibonacci's lattice
            longitude = 180 * (3 - 5**0.5) * points
            latitude = np.degrees(np.arcsin(2 * points / len(points) - 1))
            charts = atlas.chart_at(longitude, latitude)
            x, y = atlas.on_chart(atlas.unit_vectors(longitude, latitude), charts)
            area = np.full(len(points), 4 * np.pi * atlas.RADIUS_KM**2 / len(points))
            lattice = Sources.round(x, y, np.sqrt(area) / 2)
            return [(lattice, factor * self.in_region(window) * area / region.area)]
        steps = np.indices((2 * _LATTICE_STEPS + 1,) * 2).reshape(2, -1) - _LATTICE_STEPS
        east, north = step * steps
        lattice = Sources.round(region.x + east, region.y + north, np.full(len(east), step / 2))
        each = factor * self.in_region(window) * step**2 / region.area
        return [(lattice, each.repeat(len(east)))]


@dataclass(frozen=True, eq=False)
class Smoothed(Steady):
    activity: LocalActivity

    def shares(self, query: Query) -> Floats:
        return query.ask(self.activity.on_map)

    def new_sequences(self, window: Floats, factor: float) -> Kernels:
        expected = factor * self.in_region(window) * self.activity.map_by_kernel(window)
        return [(self.activity.parents.smoothed.sources, expected)]


@dataclass(frozen=True, eq=False)
class Mapped(Steady):
    """A user's own map."""

    overlay: Overlay
    form: Form
    activity: LocalActivity

    def shares(self, query: Query) -> Floats:
        smoothed = query.ask(self.activity.on_map)
        return self.overlay.shares(self.form, query.windows, query.cells, smoothed)

    def new_sequences(self, window: Floats, factor: float) -> Kernels:
        points, shares = self.overlay.points(self.form, window, self.activity.map_by_kernel(window))
        return [(points, factor * self.in_region(window) * shares)]


@dataclass(frozen=True, eq=False)
class Precursors(Steady):
    component = "precursors"
    map: PrecursorMap
    unrecorded: Smoothed  # stands in for the precursors that the catalog did not record

    def shares(self, query: Query) -> Floats:
        return self.map.shares(query)

    def new_sequences(self, window: Floats, factor: float) -> Kernels:
        recorded, share = self.influence(window, factor), self.map.unrecorded(window).item()
        rest = self.unrecorded.new_sequences(window, factor * share) if share else []
        return [(recorded.sources, recorded.expected), *rest]

    def influence(self, window: Floats, factor: float) -> Influence:
        return self.map.influence(window, factor * self.in_region(window).item())


@dataclass(frozen=True, eq=False)
class Aftershocks(Part):
    component = "aftershocks"
    triggered: Triggered

    def expected(self, query: Query) -> Floats:
        return query.ask(self.triggered.expected)

    def new_sequences(self, window: Floats, factor: float) -> Kernels:
        """None: a simulation draws aftershocks and swarms from `triggered` itself."""
        return []

    def influence(self, window: Floats, factor: float) -> Influence:
        return self.triggered.influence(window, factor)
