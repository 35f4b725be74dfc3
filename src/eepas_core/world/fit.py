"""Fit a world model to a global catalog.

The Earth is cut into tiles, each with a margin and a projection of its own. In each tile the
events get the kernels of a study's smoothed map, and ETAS says which of them are each large shock's
aftershocks. The laws are fitted to all tiles together.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

from eepas_catalog.errors import InputError
from eepas_core.arrays import Booleans, Floats
from eepas_core.catalog.selection import located
from eepas_core.kernels.sequences import LAG_EDGES
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import Thresholds
from eepas_core.models.etas.large_shocks import AftershockCounts, moved
from eepas_core.models.etas.parameters import LargeShocks, RateErrors, Triggering
from eepas_core.models.smoothing.map import SmoothedMap
from eepas_core.periods import DAYS_PER_YEAR, days_between
from eepas_core.progress import tracked
from eepas_core.world.etas import SMOOTHING, WorldRates, etas_around
from eepas_core.world.model import (
    DEPTHS_KM,
    M_MAX,
    M_SMALL,
    M_TARGET,
    Laws,
    Pooling,
    WorldModel,
    known_depths,
    places_of,
)
from eepas_core.world.sphere import Disc, cell_centres, degrees, east_and_north

_TILES, _MARGIN_KM = 60, 600.0
_LARGE_FROM = 5.95
_ROUNDS = 2
_LONGEST_LAG_DAYS = 50  # later aftershocks are hard to tell from a map that holds them too
_FEWEST_YEARS, _FEWEST_TILES = 5, 20  # of a global catalog, and those that hold its events
_LAW_YEARS = 25  # older magnitudes of large shocks are no moment magnitudes
_RATE_MEMORY_YEARS, _SHARE_MEMORY_YEARS = 10, 2  # what a catalog lists under M 5 changes quickly
_COMPLETE_SHARE = 0.45  # a catalog with a larger share of targets lacks the smaller events
_LAYERS_KM = (25, 50, 80, 130, 200, 300, 450)  # events are pooled within these
_CELL_WIDTHS, _AFTERSHOCK_CELL_KM = 1.0, 50.0  # a map's cell is at most so many bandwidths wide


@dataclass(frozen=True)
class Constants:
    """What is not fitted, and where the fit starts. See `benchmarks/world_constants.py`."""

    ordinary: Triggering
    large_shocks: LargeShocks
    pooling: Pooling
    rate_errors: RateErrors


CONSTANTS = Constants(
    ordinary=Triggering(K=0.15, alpha=1.4, c=0.011, p=1.1, d_0=7.0, D=4.0, anisotropy=0.1),
    large_shocks=LargeShocks(
        K=0.04,
        alpha=2.33,
        c=0.011,
        p=1.07,
        d_0=7.0,
        D=3.0,
        anisotropy=0.5,
        from_magnitude=_LARGE_FROM,
        gamma_shape=1.2,
        forgetting=0.4,
        density_exponent=0.15,
        foreshock_exponent=0.35,
        fall_per_km=0,
        epicentre_weight=3.0,
        rupture_smoothing=0.5,
    ),
    pooling=Pooling(widths_km=[600, 100], prior=3, log_depth_width=0.5),
    rate_errors=RateErrors(aftershocks=0.3, long_term=0.3, per_magnitude=0.03, cluster_km=5.0),
)


@dataclass(frozen=True, eq=False)
class _Tile:
    disc: Disc
    data: Dataset  # with its margin
    is_own: Booleans


@dataclass(frozen=True, eq=False)
class Shocks:
    """The large shocks of all tiles. Their `counts` know nothing of their place or depth."""

    table: pd.DataFrame  # their rows of the catalog, with `foreshocks` and `density`
    counts: AftershockCounts

    def with_setting(self, laws: Laws) -> AftershockCounts:
        """With the factors of depth, foreshocks and the long-term density."""
        factor = laws.depth_factor(self.table)
        factor *= (1 + self.table["foreshocks"].to_numpy()) ** laws.large_shocks.foreshock_exponent
        factor *= self.table["density"].to_numpy() ** laws.large_shocks.density_exponent
        return replace(self.counts, exposure=self.counts.exposure * factor[:, None])


def fit_world(
    events: pd.DataFrame, until: str, credit: str, constants: Constants = CONSTANTS
) -> WorldModel:
    """From the events before that day, whose magnitudes are in steps of 0.1."""
    events = events[events["time"] < np.datetime64(until)]
    targets = events[events["magnitude"] >= M_TARGET]
    since = f"{targets['time'].min():%Y-%m-%d}" if len(targets) else until
    tiles = _tiles(targets, since, until)
    if days_between(since, until) < _FEWEST_YEARS * DAYS_PER_YEAR or len(tiles) < _FEWEST_TILES:
        raise InputError(
            f"A world model needs {_FEWEST_YEARS} years or more of the whole Earth's earthquakes "
            f"from M 5 up, before {until}. This catalog has {len(targets):,}, from {since} on, in "
            f"{len(tiles)} of the Earth's {_TILES} tiles. For one region, use `eepas init`."
        )
    laws = Laws(
        credit=credit,
        since=since,
        until=until,
        **_rates(events, since, until),
        **vars(constants),
        by_depth=[-0.01 * min(depth, 250) for depth in DEPTHS_KM],
    )
    no_aftershocks = pd.DataFrame(columns=["longitude", "latitude", "depth", "came", "expected"])
    world = WorldModel(laws, _map(tiles, until), no_aftershocks.astype(float))
    for _ in tracked(range(_ROUNDS), "rounds"):
        shocks = shocks_of(world, tiles)
        world = replace(world, laws=_best_laws(world.laws, shocks))
    return replace(world, aftershocks=aftershocks_by_cell(world.laws, shocks))


def _tiles(events: pd.DataFrame, since: str, until: str) -> list[_Tile]:
    """Around points that lie evenly on the sphere. Each event belongs to the nearest."""
    number = np.arange(_TILES) + 0.5
    centres = pd.DataFrame({"longitude": number * 180 * (3 - 5**0.5) % 360 - 180})
    centres["latitude"] = np.degrees(np.arcsin(1 - 2 * number / _TILES))
    places, tiles = places_of(events), []
    nearest = np.argmax(places @ places_of(centres).T, axis=1)
    for tile in np.unique(nearest):
        longitude, latitude = centres.iloc[tile]
        km = Disc.around(longitude, latitude, 1).km_to(places)
        disc = Disc.around(longitude, latitude, km[nearest == tile].max() + _MARGIN_KM)
        inside = km < disc.radius_km
        catalog = located(events[inside], disc.regions, step=0)
        data = Dataset(catalog, disc.regions, since, [], until, simulated=False, is_final=True)
        tiles.append(_Tile(disc, data, nearest[inside] == tile))
    return tiles


def _rates(events: pd.DataFrame, since: str, until: str) -> dict[str, Any]:
    """The world's rate and its magnitude law, with more weight on the later years."""
    m, years = events["magnitude"].to_numpy(), _age_in_years(events, until)
    weights = np.exp(-years / _RATE_MEMORY_YEARS) * (m >= M_TARGET)
    span = -np.expm1(-days_between(since, until) / DAYS_PER_YEAR / _RATE_MEMORY_YEARS)
    # This b gives the right share from M 7 up, though the law is a little steeper under M 6.
    b_value = np.log10(weights.sum() / (weights @ (m >= M_TARGET + 2) + 0.5)) / 2
    lately = np.exp(-years / _SHARE_MEMORY_YEARS) * (m >= M_SMALL)
    share = lately @ (m >= M_TARGET) / lately.sum()
    return {
        "per_day": weights.sum() / (span * _RATE_MEMORY_YEARS * DAYS_PER_YEAR),
        "b_value": b_value,
        "share_of_targets": share if share < _COMPLETE_SHARE else 10 ** (-b_value / 2),
    }


