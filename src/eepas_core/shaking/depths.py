"""How the earthquakes of each square of a lattice are shared among the depths of the tables."""

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.catalog.outside import DEPTH_SCATTER_KM
from eepas_core.kernels.cells import Cells
from eepas_core.models.depths import DepthsByPlace
from eepas_core.region.projection import Projection
from eepas_core.shaking.exceedance import DEPTHS_KM

_NEGLIGIBLE = 1e-5  # a share of a square's earthquakes


class CellDepths:
    def __init__(
        self, by_place: DepthsByPlace, cells: Cells, projection: Projection, side_km: float
    ) -> None:
        """The cells within a square of `side_km` share their depths."""
        squares = np.round(cells.x / side_km) + 1j * np.round(cells.y / side_km)
        self._square_of_cell, squares = pd.factorize(squares)
        degrees = projection.to_degrees(side_km * squares.real, side_km * squares.imag)
        self._nearby = by_place.around(*np.nan_to_num(degrees, posinf=0))  # [square, event]
        self._shares: dict[float | None, Floats] = {}

    def shares(self, parent_depth: float | None) -> dict[int, Floats]:
        """For each of `DEPTHS_KM` that has some, by its number: the share in each cell."""
        parent_depth = parent_depth and round(parent_depth)
        if parent_depth not in self._shares:
            self._shares[parent_depth] = self._by_square(parent_depth)
        return {
            number: shares[self._square_of_cell]
            for number, shares in enumerate(self._shares[parent_depth])
            if shares.max() > _NEGLIGIBLE
        }

    def _by_square(self, parent_depth: float | None) -> Floats:
        """Aftershocks keep to their parent's layer, even where it has had no earthquake before."""
        depths, weights = self._nearby, np.ones(self._nearby.shape)
        if parent_depth is not None:
            depths = np.c_[depths, np.full(len(depths), parent_depth)]
            weights = np.exp(-0.5 * ((depths - parent_depth) / DEPTH_SCATTER_KM) ** 2)
        weights /= weights.sum(axis=1, keepdims=True)
        count, squares = len(DEPTHS_KM), len(depths)
        position = np.interp(depths, DEPTHS_KM, np.arange(count))
        above = np.minimum(position.astype(int), count - 2)
        index, below = above * squares + np.arange(squares)[:, None], weights * (position - above)
        shares = np.bincount(index.ravel(), (weights - below).ravel(), count * squares)
        shares += np.bincount(index.ravel() + squares, below.ravel(), count * squares)
        return np.asarray(shares, float).reshape(count, squares)
