"""How many earthquakes, and how many clusters, each group of a forecast brings to each site.

Only those count that shake the site with a given intensity or more.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from eepas_core.answers.magnitudes import NO_UPPER_LIMIT
from eepas_core.arrays import Floats
from eepas_core.models.depths import DepthsByPlace
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region.grid import magnitude_edges
from eepas_core.region.projection import Projection
from eepas_core.shaking.equations import Equation
from eepas_core.shaking.exceedance import DEPTHS_KM, by_one_cluster, by_one_earthquake
from eepas_core.shaking.lattice import STEPS_KM, Lattice
from eepas_core.shaking.sources import Group, WindowForecast

_LOCAL_KM = 50.0  # a cluster holds together as much as in a circle of this radius
_MAGNITUDE_STEP, _SMALL_MAGNITUDE_STEP = 0.1, 0.3
_DEPTH_MAP_KM = 8.0  # cells this near to each other share their depths
_NEGLIGIBLE = 1e-9  # a share of a cell's earthquakes


@dataclass(frozen=True, eq=False)
class Reaching:
    equation: Equation
    intensities: Floats
    min_magnitude: float
    m0: float
    etas: EtasParameters | None  # None takes earthquakes as independent
    depths: DepthsByPlace
    projection: Projection

    def at(self, sites: Floats, forecasts: list[WindowForecast]) -> list[Floats]:
        """For each window, as [group, (earthquakes, clusters), intensity, site]."""
        groups = [group for each in forecasts for group in each.groups]
        found = [
            np.zeros((len(each.groups), 2, len(self.intensities), sites.shape[1]))
            for each in forecasts
        ]
        firsts = np.cumsum([len(each.groups) for each in forecasts])[:-1]
        for level in range(len(STEPS_KM)):
            lattice = Lattice(sites, level)
            sources, strength = _merged(groups, lattice)
            maps = np.split(sources.sum_over(strength, lattice.cells), firsts)
            nearby = self._nearby_depths(lattice)
            for own, forecast, by_group in zip(found, forecasts, maps, strict=True):
                own += self._band(lattice, forecast, by_group, *nearby)
        return [np.maximum(each, 0) for each in found]

    def _nearby_depths(self, lattice: Lattice) -> tuple[Floats, Floats]:
        """Of the earthquakes around some places, and the place that stands for each cell."""
        x, y = (np.round(each / _DEPTH_MAP_KM) for each in (lattice.cells.x, lattice.cells.y))
        place_of_cell, places = pd.factorize(x + 1j * y)
        degrees = self.projection.to_degrees(
            _DEPTH_MAP_KM * places.real, _DEPTH_MAP_KM * places.imag
        )
        return self.depths.around(*np.nan_to_num(degrees, posinf=0)), place_of_cell

    def _band(
        self,
        lattice: Lattice,
        forecast: WindowForecast,
        maps: Floats,
        nearby: Floats,
        place_of_cell: Floats,
    ) -> Floats:
        """One lattice's part of a window's sums."""

        @cache
        def weights(later: float, depth: int) -> Floats:
            return lattice.spectra_of_weights(self._weights(forecast, later, depth))

        found = []
        for group, by_cell in zip(forecast.groups, maps, strict=True):
            is_steady = group is forecast.steady
            later = forecast.later_of_steady if is_steady else forecast.later_of_aftershocks
            spectra = sum(
                lattice.spectrum_of_map(by_cell * shares[place_of_cell]) * weights(later, depth)
                for depth, shares in enumerate(group.depth_shares(nearby))
                if shares.max() > _NEGLIGIBLE
            )
            found.append([[lattice.at_sites(each) for each in kind] for kind in spectra])
        return np.array(found)

    @cached_property
    def _weights(self) -> Callable[[WindowForecast, float, int], Floats]:
        return cache(self._tabulate)

    def _tabulate(self, forecast: WindowForecast, later: float, depth: int) -> Floats:
        """For each event from m0 up, as [(earthquakes, clusters), intensity, distance]."""
        exceeds, per_event = self._exceeds(depth), forecast.per_event(self._edges)
        earthquakes = exceeds @ per_event
        if not self.etas:
            return np.array([earthquakes, earthquakes])
        shares, middles = per_event / per_event.sum(), (self._edges[:-1] + self._edges[1:]) / 2
        productivity = self.etas.productivity_and_width(middles, self.m0)[0] * (middles > self.m0)
        n = min(later * _LOCAL_KM / (_LOCAL_KM + self.etas.rate_errors.cluster_km), 0.95)
        reaches = by_one_cluster(exceeds, shares, n * productivity / (productivity @ shares))
        return np.array([earthquakes, (1 - n) * per_event.sum() * reaches])

    @cached_property
    def _edges(self) -> Floats:
        """Of the magnitude classes. Those under `min_magnitude` count only as parents."""
        small = np.arange(self.m0, self.min_magnitude - 1e-6, _SMALL_MAGNITUDE_STEP)
        return np.append(
            small, magnitude_edges(self.min_magnitude, NO_UPPER_LIMIT, _MAGNITUDE_STEP)
        )

    @cached_property
    def _exceeds(self) -> Callable[[int], Floats]:
        middles = (self._edges[:-1] + self._edges[1:]) / 2
        counted = middles[middles > self.min_magnitude]

        def at_depth(depth: int) -> Floats:
            exceeds = by_one_earthquake(self.equation, counted, DEPTHS_KM[depth], self.intensities)
            return np.pad(exceeds, [(0, 0), (0, 0), (len(middles) - len(counted), 0)])

        return cache(at_depth)


def _merged(groups: list[Group], lattice: Lattice) -> tuple[Sources, Floats]:
    """Fewer kernels, and what each expects as [kernel, group].

    Like kernels are merged if they are close, beside their width, the lattice's step, or their
    distance from the sites. Those of different windows mostly coincide.
    """
    sources = Sources.joined([group.sources for group in groups])
    expected = np.concatenate([group.expected for group in groups])
    scale = np.maximum(sources.d, lattice.km_from_sites(sources.x, sources.y) / 4)
    side = 2 ** np.floor(np.log2(np.maximum(scale, lattice.step) / 3))
    elongation = np.array([sources.shapes[0] - sources.shapes[2], 2 * sources.shapes[1]])
    keys = side, sources.x // side, sources.y // side, np.log(sources.d) // 0.4, *elongation.round()
    kernel = (
        pd.DataFrame(dict(enumerate(keys)))
        .groupby([*range(len(keys))], sort=False)
        .ngroup()
        .to_numpy()
    )

    weights = np.maximum(expected, 1e-100)
    x, y, d, *shape = (
        np.bincount(kernel, weights * each) / np.bincount(kernel, weights)
        for each in (sources.x, sources.y, sources.d, *sources.shapes)
    )
    group = np.arange(len(groups)).repeat([len(each.expected) for each in groups])
    strength = np.bincount(kernel * len(groups) + group, expected, len(x) * len(groups))
    shapes = np.array(shape) / np.sqrt(shape[0] * shape[2] - shape[1] ** 2)
    return Sources(x, y, d, shapes), strength.reshape(len(x), -1)