def _age_in_years(events: pd.DataFrame, until: str) -> Floats:
    days = (np.datetime64(until) - events["time"].to_numpy()) / np.timedelta64(1, "D")
    return days / DAYS_PER_YEAR


def _map(tiles: list[_Tile], until: str) -> pd.DataFrame:
    """The smoothed map, with the kernels of one cell, layer and size merged into one."""
    tables = []
    for tile in tiles:
        smoothed, events = SmoothedMap(SMOOTHING, tile.data), tile.data.catalog
        fading = np.exp(-_age_in_years(events, until) / SMOOTHING.memory_years)
        # A shape is a strike on the tile's plane, and an elongation.
        (xx, xy, yy), width = smoothed.sources.shapes, smoothed.sources.d
        on_plane = np.arctan2(-2 * xy, xx - yy) / 2
        east, north = east_and_north(tile.disc.longitude, tile.disc.latitude)
        along = np.outer(np.sin(on_plane), east) + np.outer(np.cos(on_plane), north)
        axes = east_and_north(events["longitude"].to_numpy(), events["latitude"].to_numpy())
        strike = np.arctan2(*(np.sum(along * axis, axis=1) for axis in axes))
        # As a complex number, so that strikes which differ by half a turn have the same mean.
        shape = np.arccosh(np.maximum((xx + yy) / 2, 1)) * np.exp(2j * strike)
        own = events.assign(share=smoothed.declustering_weights * fading, width=width, shape=shape)
        tables.append(own[tile.is_own])
    table = pd.concat(tables)
    cell_km = 2 ** np.floor(np.log2(_CELL_WIDTHS * table["width"].to_numpy()) + 0.5)
    weighted = table[["width", "shape"]].mul(table["share"], axis=0)
    cells = _pooled(table.assign(**weighted), cell_km, "share", ["width", "shape"])
    shape = (cells.pop("shape") / cells["share"]).to_numpy()
    return cells.assign(
        width=cells["width"] / cells["share"],
        share=cells["share"] / cells["share"].sum(),
        elongation=np.exp(np.abs(shape)),
        strike=np.angle(shape) / 2,
    )


