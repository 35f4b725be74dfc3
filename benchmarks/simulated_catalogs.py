"""Whether the mean of simulated catalogs is the forecast, in small circles too.

python benchmarks/simulated_catalogs.py [--catalogs N] [--regions NAME ...]

One circle lies on the largest shock of the learning period. The others lie on a sample of its
events, and are summed by thirds, from the quietest to the busiest: the counts of a single quiet
circle vary too much to show an error of 5%. The table gives the simulated events from m0 up over
the forecast's, with the standard error.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from common import print_table
from scipy.spatial import KDTree
from ten_regions import Region
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.kernels.simulation import CATALOG, X, Y
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.etas.rates import Etas
from eepas_core.models.spatial.cells import polygon_cells

RADII_KM = (5, 10, 25)
CLASSES = ("At the shock", "Quiet", "Middling", "Busy")
_CIRCLES = 90
_ANGLES = np.linspace(0, 2 * np.pi, 121)


def compared(
    model: Etas | Ensemble, window: Floats, centres: Floats, edges: Floats, catalogs: int
) -> Iterator[list[str]]:
    """A row for each radius. The first centre is the shock's."""
    events, _ = model.continuations(window).simulate(catalogs, seed=1)
    tree = KDTree(events[:, [X, Y]], leafsize=256, balanced_tree=False, compact_nodes=False)
    catalog, ring = events[:, CATALOG].astype(int), np.c_[np.cos(_ANGLES), np.sin(_ANGLES)]
    for radius in RADII_KM:
        circles = polygon_cells([[centre + radius * ring] for centre in centres])
        expected = model.rates(Query(window, circles, edges)).ravel()
        inside = (tree.query_ball_point(centre, radius, return_sorted=False) for centre in centres)
        counts = np.array([np.bincount(catalog[rows], minlength=catalogs) for rows in inside])
        classes = [[0], *np.split(1 + expected[1:].argsort(), 3)]
        ratios = (counts[own].sum(axis=0) / expected[own].sum() for own in classes)
        yield [str(radius), *(f"{r.mean():.2f} ± {r.std() / catalogs**0.5:.2f}" for r in ratios)]


def rows_of(region: Region, catalogs: int) -> Iterator[list[str]]:
    learning, limits = region.learning, region.learning.thresholds
    events = learning.events[learning.events.in_region & (learning.events.t >= learning.start)]
    shock = events.m.argmax()
    chosen = np.append(shock, np.random.default_rng(0).choice(len(events), _CIRCLES))
    centres, edges = np.c_[events.x, events.y][chosen], np.array([limits.m0, limits.m_max])
    windows = {
        "5 years": (learning.end, 1826),
        "The year from a day after the shock": (events.t[shock] + 1, 365),
    }
    ensemble = region.forecasters("ensemble").by_name["ensemble"]
    assert isinstance(ensemble, Ensemble)
    # The rates' errors have a mean of 1, and would only add noise.
    p = ensemble.etas.parameters
    errors = replace(p.rate_errors, aftershocks=0, long_term=0)
    etas = replace(ensemble.etas, parameters=replace(p, rate_errors=errors))
    for name, model in {"ETAS": etas, "Ensemble": replace(ensemble, etas=etas)}.items():
        for label, (start, days) in windows.items():
            window = start + np.array([[0.0], [days]])
            for row in compared(model, window, centres, edges, catalogs):
                yield [region.name, name, label, *row]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--catalogs", type=int, default=3000)
    parser.add_argument("--regions", nargs="+", default=["italy"], metavar="NAME")
    options = parser.parse_args()
    for name in options.regions:
        rows = list(rows_of(Region(name, learning_only=True), options.catalogs))
        print_table(rows, ["Region", "Model", "Window", "Radius, km", *CLASSES])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        main()
