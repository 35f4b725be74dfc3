"""The sections that say where, when and how large: `regions`, `periods` and `magnitudes`."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from eepas_catalog.errors import InputError
from eepas_core.study.section import Date, Number, Pair, Section, Text, key

Step = tuple[str, float]  # of `magnitudes.completeness`: its first day, and its magnitude
GLOBE = "globe"  # as a region: the whole Earth
_CONTINENT_DEGREES = 70
THRESHOLDS = ("m0", "m_target", "m_max")


def names_a_file(region: str) -> bool:
    return region != GLOBE and not region.startswith("csep:")


class Box(Section):
    lon: Pair
    lat: Pair


class RegionSettings(Section):
    testing: Text | Box = key(
        ...,
        "R, where targets are forecast: a file, `csep:<name>`, `{lon: [w, e], lat: [s, n]}`, "
        "or `globe`.",
    )
    neighborhood: Text | Box | None = key(
        None, "S, where precursors are taken from. By default, R plus `margin_km`."
    )
    margin_km: Number = key(100, "The margin around R that makes the default S.", ge=0, le=2000)
    crs: str | None = key(
        None,
        "A projected CRS. By default, an equal-area projection centred on R, or for a continent or "
        "the globe an [atlas](../methods/globe.md) of them.",
    )

    @property
    def square_degrees_on_atlas(self) -> float:
        """Of R, if it is the globe or a box that is plainly too large for one projection; or 0.

        A run is planned before any region is built, and this is all that it knows of their size.
        """
        if self.crs or not isinstance(box := self.testing, Box):
            return 360 * 180 if self.testing == GLOBE else 0
        (west, east), (south, north) = box.lon, box.lat
        width, height = (east - west) % 360 or 360, north - south
        breadth = width * math.cos(math.radians(max(south, -north, 0)))
        return width * height if max(breadth, height) >= _CONTINENT_DEGREES else 0

    @property
    def paths(self) -> dict[str, str]:
        sources = {"testing": self.testing, "neighborhood": self.neighborhood}
        return {
            name: source
            for name, source in sources.items()
            if isinstance(source, str) and names_a_file(source)
        }


class FitPeriods(Section):
    """The dates that a fit may know."""

    start: Date = key(..., "t0, where the warm-up starts. Earlier events are left out.")
    learning_start: Date | None = key(
        None, "The first day of the learning period. Needed for a fit."
    )
    learning_end: Date | None = key(
        None, "The day after it, and the first day of testing. Needed for a fit."
    )
    no_data: list[Annotated[list[Date], Field(min_length=2, max_length=2)]] = key(
        [], "Periods `[first day, day after]` that are neither learned from nor scored."
    )

    @property
    def learning(self) -> tuple[str, str]:
        if not (self.learning_start and self.learning_end):
            missing = "learning_end" if self.learning_start else "learning_start"
            raise InputError(
                f"`periods.{missing}` is missing; add it. Only `eepas forecast` and "
                "`eepas probability`, given frozen parameters, work without a learning period."
            )
        return self.learning_start, self.learning_end

    @property
    def warm_up_end(self) -> str | None:
        return self.learning_start or self.learning_end


class Periods(FitPeriods):
    testing_end: Date | None = key(
        None, "The day after the testing period. Without it, the study only fits."
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        dates = [(name, day) for name, day in self if isinstance(day, str)]
        for (earlier, first), (later, last) in pairwise(dates):
            if first >= last:
                raise InputError(
                    f"the periods are out of order: `periods.{later}` ({last}) must come "
                    f"after `periods.{earlier}` ({first})."
                )
        for first, last in self.no_data:
            if first >= last:
                raise InputError(f"`periods.no_data` has [{first}, {last}]. Put the earlier first.")
        seen_from = self.learning_start or ""
        for first, last in sorted(self.no_data):
            seen_from = max(seen_from, last) if first <= seen_from else seen_from
        if self.learning_end and seen_from >= self.learning_end:
            raise InputError("`periods.no_data` covers the whole learning period. Shorten it.")
        return self


class MagnitudeRange(Section):
    m0: Number = key(..., "The smallest precursor.", ge=-3, le=9)
    m_target: Number = key(
        ...,
        "m_T, the smallest target. 5.0 and 4.95 both mean what is listed as 5.0 or more.",
        le=9.5,
    )
    m_max: Number = Field(
        default_factory=lambda given: round(given.get("m_target", 0) + 3, 9),
        description="m_u. Targets are below it. By default, `m_target` + 3.",
        le=13,
    )


def _pair(step: Any) -> Any:
    if not isinstance(step, list | tuple) or len(step) != 2:
        raise ValueError("be a pair [first day, magnitude], as in [[1960, 4.45], [1985, 2.95]]")
    return step


class Magnitudes(MagnitudeRange):
    to_bin_edges: bool | None = key(
        None,
        "Move `m0`, `m_target` and `m_max` to [the edges of their bins]"
        "(../methods/magnitudes.md#thresholds-and-bins), as 5.0 to 4.95. By default true, unless "
        "the study sets `eepas.initial`, as the paper's do. Beside `frozen` parameters, they are "
        "never moved.",
    )
    b_value: Annotated[Number, Field(ge=0.2, le=3)] | Literal["estimate"] = key(
        "estimate", "The Gutenberg–Richter b-value, or `estimate`."
    )
    corner: Annotated[Number, Field(le=13)] | Literal["estimate"] = key(
        "estimate",
        "The corner magnitude of the [taper](../methods/magnitudes.md#the-taper), or `estimate`. "
        "Smoothing, ETAS and the ensemble use it.",
    )
    completeness: list[
        Annotated[tuple[Date, Annotated[Number, Field(ge=-3, le=9.5)]], BeforeValidator(_pair)]
    ] = key(
        [],
        "A list of `[first day, magnitude]`: from that day on, the catalog is "
        "[complete](../methods/magnitudes.md#completeness-that-changes-with-time) from that "
        "magnitude up, and smaller events are left out. By default, it is complete from `m0` "
        "throughout.",
    )
    b_method: Literal["more_positive", "positive", "classic"] = key(
        "more_positive", "The [estimator](../methods/magnitudes.md#the-b-value) of b."
    )
    mc_method: Literal["maximum_curvature", "b_stability", "ks"] = key(
        "maximum_curvature",
        "How the learning period's [magnitude of completeness]"
        "(../methods/magnitudes.md#the-magnitude-of-completeness) is estimated, for the report.",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for lower, higher in pairwise(THRESHOLDS):
            if (low := getattr(self, lower)) >= (high := getattr(self, higher)):
                raise InputError(
                    f"`magnitudes.{higher}` ({high:g}) must be above "
                    f"`magnitudes.{lower}` ({low:g})."
                )
        if self.corner != "estimate" and self.corner < self.m_target:
            raise InputError(
                f"`magnitudes.corner` ({self.corner:g}) is below `magnitudes.m_target` "
                f"({self.m_target:g}). Raise it, or set it to `estimate`."
            )
        for (earlier, _), (later, _) in pairwise(self.completeness):
            if earlier >= later:
                raise InputError(
                    f"`magnitudes.completeness` has {later} after {earlier}. List each day once, "
                    "with the earliest first."
                )
        return self

    def on_bin_edges(self, bin_width: float) -> Self:
        """The same events, with each threshold where its lowest bin really starts."""
        edges = {name: lower_edge(getattr(self, name), bin_width) for name in THRESHOLDS}
        for lower, higher in pairwise(THRESHOLDS):
            if edges[lower] == edges[higher]:
                raise InputError(
                    f"no magnitude in steps of {bin_width:g} lies from `magnitudes.{lower}` up to "
                    f"`magnitudes.{higher}`. Move them apart."
                )
        return self.changed(**edges)

    def steps(self, bin_width: float) -> list[Step]:
        """`completeness` as the models use it: empty if no step cuts above m0.

        Each magnitude is moved to a whole number of bins above m0, which keeps the same events.
        The share of events that a step keeps is then 10^(−b(step − m0)), whether the user has
        typed a bin's edge or its centre.
        """
        steps = []
        for day, typed in self.completeness:
            above_m0 = lowest_bin(typed, bin_width) - lowest_bin(self.m0, bin_width)
            magnitude = round(self.m0 + max(above_m0, 0), 9)
            if lowest_bin(typed, bin_width) == lowest_bin(self.m_target, bin_width):
                magnitude = min(magnitude, self.m_target)  # it hides no target
            steps.append((day, magnitude))
        return steps if any(magnitude > self.m0 + 1e-9 for _, magnitude in steps) else []


def lowest_bin(threshold: float, bin_width: float) -> float:
    """The smallest rounded magnitude that is at or above the threshold."""
    if not bin_width:
        return threshold
    return round(math.ceil(threshold / bin_width - 1e-6) * bin_width, 9)


def lower_edge(threshold: float, bin_width: float) -> float:
    """From where magnitudes are rounded to the threshold or more: 4.95 for both 5 and 4.95."""
    return round(lowest_bin(threshold, bin_width) - bin_width / 2, 9)


def check_completeness(magnitudes: Magnitudes, periods: Periods, bin_width: float) -> None:
    """The steps must cover the study, and may hide no target that is learned from or scored."""
    if not (steps := magnitudes.steps(bin_width)):
        return
    if (first_day := steps[0][0]) > periods.start:
        raise InputError(
            f"`magnitudes.completeness` begins on {first_day}, and says nothing of the time from "
            f"`periods.start` ({periods.start}). Add a step for that day, or start later."
        )
    targets_from = periods.learning_start or periods.learning_end or "9999"
    ends = [day for day, _ in steps[1:]] + ["9999"]
    for (day, magnitude), end in zip(magnitudes.completeness, ends, strict=True):
        first = max(day, targets_from)
        for hole_start, hole_end in sorted(periods.no_data):
            first = max(first, hole_end) if hole_start <= first else first
        smallest_target = lowest_bin(magnitudes.m_target, bin_width)
        if first < end and lowest_bin(magnitude, bin_width) > smallest_target + 1e-9:
            remedy = f"Raise `magnitudes.m_target` to {magnitude:g}"
            if end != "9999" and day <= targets_from:
                remedy += f", or set `periods.learning_start` to {end}"
            elif end != "9999":
                remedy += f", or add [{day}, {end}] to `periods.no_data`"
            raise InputError(
                f"`magnitudes.completeness` is {magnitude:g} from {day}, which is above "
                f"`magnitudes.m_target` ({magnitudes.m_target:g}). Targets would be missing from "
                f"{first} on, and only the warm-up may lack them. {remedy}."
            )
