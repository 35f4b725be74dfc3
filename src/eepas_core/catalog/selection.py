"""From a catalog as read to the events that a study uses, counting what each filter removes."""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from eepas_catalog.duplicates import Limits, second_reports
from eepas_catalog.errors import InputError
from eepas_core.arrays import Booleans, Floats
from eepas_core.catalog.outside import is_within_reach
from eepas_core.catalog.precision.draws import in_order
from eepas_core.catalog.precision.magnitudes import LARGE_ABOVE_TARGET, spread_magnitudes
from eepas_core.catalog.record import Selection
from eepas_core.catalog.rounding import TOLERANCE, round_half_up
from eepas_core.periods import days_between
from eepas_core.region.regions import Regions
from eepas_core.study.catalog import Filters, MergeLimits
from eepas_core.study.scope import Step

RECENT_EVENTS = 200  # that show how quiet a catalog can be at one end

_LONG_SILENCE = 30  # mean gaps between events
_SOME_TARGETS, _MANY_TARGETS = 0.1, 0.3  # shares that the depth limit may take
_MANY_MERGED = 0.01  # of the precursors


class Selected(NamedTuple):
    precursors: pd.DataFrame
    events: pd.DataFrame  # within the study's limits of place and depth, of every magnitude
    outside: pd.DataFrame  # from m0 up, beyond those limits but near enough to trigger
    record: Selection


def select(
    events: pd.DataFrame,
    regions: Regions,
    settings: Filters,
    start: str,
    m0: float,
    name: str,
    m_target: float = math.inf,
    completeness: Sequence[Step] = (),
) -> Selected:
    """`name` stands for the catalog in messages."""
    if settings.spread_coarse_values:  # fits made without it rest on the file's order of ties
        events = in_order(events)
    longitude, latitude = events["longitude"].to_numpy(), events["latitude"].to_numpy()
    in_neighborhood = regions.neighborhood.contains(longitude, latitude)
    _check_location(events, in_neighborhood, regions, name)
    step, is_merged = settings.round_magnitudes_to, _is_merged(events, settings, m0)
    deepest = np.inf if settings.max_depth_km is None else settings.max_depth_km
    filters = {"merged_duplicates": is_merged} if settings.merge_duplicates else {}
    filters |= {
        "before_start": (events["time"] < np.datetime64(start)).to_numpy(),
        "outside_neighborhood": ~in_neighborhood,
        "too_deep": (events["depth"] > deepest).to_numpy(),
    }
    if settings.min_depth_km is not None:
        filters["too_shallow"] = (events["depth"] < settings.min_depth_km).to_numpy()
    magnitudes = round_half_up(events["magnitude"].to_numpy(), step)
    is_target = magnitudes >= m_target - TOLERANCE
    is_target[is_target] = regions.testing.contains(longitude[is_target], latitude[is_target])
    kept, removed, targets_removed = np.ones(len(events), bool), {}, {}
    for reason, fails in filters.items():
        removed[reason] = int((kept & fails).sum())
        targets_removed[reason] = int((kept & fails & is_target).sum())
        kept &= ~fails

    local = located(events[kept], regions, step)
    thresholds = thresholds_at(local, m0, completeness)
    if settings.spread_coarse_values:
        large = m_target + LARGE_ABOVE_TARGET
        local["magnitude"] = spread_magnitudes(local, m0, thresholds, step, large)
    from_m0 = local[local["magnitude"] >= m0 - TOLERANCE]
    removed["below_m0"] = len(local) - len(from_m0)
    is_complete = from_m0["magnitude"] >= thresholds[from_m0.index] - TOLERANCE
    precursors = from_m0[is_complete].reset_index(drop=True)
    if completeness:
        removed["below_completeness"] = len(from_m0) - len(precursors)
        targets_removed["below_completeness"] = _count_targets(from_m0[~is_complete], m_target)
    if precursors.empty:
        counts = ", ".join(f"{n:,} {why.replace('_', ' ')}" for why, n in removed.items() if n)
        raise InputError(
            f"{name}: no event is left ({counts}). Check `periods.start`, `regions`, "
            "the depth limits in `catalog`, and `magnitudes`."
        )

    is_complete_enough = magnitudes >= thresholds_at(events, m0, completeness) - TOLERANCE
    can_trigger = is_complete_enough & ~filters["before_start"]
    can_trigger[can_trigger] = is_within_reach(events[can_trigger], regions.neighborhood, m_target)
    outside = located(events[can_trigger & ~is_merged & ~kept], regions, step)

    record = Selection(
        removed=removed,
        target_size_removed=targets_removed,
        target_size_kept=_count_targets(precursors, m_target),
        precursors=len(precursors),
        without_depth=int(precursors["depth"].isna().sum()),
        first_event=precursors["time"].iloc[0].isoformat(),
        last_event=events["time"].iloc[-1].isoformat(),
        complete_until=settings.end or complete_until(events["time"]).isoformat(),
    )
    # Smaller events from the start on show that the years before the first precursor were quiet.
    of_any_size = record.model_copy(update={"first_event": local["time"].iloc[0].isoformat()})
    warnings = _warnings(of_any_size, start, settings) + _depth_warnings(record, deepest, m_target)
    warnings += _merge_warnings(events[is_merged & can_trigger], len(precursors), m_target)
    return Selected(precursors, local, outside, record.model_copy(update={"warnings": warnings}))


def _is_merged(events: pd.DataFrame, settings: Filters, m0: float) -> Booleans:
    match settings.merge_duplicates:
        case "auto":
            return second_reports(events, m0=m0)
        case False:
            return np.zeros(len(events), bool)
        case given:
            return second_reports(events, Limits(**dict(MergeLimits() if given is True else given)))


