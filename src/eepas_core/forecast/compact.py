"""Forecasts on a large grid, such as the globe's 6.5 million pixels by 37 bins, which take 2 GB.

A compact forecast has one magnitude bin, and says beside it how that bin is shared out. Most models
have one law of magnitudes for all their pixels, and then need no more room than a map.
"""

from dataclasses import replace

import numpy as np

from eepas_core.arrays import Floats
from eepas_core.forecast.gridded import BinShares, Forecast, summed
from eepas_core.region.grid import Grid

_SAME_LAW = 1e-9  # relative
_DROPPED_BITS = 12  # of a 32-bit share, which is then good to 0.03% and compresses well


def compacted(forecast: Forecast) -> Forecast:
    """One that has a single bin is compact already."""
    grid = forecast.grid
    if grid.shape[1] == 1:
        return forecast
    totals = forecast.rates.sum(axis=1, keepdims=True)
    law = forecast.rates[totals.argmax()] / max(totals.max(), 1e-300)
    # A law that differs between pixels does so at its ends.
    if np.allclose(forecast.rates[:, [0, -1]], totals * law[[0, -1]], _SAME_LAW, atol=0):
        shares = law[None]
    else:
        shares = np.where(totals > 1e-200, forecast.rates / np.maximum(totals, 1e-200), law)
        bits = shares.astype(np.float32).view(np.int32) + (1 << _DROPPED_BITS - 1)
        shares = (bits >> _DROPPED_BITS << _DROPPED_BITS).view(np.float32)
    bins = BinShares(grid.magnitude_edges, shares)
    return replace(forecast, grid=grid.in_one_bin, rates=totals, bins=bins)


def joined(pieces: list[Forecast], grid: Grid) -> Forecast:
    """Compact forecasts of one model and window, whose pixels together are the grid's."""
    first, rows = pieces[0], [grid.pixel_of(*piece.grid.centres) for piece in pieces]

    def in_place(values: list[Floats], dtype: type = float) -> Floats:
        whole: Floats = np.empty((grid.shape[0], *values[0].shape[1:]), dtype, order="F")
        for own, value in zip(rows, values, strict=True):
            whole[own] = value
        return whole

    bins, shares = first.bins, [piece.bins.shares for piece in pieces if piece.bins]
    if bins and not all(len(s) == 1 and np.allclose(s, shares[0], _SAME_LAW, 0) for s in shares):
        bins = BinShares(bins.edges, in_place(shares, np.float32))
    return replace(
        first,
        grid=grid.in_one_bin,
        rates=in_place([piece.rates for piece in pieces]),
        bins=bins,
        components={
            name: in_place([piece.components[name] for piece in pieces])
            for name in first.components
        },
    )


def overview(forecast: Forecast) -> Forecast:
    """A compact forecast in all its bins, on pixels merged for a map. Others as they are."""
    if not (bins := forecast.bins):
        return forecast
    grid, merged_into = forecast.grid.overview
    rates = summed(forecast, lambda by_pixel: np.bincount(merged_into, by_pixel).astype(float))
    grid = replace(grid, magnitude_edges=bins.edges)
    return replace(forecast, grid=grid, rates=rates, bins=None)
