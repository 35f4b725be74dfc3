"""How much of a site's surroundings a study knows the earthquakes of."""

import numpy as np
import shapely

from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.region.projection import near

SURROUNDINGS_KM = 100.0
_POINTS, _KM_PER_DEGREE = 40, 111.2


def share_uncovered(fitted: FittedStudy, longitude: Floats, latitude: Floats) -> Floats:
    """Of the area within 100 km of each site: what lies beyond S, or beyond a catalog's edge."""
    neighborhood, catalog = fitted.data.regions.neighborhood, fitted.data.listing
    centre, hull = neighborhood.in_degrees.centroid.x, None
    if any(finding.kind == "coverage" for finding in fitted.health.findings):
        epicentres = near(catalog["longitude"].to_numpy(), centre), catalog["latitude"].to_numpy()
        hull = shapely.convex_hull(shapely.multipoints(np.column_stack(epicentres)))
        shapely.prepare(hull)
    covered = np.zeros(len(latitude))
    for point in np.arange(_POINTS) + 0.5:  # they fill a circle evenly, as a sunflower's seeds do
        degrees = SURROUNDINGS_KM / _KM_PER_DEGREE * np.sqrt(point / _POINTS)
        angle = np.pi * (3 - 5**0.5) * point
        x = near(longitude + degrees * np.cos(angle) / np.cos(np.radians(latitude)), centre)
        y = np.clip(latitude + degrees * np.sin(angle), -89.9, 89.9)
        covered += neighborhood.contains(x, y) & (hull is None or shapely.contains_xy(hull, x, y))
    return 1 - covered / _POINTS
