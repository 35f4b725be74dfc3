"""How many earthquakes, and how many clusters, each group of a forecast brings to each site.

Only those count that shake the site with a given intensity or more.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import pairwise

import numpy as np
import pandas as pd

from eepas_core.answers.magnitudes import NO_UPPER_LIMIT
from eepas_core.arrays import Floats
from eepas_core.models.depths import DepthsByPlace
from eepas_core.models.etas.parameters import EtasParameters
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas
from eepas_core.region.grid import magnitude_edges
from eepas_core.region.projection import Projection
from eepas_core.shaking.depths import CellDepths
from eepas_core.shaking.equations import Equation
from eepas_core.shaking.exceedance import DEPTHS_KM, by_one_cluster, by_one_earthquake
from eepas_core.shaking.lattice import Lattice
from eepas_core.shaking.sources import Group, WindowForecast

_LOCAL_KM = 50.0  # a cluster holds together as much as in a circle of this radius
_MAGNITUDE_STEP, _SMALL_MAGNITUDE_STEP = 0.1, 0.3
_NOTHING = 1e-100
# Of the lattices. A catalog that starts at a large magnitude has no finer detail than the second.
_STEPS_KM, _COARSE_STEPS_KM, _COARSE_FROM_M0 = (4.0, 12.0, 36.0), (8.0, 18.0, 36.0), 4.0


@dataclass(frozen=True, eq=False)
class Reaching:
    equation: Equation
    intensities: Floats
    min_magnitude: float
    m0: float
    etas: EtasParameters | None  # None takes earthquakes as independent
    depths: DepthsByPlace
    projection: Projection

    def at(
        self, sites: Floats, forecasts: dict[WindowForecast, list[Group]]
    ) -> dict[Group, Floats]:
        """Each group's sums, as [(earthquakes, clusters), intensity, site]."""
        groups = [group for own in forecasts.values() for group in own]
        found = {group: np.zeros((2, len(self.intensities), sites.shape[1])) for group in groups}
        steps = _COARSE_STEPS_KM if self.m0 >= _COARSE_FROM_M0 else _STEPS_KM
        for finer_step, step in pairwise([0.0, *steps]):
            lattice = Lattice(sites, step, finer_step)
            merged, strength = _merged(groups, lattice)
            maps = dict(zip(groups, merged.sum_over(strength, lattice.cells), strict=True))
            depths = CellDepths(self.depths, lattice.cells, self.projection, 2 * step)
            for forecast, own in forecasts.items():
                weights = cache(partial(self._spectra_of_weights, lattice, forecast))
                for group in own:
                    spectra = sum(
                        lattice.spectrum_of_map(maps[group] * shares) * weights(group.later, depth)
                        for depth, shares in depths.shares(group.parent_depth).items()
                    )
                    found[group] += lattice.at_sites(np.asarray(spectra))
        return {group: np.maximum(sums, 0) for group, sums in found.items()}

    def _spectra_of_weights(
        self, lattice: Lattice, forecast: WindowForecast, later: float, depth: int
    ) -> Floats:
        return lattice.spectra_of_weights(self._weights(forecast, later, depth))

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
    group = np.arange(len(groups)).repeat([len(each.expected) for each in groups])
    x, y = atlas.beside(sources.x, sources.y, lattice.sites[0, 0])
    is_own = atlas.is_on_own_chart(sources.x, sources.y) & np.isfinite(x + y)
    rows = np.flatnonzero(is_own & (expected > _NOTHING))
    sources, expected, group = sources[rows], expected[rows], group[rows]

    km = lattice.km_from_sites(x[rows], y[rows])
    side = 2 ** np.floor(np.log2(np.maximum(np.maximum(sources.d, km / 4), lattice.step) / 3))
    elongation = np.array([sources.shapes[0] - sources.shapes[2], 2 * sources.shapes[1]])
    keys = side, sources.x // side, sources.y // side, np.log(sources.d) // 0.2, *elongation.round()
    table = pd.DataFrame(dict(enumerate(keys)))
    kernel = table.groupby(list(table), sort=False).ngroup().to_numpy()

    weights = expected / np.bincount(group, expected)[group]  # so that a day counts as a year does
    x, y, d, *shape = (
        np.bincount(kernel, weights * each) / np.bincount(kernel, weights)
        for each in (sources.x, sources.y, sources.d, *sources.shapes)
    )
    strength = np.bincount(kernel * len(groups) + group, expected, len(x) * len(groups))
    shapes = np.array(shape) / np.sqrt(shape[0] * shape[2] - shape[1] ** 2)
    return Sources(x, y, d, shapes), np.asarray(strength, float).reshape(len(x), len(groups))
