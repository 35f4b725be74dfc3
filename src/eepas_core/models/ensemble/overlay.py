"""A user's map m over the smoothed map u, as a density that sums to 1 over R.

As a term it is c m, and as a factor it is c u m^γ. Where m has a gap, u stands in, and c gives the
rest of R the share that u gives it. Gaps can instead be taken as places where m is at its least.

In a pixel, m is constant. Over a polygon, the term is a mean over a lattice of points. The factor
is u's exact integral times the mean of m^γ over points that are drawn from u's kernels.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.simulation import draw_offsets
from eepas_core.models.ensemble.raster import KM_PER_DEGREE, LEAST_SHARE, Raster
from eepas_core.models.ensemble.records import Form
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.models.spatial.rings import rings_of
from eepas_core.region import atlas

_DRAWS, _MOST_PER_KERNEL = 2**18, 128
_POINTS_PER_PIXEL, _POINTS_PER_SIDE = 6, (24, 768)  # along a pixel, and along a polygon
_LARGEST_PIXEL = 1.3  # a cell's radius over the map's step, up to which its centre stands for it
_POINT_WIDTH = 0.01  # of a pixel: the kernel that a drawn point becomes in a simulation
_TINY = 1e-300


class _Sample(NamedTuple):
    """The map's logarithms in some cells."""

    at_centres: Floats
    polygons: Integers  # the cells that are too large for that
    lattices: list[Floats]  # for each of those
    draws: list[Integers]


