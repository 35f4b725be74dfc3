"""The numbers of an advisory. They come from the same calls as those of `Model.probability`."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import shapely
from threadpoolctl import threadpool_limits

from eepas_app.advisory.mainshock import (
    Mainshock,
    Zone,
    aftershock_zone,
    moment_of,
    other_large_shocks,
    zone_around,
)
from eepas_app.advisory.surroundings import around
from eepas_app.advisory.swarm import Swarm
from eepas_catalog.errors import InputError
from eepas_core.answers.magnitudes import Magnitudes, scale_of
from eepas_core.answers.places import LARGEST_RADIUS_KM, Place, circle_anywhere
from eepas_core.answers.probability import query_for
from eepas_core.arrays import Floats
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.forecast.background import listed, recorded_spans, years_in
from eepas_core.forecast.exports.metadata import DepthRange
from eepas_core.forecast.windows import first_unseen_day
from eepas_core.models.base.counts import CountDistribution
from eepas_core.models.base.events import TOLERANCE, Events
from eepas_core.models.completeness import mc_after
from eepas_core.models.registry import MODELS
from eepas_core.periods import Window, days_between, written
from eepas_core.study.scope import lowest_bin

MAGNITUDES = (3.0, 4.0, 5.0, 6.0, 7.0)  # the USGS's
HORIZONS = {"day": 1, "week": 7, "month": 30, "year": 365}
LONG_TERM_MODEL = "smoothing"

_FEWEST_ORDINARY_YEARS = 5  # in fewer, one sequence or one lull sets the rate
_SURROUNDINGS_KM = 30  # at least; otherwise as wide as the zone's radius
_ENOUGH_IN_ZONE = 0.8
_DAMAGING_MAGNITUDE = 5.0
_ROWS_ABOVE_LARGEST = 1.5  # how far a swarm's rows go
_WEEK = timedelta(days=7)
_TABULATED_LEVEL = 0.999
_SHORTEST_COMPARISON = timedelta(minutes=12)
_LONGEST_WAIT = timedelta(hours=1)
_COMPARISON_STEPS = 8


class _Tabulated(CountDistribution):
    """The same distribution, worked out once for all the quantiles that an advisory quotes."""

    def __init__(self, count: CountDistribution) -> None:
        self.mean, self._count = count.mean, count
        self._table = count.cumulative(_TABULATED_LEVEL)

    @property
    def at_least_one(self) -> float:
        return self._count.at_least_one

    def cumulative(self, level: float) -> Floats:
        return self._table if level <= self._table[-1] else self._count.cumulative(level)


@dataclass(frozen=True)
class Row:
    """The forecast from one magnitude up, with no upper limit."""

    magnitude: float
    is_extrapolated: bool  # below m0, where the models saw no earthquakes
    counts: dict[str, CountDistribution]  # by horizon
    ordinary_week: float | None  # the chance in a week at the long-term rate, if that is known
    observed: int  # since the mainshock, or in the swarm


@dataclass(frozen=True)
class Comparison:
    """The aftershocks so far, beside the forecast as it stood soon after the mainshock.

    For a swarm it is the last week, beside the forecast as it stood before that.
    """

    start: str
    magnitude: float  # from which the catalog is complete since `start`
    days: Floats  # of `start`, and the end of each of `counts`; since the mainshock, if any
    counts: list[CountDistribution]
    observed_days: Floats


@dataclass(frozen=True)
class Advisory:
    fitted: FittedStudy  # with the events around the zone, even beyond the study's limits
    model: str
    mainshock: Mainshock  # or a swarm's largest earthquake
    swarm: Swarm | None
    other_shocks: list[Mainshock]  # large ones nearby, the most active first
    zone: Zone
    depths: DepthRange  # the study's, widened to hold the mainshock's aftershocks
    windows: dict[str, Window]  # by horizon
    ordinary_window: Window | None  # the week from the onset; None if the catalog is too short
    rows: list[Row]  # those that are shown
    usgs_rows: list[Row]  # for MAGNITUDES
    larger: Row  # from the mainshock's magnitude up
    damaging: Row  # from M 5 up, with which every advisory leads
    aftershocks: pd.DataFrame  # all since the mainshock or a swarm's onset; `in_zone`, `in_ring`
    counted_from: float  # the magnitude from which the catalog lists those
    comparison: Comparison | None  # None in the first minutes, or if nothing has been recorded
    surroundings_km: float  # the width of a ring around the zone
    with_surroundings: CountDistribution  # the week's damaging ones, in the zone and that ring

    @property
    def start(self) -> str:
        return self.windows["day"][0]

    @property
    def elapsed(self) -> timedelta:
        return datetime.fromisoformat(self.start) - self.mainshock.time

    @property
    def horizons(self) -> list[str]:
        """Those that are shown. A swarm's weeks say too little about its next year."""
        return [name for name in self.windows if not (self.swarm and name == "year")]

    @property
    def in_last_week(self) -> int:
        """The earthquakes in the zone."""
        times = self.aftershocks["time"][self.aftershocks["in_zone"]]
        return int((times >= datetime.fromisoformat(self.start) - _WEEK).sum())

    @property
    def has_ordinary_week(self) -> bool:
        return self.ordinary_window is not None

    @property
    def share_in_zone(self) -> float:
        """Of the week's earthquakes in the zone and the ring around it."""
        return self.damaging.counts["week"].mean / self.with_surroundings.mean

    @property
    def spills_over(self) -> bool:
        """Whether the table leaves out so much that the ring must be shown too."""
        return self.share_in_zone < _ENOUGH_IN_ZONE