def thresholds_at(events: pd.DataFrame, m0: float, completeness: Sequence[Step]) -> Floats:
    """The smallest magnitude that the study uses, at the time of each event."""
    first_days = np.array([day for day, _ in completeness[1:]], "datetime64[us]")
    magnitudes = np.array([magnitude for _, magnitude in completeness] or [m0])
    return magnitudes[np.searchsorted(first_days, events["time"].to_numpy(), side="right")]


def _count_targets(events: pd.DataFrame, m_target: float) -> int:
    return int((events["in_testing_region"] & (events["magnitude"] >= m_target - TOLERANCE)).sum())


def located(events: pd.DataFrame, regions: Regions, step: float) -> pd.DataFrame:
    """With the columns of events.parquet, and magnitudes rounded to `step`."""
    longitude, latitude, unrounded = events[["longitude", "latitude", "magnitude"]].to_numpy().T
    x, y = regions.projection.to_km(longitude, latitude)
    return events.reset_index(drop=True).assign(
        magnitude=round_half_up(unrounded, step),
        x=x,
        y=y,
        magnitude_unrounded=unrounded,
        in_testing_region=regions.testing.contains(longitude, latitude),
    )


def long_inter_event_time(times: pd.Series) -> pd.Timedelta:
    """How long a catalog like this may go without an event."""
    return times.diff().quantile(0.98) if len(times) > 1 else pd.Timedelta(0)


def complete_until(times: pd.Series) -> date:
    """Where the catalog ends: at its last event, plus a long inter-event time."""
    last, quiet = times.iloc[-1], long_inter_event_time(times.iloc[-RECENT_EVENTS:])
    # An event at midnight may have only a date, so the catalog covers that whole day.
    return (last + max(quiet, pd.Timedelta(days=1))).date()


def starts_late(record: Selection, start: str) -> bool:
    first = record.first_event[:10]
    span = days_between(first, record.last_event[:10])
    return days_between(start, first) > max(_LONG_SILENCE * span / record.precursors, 365)


def _check_location(events: pd.DataFrame, inside: np.ndarray, regions: Regions, name: str) -> None:
    longitude, latitude = events["longitude"].to_numpy(), events["latitude"].to_numpy()
    if inside.mean() < 0.05:
        swapped = regions.neighborhood.contains(latitude, longitude)
        if swapped.mean() > max(0.2, 10 * inside.mean()):
            raise InputError(
                f"{name}: latitude and longitude look swapped: {inside.sum():,} events lie in the "
                f"region, but {swapped.sum():,} would the other way round. Name the right columns "
                "in `catalog.columns`, or correct `regions.testing`."
            )
    if not inside.any():
        west, south, east, north = regions.neighborhood.in_degrees.bounds
        raise InputError(
            f"{name}: no event lies in the region. The events span longitudes "
            f"{longitude.min():.1f} to {longitude.max():.1f} and latitudes {latitude.min():.1f} to "
            f"{latitude.max():.1f}; S spans {west:.1f} to {east:.1f} and {south:.1f} to "
            f"{north:.1f}. Correct `regions`."
        )


def _warnings(record: Selection, start: str, settings: Filters) -> list[str]:
    warnings = []
    if starts_late(record, start):
        warnings.append(
            f"The first event in S is on {record.first_event[:10]}, long after `periods.start` "
            f"({start}). The models take the years between as quiet. Supply the earlier events, "
            "or start there and refit."
        )
    if count := record.without_depth:
        assumed = "shallow" if settings.min_depth_km is None else "within the depth limits"
        warnings.append(f"{count:,} precursors have no depth. They are kept, as if {assumed}.")
    too_deep = record.removed["too_deep"]
    too_small = record.removed["below_m0"] + record.removed.get("below_completeness", 0)
    if too_deep > record.precursors + too_small:
        warnings.append(
            f"Most events in S ({too_deep:,}) are below `catalog.max_depth_km`, and left out. "
            "Raise it, or check `catalog.depth_unit`."
        )
    return warnings


def _merge_warnings(merged: pd.DataFrame, precursors: int, m_target: float) -> list[str]:
    """Most catalogs have a few small duplicates, for which the count in the record is enough."""
    large = merged[merged["magnitude"] >= m_target - TOLERANCE]
    if large.empty and len(merged) < _MANY_MERGED * precursors:
        return []
    latest, size = (merged.iloc[-1], "") if large.empty else (large.iloc[-1], " large")
    return [
        f"Earthquakes that are listed twice are merged, and count once: {len(merged):,} from m0 "
        f"up. The latest{size} duplicate is the M {latest['magnitude']:.1f} at "
        f"{latest['time']:%Y-%m-%d %H:%M:%S} UTC."
    ]


def _depth_warnings(record: Selection, deepest: float, m_target: float) -> list[str]:
    lost = record.target_size_removed["too_deep"]
    total = lost + record.target_size_kept
    if not lost or lost < _SOME_TARGETS * total:
        return []
    fact = (
        f"The depth limit of {deepest:g} km removes {lost:,} of the {total:,} earthquakes from "
        f"M {m_target:g} up in R ({lost / total:.0%})."
    )
    if lost < _MANY_TARGETS * total:
        return [f"{fact} They are not forecast; raise `catalog.max_depth_km` to include them."]
    return [
        f"MANY TARGETS ARE LEFT OUT. {fact} Every rate and chance is for the shallower ones "
        "alone, and so well below the region's. Raise `catalog.max_depth_km`, unless you mean that."
    ]