@dataclass(frozen=True, eq=False)
class Overlay:
    raster: Raster
    smoothed: SmoothedMap
    _samples: list[tuple[Cells, _Sample]] = field(default_factory=list, init=False)

    def shares(self, form: Form, windows: Floats, cells: Cells, smoothed: Floats) -> Floats:
        """Each cell's share, as [window, cell], given its share of the smoothed map."""
        strength = self.smoothed.by_kernel(windows)
        scale = self._scale(form, strength)[:, None]
        in_gaps = smoothed * self._means(self._is_gap(form), cells, strength)
        if form.power is None:
            return in_gaps + scale * cells.area * self._means(self._value(form), cells)
        return in_gaps + scale * smoothed * self._means(self._value(form), cells, strength)

    def points(self, form: Form, window: Floats, by_kernel: Floats) -> tuple[Sources, Floats]:
        """The density as narrow kernels, given what the smoothed map's own hold."""
        scale = self._scale(form, self.smoothed.by_kernel(window)).item()
        x, y, logs = self._draws
        kept = self._is_gap(form)(logs)
        if form.power is not None:
            kept = kept + scale * self._value(form)(logs)
        shares = kept * by_kernel.repeat(self._per_kernel) / self._per_kernel
        if form.power is None:
            own_x, own_y, km2 = self._draws_of_map(form)
            x, y, shares = np.r_[x, own_x], np.r_[y, own_y], np.r_[shares, scale * km2]
        used, width = np.flatnonzero(shares), _POINT_WIDTH * KM_PER_DEGREE * self.raster.step
        return Sources.round(x[used], y[used], np.full(len(used), width)), shares[used]

    @property
    def cover(self) -> float:
        """The share of R's area in which the map has values."""
        return self._means(np.isfinite, self.smoothed.data.outline).item()

    def _is_gap(self, form: Form) -> Callable[[Floats], Floats]:
        return lambda logs: np.isnan(logs) * (not form.gaps_are_zero) * 1.0

    def _value(self, form: Form) -> Callable[[Floats], Floats]:
        power = form.power or 1.0
        in_gap = LEAST_SHARE**power * form.gaps_are_zero
        return lambda logs: np.nan_to_num(np.exp(power * logs), nan=in_gap)

    def _scale(self, form: Form, strength: Floats) -> Floats:
        """c, for each window."""
        region = self.smoothed.data.outline
        covered = 1 - self._means(self._is_gap(form), region, strength)[:, 0]
        if form.power is None:
            return covered / (region.area * self._means(self._value(form), region) + _TINY)
        return covered / (self._means(self._value(form), region, strength)[:, 0] + _TINY)

    def _means(
        self, function: Callable[[Floats], Floats], cells: Cells, strength: Floats | None = None
    ) -> Floats:
        """Of a function of the map: by area as [cell], or weighted by u as [window, cell]."""
        sample = self._sample(cells)
        by_area = function(sample.at_centres).astype(float)
        by_area[sample.polygons] = [function(logs).mean() for logs in sample.lattices]
        if strength is None:
            return by_area
        means = np.tile(by_area, (strength.shape[1], 1))
        if len(sample.polygons):
            draws, first = np.concatenate(sample.draws), np.cumsum([0, *map(len, sample.draws)])
            shape, kernels = (len(sample.polygons), len(strength)), draws // self._per_kernel
            sums, weights = (
                (sparse.csr_array((each, kernels, first), shape) @ strength).T
                for each in (function(self._draws[2][draws]), np.ones(len(draws)))
            )
            # Where no draws fall, u is flat. So the mean by area counts as one more draw.
            prior = strength.max(axis=0)[:, None] + _TINY
            means[:, sample.polygons] = (sums + prior * by_area[sample.polygons]) / (
                weights + prior
            )
        return means

    def _sample(self, cells: Cells) -> _Sample:
        """That of R is kept, and that of the latest other cells."""
        for known, sample in self._samples:
            if known is cells:
                return sample
        is_pixel = np.isfinite(cells.side) | bool(cells.nodes.size)
        is_small = cells.radius <= _LARGEST_PIXEL * KM_PER_DEGREE * self.raster.step
        polygons = np.flatnonzero(~(is_pixel & is_small))
        rings = [rings_of(cells.edges[cells.first[c] : cells.first[c + 1]]) for c in polygons]
        sample = _Sample(
            at_centres=self._logs_at(cells.x, cells.y),
            polygons=polygons,
            lattices=[self._on_lattice(own) for own in rings],
            draws=[self._draws_in(own) for own in rings],
        )
        region = self.smoothed.data.outline
        self._samples[:] = [*(each for each in self._samples if each[0] is region), (cells, sample)]
        return sample

    def _on_lattice(self, rings: list[Floats]) -> Floats:
        """At even points in the polygon, which on the atlas may lie on several charts."""
        corners = np.concatenate(rings)
        boxes = [corners[rows] for rows in atlas.by_chart(corners[:, 0])]
        side = np.sqrt(sum(np.ptp(box, axis=0).prod() for box in boxes))
        pixels = side / (KM_PER_DEGREE * self.raster.step)
        spacing = side / np.clip(_POINTS_PER_PIXEL * pixels, *_POINTS_PER_SIDE)
        ends = [(box.min(axis=0) + spacing / 2, box.max(axis=0)) for box in boxes]
        x, y = np.hstack(
            [np.mgrid[w:e:spacing, s:n:spacing].reshape(2, -1) for (w, s), (e, n) in ends]
        )
        inside = _is_inside(rings, x, y)
        return self._logs_at(x[inside], y[inside]) if inside.any() else self._logs_at(*corners.T)

    def _draws_in(self, rings: list[Floats]) -> Integers:
        (x, y, _), (order, sorted_x) = self._draws, self._draws_by_x
        corners = np.concatenate(rings)[:, 0]
        rows = order[slice(*sorted_x.searchsorted([corners.min(), corners.max()]))]
        return rows[_is_inside(rings, x[rows], y[rows])]

    def _logs_at(self, x: Floats, y: Floats) -> Floats:
        return self.raster.logs_at(*self.smoothed.data.regions.projection.to_degrees(x, y))

    @cached_property
    def _per_kernel(self) -> int:
        """By the events that the fit knew, so that later ones do not change the earlier draws."""
        known = int(np.sum(self.smoothed.data.events.t < self.smoothed.parameters.known_until))
        return int(np.clip(_DRAWS // max(known, 1), 1, _MOST_PER_KERNEL))

    @cached_property
    def _draws(self) -> tuple[Floats, Floats, Floats]:
        """Points x, y from each of u's kernels in turn, and the map's logarithm there."""
        sources = self.smoothed.sources
        sources = sources[np.arange(len(sources.x)).repeat(self._per_kernel)]
        x, y = np.array([sources.x, sources.y]) + draw_offsets(sources.d, sources.shapes)
        return x, y, self._logs_at(x, y)

    @cached_property
    def _draws_by_x(self) -> tuple[Integers, Floats]:
        order = np.argsort(self._draws[0])
        return order, self._draws[0][order]

    def _draws_of_map(self, form: Form) -> tuple[Floats, Floats, Floats]:
        """Points x, y that are as dense as the map, and the part of its integral that each has."""
        raster, step = self.raster, self.raster.step
        rows = raster.first_row + np.arange(len(raster.logs))
        km2 = (KM_PER_DEGREE * step) ** 2 * np.cos(np.radians((rows + 0.5) * step))
        cumulative = (self._value(form)(raster.logs.astype(float)) * km2[:, None]).cumsum()
        pixels = cumulative.searchsorted(cumulative[-1] * (np.arange(_DRAWS) + 0.5) / _DRAWS)
        row, column = np.divmod(pixels, raster.columns) + np.random.default_rng(0).random(
            (2, _DRAWS)
        )
        longitude, latitude = (column + raster.first_column) * step, (row + raster.first_row) * step
        x, y = self.smoothed.data.regions.projection.to_km(longitude, latitude)
        return x, y, np.where(np.isfinite(x + y), cumulative[-1] / _DRAWS, 0)


def _is_inside(rings: list[Floats], x: Floats, y: Floats) -> Booleans:
    """A point in a hole is inside two rings."""
    inside = np.zeros(len(x), bool)
    for ring in rings:
        (west, south), (east, north) = ring.min(axis=0), ring.max(axis=0)
        rows = np.flatnonzero((west <= x) & (x <= east) & (south <= y) & (y <= north))
        shapely.prepare(polygon := shapely.Polygon(ring))
        inside[rows] ^= shapely.contains_xy(polygon, x[rows], y[rows])
    return inside
