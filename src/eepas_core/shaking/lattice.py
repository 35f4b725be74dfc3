"""Sum a map of earthquakes around many sites, weighted by a function of the distance.

The function is split into three overlapping bands of distance. Each band is a convolution on a
square lattice, which is coarser the farther the band lies. So the cost goes with the area around
the sites, and hardly with their number.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import scipy  # it loads `ndimage` only when that is used
from scipy import fft

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.polygons import edge_table
from eepas_core.shaking.exceedance import DISTANCES_KM

_REACH = 28  # cells; a band fades out over the outer half of that
_MARGIN = _REACH + 3  # with room to interpolate
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2


@dataclass(frozen=True, eq=False)
class Lattice:
    """The squares within reach of the sites."""

    sites: Floats  # rows x, y, in km
    step: float  # km
    finer_step: float  # of the lattice that takes the nearer band, or 0

    @cached_property
    def cells(self) -> Cells:
        step, count = self.step, len(self._nodes[0])
        centres = step * (self._nodes + self._origin)
        return Cells(
            edges=edge_table(centres.T[:, None] + step * _CORNERS),
            first=4 * np.arange(count + 1),
            area=np.full(count, step**2),
            x=centres[0].copy(),
            y=centres[1].copy(),
            radius=np.full(count, step * 0.5**0.5),
            side=np.full(count, step),
            nodes=np.zeros((count, 3, 0)),
        )

    def spectrum_of_map(self, by_cell: Floats) -> np.ndarray:
        image = np.zeros(self._shape)
        image[*self._nodes] = by_cell
        return fft.rfft2(image)

    def spectra_of_weights(self, by_distance: Floats) -> Floats:
        """Of this lattice's band of functions whose last axis is `DISTANCES_KM`."""
        offsets = np.arange(-_REACH, _REACH + 1)
        distance = self.step * np.hypot(offsets[:, None], offsets)
        band = _fading(distance / self.step)
        if self.finer_step:
            band -= _fading(distance / self.finer_step)
        logarithms = np.log(np.maximum(by_distance, 1e-100))
        between = np.apply_along_axis(partial(np.interp, distance, DISTANCES_KM), -1, logarithms)
        stencils = band * np.exp(between)
        # A stencil is small and symmetric, so its transform is a short sum of cosines.
        rows, columns = self._shape
        down, across = (
            np.cos(2 * np.pi * np.outer(frequencies, offsets))
            for frequencies in (fft.fftfreq(rows), fft.rfftfreq(columns))
        )
        return down @ stencils @ across.T

    def at_sites(self, spectra: np.ndarray) -> Floats:
        """The convolutions whose spectra are on the last two axes. The sites take their place."""
        images = fft.irfft2(spectra, self._shape).reshape(-1, *self._shape)
        values = [scipy.ndimage.map_coordinates(image, self._positions) for image in images]
        return np.reshape(values, (*spectra.shape[:-2], -1))

    def km_from_sites(self, x: Floats, y: Floats) -> Floats:
        """To the nearest one, roughly."""
        positions = np.array([x, y]) / self.step - self._origin
        nearest = positions.round().clip(0, np.array(self._shape)[:, None] - 1).astype(int)
        return self.step * np.hypot(
            self._steps_from_sites[*nearest], np.hypot(*positions - nearest)
        )

    @cached_property
    def _origin(self) -> Floats:
        return np.floor(self.sites.min(axis=1, keepdims=True) / self.step) - _MARGIN

    @cached_property
    def _positions(self) -> Floats:
        return self.sites / self.step - self._origin

    @cached_property
    def _shape(self) -> tuple[int, ...]:
        ends = self._positions.max(axis=1) + _MARGIN + 2
        return tuple(fft.next_fast_len(int(end), real=True) for end in ends)

    @cached_property
    def _nodes(self) -> Integers:
        return np.array(np.nonzero(self._steps_from_sites <= _MARGIN))

    @cached_property
    def _steps_from_sites(self) -> Floats:
        is_empty = np.ones(self._shape, bool)
        is_empty[*self._positions.round().astype(int)] = False
        return scipy.ndimage.distance_transform_edt(is_empty)


def _fading(cells: Floats) -> Floats:
    """From 1 at half the reach to 0 at the reach."""
    return np.sin(np.pi * np.clip(1 - cells / _REACH, 0, 0.5)) ** 2
