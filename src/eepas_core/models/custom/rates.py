"""A custom model's forecasts, for any place and magnitudes.

The model is always asked for the study's whole grid. Its rate is taken to be uniform within a
cell, and to follow the Gutenberg–Richter law within a magnitude bin.
"""

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from warnings import warn

import numpy as np
import shapely
from scipy import sparse

from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.forecaster import Forecaster
from eepas_core.models.base.query import Query
from eepas_core.models.custom.code import FINGERPRINT, ModelCode
from eepas_core.models.custom.fit import fingerprint
from eepas_core.models.custom.inputs import ModelInputs
from eepas_core.models.spatial.rings import rings_of

_SAME_KM = 1e-6
_COVERED = 0.99  # the share of a place below which it counts as reaching beyond the grid


@dataclass(frozen=True, eq=False)
class CustomForecaster(Forecaster):
    code: ModelCode
    inputs: ModelInputs
    parameters: dict[str, Any]

    def rates(self, query: Query) -> Floats:
        self._warn_if_changed()
        in_place, in_bin = self._cell_shares(query.cells), self._bin_shares(query.edges)
        rates = np.empty(query.shape)
        for number, (start, end) in enumerate(query.windows.T.tolist()):
            rates[number] = in_place @ self._on_grid(start, end) @ in_bin
        return rates

    def _warn_if_changed(self) -> None:
        if self.parameters.get(FINGERPRINT) != fingerprint(self.code, self.inputs):
            warn(
                f"The parameters of {self.code.name} were fitted with other code, settings or "
                "grid than it has now, so its forecasts may be wrong. Fit the study again.",
                stacklevel=2,
            )

    def _on_grid(self, start: float, end: float) -> Floats:
        """What the model expects, as [cell, bin]."""
        window, grid = self.inputs.window(start, end), self.inputs.grid
        parameters = {k: v for k, v in self.parameters.items() if k != FINGERPRINT}
        returned = self.code.forecast(copy.deepcopy(parameters), window)
        source = f"{self.code}: for the window from {window.start}, `forecast` returned"
        try:
            rates = np.asarray(returned, float)
        except (TypeError, ValueError):
            raise InputError(f"{source} no array of numbers. Return one.") from None
        if rates.shape not in (grid.shape, grid.shape[:1]):
            raise InputError(
                f"{source} an array of shape {rates.shape}. Return one number for each cell, "
                f"{grid.shape[:1]}, or for each cell and magnitude bin, {grid.shape}."
            )
        if len(wrong := np.argwhere(~np.isfinite(rates) | (rates < 0))):
            raise InputError(
                f"{source} {rates[tuple(wrong[0])]:g} in cell {wrong[0][0]}. Expected numbers "
                "must be finite, and not negative."
            )
        if rates.ndim == 2:
            return rates
        return np.outer(rates, self.inputs.thresholds.target_shares(grid.magnitude_edges))

    def _bin_shares(self, edges: Floats) -> Floats:
        """[bin of the grid, bin asked for]: the share of the first that is in the second."""
        own, beta = self.inputs.grid.magnitude_edges, self.inputs.thresholds.beta
        low, high = own[:-1, None], own[1:, None]
        share_below = np.expm1(-beta * (edges.clip(low, high) - low)) / np.expm1(
            -beta * (high - low)
        )
        return np.diff(share_below, axis=1)

    def _cell_shares(self, places: Cells) -> sparse.csr_array:
        """[place, cell of the grid]: the share of the cell that is in the place."""
        cells = self.inputs.cells
        if not len(places.edges):
            overlaps = self._overlaps_of_points(places)
        elif self._are_the_grid(places):
            return sparse.eye_array(len(cells), format="csr")
        else:
            overlaps = self._overlaps_of_polygons(places)
        if (overlaps.sum(axis=1) < _COVERED * places.area).any():
            warn(
                f"The model {self.code.name} forecasts only on the study's grid. Its numbers leave "
                "out any part of a place that lies beyond it.",
                stacklevel=2,
            )
        return overlaps @ sparse.diags_array(1 / shapely.area(self._pixels.geometries))

    def _are_the_grid(self, places: Cells) -> bool:
        centres = self.inputs.cells[["x", "y"]].to_numpy().T
        if len(places.x) != centres.shape[1] or not places.nodes.size:  # only pixels have nodes
            return False
        return np.allclose([places.x, places.y], centres, rtol=0, atol=_SAME_KM)

    def _overlaps_of_points(self, points: Cells) -> sparse.csr_array:
        """[point, cell], in km². A point stands for its area, all in the cell that holds it."""
        grid, projection = self.inputs.grid, self.inputs.data.regions.projection
        cell = grid.pixel_of(*projection.to_degrees(points.x, points.y))
        (inside,) = np.nonzero(cell >= 0)
        entries = points.area[inside], (inside, cell[inside])
        return sparse.csr_array(entries, shape=(len(cell), grid.shape[0]))

    def _overlaps_of_polygons(self, places: Cells) -> sparse.csr_array:
        """[place, cell], in km². A hole runs clockwise, and counts against its polygon."""
        pixels = self._pixels.geometries
        overlaps = sparse.lil_array((len(places.area), len(pixels)))
        for place, edges in enumerate(np.split(places.edges, places.first[1:-1])):
            in_km2 = np.zeros(len(pixels))
            for ring in map(shapely.LinearRing, rings_of(edges)):
                polygon = shapely.make_valid(shapely.Polygon(ring))
                touched = self._pixels.query(polygon, predicate="intersects")
                areas = shapely.area(shapely.intersection(pixels[touched], polygon))
                in_km2[touched] += areas if ring.is_ccw else -areas
            overlaps[place] = in_km2.clip(min=0)
        return overlaps.tocsr()

    @cached_property
    def _pixels(self) -> shapely.STRtree:
        grid, projection = self.inputs.grid, self.inputs.data.regions.projection
        longitude = grid.lon_min[:, None] + grid.cell_degrees * np.array([0, 1, 1, 0])
        latitude = grid.lat_min[:, None] + grid.cell_degrees * np.array([0, 0, 1, 1])
        corners = np.stack(projection.to_km(longitude, latitude), axis=-1)
        return shapely.STRtree(shapely.polygons(corners))
