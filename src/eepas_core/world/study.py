"""A world model with a catalog. For each question it sets up a regional study around the place."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_core.arrays import Floats, Integers
from eepas_core.catalog.health.findings import Health
from eepas_core.catalog.outside import reach_km
from eepas_core.catalog.record import CatalogRecord
from eepas_core.catalog.selection import located
from eepas_core.catalog.typed_shock import TypedShock
from eepas_core.fitted.fit_provenance import FitProvenance
from eepas_core.fitted.fitted_study import GROUP_KM, FittedStudy
from eepas_core.fitted.world_file import NAME
from eepas_core.forecast.forecasters import Forecasters, grid_of
from eepas_core.forecast.windows import Start, moment
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.from_study import thresholds_of
from eepas_core.models.base.halos import with_halos
from eepas_core.models.revisions import with_revision
from eepas_core.models.swarms.activity import NO_LEARNING, SWARM_CONSTANTS, SwarmConstants
from eepas_core.periods import add_days
from eepas_core.pipeline.studies import resolve
from eepas_core.study.study import Study
from eepas_core.world.etas import WorldRates, covered_days, covered_from, etas_around, is_cut_high
from eepas_core.world.listing import LARGE_ABOVE_M0, ORIGIN, Listing, Seen
from eepas_core.world.model import M_MAX, M_SMALL, M_TARGET, WorldModel, places_of
from eepas_core.world.sphere import (
    Disc,
    Globe,
    cell_centres,
    degrees,
    groups_within,
    km_between,
    vectors,
)
from eepas_core.world.storage import read_world, write_world

_MARGIN_KM = 1000.0  # around a question's circle: the reach of the largest earthquakes
_NEAR_KM = 100.0  # beyond a sequence's reach, or a lattice's step
_LATTICE_KM = 300.0
_WIDEST_MAP_KM, _GLOBAL_CELL_DEGREES = 1500, 0.5
_FEWEST_TO_COME = 0.01  # aftershocks from M 5 up, of a shock that is still active
_WIDEST_KM = 6000.0
_BUSY_DAYS, _FEWEST_IN_SWARM, _STANDS_OUT = 30, 15, 0.2
_STRONG, _FEWEST_IN_FIRST_DAY = 5.95, 5
_LASTING = 2.0  # activity that has been seen for some days is taken to fade in so many times those
_LOCAL_FORMATS = ["parquet", "tif", "nc", "png"]
_STARTS_LATE = (
    "The catalog starts during a sequence, which is followed at its present pace. If its mainshock "
    "came earlier, type that with --mainshock, or give a catalog that reaches back to it."
)
_NO_AFTERSHOCKS = (
    "No catalog is given, so this is a usual sequence for the place. Its own aftershocks would "
    "sharpen it: add --update or --catalog."
)
_NO_CATALOG = (
    "No catalog is given, so this is the long-term rate, and it knows of no recent earthquake. "
    "Add --update or --catalog."
)


@dataclass(frozen=True, eq=False)
class WorldWithCatalog:
    model: WorldModel
    listing: Listing

    @property
    def description(self) -> str:
        laws = self.model.laws
        return (
            f"The world model learned from the earthquakes of {laws.since[:4]} to "
            f"{add_days(laws.until, -1)[:4]}, in {laws.credit}."
        )

    @property
    def test_lines(self) -> list[str]:
        return [f"{self.description} It is not fitted to this region's own catalog."]

    def warnings(self, start: str) -> list[str]:
        if start >= (until := self.model.laws.until):
            return []
        return [
            f"The world model has seen the earthquakes up to {until}, so an answer about an "
            "earlier time has hindsight, and is no test of it. For a test, fit one to earlier "
            "years with `eepas fit-world --until`."
        ]

    def groups(self, longitude: Floats, latitude: Floats) -> list[Integers]:
        return groups_within(vectors(longitude, latitude), GROUP_KM)

    def save(self, path: Path) -> None:
        write_world(self.model, path, self.listing)

    def around(
        self, longitude: float, latitude: float, radius_km: float, start: Start = None
    ) -> FittedStudy:
        """It is centred on the sequence that matters most there, or else on a point of a lattice.

        So questions about one sequence share one study, and their answers agree.
        """
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            raise InputError(
                f"Longitude {longitude:g}, latitude {latitude:g} is no place on Earth. Check that "
                "the two are not swapped."
            )
        first, place = _moment(start), vectors(longitude, latitude)
        radius_km = float(np.clip(np.nan_to_num(radius_km), 0, _WIDEST_KM))
        shocks = self._active(first)
        reaches = reach_km(shocks["magnitude"].to_numpy())
        in_reach = np.flatnonzero(km_between(places_of(shocks), place) < radius_km + reaches)
        centre, near_km = cell_centres(place, _LATTICE_KM), _LATTICE_KM + _NEAR_KM
        if len(in_reach):
            centre, near_km = places_of(shocks)[in_reach[0]], reaches[in_reach[0]] + _NEAR_KM
        needed_km = km_between(centre, place) + radius_km
        disc_km = _MARGIN_KM * (2 + int(needed_km / _MARGIN_KM))
        return self._remembered(*map(float, degrees(centre)), disc_km, float(near_km), first)

    def mapped(self, start: Start = None) -> FittedStudy:
        """Its region is a local catalog's, with the reach of its aftershocks; or else the globe."""
        first = _moment(start)
        events = self.listing.before(first)
        places = places_of(events)
        centre = places.sum(axis=0) / max(np.linalg.norm(places.sum(axis=0)), 1e-9)
        km = km_between(places, centre) + reach_km(events["magnitude"].to_numpy())
        if events.empty or (radius_km := math.ceil(km.max())) > _WIDEST_MAP_KM:
            return self._set_up(Globe.whole(), 0, first)
        return self._remembered(*map(float, (*degrees(centre), radius_km, radius_km)), first)

    @cached_property
    def ranked(self) -> Callable[[datetime | None], pd.DataFrame]:
        """The events before a time, by the aftershocks `to_come` in the week after, most first."""

        @lru_cache(maxsize=4)
        def before(start: datetime | None) -> pd.DataFrame:
            events = self.listing.before(start)
            age = ((start or events["time"].max()) - events["time"]) / pd.Timedelta(days=1)
            to_come = self.model.aftershocks_in_a_week(events, age.to_numpy(float))
            return events.assign(to_come=to_come).iloc[np.argsort(-to_come, kind="stable")]

        return before

    def _active(self, start: datetime | None) -> pd.DataFrame:
        ranked = self.ranked(start)
        return ranked[: np.sum(ranked["to_come"].to_numpy() >= _FEWEST_TO_COME)]

    @cached_property
    def _remembered(self) -> Callable[..., FittedStudy]:
        @lru_cache(maxsize=16)
        def set_up(
            longitude: float, latitude: float, radius_km: float, near_km: float, first: datetime
        ) -> FittedStudy:
            return self._set_up(Disc.around(longitude, latitude, radius_km), near_km, first)

        return set_up

    def _set_up(self, disc: Disc, near_km: float, first: datetime | None) -> FittedStudy:
        """The events within `near_km` of the centre show what the catalog is like there."""
        seen = self.listing.seen_in(disc, near_km, first)
        study, record = self._study(seen, disc), self._record(seen)
        data = Dataset(
            catalog=_located(seen, disc),
            regions=disc.regions,
            origin=ORIGIN,
            no_data=[list(span) for span in seen.no_data] or [[ORIGIN, record.complete_until]],
            complete_until=record.complete_until,
            simulated=record.simulated,
            completeness_steps=study.completeness_steps,
            listed_until=seen.until.isoformat() if seen.until else None,
        )
        limits = thresholds_of(study, self.model.laws.b_value)
        rates = WorldRates(data, limits, world=self.model, near_km=near_km)
        etas = etas_around(disc, rates, seen.m0 + LARGE_ABOVE_M0, self._factor(disc, first))
        etas = replace(etas, swarms=_learning(seen, data, near_km))
        is_short = covered_days(data) < _BUSY_DAYS
        starts_late = etas.swarms != NO_LEARNING and is_short and _began_earlier(data, near_km)
        shock = self.listing.typed
        return FittedStudy(
            parameters={},
            b_value=limits.b_value,
            log_likelihood=None,
            warnings=record.warnings + [_STARTS_LATE] * starts_late,
            study=study,
            forecasters=Forecasters(
                by_name={"smoothing": etas.smoothing, "etas": etas},
                data=data,
                make_grid=cache(partial(grid_of, data.regions, study.magnitudes, study.forecast)),
                accurate=False,
                ablations=[],
            ),
            catalog=record,
            health=Health(),
            provenance=FitProvenance(),
            downloaded=self.listing.downloaded,
            world=self,
            scenario=shock.scenario_label if shock and shock.is_supposed else None,
        )

    def _factor(self, disc: Disc, start: datetime | None) -> float:
        """On the productivity of future events: that of the leading shock, or else the centre's."""
        if isinstance(disc, Globe):
            return 1
        shocks = self._active(start)
        leading = shocks[disc.km_to(places_of(shocks)) < _LATTICE_KM][:1]
        centre = {"longitude": [disc.longitude], "latitude": [disc.latitude], "depth": [np.nan]}
        return self.model.productivity(leading if len(leading) else pd.DataFrame(centre)).item()

    def _study(self, seen: Seen, disc: Disc) -> Study:
        study = _usual_study()
        limits = {"m0": seen.m0, "completeness": [(ORIGIN, seen.mc)]}
        coarser = {"cell_degrees": _GLOBAL_CELL_DEGREES} if isinstance(disc, Globe) else {}
        return study.changed(
            magnitudes=study.magnitudes.changed(b_value=self.model.laws.b_value, **limits),
            forecast=study.forecast.changed(**coarser),
            issuing=study.issuing.changed(formats=None if coarser else _LOCAL_FORMATS),
        )

    def _record(self, seen: Seen) -> CatalogRecord:
        listing, times = self.listing, seen.events["time"]
        last = seen.until or clock.now()
        complete_until = add_days(last.date().isoformat(), 1)
        if last == listing.downloaded:
            complete_until = last.isoformat(timespec="seconds")
        warnings = listing.summary["warnings"]
        if not (listing.summary["files"] or (listing.typed and listing.typed.is_supposed)):
            warnings = [_NO_AFTERSHOCKS if listing.typed else _NO_CATALOG]
        selection: dict[str, Any] = {
            "removed": {},
            "precursors": len(times),
            "without_depth": int(seen.events["depth"].isna().sum()),
            "first_event": (times.min() if len(times) else last).isoformat(),
            "last_event": last.isoformat(),
            "complete_until": complete_until,
        }
        labels = {"warnings": warnings, "simulated": listing.simulated}
        return CatalogRecord.model_validate(listing.summary | selection | labels)


