"""A catalog of recent events, and what it can be trusted to hold near one place.

It comes with no study to say where it starts or how complete it is. Its silence is evidence only
for the times and the magnitudes at which it lists something.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from eepas_catalog.duplicates import second_reports
from eepas_catalog.parse.events import VALUES, Catalog
from eepas_catalog.reader import read_catalog
from eepas_core.arrays import Floats
from eepas_core.catalog.outside import reach_km
from eepas_core.catalog.rounding import round_half_up
from eepas_core.catalog.simulated_label import is_labelled_simulated
from eepas_core.catalog.statistics.mc import FEWEST_EVENTS, maximum_curvature
from eepas_core.catalog.typed_shock import TypedShock
from eepas_core.periods import Window
from eepas_core.world.model import M_SMALL, M_TARGET, places_of
from eepas_core.world.sphere import Disc, km_between, vectors

STEP = 0.1  # of magnitudes
LOWEST_M0 = 2.45
LARGE_ABOVE_M0 = 1.5
ORIGIN = "1900-01-01"
_KEPT = timedelta(days=1826)  # the map stands for the aftershocks of older events
_FEWEST_SMALL, _MANY = 10, 200  # events that show a network's Mc, and a whole catalog's
_SMALL_SPAN = 1.0  # above a catalog's smallest magnitude; nine in ten of its events are within it
_GLOBAL_KM = 6000.0
_SAME_TIME, _SAME_KM, _SAME_SIZE = np.timedelta64(2, "m"), 150, 1.0  # for two reports of one shock


@dataclass(frozen=True, eq=False)
class Seen:
    """What a listing says of one disc, before a forecast's start."""

    events: pd.DataFrame  # from `mc` up
    m0: float  # ETAS counts the earthquakes from here up
    mc: float  # the catalog is complete from here up, which may be higher
    no_data: list[Window]
    until: datetime | None  # its last event of any place, or its download; None with no event


@dataclass(frozen=True, eq=False)
class Listing:
    listed: pd.DataFrame  # as `Catalog.events`, with magnitudes in steps and no event twice
    summary: dict[str, Any] = field(default_factory=lambda: {"files": [], "warnings": []})
    simulated: bool = False
    downloaded: datetime | None = None  # when, if it is up to date as of then
    typed: TypedShock | None = None

    @classmethod
    def read(cls, source: Any) -> Self:
        """`source` is None, a `Catalog`, or anything that `read_catalog` takes."""
        if source is None:
            none = pd.DataFrame(columns=VALUES, dtype=float)
            return cls(none.astype({"time": "datetime64[us]"}))
        catalog = source if isinstance(source, Catalog) else read_catalog(source)
        events = catalog.events[~second_reports(catalog.events)]
        return cls(_in_steps(events[VALUES]), catalog.summary, is_labelled_simulated(source))

    def with_typed(self, shock: TypedShock) -> Self:
        """The typed values replace those of the catalog's own report of that earthquake."""
        events, row = self.listed, shock.as_catalog()
        if shock.is_supposed:
            return replace(self, listed=events[events["time"] < shock.time], typed=shock)
        is_same = np.abs(events["time"].to_numpy() - row["time"].to_numpy()) <= _SAME_TIME
        is_same &= km_between(places_of(events), places_of(row)[0]) <= _SAME_KM
        misfit = (events["magnitude"][is_same] - shock.magnitude).abs()
        own = misfit[misfit <= _SAME_SIZE].nsmallest(1).index
        return replace(self, listed=events.drop(index=own), typed=shock)

    @cached_property
    def events(self) -> pd.DataFrame:
        """With the typed one."""
        if not self.typed:
            return self.listed
        both = pd.concat([_in_steps(self.typed.as_catalog()), self.listed])
        return both.sort_values("time", kind="stable", ignore_index=True)

    def before(self, start: datetime | None) -> pd.DataFrame:
        """The last years' events."""
        events = self.events[self.events["time"] < start] if start else self.events
        return events[events["time"] > events["time"].max() - _KEPT]

    def seen_in(self, disc: Disc, near_km: float, start: datetime | None) -> Seen:
        """Its completeness is judged within `near_km` of the disc's centre."""
        listing = self._as_far_as_it_sees(disc)
        times, every = listing.listed["time"], listing.events
        until = max(filter(pd.notna, [every["time"].max(), listing.downloaded]), default=None)
        events = listing.before(start)
        listed = listing.listed[times.between(events["time"].min(), events["time"].max())]
        if not _is_global(listed):  # a local network lists only the largest of distant events
            listed = listed[disc.km_to(places_of(listed)) < disc.radius_km]

        km, m = disc.km_to(places_of(events)), events["magnitude"].to_numpy()
        nearby = m[km < near_km]
        mc, m0 = _completeness(listed["magnitude"].to_numpy(), nearby), M_SMALL
        # However small the mainshock is, it is kept, and learns as a large shock does.
        mainshocks = [nearby.max()] if len(nearby) else []
        if listing.typed:
            mainshocks.append(_in_steps(listing.typed.as_catalog())["magnitude"].item())
        if mainshocks:
            lowest = float(min(mainshocks)) - STEP / 2
            mc, m0 = min(mc, lowest), min(m0, mc, lowest - LARGE_ABOVE_M0)
        m0 = round(max(m0, LOWEST_M0), 2)
        mc = round(max(mc, m0), 2) if np.isfinite(mc) else m0
        return Seen(
            events=events[(km < disc.radius_km) & (m >= mc)],
            m0=m0,
            mc=mc,
            no_data=_unlisted_times(listed, events),
            until=until,
        )

    def _as_far_as_it_sees(self, disc: Disc) -> Self:
        """A catalog with no sign of a typed shock may be of another place, so it ends there."""
        if not (shock := self.typed) or self.downloaded:
            return self
        epicentre, reach = vectors(shock.longitude, shock.latitude), reach_km(shock.magnitude)
        later = self.listed["time"] > shock.time
        is_seen = np.any(km_between(places_of(self.listed[later]), epicentre) < reach)
        if is_seen or disc.km_to(epicentre) > disc.radius_km:
            return self
        return replace(self, listed=self.listed[~later])


