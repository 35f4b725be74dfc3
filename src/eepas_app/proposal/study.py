"""Make the choices in order, each from the events that the earlier ones leave."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from eepas_app.proposal.choice import Choice, Choices
from eepas_app.proposal.complete_years import (
    FEWEST_PRECURSORS,
    FEWEST_YEARS,
    CompleteYears,
    complete_years,
    covered_period,
    whole_years,
)
from eepas_app.proposal.completeness import choose_steps
from eepas_app.proposal.place import MARGIN_KM, choose_box, choose_depth, choose_resolution
from eepas_app.proposal.short_study import choose_short_study
from eepas_app.proposal.targets import (
    FEWEST_LEARNING,
    FEWEST_TESTING,
    LEAST_ABOVE_M0,
    Targets,
    choose_targets,
    target_choices,
)
from eepas_catalog.duplicates import second_reports
from eepas_catalog.errors import InputError
from eepas_core.catalog.health.check import check_health
from eepas_core.catalog.health.completeness import Steps
from eepas_core.catalog.health.findings import Health, Period
from eepas_core.catalog.health.gaps import find_gaps
from eepas_core.catalog.health.sample import Sample
from eepas_core.catalog.health.timeline import Timeline
from eepas_core.catalog.precision.draws import in_order
from eepas_core.catalog.precision.magnitudes import spread_magnitudes
from eepas_core.catalog.rounding import FINEST_BIN, bin_width_of
from eepas_core.catalog.selection import located
from eepas_core.catalog.statistics.mc import MC_BIN
from eepas_core.region.setup import build_regions
from eepas_core.study.scope import RegionSettings

RegionSource = str | dict[str, list[float]]

_LONGEST_SWARM = pd.Timedelta(days=730)  # that holds the middle half of a catalog's events


@dataclass(frozen=True, eq=False)
class Proposal:
    choices: Choices
    health: Health  # of the catalog, as the proposed study uses it


def propose_study(catalog: pd.DataFrame, region: RegionSource | None = None) -> Proposal:
    """A study for the events of a `Catalog`. Testing targets are counted; nothing is scored.

    If the catalog can support none, an `InputError` says what it lacks.
    """
    _require_events(len(catalog), place="in all")
    testing: Choice[Any]
    if region is None:
        testing, margin = choose_box(catalog)
    else:
        testing = Choice(region, "as given")
        margin = Choice(MARGIN_KM, "the default: precursors count this far around R")
    regions, _ = build_regions(
        RegionSettings.model_validate({"testing": testing.value, "margin_km": margin.value})
    )
    inside = regions.neighborhood.contains(
        catalog["longitude"].to_numpy(), catalog["latitude"].to_numpy()
    )
    events = located(in_order(catalog[inside]), regions, step=MC_BIN)
    _require_events(int(events["in_testing_region"].sum()), place="in the region")
    depth = choose_depth(events[events["in_testing_region"]])
    events = _from_a_whole_bin(events[~(events["depth"] > depth.value)])
    largest = events["magnitude"].max()
    # m0 is not chosen yet, so coarse magnitudes are spread from the smallest up.
    smallest = events["magnitude"].min() - MC_BIN / 2
    thresholds = np.full(len(events), smallest)
    events = events.assign(
        magnitude=spread_magnitudes(events, smallest, thresholds, MC_BIN, np.inf)
    )
    timeline = Timeline(*covered_period(catalog["time"]))
    events, chosen = _when_and_how_large(events, timeline, largest)

    value = {key: choice.value for key, choice in chosen.items()}
    start = value["periods.start"]
    health = check_health(
        events[events["time"] >= np.datetime64(start)],
        regions,
        m0=value["magnitudes.m0"],
        start=start,
        end=timeline.end,
        no_data=value.get("periods.no_data", []),
        completeness=[(str(day), mc) for day, mc in value.get("magnitudes.completeness", [])],
        warm_up_end=value["periods.learning_start"],
    )
    place = {"catalog.max_depth_km": depth, "regions.testing": testing, "regions.margin_km": margin}
    resolution = choose_resolution(regions.testing, value["magnitudes.m0"])
    return Proposal(place | chosen | resolution, health)


def _when_and_how_large(
    events: pd.DataFrame, timeline: Timeline, largest: float
) -> tuple[pd.DataFrame, Choices]:
    """The events less their duplicates, and the periods and magnitudes.

    Whole years are tried first. A long catalog that is nearly all one swarm may not fill them.
    """
    start, end = whole_years(timeline.start, timeline.end)
    if end.year - start.year >= FEWEST_YEARS:
        try:
            return _in_years(events, timeline, largest)
        except InputError:
            first, last = events["time"].quantile([0.25, 0.75])
            if last - first > _LONGEST_SWARM:
                raise
    m0 = choose_short_study(events, timeline.end, largest)["magnitudes.m0"].value
    events = events[~second_reports(events, m0=m0)]
    return events, choose_short_study(events, timeline.end, largest)


def _in_years(
    events: pd.DataFrame, timeline: Timeline, largest: float
) -> tuple[pd.DataFrame, Choices]:
    """Faults are looked for at a first m0; once they are mended, the choices are made again."""
    last = timeline.end
    span, targets = _choose(events, timeline)
    is_merged = second_reports(events, m0=span.m0)
    events = events[~is_merged]
    no_data = _silent_periods(events, Timeline(span.start, last), span.m0)
    if no_data:
        timeline = timeline.without(no_data)
        opening, closing = timeline.period(0, timeline.length)  # less any gap at either end
        timeline = Timeline(opening, closing, timeline.no_data)
    if no_data or is_merged.any():
        span, targets = _choose(events, timeline)
    steps = choose_steps(events, timeline, span, targets.m_target)
    no_data = [gap for gap in no_data if gap[1] > min(steps)]

    choices = _periods(span, min(steps), targets, no_data, catalog_end=last)
    choices["magnitudes.m0"] = Choice(
        span.m0,
        f"Mc is mostly {span.mc:g} or less in those years; a lower m0 would cost too many years, "
        "or make the rate unsteady",
    )
    choices |= target_choices(targets.m_target, span.m0, largest)
    return events, choices | _completeness(steps)


def _from_a_whole_bin(events: pd.DataFrame) -> pd.DataFrame:
    """A cut at M 2.50 half fills the bin from 2.45 to 2.55, which would pass for incompleteness."""
    magnitudes, reported = events["magnitude"], events["magnitude_unrounded"].to_numpy()
    lowest = magnitudes.min()
    is_lowest, is_next = magnitudes == lowest, np.isclose(magnitudes, lowest + MC_BIN)
    unfilled = reported.min() - bin_width_of(reported) / 2 - (lowest - MC_BIN / 2)
    is_cut_inside = unfilled > FINEST_BIN and is_lowest.sum() < is_next.sum()
    return events[~is_lowest] if is_cut_inside else events


def _silent_periods(events: pd.DataFrame, timeline: Timeline, m0: float) -> list[Period]:
    gaps = find_gaps(Sample.of(events, timeline, m0), Sample.of(events, timeline), m0)
    return [(gap.start, gap.end) for gap in gaps if gap.severity == "warning"]


def _require_events(count: int, place: str) -> None:
    if count < FEWEST_PRECURSORS:
        raise InputError(
            f"it has {count:,} events {place}, and a study needs {FEWEST_PRECURSORS} or more above "
            "the magnitude of completeness. Supply more years, smaller events or a wider region."
        )


def _choose(events: pd.DataFrame, timeline: Timeline) -> tuple[CompleteYears, Targets]:
    events = Sample.of(events, timeline).events
    spans = complete_years(events, timeline)
    for span in spans:
        if targets := choose_targets(events, span):
            return span, targets
    if not spans:
        raise InputError(
            f"it has no {FEWEST_YEARS} years on end in which it is complete from a magnitude that "
            f"leaves {FEWEST_PRECURSORS} events. Supply more years, smaller events or a wider "
            "region."
        )
    best = spans[0]
    smallest = best.m0 + LEAST_ABOVE_M0
    is_target = events["in_testing_region"] & (events["magnitude"] > smallest)
    count = events["time"][is_target].dt.year.between(best.start.year, best.end.year - 1).sum()
    raise InputError(
        f"it has too few targets. It is complete from M {best.mc:g} in {best.start.year}-"
        f"{best.end.year - 1}, with {count} events from M {smallest:g} up in the region. After a "
        f"warm-up, a study needs {FEWEST_LEARNING} of them to learn from, and {FEWEST_TESTING} in "
        "later years to test on. Supply more years, smaller events or a wider region."
    )


def _periods(
    span: CompleteYears, start: date, targets: Targets, no_data: list[Period], catalog_end: date
) -> Choices:
    warm_up = targets.learning_start.year - start.year
    why_end = "the catalog's last whole year"
    if span.end.year < catalog_end.year:
        why_end = "the last whole year that is complete from m0 up"
    choices: Choices = {
        "periods.start": Choice(start, "the first whole year that is complete enough to use"),
        "periods.learning_start": Choice(
            targets.learning_start, f"after a {warm_up}-year warm-up, which gives PPE a source"
        ),
        "periods.learning_end": Choice(
            targets.learning_end, f"leaves {targets.learning} targets to learn from"
        ),
        "periods.testing_end": Choice(
            span.end, f"the end of {why_end}; {targets.testing} targets to test on"
        ),
    }
    if no_data:
        choices["periods.no_data"] = Choice(no_data, "the catalog is silent then")
    return choices


def _completeness(steps: Steps) -> Choices:
    if len(steps) == 1:
        return {}
    last_day, m0 = max(steps), min(steps.values())
    return {
        "magnitudes.m0": Choice(m0, f"complete from {last_day.year} on"),
        "magnitudes.completeness": Choice(
            list(steps.items()),
            f"complete from each magnitude up from that day on; this adds "
            f"{last_day.year - min(steps).year} earlier years",
        ),
    }
