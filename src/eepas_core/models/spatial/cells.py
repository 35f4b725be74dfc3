"""The shapes that forecasts are integrated over, in km."""

import math

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.polygons import edge_table, polygon_area
from eepas_core.kernels.special import gauss_legendre
from eepas_core.region.grid import Grid
from eepas_core.region.projection import GEOD, Projection

_BENDING = 1e-3  # of the narrowest kernel: how far a pixel's straight edge may leave its parallel
_MOST_SEGMENTS = 16


def polygon_cells(polygons: list[list[Floats]]) -> Cells:
    """Any polygons, each a list of closed rings with the inside on their left."""
    tables = [edge_table(rings) for rings in polygons]
    centres = np.array([table[:, :2].mean(axis=0) for table in tables])
    radii = [np.hypot(*(t[:, :2] - c).T).max() for t, c in zip(tables, centres, strict=True)]
    return Cells(
        edges=np.concatenate(tables),
        first=np.cumsum([0, *map(len, tables)]),
        area=np.array([polygon_area(table) for table in tables]),
        x=centres[:, 0].copy(),
        y=centres[:, 1].copy(),
        radius=np.array(radii) * (1 + 1e-9),
        side=np.full(len(tables), np.inf),
        nodes=np.zeros((len(tables), 3, 0)),
    )


def point_cells(x: Floats, y: Floats) -> Cells:
    """Cells of 1 km² and no outline, over which an integral is the density."""
    zeros, first = np.zeros(len(x)), np.zeros(len(x) + 1, np.int64)
    return Cells(
        edges=np.empty((0, 5)),
        first=first,
        area=zeros + 1,
        x=x,
        y=y,
        radius=zeros,
        side=zeros,
        nodes=np.zeros((len(x), 3, 0)),
    )


def circle_ring(
    longitude: float, latitude: float, radius_km: float, projection: Projection
) -> Floats:
    """The points at that distance on the ellipsoid, as a closed ring."""
    azimuths = np.linspace(360, 0, 360, endpoint=False)
    each = np.ones(len(azimuths))
    lon, lat, _ = GEOD.fwd(longitude * each, latitude * each, azimuths, 1000 * radius_km * each)
    ring = np.column_stack(projection.around(longitude, latitude).to_km(lon, lat))
    return _anticlockwise(np.vstack([ring, ring[:1]])[None])[0]


def pixel_cells(grid: Grid, projection: Projection, narrowest: float, accurate: bool) -> Cells:
    """The grid's pixels, outlined finely enough for kernels as narrow as `narrowest` km."""
    step = grid.cell_degrees
    projection = projection.around(*(axis[:, None] for axis in grid.centres))

    def project(east: Floats, north: Floats) -> Floats:
        """Points given as shares of a pixel's sides, as [pixel, point, (x, y)]."""
        lon, lat = grid.lon_min[:, None] + step * east, grid.lat_min[:, None] + step * north
        return np.stack(projection.to_km(lon, lat), axis=-1)

    sagitta = 6371 * math.radians(step) ** 2 / 16  # km, of a parallel at 45°
    tolerance = _BENDING * narrowest / (10 if accurate else 1)
    segments = min(max(math.ceil(math.sqrt(sagitta / tolerance)), 1), _MOST_SEGMENTS)
    along = np.linspace(0, 1, segments + 1)
    east, north = np.r_[along, along[::-1], 0], np.r_[0 * along, 0 * along + 1, 0]
    rings = _anticlockwise(project(east, north))
    centre = project(np.array([0.5]), np.array([0.5]))
    area = _signed_areas(rings)
    sides = np.linalg.norm(
        np.diff(project(np.r_[0, 1, 1, 0, 0], np.r_[0, 0, 1, 1, 0]), axis=1), axis=2
    )

    shares, weights = gauss_legendre(4)
    east, north = (axis.ravel() for axis in np.meshgrid(shares, shares))
    weight = np.outer(weights, weights).ravel() * np.cos(
        np.radians(grid.lat_min[:, None] + step * north)
    )
    weight *= (area / weight.sum(axis=1))[:, None]
    return Cells(
        edges=edge_table(rings),
        first=np.arange(len(rings) + 1) * (rings.shape[1] - 1),
        area=area,
        x=centre[:, 0, 0].copy(),
        y=centre[:, 0, 1].copy(),
        radius=np.linalg.norm(rings - centre, axis=2).max(axis=1) * (1 + 1e-9),
        side=np.full(len(rings), np.inf) if accurate else sides.max(axis=1),
        nodes=np.ascontiguousarray(np.dstack([project(east, north), weight]).swapaxes(1, 2)),
    )


def _signed_areas(rings: Floats) -> Floats:
    x, y = np.moveaxis(rings - rings[:, :1], 2, 0)
    return (x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]).sum(axis=1) / 2


def _anticlockwise(rings: Floats) -> Floats:
    """Some projections mirror the map."""
    return rings if _signed_areas(rings[:1])[0] > 0 else rings[:, ::-1]
