"""The background density u at the events that ETAS is fitted to.

It is a mix of three maps: a uniform one, the smoothed map of earlier events, and a map of the
events that the fit takes for background. A map that is too flat or too noisy would pass the
background off as triggered.
"""

import numpy as np
from scipy.spatial import KDTree

from eepas_core.arrays import Floats
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.events import Events, Learning
from eepas_core.models.base.query import Query
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.spatial.cells import point_cells
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas

_MAP_UPDATES = 6
_MOST_SOURCES, _NEIGHBOURS = 3000, 5
_MOST_SOURCES_ON_ATLAS = 30_000
_UNIFORM_SHARE = 0.01  # at the least, so that no event is impossible
_STEPS = 50


def earlier_map(children: Events, learning: Learning, smoothed: SmoothedMap) -> Floats:
    """As in a forecast, each event sees the map of earlier events alone."""
    steps = np.linspace(learning.start, learning.end, _MAP_UPDATES + 1)
    windows, step = (
        np.array([steps[:-1], steps[1:]]),
        np.searchsorted(steps, children.t, "right") - 1,
    )
    maps = smoothed.shares(Query(windows, point_cells(children.x, children.y), np.empty(0)))
    return with_floor(maps[step, np.arange(len(children))], smoothed.data.outline)


def with_floor(density: Floats, region: Cells) -> Floats:
    return (1 - _UNIFORM_SHARE) * density + _UNIFORM_SHARE / region.area


def declustered_map(children: Events, chances: Floats, smoothed: SmoothedMap) -> Floats:
    """Of events drawn by their chances of being background. Each leaves out its own kernel."""
    region, narrowest = smoothed.data.outline, smoothed.parameters.min_width_km
    chances = chances * children.is_original
    most = _MOST_SOURCES_ON_ATLAS if atlas.holds(children.x) else _MOST_SOURCES
    count = min(int(chances.sum()), most)
    if count <= 2 * _NEIGHBOURS:
        return np.full(len(children), 1 / region.area.item())
    drawn = np.unique(
        np.searchsorted(chances.cumsum(), (np.arange(count) + 0.5) * chances.sum() / count)
    )
    places = atlas.positions(children.x[drawn], children.y[drawn])
    widths = np.maximum(KDTree(places).query(places, [_NEIGHBOURS + 1])[0][:, 0], narrowest)
    sources = Sources.round(children.x[drawn], children.y[drawn], widths)
    density = sources.sum_over(np.ones((len(drawn), 1)), point_cells(children.x, children.y))[0]
    density[drawn] -= 1 / (2 * np.pi * widths**2)
    return with_floor(np.maximum(density, 0) / sources.mass_in(region).sum(), region)


def best_mix(maps: Floats, triggered: Floats, mu: float, days: float) -> Floats:
    """The most likely mix of the maps (rows) by the EM algorithm."""
    rates = np.full(len(maps), mu / len(maps))
    for _ in range(_STEPS):
        rates *= maps @ (1 / (rates @ maps + triggered)) / days
    return rates @ maps / rates.sum()