def load_world(
    file: Path, catalog: Any, results: str | Path | None, shock: TypedShock | None = None
) -> FittedStudy:
    """The study around its leading sequence. `catalog` replaces any that the file holds."""
    if results:
        raise InputError("A world model has its own parameters. Drop `results`.")
    model, listing = read_world(file)
    if catalog is not None or not listing:
        listing = catalog if isinstance(catalog, Listing) else Listing.read(catalog)
    world = WorldWithCatalog(model, listing.with_typed(shock) if shock else listing)
    leading = shock or next(world.ranked(None).itertuples(), None)
    longitude, latitude = (leading.longitude, leading.latitude) if leading else (0, 0)
    return world.around(longitude, latitude, radius_km=0)


def _learning(seen: Seen, data: Dataset, near_km: float) -> SwarmConstants:
    """Places learn only from activity that no listed mainshock explains.

    That is a swarm, or a sequence whose mainshock came before the catalog. It takes years of
    catalog to tell a burst of aftershocks from a lasting rise, so the rest is left to ETAS.
    """
    events = data.events
    m = events.m[(events.t > events.t[-1] - _BUSY_DAYS) & (np.hypot(events.x, events.y) < near_km)]
    if len(m) < _FEWEST_IN_SWARM or is_cut_high(data, seen.m0):
        return NO_LEARNING
    stands_out = m.max() > seen.mc + np.log10(len(m)) + _STANDS_OUT  # from the usual largest
    if stands_out or (m.max() >= _STRONG and not _began_earlier(data, near_km)):
        return NO_LEARNING
    return replace(SWARM_CONSTANTS, longest_life_days=_LASTING * max(covered_days(data), 1))


