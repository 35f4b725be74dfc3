"""Steps of completeness, where they let a study use decades more of the catalog."""

from datetime import date

import numpy as np
import pandas as pd

from eepas_app.proposal.complete_years import CompleteYears, complete_years, whole_years
from eepas_core.catalog.health.completeness import Steps, corrected_steps, incomplete_periods
from eepas_core.catalog.health.sample import Sample
from eepas_core.catalog.health.timeline import Timeline

_FEWEST_EARLIER_YEARS = 20
_FEWEST_LATER_YEARS, _LEAST_DROP = 15, 0.75  # for a lower m0 to be worth a step
_LEAST_RATE = 0.6  # of an early era's events, against those of the same size in the complete years


def choose_steps(
    events: pd.DataFrame, timeline: Timeline, span: CompleteYears, m_target: float
) -> Steps:
    """The span's start and m0, with any steps before and after that gain decades."""
    steps = _earlier(events, timeline, span, m_target) | {span.start: span.m0}
    later = [
        other
        for other in complete_years(events, timeline)
        if other.start > span.start and other.end >= span.end
        if other.years >= _FEWEST_LATER_YEARS and other.m0 <= span.m0 - _LEAST_DROP
    ]
    if later:
        lowest = min(later, key=lambda other: other.m0)
        steps[lowest.start] = lowest.m0
    previous = [None, *steps.values()]
    return {
        day: mc for (day, mc), before in zip(steps.items(), previous, strict=False) if mc != before
    }


def _earlier(
    events: pd.DataFrame, timeline: Timeline, span: CompleteYears, m_target: float
) -> Steps:
    """Back from the span's start, for as long as the catalog is complete for the targets."""
    first_event = events["time"].iloc[0]
    first_day = max(whole_years(timeline.start, timeline.end)[0], date(first_event.year, 1, 1))
    if span.start.year - first_day.year < _FEWEST_EARLIER_YEARS:
        return {}
    found = _checked({first_day: span.m0}, events, Timeline(first_day, span.end, timeline.no_data))
    found = {day: mc for day, mc in found.items() if day < span.start}
    found = _checked(found, events, Timeline(first_day, span.start, timeline.no_data))

    steps: Steps = {}
    end = span.start
    for start, found_mc in reversed(found.items()):
        mc = max([found_mc, *steps.values()])  # few events can make early years look the better
        usual_rate = _rate(events, Timeline(span.start, span.end, timeline.no_data), mc)
        if mc > m_target or _rate(events, Timeline(start, end), mc) < _LEAST_RATE * usual_rate:
            break
        steps, end = {start: mc} | steps, start
    return steps if span.start.year - end.year >= _FEWEST_EARLIER_YEARS else {}


def _checked(steps: Steps, events: pd.DataFrame, timeline: Timeline) -> Steps:
    """Each step raised wherever the catalog is incomplete at it, as the health check would ask."""
    periods = []
    for (first, mc), last in zip(steps.items(), [*steps, timeline.end][1:], strict=True):
        era = Timeline(first, last, timeline.no_data)
        periods += incomplete_periods(Sample.of(events, era, mc), Sample.of(events, era), mc)
    return corrected_steps(steps, periods, timeline.end)


def _rate(events: pd.DataFrame, timeline: Timeline, lowest: float) -> float:
    """Of independent events, a day."""
    return float(np.sum(Sample.of(events, timeline, lowest).is_independent)) / timeline.length