def aftershock_model(fitted: FittedStudy, chosen: str | None) -> str:
    """The best of the study's models that forecast aftershocks, unless one is chosen."""
    able = [name for name in fitted.models if MODELS[name].has_aftershocks]
    if not able:
        raise InputError(
            "An advisory needs ETAS or the ensemble, and this fit has neither. Fit the study "
            "again, with a learning period, and without `models` or `frozen`."
        )
    if chosen and chosen not in able:
        raise InputError(f"{chosen!r} forecasts no aftershocks here. Choose {' or '.join(able)}.")
    return chosen or able[0]


def make_advisory(
    fitted: FittedStudy,
    model: str,
    mainshock: Mainshock,
    start: str,
    radius_km: float | None,
    swarm: Swarm | None,
) -> Advisory:
    """`mainshock` is a row of `fitted.data.with_outside`."""
    if swarm and radius_km is None:
        radius_km = swarm.zone.radius_km
    fitted, mainshock = around(fitted, mainshock, start, radius_km)
    data = fitted.data
    top, bottom = (float(limit) if np.isfinite(limit) else None for limit in data.depths)
    t, shown, onset = data.events.t, list(MAGNITUDES), mainshock.time
    if swarm and radius_km is not None:
        centre = data.regions.projection.to_km(
            *np.array([swarm.zone.longitude, swarm.zone.latitude])
        )
        zone, onset = zone_around(data, np.array(centre), radius_km), swarm.first.time
        shown = _swarm_magnitudes(fitted.study.magnitudes.m0, mainshock.magnitude)
        is_later = data.catalog["time"].to_numpy() >= np.datetime64(onset)
    else:
        zone, is_later = aftershock_zone(data, mainshock, start, radius_km), t > t[mainshock.row]
    windows = {name: _window(start, days) for name, days in HORIZONS.items()}
    ring_km = zone.radius_km if swarm else max(zone.radius_km, _SURROUNDINGS_KM)
    outer_km = min(zone.radius_km + ring_km, LARGEST_RADIUS_KM)
    outer = circle_anywhere(data.regions, zone.longitude, zone.latitude, outer_km)
    mc = data.completeness.at(np.array(t[mainshock.row]), fitted.study.magnitudes.m0)
    counted_from = lowest_bin(float(mc), scale_of(fitted).step)
    is_counted = data.events.m >= counted_from - TOLERANCE
    later = np.flatnonzero(is_later & is_counted & (t < data.days(start)))
    x, y = data.events.x[later], data.events.y[later]
    in_zone, in_outer = (shapely.contains_xy(place.area, x, y) for place in (zone.place, outer))
    aftershocks = data.events[later[in_zone]]
    ordinary = _ordinary_window(fitted, onset)
    with threadpool_limits(1):
        rows = {
            magnitude: _row(fitted, model, ordinary, zone, windows, aftershocks, magnitude)
            for magnitude in {*MAGNITUDES, *shown, mainshock.magnitude}
        }
        comparison = _comparison(fitted, model, mainshock, zone, start, aftershocks, bool(swarm))
        damaging = rows[_DAMAGING_MAGNITUDE]
        (with_surroundings,) = _counts(fitted, model, outer, [windows["week"]], damaging.magnitude)
    return Advisory(
        fitted=fitted,
        model=model,
        mainshock=mainshock,
        swarm=swarm,
        other_shocks=[
            shock
            for shock in other_large_shocks(data, mainshock, start)
            if not (swarm and zone.holds(shock))
        ],
        zone=zone,
        depths=DepthRange.of(top and max(top, 0), bottom),
        windows=windows,
        ordinary_window=ordinary,
        rows=[rows[magnitude] for magnitude in shown],
        usgs_rows=[rows[magnitude] for magnitude in MAGNITUDES],
        larger=replace(rows[mainshock.magnitude]),  # a row of its own, even for a whole magnitude
        damaging=damaging,
        aftershocks=listed(data, later).assign(in_zone=in_zone, in_ring=in_outer & ~in_zone),
        counted_from=counted_from,
        comparison=comparison,
        surroundings_km=outer_km - zone.radius_km,
        with_surroundings=with_surroundings,
    )