def _began_earlier(data: Dataset, near_km: float) -> bool:
    """Whether the place was already busy on the catalog's first day."""
    first_day = data.events[data.events.t < covered_from(data) + 1]
    return bool(np.sum(np.hypot(first_day.x, first_day.y) < near_km) >= _FEWEST_IN_FIRST_DAY)


def _moment(start: Start) -> datetime | None:
    return moment(start, "start") if start else None


def _located(seen: Seen, disc: Disc) -> pd.DataFrame:
    """The models need one event. If there is none, they get one that is too old to trigger any."""
    events = seen.events
    if events.empty:
        row = {"longitude": disc.longitude, "latitude": disc.latitude, "magnitude": seen.m0}
        events = pd.DataFrame([row | {"time": np.datetime64(ORIGIN, "us"), "depth": np.nan}])
    return with_halos(located(events, disc.regions, step=0))


@cache
def _usual_study() -> Study:
    study = resolve(
        {
            "study": NAME,
            "catalog": {"max_depth_km": None, "spread_coarse_values": False},
            "regions": {"testing": "globe"},
            "periods": {"start": ORIGIN},
            "magnitudes": {"m0": M_SMALL, "m_target": M_TARGET, "m_max": M_MAX},
            "models": ["etas"],
            "issuing": {"models": ["etas"]},
            "forecast": {"window_days": 7},
        }
    )
    # An issue records these, so that `reproduce` knows when a model has been corrected since.
    revisions = {name: with_revision(name, {}) for name in ("smoothing", "etas")}
    return study.changed(frozen=study.frozen.changed(models=revisions))
