"""Sum the kernels of many sources over many cells, in time near linear in each.

The cells are split into ever smaller tiles. A source that is far from a tile is smooth across it,
so it is taken at 16 nodes and interpolated. Tiles depend on the cells alone, and each source is
treated by itself, so a later event cannot change what an earlier one adds.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eepas_core.arrays import Floats, Integers
from eepas_core.kernels.cauchy import cell_masses, smooth_at
from eepas_core.kernels.cells import Cells
from eepas_core.kernels.threads import in_parallel
from eepas_core.models.spatial.cells import point_cells

_LEAF, _SHARED = 64, 1024  # cells in a tile that is split no further, and in one thread's task
_FEWEST = 32  # cells; for so few, 16 nodes save too little
_FAR = 4.0  # half-sides of a tile; the interpolation is then good to 1.5% for any one source
_NODES = np.cos(np.pi * (np.arange(4) + 0.5) / 4)
_TO_NODES = np.linalg.inv(np.vander(_NODES))
_MASSES_AT_ONCE = 65_536  # keeps a block in the processor's cache
_BLOCK_KM = 30.0  # sources are sorted by squares of this side, for speed alone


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
        out, these = np.empty((len(chosen), len(own))), self[own]
        cell_masses(these.x, these.y, these.d, these.shapes, cells, chosen, out)
        return out

    def mass_in(self, polygon: Cells) -> Floats:
        for known, masses in self._latest:
            if known is polygon:
                return masses
        out = np.empty(len(self.x))

        def fill(start: int, stop: int) -> None:
            out[start:stop] = self.masses(polygon, np.arange(1), np.arange(start, stop))[0]

        in_parallel(fill, len(out), grain=512)
        self._latest[:] = [(polygon, out)]
        return out

    def sum_over(self, strength: Floats, cells: Cells) -> Floats:
        """Σᵢ strength[i, w] ∬ fᵢ dA, as [w, cell]."""
        if len(cells.area) == 1 and np.isinf(cells.side[0]):
            return (self.mass_in(cells) @ strength)[:, None]
        active = self._by_place[np.take(strength.any(axis=1), self._by_place)]
        strength = strength.take(active, axis=0)
        out = np.zeros((len(cells.area), strength.shape[1]))
        _Tiling(self[active], strength, cells, out).fill()
        return out.T

    @cached_property
    def _by_place(self) -> Integers:
        """In this order a tile's sources lie together in memory, and are quick to gather."""
        return np.lexsort((self.x // _BLOCK_KM, self.y // _BLOCK_KM))


@dataclass(frozen=True, eq=False)
class _Tiling:
    """One sum of sources over cells, which `fill` adds into `out`."""

    sources: Sources
    strength: Floats  # [source, w]
    cells: Cells
    out: Floats  # [cell, w]

    def fill(self) -> None:
        def finish(start: int, stop: int) -> None:
            for task in tasks[start:stop]:
                for tile, own in self._descend(*task, _LEAF):
                    near = self._add_far(tile, own) if len(tile) > _FEWEST else own
                    self.out[tile] += self._summed(self.cells, tile, near)

        every, is_exact = np.arange(len(self.strength)), np.isinf(self.cells.side)
        tasks = [(np.array([cell]), every) for cell in np.flatnonzero(is_exact)]
        if not is_exact.all():
            tasks += self._descend(np.flatnonzero(~is_exact), every, _SHARED)
        in_parallel(finish, len(tasks))

    def _summed(self, cells: Cells, chosen: Integers, own: Integers) -> Floats:
        total, step = np.zeros((len(chosen), self.out.shape[1])), _MASSES_AT_ONCE // len(chosen)
        for block in (own[first : first + step] for first in range(0, len(own), step)):
            total += self.sources.masses(cells, chosen, block) @ self.strength.take(block, axis=0)
        return total

    def _descend(
        self, tile: Integers, own: Integers, smallest: int
    ) -> Iterator[tuple[Integers, Integers]]:
        """Add the far sources, and give the tiles of that size with their other sources."""
        offsets, _, half = self._extent(tile)
        if len(tile) <= smallest or half.max() < 1e-6:
            yield tile, own
            return
        near, is_long = self._add_far(tile, own), half > 0.6 * half.max()
        part = (offsets > 0)[is_long].T @ np.array([1, 2])[is_long]
        for number in np.unique(part):
            yield from self._descend(tile[part == number], near, smallest)

    def _extent(self, tile: Integers) -> tuple[Floats, Floats, Floats]:
        """The cells' offsets from the tile's centre, that centre, and the tile's half-sides."""
        place = np.array([self.cells.x[tile], self.cells.y[tile]])
        low, high = place.min(axis=1), place.max(axis=1)
        centre = (high + low) / 2
        return place - centre[:, None], centre, (high - low) / 2

    def _add_far(self, tile: Integers, own: Integers) -> Integers:
        """Add those of the sources that are smooth across the tile, and give the others."""
        cells, sources, (offsets, centre, half) = self.cells, self.sources, self._extent(tile)
        # A pixel's own size limits the interpolation too.
        reach = max(_FAR * half.max(), half.max() + 3 * _FAR * cells.side[tile].max())
        is_far = smooth_at(sources.x, sources.y, sources.d, sources.shapes, own, centre, reach)
        x, y = centre[:, None] + half[:, None] * _NODES
        nodes = point_cells(x.repeat(len(_NODES)), np.tile(y, len(_NODES)))
        at_nodes = self._summed(nodes, np.arange(len(nodes.x)), own[is_far])
        east, north = (
            np.vander(u, 4) @ _TO_NODES for u in offsets / np.maximum(half, 1e-9)[:, None]
        )
        basis = (east[:, :, None] * north[:, None, :]).reshape(len(tile), -1)
        self.out[tile] += cells.area[tile, None] * (basis @ at_nodes)
        return own[~is_far]
