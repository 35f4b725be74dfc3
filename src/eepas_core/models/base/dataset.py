"""A study's precursors and regions, in the terms that the models use."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from eepas_core.arrays import Booleans, Floats, Integers
from eepas_core.catalog.outside import Depths
from eepas_core.catalog.precision.spreading import Placed, Spreading
from eepas_core.kernels.cells import Cells
from eepas_core.models.base.events import Events, Learning, Span, Thresholds
from eepas_core.models.base.halos import spread
from eepas_core.models.completeness import Completeness
from eepas_core.models.spatial.cells import polygon_cells
from eepas_core.periods import Window, days_between
from eepas_core.region.regions import Regions
from eepas_core.study.scope import FitPeriods, Step

PROVISIONAL_DAYS = 0.25  # at the end of a catalog, in which events may still be added
_RECENT_EVENTS = 200
_LEAST_SHARE_TRIGGERED = 0.001


@dataclass(frozen=True, eq=False)
class Dataset:
    catalog: pd.DataFrame  # as catalog.parquet with any halos, and row for row with `events`
    regions: Regions
    origin: str  # t0
    no_data: list[list[str]]
    complete_until: str
    simulated: bool
    completeness_steps: Sequence[Step] = ()  # as `Magnitudes.steps` gives them
    spreading: Spreading | None = None  # None takes every time and epicentre as exact
    outside: pd.DataFrame | None = None  # as outside.parquet
    depths: Depths = field(default_factory=Depths)  # of the earthquakes that are forecast
    listed_until: str | None = None  # the download, or the file's last event of any size or place
    is_final: bool = False  # whether the study vouches for `complete_until`, in `catalog.end`
    events: Events = field(init=False)

    def __post_init__(self) -> None:
        if self.spreading:
            placed = spread(self.spreading, self.catalog, self.origin, self.regions.projection)
        else:
            placed = Placed.as_reported(self.catalog, self.origin)
        catalog, t, x, y = placed
        m = np.array(catalog["magnitude"], float)
        in_region = np.array(catalog["in_testing_region"], bool)
        object.__setattr__(self, "catalog", catalog)
        object.__setattr__(self, "events", Events(t, m, x, y, in_region))

    def days(self, date: str) -> float:
        return days_between(self.origin, date)

    def spans(self, windows: list[Window]) -> Floats:
        """Rows t1, t2."""
        return np.array([[self.days(day) for day in ends] for ends in zip(*windows, strict=True)])

    def covers(self, start: str, end: str) -> bool:
        in_hole = any(first < end and start < last for first, last in self.no_data)
        return end <= self.complete_until and not in_hole

    def seen_until(self, start: float) -> float:
        """The time up to which the catalog knows what happened, for a window from `start`."""
        return start if start <= self._quiet_until else self.days(self.complete_until)

    @cached_property
    def settled_until(self) -> float:
        """The time up to which a silence is evidence. A catalog's last hours prove little."""
        if self.is_final:
            return self.days(self.complete_until)
        listed = self.days(self.listed_until) if self.listed_until else float(self.events.t[-1])
        return listed - PROVISIONAL_DAYS

    @cached_property
    def _quiet_until(self) -> float:
        """A last silence that is no longer than a recent one is taken to be real."""
        t = self.events.t[-_RECENT_EVENTS:]
        return max(self.days(self.complete_until), t[-1] + np.diff(t).max(initial=0))

    @cached_property
    def outline(self) -> Cells:
        """R, as one cell."""
        return polygon_cells([self.regions.testing.rings()])

    @cached_property
    def holes(self) -> tuple[Span, ...]:
        return tuple((self.days(first), self.days(last)) for first, last in self.no_data)

    @cached_property
    def completeness(self) -> Completeness:
        steps = self.completeness_steps
        return Completeness(tuple(self.days(day) for day, _ in steps), tuple(m for _, m in steps))

    @cached_property
    def listing(self) -> pd.DataFrame:
        """The rows of `catalog`, and then those of `outside`."""
        if self.outside is None or self.outside.empty:
            return self.catalog
        own = self.catalog.assign(is_precursor=self.is_precursor)
        return pd.concat([own, self.outside.assign(is_precursor=False)], ignore_index=True)

    @cached_property
    def with_outside(self) -> "Dataset":
        return self.including(np.ones(len(self.listing), bool))

    @cached_property
    def with_triggers(self) -> "Dataset":
        """With the events beyond the limits that can have aftershocks within them."""
        depth = self.listing["depth"].to_numpy(float)
        return self.including(self.depths.share_triggered(depth) >= _LEAST_SHARE_TRIGGERED)

    def including(self, chosen: Booleans, depths: Depths | None = None) -> "Dataset":
        """With the chosen rows of `listing` among its events, and by default the same depths.

        An event beyond the depths is never in R, so it is no target and adds to no mean rate.
        """
        depths, rows = depths or self.depths, np.arange(len(self.listing))
        if not chosen[len(self.catalog) :].any():
            return self if depths == self.depths else replace(self, depths=depths)
        chosen = chosen | (rows < len(self.catalog))
        events = self.listing.assign(listing_row=rows)[chosen]
        events["in_testing_region"] &= depths.km_beyond(events["depth"].to_numpy(float)) == 0
        events = events.sort_values("time", kind="stable", ignore_index=True)
        return replace(self, catalog=events, outside=self.listing[~chosen], depths=depths)

    def rows_in(self, source: "Dataset") -> Integers:
        """Each event's row in the `listing` of the dataset whose `including` gave this one."""
        if len(self.events) == len(source.events):
            return np.arange(len(self.events))
        return self.catalog["listing_row"].to_numpy()

    @cached_property
    def is_precursor(self) -> Booleans:
        """False for the events that `including` added."""
        return np.broadcast_to(self.catalog.get("is_precursor", True), len(self.catalog))

    @cached_property
    def share_triggered(self) -> Floats:
        """For each event: 1 within `depths`, and less the farther it lies beyond them."""
        return self.depths.share_triggered(self.catalog["depth"].to_numpy(float))


def learning_set(
    data: Dataset, thresholds: Thresholds, periods: FitPeriods, accurate: bool
) -> Learning:
    start, end = map(data.days, periods.learning)
    region = data.outline.edges
    return Learning(
        data.events,
        thresholds,
        region,
        start,
        end,
        accurate,
        data.holes,
        data.origin,
        data.completeness,
    )