def _swarm_magnitudes(m0: float, largest: float) -> list[float]:
    """Whole ones, from the smallest that the catalog holds to some way above the largest so far."""
    lowest = math.ceil(m0)
    highest = max(math.floor(largest + _ROWS_ABOVE_LARGEST), lowest + 2)
    return [float(magnitude) for magnitude in range(lowest, highest + 1)][-len(MAGNITUDES) :]


def _window(start: str, days: float) -> Window:
    return start, written(datetime.fromisoformat(start) + timedelta(days=days))


def _counts(
    fitted: FittedStudy, model: str, place: Place, windows: list[Window], magnitude: float
) -> list[CountDistribution]:
    query = query_for(fitted, [place], windows, Magnitudes(magnitude))
    return [count for (count,) in fitted.forecasters.by_name[model].counts(query)]


def _row(
    fitted: FittedStudy,
    model: str,
    ordinary: Window | None,
    zone: Zone,
    windows: dict[str, Window],
    aftershocks: Events,
    magnitude: float,
) -> Row:
    counts = _counts(fitted, model, zone.place, list(windows.values()), magnitude)
    usual = _counts(fitted, LONG_TERM_MODEL, zone.place, [ordinary], magnitude) if ordinary else []
    edge = scale_of(fitted).lower_edge
    return Row(
        magnitude=magnitude,
        is_extrapolated=edge(magnitude) < edge(fitted.study.magnitudes.m0),
        counts=dict(zip(windows, map(_Tabulated, counts), strict=True)),
        ordinary_week=usual[0].at_least_one if usual else None,
        observed=int(np.sum(aftershocks.m >= magnitude - TOLERANCE)),
    )


def _ordinary_window(fitted: FittedStudy, onset: datetime) -> Window | None:
    """Its forecast is from the years before the sequence, so the catalog needs enough of them."""
    data, week = fitted.data, _window(written(onset), days=7)
    recorded = recorded_spans(data, fitted.study.magnitudes.m_target, until=data.days(week[0]))
    return week if fitted.world or years_in(recorded) >= _FEWEST_ORDINARY_YEARS else None


def _comparison(
    fitted: FittedStudy,
    model: str,
    mainshock: Mainshock,
    zone: Zone,
    start: str,
    aftershocks: Events,
    is_swarm: bool,
) -> Comparison | None:
    """A network misses most small events at first, so the count starts a little later."""
    if fitted.scenario or (fitted.world and not fitted.catalog.files):
        return None
    data, m0 = fitted.data, fitted.study.magnitudes.m0
    last = min(datetime.fromisoformat(start), datetime.fromisoformat(data.complete_until))
    if fitted.forecasters.by_name[model].warnings(data.days(start)):  # the catalog seems to stop
        last = min(last, moment_of(data, data.events.t[-1]))
    shock_day = data.events.t[mainshock.row]
    shock_time = moment_of(data, shock_day)  # not the reported one, if that has no time of day
    wait = min((last - shock_time) / 6, _LONGEST_WAIT)
    first = shock_time + wait
    if is_swarm:  # a forecast from before its first day could not know of it
        first = max(last - _WEEK, moment_of(data, aftershocks.t.min(initial=shock_day) + 1))
    first = max(first, datetime.fromisoformat(first_unseen_day(fitted.study)))
    if last - first < _SHORTEST_COMPARISON:
        return None
    first_day = data.days(written(first))
    long_term_mc = data.completeness.at(np.array(first_day), m0)
    origin_day = first_day if is_swarm else shock_day
    early_mc = m0 if is_swarm else mc_after(mainshock.magnitude, first_day - shock_day, m0)
    mc = float(np.maximum(early_mc, long_term_mc))
    magnitude = lowest_bin(mc, scale_of(fitted).step)
    # The steps are shortest at first, where the rate falls fastest.
    shares = np.linspace(0, 1, _COMPARISON_STEPS + 1)[1:] ** 2
    windows = [(written(first), written(first + (last - first) * share)) for share in shares]
    lengths = np.array([0, *(days_between(*window) for window in windows)])
    observed = aftershocks.t[aftershocks.m >= magnitude - TOLERANCE]
    return Comparison(
        start=written(first),
        magnitude=magnitude,
        days=first_day - origin_day + lengths,
        counts=_counts(fitted, model, zone.place, windows, magnitude),
        observed_days=observed[observed >= first_day] - origin_day,
    )
