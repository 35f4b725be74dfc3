"""Sum the kernels of many sources over many cells, in time near linear in each.

The cells are split into ever smaller tiles. A source that is far from a tile is smooth across it,
so it is taken at 16 nodes and interpolated. Where sources are very many, those of a box are first
gathered onto 16 nodes too. Tiles depend on the cells alone, and boxes on a fixed lattice, so a
later event does not change what an earlier one adds, unless it is the one that brings boxes in.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.kernels import tiles
from eepas_core.kernels.cauchy import Kernels, cell_masses
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.spatial.boxes import box_side, in_boxes, with_members
from eepas_core.models.spatial.cells import point_cells
from eepas_core.models.spatial.charts import OnSphere, cells_by_chart, mass_on_sphere
from eepas_core.region import atlas

_LEAF, _SHARED = 64, 1024  # cells in a tile that is split no further, and in one thread's task
_FEWEST = 24  # cells; for so few, 16 nodes save too little
_NODES = point_cells(tiles.NODES.repeat(4), np.tile(tiles.NODES, 4))
_BLOCK_KM = 30.0  # sources are sorted by squares of this side, for speed alone
_MANY_SOURCES, _LEAST_SAVING = 200_000, 2.5  # for boxes, which must cut the kernels by that factor


def round_shapes(count: int) -> Floats:
    return np.repeat([[1.0], [0.0], [1.0]], count, axis=1)


@dataclass(frozen=True, eq=False)
class Sources:
    x: Floats
    y: Floats
    d: Floats  # the widths of their kernels, km
    shapes: Floats  # rows Gxx, Gxy, Gyy
    # The last polygon that was asked about, and the masses in it. They serve window after window.
    _latest: list[tuple[Cells, Floats]] = field(default_factory=list, init=False)
    _boxed: dict[float, "_Boxed | None"] = field(default_factory=dict, init=False)  # by side

    @classmethod
    def round(cls, x: Floats, y: Floats, d: Floats) -> "Sources":
        return cls(x, y, d, round_shapes(len(x)))

    @classmethod
    def joined(cls, parts: list["Sources"]) -> "Sources":
        fields = zip(*((part.x, part.y, part.d, part.shapes) for part in parts), strict=True)
        return cls(*(np.concatenate(each, axis=-1) for each in fields))

    def __getitem__(self, rows: Integers) -> "Sources":
        return Sources(
            *(each.take(rows, axis=-1) for each in (self.x, self.y, self.d, self.shapes))
        )

    def masses(self, cells: Cells, chosen: Integers, own: Integers) -> Floats:
        """As [cell, source], for the chosen cells and these of the sources."""
        out = np.empty((len(chosen), len(own)))
        in_parallel(
            cell_masses,
            len(own),
            kernels=self.kernels,
            own=own,
            cells=cells,
            chosen=chosen,
            out=out,
            grain=4096,
        )
        return out

    def mass_in(self, polygon: Cells) -> Floats:
        for known, masses in self._latest:
            if known is polygon:
                return masses
        if atlas.holds(polygon.x):
            masses = self._mass_on_atlas(polygon)
        else:
            (masses,) = self.masses(polygon, np.arange(1), np.arange(len(self.x)))
        self._latest[:] = [(polygon, masses)]
        return masses

    def sum_over(self, strength: Floats, cells: Cells) -> Floats:
        """Σᵢ strength[i, w] ∬ fᵢ dA, as [w, cell]."""
        if len(cells.area) == 1 and np.isinf(cells.side[0]):
            return (self.mass_in(cells) @ strength)[:, None]
        strength = np.ascontiguousarray(strength, float)
        if atlas.holds(cells.x):
            return self._sum_on_atlas(strength, cells).T
        if boxed := self._boxes_for(cells):
            return boxed.sum_over(strength, cells).T
        return self.by_tiles(strength, cells).T

    def by_tiles(self, strength: Floats, cells: Cells) -> Floats:
        """The same sum, as [cell, w]."""
        active = self._by_place[_is_active(strength)[self._by_place]]
        out = np.zeros((len(cells.area), strength.shape[1]))
        _Tiling(self[active].kernels, strength.take(active, axis=0), cells, out).fill()
        return out

    def _mass_on_atlas(self, polygon: Cells) -> Floats:
        """A copy has none: its original holds it all."""
        masses, rows = np.zeros(len(self.x)), self._on_sphere.rows
        if atlas.is_whole_sphere(polygon.area[0]):
            masses[rows] = mass_on_sphere(self.d[rows])
        else:
            for chart, _, piece in cells_by_chart(polygon):
                masses[rows] += self._on_chart(chart).mass_in(piece)
        return masses

    def _sum_on_atlas(self, strength: Floats, cells: Cells) -> Floats:
        out = np.zeros((len(cells.area), strength.shape[1]))
        strength = strength[self._on_sphere.rows]
        for chart, rows, pieces in cells_by_chart(cells) if strength.any() else ():
            out[rows] += self._on_chart(chart).by_tiles(strength, pieces)
        return out

    def _on_chart(self, chart: int) -> "Sources":
        x, y, shapes = self._on_sphere.on_chart(chart, self.shapes)
        return Sources(x, y, self.d[self._on_sphere.rows], shapes)

    @cached_property
    def _on_sphere(self) -> OnSphere:
        return OnSphere.of(self.x, self.y)

    @cached_property
    def kernels(self) -> Kernels:
        fields = (self.x, self.y, self.d, self.shapes)
        return Kernels(*(np.require(each, float, ["C", "W"]) for each in fields))

    @cached_property
    def _by_place(self) -> Integers:
        """In this order a tile's sources lie together in memory, and are quick to gather."""
        return np.lexsort((self.x // _BLOCK_KM, self.y // _BLOCK_KM))

    def _boxes_for(self, cells: Cells) -> "_Boxed | None":
        if len(self.x) < _MANY_SOURCES or len(cells.x) < _SHARED or np.isinf(cells.side).any():
            return None
        if (side := box_side(cells)) not in self._boxed:
            boxes, wide = in_boxes(self.kernels, side)
            fewer = Sources.joined([Sources(*boxes.nodes), self[wide]])
            saves = _LEAST_SAVING * len(fewer.x) < len(self.x)
            self._boxed[side] = _Boxed(self.kernels, boxes, wide, fewer) if saves else None
        return self._boxed[side]


def _is_active(strength: Floats) -> Booleans:
    return np.einsum("iw,iw->i", strength, strength) > 0  # far quicker than `any`


@dataclass(frozen=True, eq=False)
class _Boxed:
    kernels: Kernels
    boxes: tiles.Boxes
    wide: Integers  # the rows of the kernels that are in no box
    fewer: Sources  # the boxes' nodes, and then those

    def sum_over(self, strength: Floats, cells: Cells) -> Floats:
        """As [cell, w]."""
        boxes = with_members(self.boxes, _is_active(strength))
        at_nodes = np.zeros((len(boxes.nodes.x), strength.shape[1]))
        in_parallel(
            tiles.gather_in_boxes,
            len(boxes.first) - 1,
            boxes=boxes,
            d=self.kernels.d,
            strength=strength,
            out=at_nodes,
        )
        out = self.fewer.by_tiles(np.vstack([at_nodes, strength[self.wide]]), cells)

        def correct(start: int, stop: int) -> None:
            for tile in strips[start:stop]:
                tiles.correct_near_boxes(boxes, -at_nodes, self.kernels, strength, cells, tile, out)

        strips = np.array_split(np.argsort(cells.x, kind="stable"), 8)
        in_parallel(correct, len(strips))
        return out


@dataclass(frozen=True, eq=False)
class _Tiling:
    """One sum of sources over cells, which `fill` adds into `out`."""

    kernels: Kernels
    strength: Floats  # [source, w]
    cells: Cells
    out: Floats  # [cell, w]

    def fill(self) -> None:
        def finish(start: int, stop: int) -> None:
            for task in tasks[start:stop]:
                for tile, own in self._descend(*task, _LEAF):
                    if len(tile) > _FEWEST:
                        own = self._add_far(tile, tiles.extent(self.cells, tile), own)
                    tiles.add_sums(self.kernels, self.strength, own, self.cells, tile, self.out)

        every, is_exact = np.arange(len(self.strength)), np.isinf(self.cells.side)
        tasks = [(np.array([cell]), every) for cell in np.flatnonzero(is_exact)]
        if not is_exact.all():
            tasks += self._descend(np.flatnonzero(~is_exact), every, _SHARED)
        in_parallel(finish, len(tasks))

    def _descend(
        self, tile: Integers, own: Integers, smallest: int
    ) -> Iterator[tuple[Integers, Integers]]:
        """Add the far sources, and give the tiles of that size that have others, with those."""
        if len(tile) <= smallest:
            yield tile, own
            return
        extent = tiles.extent(self.cells, tile)
        longest = max(extent.half_x, extent.half_y)
        if longest < 1e-6:
            yield tile, own
        elif len(near := self._add_far(tile, extent, own)):
            part = (self.cells.x[tile] > extent.x) * (extent.half_x > 0.6 * longest)
            part = part + 2 * (self.cells.y[tile] > extent.y) * (extent.half_y > 0.6 * longest)
            for smaller in filter(len, (tile[part == number] for number in range(4))):
                yield from self._descend(smaller, near, smallest)

    def _add_far(self, tile: Integers, extent: tiles.Extent, own: Integers) -> Integers:
        """Add those of the sources that are smooth across the tile, and give the others."""
        far, near = tiles.sift(self.kernels, own, extent)
        if len(far):
            x, y = extent.x + extent.half_x * _NODES.x, extent.y + extent.half_y * _NODES.y
            nodes, at_nodes = _NODES._replace(x=x, y=y), np.zeros((len(x), self.out.shape[1]))
            tiles.add_sums(self.kernels, self.strength, far, nodes, np.arange(len(x)), at_nodes)
            tiles.add_interpolated(at_nodes, extent, self.cells, tile, self.out)
        return near
