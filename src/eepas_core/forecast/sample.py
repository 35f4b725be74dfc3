"""A sample of a large grid's pixels, on which its forecasts are tested.

Gains need only the pixels that hold targets, and the totals. The tests that simulate catalogs also
need to know what the rates of the other pixels are like, and a sample of those tells them.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from eepas_core.forecast.exports.layout import Layout
from eepas_core.region.grid import Grid

SAMPLED_PIXELS = 50_000
_BLURS = {1.5: 0.6, 8.0: 0.25}  # widths in pixels, and their shares of the sample; the rest is even


def sample_of(grid: Grid, catalog: pd.DataFrame) -> Grid:
    """Each pixel that has held an event of target size, and others where rates are likely high.

    A pixel that is drawn with the chance 1/n stands for n pixels. So the catalog, with its testing
    period, decides only how precise a sum over the grid is, and not what it comes to.
    """
    pixel = grid.pixel_of(catalog["longitude"].to_numpy(), catalog["latitude"].to_numpy())
    layout, pixels = Layout.of(grid), grid.shape[0]
    in_pixel = np.bincount(pixel[pixel >= 0], minlength=pixels).astype(float)
    counts = np.nan_to_num(layout.image(in_pixel))
    share = np.full(pixels, (1 - sum(_BLURS.values())) / pixels)
    for width, weight in _BLURS.items():
        blurred = gaussian_filter(counts, width)[layout.rows, layout.columns]
        share += weight * blurred / max(blurred.sum(), 1)
    stands_for = np.maximum(np.rint(1 / (SAMPLED_PIXELS * share)), 1).astype(np.int64)
    is_large = catalog["magnitude"].to_numpy() >= grid.magnitude_edges[0] - 1e-9
    stands_for[pixel[is_large & (pixel >= 0)]] = 1
    # Of the pixels with one chance, every n-th from south to north, so that their area is kept.
    order = np.lexsort((grid.lat_min, stands_for))
    drawn = np.sort(order[np.diff(np.rint(np.cumsum(1 / stands_for[order])), prepend=0) > 0])
    return replace(grid[drawn], stands_for=stands_for[drawn])
