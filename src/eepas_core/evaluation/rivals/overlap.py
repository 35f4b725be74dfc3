"""The cells, depths and magnitudes that our grid shares with someone else's.

Rates are only ever added up, never split or interpolated, so nothing is assumed of either forecast.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eepas_catalog.errors import InputError
from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.evaluation.rivals.files import SLACK, RivalGrid
from eepas_core.region.grid import Grid

Depths = tuple[float | None, float | None]  # the catalog's shallowest and deepest, if it has limits


@dataclass(frozen=True, eq=False)
class Overlap:
    """Shared cells and bins. Each is made of whole pixels and bins of ours, and of theirs."""

    cell_degrees: float
    magnitude_edges: Floats
    depth_edges: Floats
    their_rates: Floats  # [cell, bin]; 0 where it is masked
    is_masked: Booleans  # [cell, bin]: the rival flags some of it as left out
    cell_of_pixel: Integers  # −1 for a pixel of ours that is not shared
    our_edges: Integers  # where the shared magnitude edges stand among ours

    @classmethod
    def of(cls, grid: Grid, rival: RivalGrid, depths_km: Depths) -> "Overlap":
        our_edges, their_edges = _shared_edges(grid, rival)
        first, last = _shared_layers(rival, depths_km)
        theirs = _merge_bins(rival.rates[:, first:last].sum(axis=1), their_edges)
        has_a_rate = np.isfinite(theirs).sum(axis=1) > 0
        cell_of_pixel, cell_of_theirs = _shared_cells(grid, rival, has_a_rate)
        their_rates = _merge_cells(theirs, cell_of_theirs)
        return cls(
            cell_degrees=max(grid.cell_degrees, rival.cell_degrees),
            magnitude_edges=grid.magnitude_edges[our_edges],
            depth_edges=rival.depth_edges[first : last + 1],
            their_rates=np.nan_to_num(their_rates),
            is_masked=np.isnan(their_rates),
            cell_of_pixel=cell_of_pixel,
            our_edges=our_edges,
        )

    def our_rates(self, rates: Floats) -> Floats:
        """A forecast's `[pixel, bin]` as shared `[cell, bin]`."""
        merged = _merge_cells(_merge_bins(rates, self.our_edges), self.cell_of_pixel)
        return np.where(self.is_masked, 0, merged)

    def place(self, events: pd.DataFrame) -> pd.DataFrame:
        """Those of `events_on_grid` that are shared, with their shared `cell` and `bin`."""
        cell = self.cell_of_pixel[events["pixel"]]
        shared_bin = np.searchsorted(self.our_edges, events["bin"], side="right") - 1
        inside = (cell >= 0) & (shared_bin >= 0) & (shared_bin < len(self.our_edges) - 1)
        inside[inside] = ~self.is_masked[cell[inside], shared_bin[inside]]
        return events.assign(cell=cell, bin=shared_bin)[inside]


def _shared_layers(rival: RivalGrid, depths_km: Depths) -> tuple[int, int]:
    """The first of the rival's layers that reach our earthquakes, and the one after the last."""
    edges, (shallowest, deepest) = rival.depth_edges, depths_km
    first = int(np.count_nonzero(edges[1:] <= (shallowest or -np.inf)))
    last = int(np.count_nonzero(edges[:-1] < (deepest or np.inf)))
    if last == 0:
        raise InputError(
            f"{rival.source}: it starts at a depth of {edges[0]:g} km, below our earthquakes. "
            "Raise `catalog.max_depth_km`."
        )
    if first >= last:
        raise InputError(
            f"{rival.source}: it ends at a depth of {edges[-1]:g} km, above our earthquakes. "
            "Lower `catalog.min_depth_km`."
        )
    return first, last


def _merge_bins(rates: Floats, edges: Integers) -> Floats:
    return np.add.reduceat(rates[:, : edges[-1]], edges[:-1], axis=1)


def _merge_cells(rates: Floats, cell: Integers) -> Floats:
    shared = cell >= 0
    return np.column_stack([np.bincount(cell[shared], in_bin[shared]) for in_bin in rates.T])


def _shared_edges(grid: Grid, rival: RivalGrid) -> tuple[Integers, Integers]:
    """CSEP's last bin is open above, whatever its row says, so its top matches no edge of ours."""
    ours, theirs = grid.magnitude_edges.round(4), rival.magnitude_edges[:-1]
    shared, our_edges, their_edges = np.intersect1d(ours, theirs, return_indices=True)
    if len(shared) >= 2:
        return our_edges, their_edges
    if len(theirs) < 2:
        raise InputError(
            f"{rival.source}: its one magnitude bin is open above, and ours end at {ours[-1]:g}. "
            "Split its rates into bins."
        )
    raise InputError(
        f"{rival.source}: its magnitude edges ({_listed(theirs)}) and ours ({_listed(ours)}) "
        "bound no common bin. Set `magnitudes.m_target`, `magnitudes.m_max` and "
        "`forecast.magnitude_bin` so that they do. For edges such as 5.0, turn off "
        "`magnitudes.to_bin_edges` too."
    )


def _listed(edges: Floats) -> str:
    shown = [f"{edge:g}" for edge in edges]
    return ", ".join(shown if len(shown) < 5 else [*shown[:2], "…", shown[-1]])


def _shared_cells(grid: Grid, rival: RivalGrid, usable: Booleans) -> tuple[Integers, Integers]:
    """The shared cell of each of our pixels and of each of their cells, or −1.

    The shared cells are those of the coarser grid that the finer one fills.
    """
    ours, theirs = grid.cell_degrees, rival.cell_degrees
    fine, coarse = sorted([ours, theirs])
    lengths = np.array([coarse, rival.lon_min[0], rival.lat_min[0]])  # our edges pass through 0
    if abs(lengths / fine - np.rint(lengths / fine)).max() > SLACK:
        common = math.gcd(*(round(length * 10_000) for length in [ours, theirs, *lengths]))
        raise InputError(
            f"{rival.source}: its {theirs:g}° cells, with a corner at {lengths[1]:g}, "
            f"{lengths[2]:g}, cut across our {ours:g}° pixels. "
            f"Set `forecast.cell_degrees` to {common / 10_000:g}."
        )
    west, south = (0.0, 0.0) if ours >= theirs else lengths[1:]

    def coarse_cells(side: Grid | RivalGrid) -> Integers:
        half = side.cell_degrees / 2
        column = (side.lon_min + half - west) % 360 // coarse
        row = (side.lat_min + half - south) // coarse
        return (row * math.ceil(360 / coarse) + column).astype(np.int64)

    def filled(cells: Integers, step: float) -> Integers:
        keys, counts = np.unique(cells, return_counts=True)
        return keys[counts == round(coarse / step) ** 2]

    our_cells, their_cells = coarse_cells(grid), coarse_cells(rival)
    shared = pd.Index(np.intersect1d(filled(our_cells, ours), filled(their_cells[usable], theirs)))
    if shared.empty:
        raise InputError(
            f"{rival.source}: no {coarse:g}° cell lies wholly in both R and its cells with flag 1. "
            "Check `regions.testing`, and that its longitudes come before its latitudes."
        )
    return shared.get_indexer(our_cells), shared.get_indexer(their_cells)
