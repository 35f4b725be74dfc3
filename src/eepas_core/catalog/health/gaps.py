"""Times when the catalog falls silent, in all of S or in a part of it.

A swarm or an injection starts and stops by itself. So where a silence may be that of one such
source, it counts only if the rate around it is steady, or if it starts and ends abruptly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd

from eepas_core.arrays import Booleans, Floats
from eepas_core.catalog.health.findings import Box, Finding
from eepas_core.catalog.health.sample import ONE_SOURCE_KM, Sample
from eepas_core.region.projection import near

_FLANK = 40  # independent events on each side, which give the usual rate
_FEWEST_FLANK = 12
_STRAYS = (0, 1, 3, 8, 20, 50)  # how many events a gap may hold, as when large ones are filled in
_MOST_LEFT = 0.1  # of those expected
# The log-likelihood ratios that make a gap. Chance gives about ln(events tried).
_SURPRISE, _SURPRISE_IN_PART = 16, 16
_WANDER_PER_DAY = 1 / 240  # a part of S may fall quiet for many years, so those need more proof
_SHORTEST_DAYS, _SHORTEST_DAYS_IN_PART = 7, 90
_FEWEST_LOST, _MANY_LOST = 3, 10  # events from m0 up
_STRIPS = 5
_MOST_EVENTS_FOR_PARTS = 20_000
_SURROUNDING_LENGTHS, _SLICES = 5, 10  # on each side of a silence; and over both sides
_STEADY_FACTOR = 2  # between the busier slices and the quieter, beyond chance
_EDGE_SHARE, _FEWEST_AT_EDGE = 0.1, 10  # of a silence's length; and events in that time


@dataclass(frozen=True)
class _Silence:
    first: float
    last: float
    held: int
    expected: float
    surprise: float

    def overlaps(self, other: "_Silence") -> bool:
        return self.first < other.last and other.first < self.last

    def is_near_an_end(self, length: float) -> bool:
        return min(self.first, length - self.last) < self.last - self.first

    def is_amid_steady_rate(self, times: Floats, length: float) -> bool:
        """Whether the slices of time around it hold like counts, but for the two most extreme."""
        days = self.last - self.first
        reach = length if self.is_near_an_end(length) else _SURROUNDING_LENGTHS * days
        closed_up = np.append(times[times <= self.first], times[times >= self.last] - days)
        around = max(self.first - reach, 0), min(self.first + reach, length - days)
        counts = np.sort(np.histogram(closed_up, _SLICES, around)[0])
        # The root of a Poisson count has a deviation of 1/2.
        quiet, busy = np.sqrt(counts[[1, -2]]) + np.array([0.5, -0.5])
        return bool(busy**2 <= _STEADY_FACTOR * quiet**2)

    def is_abrupt(self, times: Floats) -> bool:
        """Whether events come thick up to its start, and again from its end."""
        edge = _EDGE_SHARE * (self.last - self.first)
        before = np.sum((self.first - edge <= times) & (times <= self.first))
        after = np.sum((self.last <= times) & (times <= self.last + edge))
        return bool(min(before, after) >= _FEWEST_AT_EDGE)


def find_gaps(precursors: Sample, everything: Sample, m0: float) -> list[Finding]:
    """Gaps in all of S. Small events show those that are too short for the precursors to show."""
    length = precursors.timeline.length
    silences = [
        silence
        for sample in (everything, precursors)
        for silence in _silences(sample.days, sample.is_independent, length, _SURPRISE)
        if not precursors.is_one_source
        or silence.is_abrupt(sample.days)
        or silence.is_amid_steady_rate(sample.days, length)
    ]
    background, findings = precursors.days[precursors.is_independent], []
    for silence in _strongest(silences):
        days = silence.last - silence.first
        around = np.searchsorted(background, [silence.first, silence.last])
        nearby = background[max(around[0] - _FLANK, 0) : around[1] + _FLANK]
        span = np.ptp(np.append(nearby, [silence.first, silence.last])) - days
        expected = len(nearby) * days / max(span, 1)
        held = int(((precursors.days > silence.first) & (precursors.days < silence.last)).sum())
        if days < _SHORTEST_DAYS or expected < _FEWEST_LOST or held > 2 * _MOST_LEFT * expected:
            continue
        start, end = precursors.timeline.period(silence.first, silence.last)
        if silence.first == 0:
            remedy = f"set `periods.start` to {end}"
        else:
            remedy = f"add [{start}, {end}] to `periods.no_data`"
        findings.append(
            Finding(
                kind="gap",
                severity="warning" if expected >= _MANY_LOST else "note",
                message=f"From {start} to {end} S has {_events(held)} from M {m0:g} up, where "
                f"about {expected:,.0f} or more are usual. The models take that time as quiet, "
                f"which distorts the fit and the tests. Supply the events, or {remedy}.",
                start=start,
                end=end,
            )
        )
    return findings


def find_partial_gaps(precursors: Sample, m0: float) -> list[Finding]:
    """Gaps in a box of S, while the rest of S goes on."""
    if len(precursors) > _MOST_EVENTS_FOR_PARTS:
        lowest = np.sort(precursors["magnitude"])[-_MOST_EVENTS_FOR_PARTS]
        precursors, m0 = Sample.of(precursors.events, precursors.timeline, lowest), lowest
    days, independent = precursors.days, precursors.is_independent
    background = days[independent]
    if len(background) < 2 * _FLANK or precursors.is_one_source:
        return []
    boxes, length = {}, precursors.timeline.length
    places = np.floor(np.c_[precursors["x"], precursors["y"]] / ONE_SOURCE_KM)
    is_first_in_week = ~pd.DataFrame(np.c_[places, days // 7]).duplicated().to_numpy()
    for box, inside in _parts(precursors):
        share = inside[independent].mean()
        for silence in _silences(days[inside], independent[inside], length, _SURPRISE_IN_PART):
            wander = _WANDER_PER_DAY * (silence.last - silence.first)
            if silence.surprise < _SURPRISE_IN_PART + wander:
                continue
            first, last = np.searchsorted(background, [silence.first, silence.last])
            elsewhere = (~inside[independent][first:last]).sum()
            goes_on = elsewhere * share >= (1 - share) * silence.expected / 2
            if elsewhere < _FEWEST_FLANK or not goes_on:
                continue
            # Aftershocks do not make a rate unsteady, but they may be what first wakes a place.
            is_counted = is_first_in_week | silence.is_near_an_end(length)
            sides = (days[is_counted & part] for part in (inside, ~inside))
            if all(silence.is_amid_steady_rate(times, length) for times in sides):
                boxes[silence] = box
    findings = []
    for silence in _strongest(list(boxes)):
        if silence.last - silence.first < _SHORTEST_DAYS_IN_PART:
            continue
        start, end = precursors.timeline.period(silence.first, silence.last)
        findings.append(
            Finding(
                kind="gap",
                severity="warning",
                message=f"From {start} to {end} a part of S ({boxes[silence]}) has "
                f"{_events(silence.held)} from M {m0:g} up, where about {silence.expected:,.0f} "
                "are usual. The models take it as quiet, and forecast too little there. Supply "
                "the events, leave that part out of `regions.testing`, or add "
                f"[{start}, {end}] to `periods.no_data`.",
                start=start,
                end=end,
                where=boxes[silence],
            )
        )
    return findings


def _parts(sample: Sample) -> Iterator[tuple[Box, Booleans]]:
    """Every box of a grid whose strips hold equal shares of the independent events."""
    longitude = near(sample["longitude"], sample["longitude"][0])
    for (west, east, across), (south, north, along) in product(
        _ranges(longitude, sample.is_independent),
        _ranges(sample["latitude"], sample.is_independent),
    ):
        yield Box.from_bounds(west, south, east, north), across & along


def _ranges(values: Floats, independent: Booleans) -> list[tuple[float, float, Booleans]]:
    edges = np.quantile(values[independent], np.linspace(0, 1, _STRIPS + 1)).round(2)
    return [(low, high, (values >= low) & (values <= high)) for low, high in combinations(edges, 2)]


def _silences(
    times: Floats, independent: Booleans, length: float, least_surprise: float
) -> Iterator[_Silence]:
    """Intervals far emptier than the quieter of their two sides, so a burst on one is no proof."""
    background = times[independent]
    if len(background) < _FEWEST_FLANK:
        return
    # The mean spacing of the independent events before and after each bound; 0 if unknown.
    bounds = np.concatenate([[0], times, [length]])
    rank = np.concatenate([[0], np.cumsum(independent), [len(background)]])
    before, after = np.minimum(rank, _FLANK), np.minimum(len(background) - rank, _FLANK)
    padded = np.append(background, length)
    spacing_before = (bounds - padded[rank - before]) / np.maximum(before - 1, 1)
    spacing_after = (padded[rank + after - 1] - bounds) / np.maximum(after, 1)
    spacing_before[before < _FEWEST_FLANK] = 0
    spacing_after[after < _FEWEST_FLANK] = 0

    for held in (count for count in _STRAYS if count < len(times)):
        first, last = bounds[: -held - 1], bounds[held + 1 :]
        left, right = spacing_before[: -held - 1], spacing_after[held + 1 :]
        spacing = np.maximum(left, right)
        least = max(least_surprise, held / _MOST_LEFT)
        for i in np.flatnonzero((last - first > least * spacing) & (spacing > 0)):
            expected = (last[i] - first[i]) / spacing[i]
            surprise = expected - held - held * np.log(expected / max(held, 1))
            # With one side unknown, the other may be a burst: the mean rate must agree.
            overall = len(background) * (last[i] - first[i]) / max(length - last[i] + first[i], 1)
            if surprise >= least_surprise and (left[i] * right[i] > 0 or overall >= least):
                yield _Silence(first[i], last[i], held, expected, surprise)


def _strongest(silences: list[_Silence]) -> list[_Silence]:
    """One account of each gap, in time order. An account that holds fewer events is preferred."""
    chosen: list[_Silence] = []
    for silence in sorted(silences, key=lambda one: -one.surprise / (1 + min(one.held, 1) / 2)):
        if not any(silence.overlaps(other) for other in chosen):
            chosen.append(silence)
    return sorted(chosen, key=lambda one: one.first)


def _events(count: int) -> str:
    return {0: "no event", 1: "only 1 event"}.get(count, f"only {count} events")
