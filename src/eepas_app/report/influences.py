"""What each past earthquake adds to the next window's rate, in a form that serves for any place."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from eepas_core.arrays import Floats, Integers
from eepas_core.artefacts import Record
from eepas_core.kernels import eepas as kernels
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.forecaster import Influence
from eepas_core.models.base.halos import original_rows
from eepas_core.models.base.query import Query
from eepas_core.models.eepas.rates import Eepas
from eepas_core.models.spatial.cells import polygon_cells
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.region import atlas
from eepas_core.region.projection import GEOD, Projection

EARTHQUAKE_COLUMNS = ["time", "longitude", "latitude", "magnitude"]
KERNEL_COLUMNS = ["kernel_longitude", "kernel_latitude", "bandwidth_km", "elongation", "strike"]

_MOST_PRECURSORS = 40_000  # of EEPAS
_MOST_EARTHQUAKES = 8_000  # of each component of any other model
_LEAST_SHARE = 0.001  # of a pixel's rate; an earthquake that adds less everywhere is left out
_MAGNITUDE_STEP = 0.05
_EVERYWHERE = 1e8 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])  # km


def eepas_precursors(eepas: Eepas, query: Query, catalog: pd.DataFrame) -> pd.DataFrame:
    """For a query's one window: the precursors whose effect peaks highest, in time order.

    Each spreads `expected_<n>` targets over a Gaussian of `width_<n>` km, for each scaling n.
    """
    events, scalings = eepas.events, eepas.scalings
    in_time = np.array(
        [eepas.unweighted(events.t, events.m, query.windows, s)[:, 0] for s in scalings]
    )
    total = eepas.by_precursor(Query(query.windows, polygon_cells([[_EVERYWHERE]]), query.edges))
    expected = total * (in_time / np.maximum(in_time.sum(axis=0), 1e-300))
    widths = np.exp([kernels.log_widths(events.m, scaling) for scaling in scalings])
    peak = (expected / widths**2).sum(axis=0) * events.is_original
    strongest = np.argsort(-peak, kind="stable")[: min(_MOST_PRECURSORS, np.count_nonzero(peak))]
    table = catalog[EARTHQUAKE_COLUMNS]
    for n in range(len(scalings)):
        table = table.assign(**{f"expected_{n + 1}": expected[n], f"width_{n + 1}": widths[n]})
    table = table.iloc[np.sort(strongest)]
    table.attrs = _by_threshold(eepas, query)
    return table


def _by_threshold(eepas: Eepas, query: Query) -> Record:
    """Larger precursors foretell larger targets, so EEPAS's reasons change with the threshold.

    From each bin's lower edge up: `factors_on_ppe` is the long-term rate over PPE's, and
    `shares_above` is the share of what a precursor foretells, for each of `magnitudes`.
    """

    def from_each_bin_up(by_bin: Floats) -> Floats:
        return np.maximum(by_bin[..., ::-1].cumsum(axis=-1)[..., ::-1], 1e-300)

    long_term = from_each_bin_up(eepas.mix(query, np.zeros(query.shape))[0, 0])
    ppe = from_each_bin_up(query.ask(eepas.baseline.rates)[0, 0])
    _, boost = eepas.compensation(query.windows, query.edges)
    foretold = from_each_bin_up(eepas.magnitude_shares(query.edges) * np.ravel(boost))
    known = eepas.events.magnitude_groups.magnitudes
    magnitudes = np.arange(known.min(), known.max() + 2 * _MAGNITUDE_STEP, _MAGNITUDE_STEP)
    logs = [np.interp(magnitudes, known, column) for column in np.log(foretold / foretold[:, :1]).T]
    return {
        "factors_on_ppe": (long_term / ppe).tolist(),
        "magnitudes": magnitudes.tolist(),
        "shares_above": np.exp(logs).tolist(),
    }


def strongest_kernels(
    influence: Influence,
    pixels: Cells,
    components: dict[str, Floats],
    catalog: pd.DataFrame,
    projection: Projection,
) -> pd.DataFrame:
    """A row for each kernel of the earthquakes that matter most to some pixel.

    `components` is the model's rate in each pixel, by component.
    """
    is_own = atlas.is_on_own_chart(influence.sources.x, influence.sources.y)
    rows = original_rows(catalog)[influence.rows]
    influence = Influence(rows, influence.sources, influence.expected * is_own)
    by_kernel = _greatest_shares(influence, pixels, components)
    by_earthquake = np.bincount(influence.rows, by_kernel, len(catalog))
    chosen = np.argsort(-by_earthquake, kind="stable")[:_MOST_EARTHQUAKES]
    chosen = chosen[by_earthquake[chosen] >= _LEAST_SHARE]
    kept: Integers = np.flatnonzero(np.isin(influence.rows, chosen) & (influence.expected > 0))
    rows = influence.rows[kept]
    table = catalog[EARTHQUAKE_COLUMNS].iloc[rows].reset_index(drop=True)
    shapes = dict(zip(KERNEL_COLUMNS, _on_globe(influence.sources[kept], projection), strict=True))
    return table.assign(row=rows, expected=influence.expected[kept], **shapes)


def _greatest_shares(influence: Influence, pixels: Cells, components: dict[str, Floats]) -> Floats:
    """Roughly, the largest share of a pixel's rate that each kernel supplies.

    That is at its nearest pixel, unless aftershocks swamp it there and not further out. So it is
    held against the geometric mean of that pixel's whole rate and its long-term rate.
    """
    sources = influence.sources
    centres = KDTree(np.column_stack([pixels.x, pixels.y]))
    distance, nearest = centres.query(np.column_stack([sources.x, sources.y]))
    slant = np.hypot(np.maximum(distance - pixels.radius[nearest], 0), sources.d)
    mass = np.minimum(pixels.area[nearest] * sources.d / (2 * np.pi * slant**3), 1)
    whole = sum(components.values())
    rate = np.sqrt(whole * components.get("long_term", whole))[nearest]
    return influence.expected * mass / np.maximum(rate, 1e-100)


def _on_globe(sources: Sources, projection: Projection) -> tuple[Floats, ...]:
    """The `KERNEL_COLUMNS`. The strike is that of a kernel's long axis, in degrees from north."""
    xx, xy, yy = sources.shapes
    elongation = (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)  # the shape's larger eigenvalue
    across = np.arctan2(2 * xy, xx - yy) / 2  # its eigenvector's angle from the x-axis
    centre = projection.to_degrees(sources.x, sources.y)
    ahead = projection.to_degrees(sources.x - np.sin(across), sources.y + np.cos(across))
    strike = np.where(elongation > 1 + 1e-9, GEOD.inv(*centre, *ahead)[0] % 180, 0)
    return *centre, sources.d, elongation, strike
