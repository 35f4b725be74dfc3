"""What a world model knows: a long-term map, and the laws of aftershocks by place and depth.

It holds no earthquake's time or magnitude. Both of its tables pool earthquakes by cell and depth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.models.etas.parameters import LargeShocks, RateErrors, Triggering
from eepas_core.models.spatial.kernel_sum import Sources
from eepas_core.records import Result
from eepas_core.world.sphere import Disc, east_and_north, groups_within, km_between, vectors

M_TARGET = 4.95  # global catalogs are complete from here up, so every rate is for these events
M_SMALL = 4.45  # and they list most events from here up
M_MAX = 9.65
DEPTHS_KM = (15.0, 35.0, 70.0, 150.0, 300.0, 600.0)  # of `Laws.by_depth`
_DEPTH_IF_UNKNOWN_KM = 20.0
_GROUP_KM = 500.0  # of places that are worked out together
_FARTHEST_KERNEL_KM = 9000.0  # the tails of distant kernels are all the rate that some places have


class Pooling(Result):
    """How a place's productivity borrows from its neighbours'."""

    widths_km: list[float]  # of Gaussian kernels, the widest first
    prior: float  # how many aftershocks the wider estimate is worth
    log_depth_width: float  # of a Gaussian kernel in ln(depth + 30 km)


class Laws(Result):
    credit: str  # whose catalog it was fitted to
    since: str
    until: str  # the first day that it has not seen
    per_day: float  # earthquakes from `M_TARGET` up, in the whole world
    b_value: float
    share_of_targets: float  # of the events that the catalog lately listed from `M_SMALL` up
    ordinary: Triggering  # as in `EtasParameters`, for an m0 of `M_TARGET`
    large_shocks: LargeShocks
    by_depth: list[float]  # ln of the factor on productivity, linear between `DEPTHS_KM`
    pooling: Pooling
    rate_errors: RateErrors

    def depth_factor(self, events: pd.DataFrame) -> Floats:
        return np.exp(np.interp(known_depths(events), DEPTHS_KM, self.by_depth))


@dataclass(frozen=True, eq=False)
class WorldModel:
    """Each table has the columns `longitude`, `latitude` and `depth`, and those named below."""

    laws: Laws
    kernels: pd.DataFrame  # the map's: `share`, `width` in km, `elongation`, `strike` in radians
    aftershocks: pd.DataFrame  # how many `came`, and were `expected` with no regard to place

    def map_around(self, disc: Disc) -> tuple[Sources, pd.DataFrame]:
        """The kernels in the disc's projection, and their rows of `kernels`."""
        rows = disc.km_to(self._kernel_places) < _FARTHEST_KERNEL_KM
        table = self.kernels[rows]
        x, y = disc.projection.to_km(table["longitude"].to_numpy(), table["latitude"].to_numpy())
        strike = disc.strikes(self._kernel_places[rows], self._strikes[rows])
        east, north, ratio = np.sin(strike), np.cos(strike), table["elongation"].to_numpy()
        shapes = ratio * np.array([north**2, -east * north, east**2])
        shapes += np.array([east**2, east * north, north**2]) / ratio
        return Sources(x, y, table["width"].to_numpy(copy=True), shapes), table

    def productivity(self, places: pd.DataFrame) -> Floats:
        """The factor on the laws' K for an earthquake at each `longitude`, `latitude` and `depth`.

        It is that of the depth, times (a f + Σ w came)/(a + Σ w expected). The weights w fall with
        distance and with the difference in depth, and f is the same estimate with wider weights.
        """
        pooling, table = self.laws.pooling, self.aftershocks
        here, factor = places_of(places), np.ones(len(places))
        own_depth, depth = (np.log(known_depths(each) + 30) for each in (places, table))
        counts = np.column_stack([table["came"], table["expected"]])
        for rows in groups_within(here, _GROUP_KM):
            km = km_between(self._aftershock_places, here[rows[0]])
            near = np.flatnonzero(km < _GROUP_KM + 4 * pooling.widths_km[0])
            km = km_between(here[rows], self._aftershock_places[near])
            in_depth = (own_depth[rows, None] - depth[near]) / pooling.log_depth_width
            for width in pooling.widths_km:
                came, expected = (np.exp(-((km / width) ** 2 + in_depth**2) / 2) @ counts[near]).T
                factor[rows] = (pooling.prior * factor[rows] + came) / (pooling.prior + expected)
        return factor * self.laws.depth_factor(places)

    def aftershocks_in_a_week(self, events: pd.DataFrame, age: Floats) -> Floats:
        """Direct ones, by the law of large shocks alone, for events that are so many days old."""
        law = self.laws.large_shocks
        productivity = law.productivity(events["magnitude"].to_numpy() - M_TARGET)
        return productivity * self.laws.depth_factor(events) * (law.omori(age + 7) - law.omori(age))

    @cached_property
    def _kernel_places(self) -> Floats:
        return places_of(self.kernels)

    @cached_property
    def _aftershock_places(self) -> Floats:
        return places_of(self.aftershocks)

    @cached_property
    def _strikes(self) -> Floats:
        longitude, latitude, strike = self.kernels[["longitude", "latitude", "strike"]].to_numpy().T
        east, north = east_and_north(longitude, latitude)
        return np.sin(strike)[:, None] * east + np.cos(strike)[:, None] * north


def places_of(table: pd.DataFrame) -> Floats:
    return vectors(table["longitude"].to_numpy(float), table["latitude"].to_numpy(float))


def known_depths(table: pd.DataFrame) -> Floats:
    return np.nan_to_num(table["depth"].to_numpy(float), nan=_DEPTH_IF_UNKNOWN_KM).clip(0)
