"""Earthquakes that are still listed twice, once the study has merged what it can."""

from datetime import timedelta

import numpy as np

from eepas_catalog.duplicates import second_reports
from eepas_core.catalog.health.findings import Finding
from eepas_core.catalog.health.sample import Sample
from eepas_core.study.catalog import MergeLimits

_USUAL = MergeLimits()
_HARMFUL_SHARE = 0.01
_ZONE_HOURS = [half / 2 for half in range(2, 29)]
_MOST_EVENTS_FOR_SHIFTS = 20_000


def find_unmerged(precursors: Sample) -> list[Finding]:
    """Duplicates that remain because the study merges none, or has set its limits too narrow."""
    times = precursors.events["time"][second_reports(precursors.events)]
    share = len(times) / len(precursors)
    if share < _HARMFUL_SHARE:
        return []
    start, end = times.iloc[0].date(), times.iloc[-1].date() + timedelta(1)
    message = (
        f"From {start} to {end}, {len(times):,} precursors ({share:.1%}) look like second reports "
        "of an earthquake. They count twice as precursors and as targets, which distorts the rates "
        "and the gains. Set `catalog.merge_duplicates: auto`."
    )
    return [Finding(kind="duplicates", severity="warning", message=message, start=start, end=end)]


def find_shifted_copies(precursors: Sample) -> list[Finding]:
    """Events listed again whole hours later, as when one of two agencies keeps local time."""
    rows = np.sort(np.argsort(-precursors["magnitude"], kind="stable")[:_MOST_EVENTS_FOR_SHIFTS])
    times, x, y, size = (precursors[name][rows] for name in ("time", "x", "y", "magnitude"))
    seconds = (times - times[0]) / np.timedelta64(1, "s")

    def copied_after(hours: float) -> np.ndarray:
        due = seconds + 3600 * hours
        copy = np.searchsorted(seconds, due - _USUAL.seconds).clip(max=len(rows) - 1)
        return np.flatnonzero(
            (np.abs(seconds[copy] - due) <= _USUAL.seconds)
            & (np.hypot(x[copy] - x, y[copy] - y) <= _USUAL.km)
            & (np.abs(size[copy] - size) <= _USUAL.magnitude)
        )

    copied = {hours: copied_after(hours) for hours in _ZONE_HOURS}
    hours = max(copied, key=lambda one: len(copied[one]))
    # Sequences and coarse times match at every shift; summer time adds only a second one.
    by_chance = sorted(map(len, copied.values()))[-3]
    if len(copied[hours]) < 10 + 5 * by_chance:
        return []
    first, last = precursors.days[rows[copied[hours][[by_chance, -1 - by_chance]]]]
    start, end = precursors.timeline.period(np.floor(first), np.ceil(last))
    message = (
        f"From {start} to {end}, at least {len(copied[hours]) - by_chance:,} events in S are "
        f"listed again {hours:g} h later: one source seems to keep local time. They count twice "
        "as precursors and as targets, which distorts the rates and the gains. Convert that "
        "source's times to UTC."
    )
    return [Finding(kind="duplicates", severity="warning", message=message, start=start, end=end)]