def _in_steps(events: pd.DataFrame) -> pd.DataFrame:
    return events.assign(magnitude=round_half_up(events["magnitude"].to_numpy(float), STEP))


def _small(events: pd.DataFrame) -> pd.DataFrame:
    return events[events["magnitude"] < events["magnitude"].min() + _SMALL_SPAN]


def _is_global(events: pd.DataFrame) -> bool:
    places = places_of(_small(events))
    return km_between(places, places[:1]).max(initial=0) > _GLOBAL_KM


def _completeness(everywhere: Floats, nearby: Floats) -> float:
    """Mc as a bin's lower edge, from the magnitudes of the whole catalog and of the events nearby.

    Under M 4.5 it takes small events nearby to show that a network is there.
    """
    if np.sum(nearby < M_SMALL) >= _FEWEST_SMALL:
        mc = maximum_curvature(nearby)
        if len(nearby) < FEWEST_EVENTS:  # the fullest bin may be low by chance
            mc = max(mc, np.quantile(nearby, 0.5, method="lower"))
        return min(mc - STEP / 2, M_SMALL)
    cut = everywhere.min(initial=np.inf)
    if len(everywhere) >= _MANY and (fullest := maximum_curvature(everywhere)) > M_TARGET + STEP:
        cut = fullest
    return max(cut - STEP / 2, M_SMALL)


def _unlisted_times(listed: pd.DataFrame, events: pd.DataFrame) -> list[Window]:
    """Before the first small event, and between the last listed one and a later typed one.

    Large events may come from elsewhere, such as a mainshock pasted above a later download.
    """
    if events.empty:
        return []
    last = events["time"].iloc[-1]
    first = _small(listed)["time"].iloc[0] if len(listed) else last
    spans = [(datetime.fromisoformat(ORIGIN), first - timedelta(seconds=1))]
    if len(listed) and listed["time"].iloc[-1] < last - timedelta(days=1):
        spans.append((listed["time"].iloc[-1] + timedelta(seconds=1), last))
    return [(first.isoformat(), end.isoformat()) for first, end in spans]
