"""Find the steps in a catalog's completeness, and propose `magnitudes.completeness`."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd

from eepas_core.arrays import Floats
from eepas_core.catalog.health.findings import Finding
from eepas_core.catalog.health.sample import Sample
from eepas_core.catalog.health.timeline import Timeline
from eepas_core.catalog.rounding import TOLERANCE
from eepas_core.catalog.statistics.b_estimators import b_value_of, excess_over
from eepas_core.catalog.statistics.completeness_steps import Era, find_eras
from eepas_core.catalog.statistics.mc import MC_BIN, maximum_curvature, with_known_magnitude

_LEAST_MISSING, HARMFUL_MISSING, _SURELY_MISSING = 0.15, 0.25, 0.35
_B_RANGE = (0.7, 1.0)  # a higher b would ask for more small events than many catalogs have
_MOST_INTERVALS = 250

Steps = dict[date, float]  # the magnitude from which the catalog is complete, from each day on


@dataclass(frozen=True)
class Incomplete:
    start: date
    end: date
    threshold: float  # from which the study takes the catalog as complete
    steps: Steps  # from which it is; the last step returns to the threshold
    missing: float  # the share of the events from the threshold up


def incomplete_periods(
    precursors: Sample, everything: Sample, threshold: float
) -> list[Incomplete]:
    """The times in which small events are too few for the Gutenberg–Richter law.

    Only independent events count, since every catalog misses early aftershocks.
    """
    if not len(precursors):
        return []
    days, events = _first_days(precursors.timeline), precursors.events[precursors.is_independent]
    magnitudes = events["magnitude"].to_numpy()
    magnitude_bins = ((magnitudes - threshold) / MC_BIN + TOLERANCE).astype(int)
    counts = np.zeros((len(days) - 1, magnitude_bins.max() + 1), int)
    edges = np.array(days, "datetime64[us]")
    np.add.at(counts, (edges[1:].searchsorted(events["time"], "right"), magnitude_bins), 1)
    b_value = _cautious_b(precursors["magnitude"])

    def missing(eras: list[Era]) -> float:
        found = sum(counts[first:last].sum() for first, last, _ in eras)
        due = sum(
            counts[first:last, mc_bin:].sum() * 10 ** (b_value * MC_BIN * mc_bin)
            for first, last, mc_bin in eras
        )
        return float(1 - found / max(due, 1))

    def is_confirmed(era: Era) -> bool:
        """A slight lack may come of a low b-value, so maximum curvature must then agree."""
        if not _LEAST_MISSING <= missing([era]) < _SURELY_MISSING:
            return missing([era]) >= _SURELY_MISSING
        first, last = everything["time"].searchsorted(edges[[era.first, era.last]])
        known = with_known_magnitude(everything.events[first:last])["magnitude_unrounded"]
        return maximum_curvature(known.to_numpy()) - MC_BIN / 2 > threshold + TOLERANCE

    eras = find_eras(counts, b_value, np.array([day.month == 1 for day in days]), is_confirmed)
    runs = [list(run) for lacks, run in groupby(eras, lambda era: era.mc_bin > 0) if lacks]
    return [
        Incomplete(
            start=days[run[0].first],
            end=days[run[-1].last],
            threshold=threshold,
            steps={days[era.first]: round(threshold + MC_BIN * era.mc_bin, 6) for era in run}
            | {days[run[-1].last]: threshold},
            missing=missing(run),
        )
        for run in runs
    ]


def corrected_steps(declared: Steps, periods: list[Incomplete], end: date) -> Steps:
    """At each time before `end`, the higher of the declared and the found completeness."""
    found = [
        (first, last, magnitude)
        for period in periods
        for (first, magnitude), last in zip(period.steps.items(), [*period.steps][1:], strict=False)
    ]
    steps: Steps = {}
    for day in sorted({*declared, *(day for period in periods for day in period.steps)}):
        magnitude = declared[max(first for first in declared if first <= day)]
        magnitude = max([magnitude, *(mc for first, last, mc in found if first <= day < last)])
        if day < end and (not steps or magnitude != steps[max(steps)]):
            steps[day] = magnitude
    return steps


def describe_incomplete(
    periods: list[Incomplete], declared: Steps, timeline: Timeline
) -> list[Finding]:
    steps = corrected_steps(declared, periods, timeline.end)
    key = ", ".join(f"[{day}, {magnitude:g}]" for day, magnitude in steps.items())
    findings = []
    for period in periods:
        start, end, highest = period.start, period.end, max(period.steps.values())
        lowest = min(mc for mc in period.steps.values() if mc > period.threshold)
        mc = f"{highest:g}" if lowest == highest else f"{lowest:g} to {highest:g}"
        remedy = f"Raise `magnitudes.m0` to {highest:g}"
        if len(steps) > 1:
            remedy = (
                "Declare `magnitudes.completeness`, by pasting this under `magnitudes`: "
                f"`completeness: [{key}]`. Or raise `magnitudes.m0` to {highest:g}"
            )
        opens, closes = start == timeline.start, end == timeline.end
        if opens and not closes:
            remedy += f", or set `periods.start` to {end}"
        elif closes and not opens:
            remedy += f", or set `catalog.end` to {start} and forecast no later"
        elif not opens:
            remedy += f", or add [{start}, {end}] to `periods.no_data`"
        findings.append(
            Finding(
                kind="completeness",
                severity="warning" if period.missing >= HARMFUL_MISSING else "note",
                message=f"From {start} to {end} the catalog is complete in S only from about M "
                f"{mc}, and lacks about {min(period.missing, 0.99):.0%} of the events from M "
                f"{period.threshold:g} up. Forecasts that rest on that time are too low, and "
                f"better detection can pass for a precursor. {remedy}.",
                start=start,
                end=end,
            )
        )
    return findings


def _first_days(timeline: Timeline) -> list[date]:
    """Of each month, or of every few in a long catalog; and the day after the last."""
    months = pd.date_range(timeline.start, timeline.end, freq="MS").date
    step = next((n for n in (1, 2, 3, 4, 6) if len(months) <= n * _MOST_INTERVALS), 12)
    return sorted(
        {timeline.start, *(day for day in months if (day.month - 1) % step == 0), timeline.end}
    )


def _cautious_b(magnitudes: Floats) -> float:
    """By an estimator that incompleteness hardly moves, and within `_B_RANGE`."""
    excess = excess_over(magnitudes.min() - MC_BIN / 2, magnitudes, MC_BIN)
    b_value = b_value_of(excess, MC_BIN, "more_positive")
    return _B_RANGE[0] if np.isnan(b_value) else float(np.clip(b_value, *_B_RANGE))