def _pooled(
    table: pd.DataFrame, cell_km: Floats | float, weight: str, others: list[str]
) -> pd.DataFrame:
    """Sums of those columns, by layer and by cube in space; at the cube's centre and mean depth."""
    longitude, latitude = degrees(cell_centres(places_of(table), np.reshape(cell_km, (-1, 1))))
    depth = known_depths(table)
    sums = table[[weight, *others]].assign(depth=depth * table[weight])
    sums = sums.assign(longitude=longitude, latitude=latitude, layer=np.digitize(depth, _LAYERS_KM))
    sums = sums.groupby(["longitude", "latitude", "layer"], as_index=False).sum()
    return sums.assign(depth=(sums["depth"] / sums[weight]).round()).drop(columns="layer")


def shocks_of(world: WorldModel, tiles: list[_Tile]) -> Shocks:
    limits = Thresholds(M_TARGET, M_TARGET, M_MAX, world.laws.b_value, delay=0)
    tables, counts, exposures = [], [], []
    for tile in tiles:
        data = tile.data
        rates = WorldRates(data, limits, world=world)
        parents = etas_around(tile.disc, rates, _LARGE_FROM, factor=1).parents
        if not parents.past.is_large.any():
            continue
        sequences = parents.sequences
        is_own = tile.is_own[sequences.rows]
        is_used = sequences.shocks.t[:, None] + LAG_EDGES[1:] <= data.settled_until
        is_used &= LAG_EDGES[1:] < _LONGEST_LAG_DAYS
        density = parents.smoothed.relative_density[sequences.rows]
        shocks = data.catalog.iloc[sequences.rows].assign(
            foreshocks=parents.past.foreshocks, density=density
        )
        tables.append(shocks[is_own])
        counts.append((sequences.by_lag_bin() * is_used)[is_own])
        exposures.append((sequences.detected * is_used)[is_own])
    table = pd.concat(tables, ignore_index=True)
    above_m0 = table["magnitude"].to_numpy() - M_TARGET
    return Shocks(table, AftershockCounts(above_m0, np.vstack(counts), np.vstack(exposures)))


def _best_laws(laws: Laws, shocks: Shocks) -> Laws:
    """K, α, c, p and the factors of foreshocks and depth, with each shock's own z unknown."""
    rows = _age_in_years(shocks.table, laws.until) < _LAW_YEARS
    counts = AftershockCounts(*(each[rows] for each in vars(shocks.counts).values()))
    recent = Shocks(shocks.table[rows], counts)

    def changed(steps: Floats) -> Laws:
        law = moved(laws.large_shocks, steps[:4])
        law = replace(law, foreshock_exponent=law.foreshock_exponent + float(steps[4]))
        by_depth = laws.by_depth + np.append(0, steps[5:])
        by_depth = (by_depth - by_depth[0]).tolist()
        return laws.model_copy(update={"large_shocks": law, "by_depth": by_depth})

    def loss(steps: Floats) -> float:
        """A weak prior holds the depths at which the catalog has few shocks."""
        tried = changed(steps)
        return float(steps @ steps) / 2 - recent.with_setting(tried).log_likelihood(
            tried.large_shocks
        )

    start = np.zeros(4 + len(DEPTHS_KM))
    found = optimize.minimize(
        loss, start, method="L-BFGS-B", bounds=[(-3, 3)] * len(start), options={"ftol": 1e-6}
    )
    return changed(found.x)


def aftershocks_by_cell(laws: Laws, shocks: Shocks) -> pd.DataFrame:
    """Shocks differ in z, so one sequence counts for no more than ν aftershocks, however rich."""
    counts, law = shocks.with_setting(laws), laws.large_shocks
    expected = law.productivity(counts.above_m0) * (counts.exposure @ np.diff(law.omori(LAG_EDGES)))
    weight = law.gamma_shape / (law.gamma_shape + expected)
    table = shocks.table.assign(came=weight * counts.counts.sum(axis=1), expected=weight * expected)
    # Magnitude scales have drifted, so each shock is compared with those of its own years.
    era = _age_in_years(table, laws.until) // 5
    totals = table.groupby(era)[["came", "expected"]].transform("sum") + laws.pooling.prior
    table["expected"] *= totals["came"] / totals["expected"]
    return _pooled(table[expected > 0], _AFTERSHOCK_CELL_KM, "expected", ["came"])
