"""Run every check, in an order that keeps one fault from being reported as another."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from eepas_core.catalog.health.binning import find_binned_magnitudes
from eepas_core.catalog.health.completeness import (
    Incomplete,
    Steps,
    describe_incomplete,
    incomplete_periods,
)
from eepas_core.catalog.health.coverage import find_uncovered
from eepas_core.catalog.health.duplicates import find_shifted_copies, find_unmerged
from eepas_core.catalog.health.findings import Finding, Health, Period
from eepas_core.catalog.health.gaps import find_gaps, find_partial_gaps
from eepas_core.catalog.health.precision import find_coarse
from eepas_core.catalog.health.rate_changes import find_rate_changes
from eepas_core.catalog.health.sample import Sample
from eepas_core.catalog.health.timeline import Timeline
from eepas_core.catalog.precision.places import drawn_in_cells, place_precision
from eepas_core.catalog.rounding import TOLERANCE
from eepas_core.catalog.selection import thresholds_at
from eepas_core.region.regions import Regions
from eepas_core.study.scope import Step

_EVENTS_TO_SHOW_A_GRID = 300
_SHORTEST_ERA_DAYS, _FEWEST_IN_ERA = 5 * 365, 5


def check_health(
    events: pd.DataFrame,
    regions: Regions,
    *,
    m0: float,
    start: date,
    end: date,
    no_data: Sequence[Period] = (),
    rounded_to: float = 0.1,
    completeness: Sequence[Step] = (),
    warm_up_end: date | None = None,
    is_spread: bool = True,
) -> Health:
    """The faults of a catalog from `start` until its `end`, outside the `no_data` periods.

    `events` are those in S, of every magnitude and in time order, as in events.parquet.
    `rounded_to` is the step that their `magnitude` was rounded to. `is_spread` is
    `catalog.spread_coarse_values`. With no `warm_up_end`, coarse times and places are sought in
    the last year.
    """
    timeline = Timeline(start, end, tuple(no_data))
    thresholds = thresholds_at(events, m0, completeness)
    is_precursor = events["magnitude"].to_numpy() >= thresholds - TOLERANCE
    everything, precursors = Sample.of(events, timeline), Sample.of(events[is_precursor], timeline)
    if not len(precursors):
        return Health()

    findings = find_unmerged(precursors) + find_shifted_copies(precursors)
    findings += find_uncovered(_off_the_grid(everything, precursors), regions)
    findings += find_binned_magnitudes(precursors, rounded_to)
    since = warm_up_end or end - timedelta(days=365)
    is_spread = is_spread and warm_up_end is not None
    findings += find_coarse(events, is_precursor, m0, rounded_to, since, is_spread)

    eras = check_eras(events, timeline, m0, completeness)
    findings = describe_incomplete(eras.incomplete, eras.declared, timeline) + findings
    findings += eras.gaps + eras.rate_changes
    return Health(findings=tuple(sorted(findings, key=lambda one: one.severity != "warning")))


class EraFaults(NamedTuple):
    declared: Steps
    gaps: list[Finding]
    incomplete: list[Incomplete]
    rate_changes: list[Finding]


def check_eras(
    events: pd.DataFrame, timeline: Timeline, m0: float, completeness: Sequence[Step]
) -> EraFaults:
    """Rates are comparable only under one threshold, so each declared step is checked by itself."""
    start, end = timeline.start, timeline.end
    declared = {start: m0} | {max(date.fromisoformat(day), start): mc for day, mc in completeness}
    faults = EraFaults(declared, [], [], [])
    for (first, threshold), last in zip(declared.items(), [*declared, end][1:], strict=True):
        era = Sample.of(events, Timeline(first, max(min(last, end), first), timeline.no_data))
        gaps, incomplete, rate_changes = _check_era(era, threshold)
        faults.gaps.extend(gaps)
        faults.incomplete.extend(incomplete)
        faults.rate_changes.extend(rate_changes)
    return faults


def _off_the_grid(everything: Sample, precursors: Sample) -> Sample:
    """Rounded epicentres stop at a line of their grid, which would pass for the catalog's edge."""
    latest = precursors.events[-_EVENTS_TO_SHOW_A_GRID:]
    if not place_precision(latest).grid_degrees.any():
        return everything
    events = everything.events
    longitude, latitude = drawn_in_cells(events, place_precision(events).grid_degrees)
    return replace(everything, events=events.assign(longitude=longitude, latitude=latitude))


def _check_era(
    everything: Sample, threshold: float
) -> tuple[list[Finding], list[Incomplete], list[Finding]]:
    """The gaps, the incomplete periods and the changes of rate."""
    precursors = Sample.of(everything.events, everything.timeline, threshold)
    if not len(precursors):
        return [], [], []
    gaps = find_gaps(precursors, everything, threshold)
    gaps += find_partial_gaps(_outside(precursors, gaps), threshold)
    # What is left of a partial gap can show a lack of small events, but not a rate.
    whole = [gap for gap in gaps if gap.where is None]
    thinned = [gap for gap in whole if _keeps_only_large_events(gap, precursors, threshold)]
    silent = [gap for gap in whole if gap not in thinned]
    lacking = incomplete_periods(
        _outside(precursors, silent), _outside(everything, silent), threshold
    )
    explained = [
        gap
        for gap in thinned
        if any(gap.start < one.end and one.start < gap.end for one in lacking)
    ]
    gaps = [gap for gap in gaps if gap not in explained]
    steady = _outside(precursors, gaps)
    changes = find_rate_changes(steady, threshold) if len(steady) else []
    step_days = [
        day for period in lacking for day in period.steps if day != everything.timeline.start
    ]
    unexplained = [
        change
        for change in changes
        if all(abs(change.start - day) > timedelta(days=365) for day in step_days)
    ]
    return gaps, lacking, unexplained


def _keeps_only_large_events(gap: Finding, precursors: Sample, threshold: float) -> bool:
    """Years with a high magnitude of completeness hold so few events that they pass for a gap."""
    magnitudes = Sample.of(precursors.events, Timeline(gap.start, gap.end))["magnitude"]
    if (gap.end - gap.start).days < _SHORTEST_ERA_DAYS or len(magnitudes) < _FEWEST_IN_ERA:
        return False
    return bool(np.median(magnitudes) > threshold + 1)


def _outside(sample: Sample, gaps: list[Finding]) -> Sample:
    if not gaps:
        return sample
    return Sample.of(sample.events, sample.timeline.without((gap.start, gap.end) for gap in gaps))
