"""The benchmark's ten studies, each run in this process."""

from functools import cache
from typing import Any

import numpy as np
import shapely
from common import DATA, ROOT, LoadedStudy, region_settings

from eepas_catalog.parse.events import Catalog
from eepas_catalog.reader import read_catalog
from eepas_core.arrays import Floats
from eepas_core.models.base.events import TOLERANCE
from eepas_core.models.base.query import Query
from eepas_core.models.spatial.cells import circle_ring, polygon_cells
from eepas_core.pipeline.studies import resolve, settings_of

NAMES = sorted(path.stem for path in ROOT.glob("benchmarks/studies/*.yaml"))

WORLD_CATALOG = DATA / "world_1975_1999.csv.gz"
# Boxes of it that hold no testing period of the ten regions: west, east, south, north.
WORLD = {
    "japan": (138, 147, 33, 43),
    "ryukyu": (120, 133, 21, 33),
    "marianas": (139, 149, 11, 32),
    "aleutians": (-179, -148, 49, 62),
    "central_america": (-92, -81, 6, 16),
    "peru": (-83, -71, -17, 7),
    "new_guinea": (135, 163, -12, -1),
    "vanuatu": (164, 173, -23, -10),
    "tonga": (-179, -171, -35, -14),
    "sunda": (108, 134, -12, -1),
    "central_asia": (65, 105, 24, 45),
    "anatolia": (28, 45, 35, 43),
}


@cache
def _catalog(path: str) -> Catalog:
    return read_catalog(path)


def _world_study(name: str) -> dict[str, Any]:
    """All of the world catalog's years are a learning period."""
    west, east, south, north = WORLD[name]
    return {
        "study": name,
        "catalog": {"path": str(WORLD_CATALOG), "max_depth_km": 70},
        "regions": {"testing": {"lon": [west, east], "lat": [south, north]}},
        "periods": {"start": 1975, "learning_start": 1978, "learning_end": 2000},
        "magnitudes": {"m0": 4.95, "m_target": 6.25, "m_max": 9.25},
    }


class Region(LoadedStudy):
    def __init__(self, name: str, *, learning_only: bool = False, **changes: Any) -> None:
        """With `learning_only`, the catalog is cut at the learning period's end."""
        self.name = name
        source = _world_study(name) if name in WORLD else region_settings(name)
        study = resolve(*settings_of(source, changes))
        catalog = _catalog(study.catalog.paths[0])
        if learning_only:
            known = catalog.events["time"] < study.periods.learning_end
            catalog = Catalog(catalog.events[known], catalog.summary)
        super().__init__(study, catalog)

    def circles(self, windows: Floats, radius_km: float, step: float) -> tuple[Query, Floats]:
        """Circles inside R, with centres `step` km apart, and their targets as [window, circle]."""
        regions, limits, events = self.data.regions, self.learning.thresholds, self.data.events
        inner = regions.testing.in_km.buffer(-radius_km)
        west, south, east, north = regions.testing.in_km.bounds
        x, y = np.mgrid[
            west + 1.2 * radius_km : east : step, south + 1.2 * radius_km : north : step
        ].reshape(2, -1)
        inside = shapely.contains_xy(inner, x, y)
        centres = zip(*regions.projection.to_degrees(x[inside], y[inside]), strict=True)
        rings = [circle_ring(lon, lat, radius_km, regions.projection)[::10] for lon, lat in centres]
        targets = events[(events.m >= limits.m_target - TOLERANCE) & (events.m < limits.m_max)]
        in_circle = [shapely.contains_xy(shapely.Polygon(r), targets.x, targets.y) for r in rings]
        in_window = (windows[0, :, None] <= targets.t) & (targets.t < windows[1, :, None])
        cells, edges = (
            polygon_cells([[r] for r in rings]),
            np.array([limits.m_target, limits.m_max]),
        )
        return Query(windows, cells, edges), in_window @ np.array(in_circle, float).T
