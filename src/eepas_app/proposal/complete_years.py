"""The years and the m0 over which a catalog is complete."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from eepas_core.catalog.health.completeness import incomplete_periods
from eepas_core.catalog.health.sample import Sample
from eepas_core.catalog.health.timeline import Timeline
from eepas_core.catalog.selection import RECENT_EVENTS, complete_until, long_inter_event_time
from eepas_core.catalog.statistics.mc import (
    MC_BIN,
    estimate_mc,
    mc_through_time,
    with_known_magnitude,
)

FEWEST_YEARS = 6
FEWEST_PRECURSORS = 150
MOST_PRECURSORS = 50_000
_ENOUGH_YEARS = 50
_MAGNITUDES_PER_LOG_YEARS = 2.5  # doubling the years makes up for an m0 that is 1.7 higher
_MAGNITUDES_PER_LOG_DRIFT = 1.5  # a rate that doubles counts as an m0 that is 1 higher
SPANS_COMPLETE = 0.75  # Mc is noisy, so its highest value is no guide


@dataclass(frozen=True)
class CompleteYears:
    start: date
    end: date
    m0: float
    mc: float
    drift: float  # the highest rate of independent events over the lowest, in five equal parts

    @property
    def years(self) -> int:
        return self.end.year - self.start.year

    @property
    def merit(self) -> float:
        """In units of magnitude: long, steady and complete to small events is best."""
        length = _MAGNITUDES_PER_LOG_YEARS * math.log(min(self.years, _ENOUGH_YEARS))
        return length - _MAGNITUDES_PER_LOG_DRIFT * math.log(self.drift) - self.m0


def covered_period(times: pd.Series) -> tuple[date, date]:
    """From the first event to the last, and a long inter-event time beyond each."""
    start = times.iloc[0] - long_inter_event_time(times[:RECENT_EVENTS])
    return start.date(), complete_until(times)


def whole_years(start: date, end: date) -> tuple[date, date]:
    return date(start.year + (start > date(start.year, 1, 1)), 1, 1), date(end.year, 1, 1)


def complete_years(events: pd.DataFrame, timeline: Timeline) -> list[CompleteYears]:
    """Each m0 with each run of years that is complete for it, the best first."""
    everything = Sample.of(with_known_magnitude(events), timeline)
    magnitudes = np.sort(everything["magnitude"])
    if len(magnitudes) < FEWEST_PRECURSORS:
        return []
    in_region = everything.events[everything["in_testing_region"]]
    spans = mc_through_time(in_region, timeline.end)
    lowest = max(magnitudes[-MOST_PRECURSORS:][0], min((one.mc for one in spans), default=-2))

    found = []
    for centre in np.arange(lowest, magnitudes[-FEWEST_PRECURSORS] + MC_BIN / 2, MC_BIN):
        m0 = round(float(centre) - MC_BIN / 2, 2)
        precursors = Sample.of(everything.events, timeline, m0)
        for start, end in _runs(precursors, everything, m0):
            during = slice(*in_region["time"].searchsorted(pd.to_datetime([start, end])))
            sample = in_region["magnitude_unrounded"].to_numpy()[during]
            through_time = [one.mc for one in spans if start < one.end and one.start < end]
            if (overall := estimate_mc(sample)) is None:
                continue
            usual = np.quantile(through_time or [overall], SPANS_COMPLETE, method="higher")
            if (mc := max(float(usual), overall)) < m0 + MC_BIN:
                found.append(CompleteYears(start, end, m0, mc, _drift(precursors, start, end)))
    return sorted(found, key=lambda one: -one.merit)


def _drift(precursors: Sample, start: date, end: date) -> float:
    times = precursors["time"]
    during = (times >= np.datetime64(start)) & (times < np.datetime64(end))
    counts, _ = np.histogram(precursors.days[during & precursors.is_independent], bins=5)
    return float((counts.max() + 1) / (counts.min() + 1))


def _runs(precursors: Sample, everything: Sample, m0: float) -> Iterator[tuple[date, date]]:
    timeline = precursors.timeline
    lacking = incomplete_periods(precursors, everything, m0)
    starts = [timeline.start, *(period.end for period in lacking)]
    ends = [*(period.start for period in lacking), timeline.end]
    for opening, closing in zip(starts, ends, strict=True):
        start, end = whole_years(opening, closing)
        if end.year - start.year >= FEWEST_YEARS:
            yield start, end
