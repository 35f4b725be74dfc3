"""What the catalog itself says of a place, to set beside the models' answers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.special import gammaincinv

from eepas_core.arrays import Floats
from eepas_core.models.base.dataset import Dataset
from eepas_core.models.base.events import TOLERANCE, spans_between, within
from eepas_core.models.base.halos import original_rows
from eepas_core.periods import DAYS_PER_YEAR, Window, days_between

_RECENT_DAYS = 365
_NEARBY_KM = 50  # beyond the place's edge; half a rupture's length is added
_MOST_RECENT = 3
_FEWEST_YEARS = 1


@dataclass(frozen=True)
class Background:
    """Nothing from the window's start on is looked at."""

    data: Dataset
    place: shapely.Geometry  # in km
    window: Window

    def long_term(self, lowest: float, highest: float) -> dict[str, Any]:
        """The number that the window would hold at the place's mean rate, with its 95% interval.

        Both are None if the catalog holds under a year of such earthquakes.
        """
        spans = recorded_spans(self.data, lowest, until=self.data.days(self.window[0]))
        years, events = years_in(spans), self.data.events
        events = events[(events.m >= lowest - TOLERANCE) & (events.m < highest - TOLERANCE)]
        is_inside = shapely.contains_xy(self.place, events.x, events.y)
        count = int(np.sum(is_inside & within(events.t, spans)))
        rate = {"observed": count, "years": years, "expected": None, "expected_range": None}
        if years < _FEWEST_YEARS:
            return rate
        share = days_between(*self.window) / (years * DAYS_PER_YEAR)
        low, high = gammaincinv(count, 0.025) if count else 0, gammaincinv(count + 1, 0.975)
        ends = [float(low * share), float(high * share)]
        return rate | {"expected": count * share, "expected_range": ends}

    def recent_earthquakes(self, lowest: float) -> list[dict[str, Any]]:
        """Of the last year's large ones nearby, those with the most aftershocks still to come."""
        data = self.data.with_triggers
        events = data.events
        age = self.data.days(self.window[0]) - events.t
        rows = np.flatnonzero((events.m >= lowest - TOLERANCE) & (age > 0) & (age <= _RECENT_DAYS))
        distance = shapely.distance(self.place, shapely.points(events.x[rows], events.y[rows]))
        rows = rows[distance <= _NEARBY_KM + 0.005 * 10 ** (events.m[rows] / 2)]
        rows = np.unique(original_rows(data.catalog)[rows])
        rows = rows[np.argsort(np.log10(age[rows] + 1) - events.m[rows])[:_MOST_RECENT]]
        table = listed(data, rows)
        times = table["time"].dt.strftime("%Y-%m-%dT%H:%M:%S")
        return table.assign(time=times).to_dict("records")


def recorded_spans(data: Dataset, lowest: float, until: float) -> Floats:
    """The times before that day in which the catalog holds every earthquake from `lowest` up."""
    first, end = data.events.t[0], min(until, data.days(data.complete_until))
    eras = data.completeness.eras(first, end, lowest)
    incomplete = [(start, stop) for start, stop, mc in eras if mc > lowest + TOLERANCE]
    return spans_between(first, end, [*data.holes, *incomplete])


def years_in(spans: Floats) -> float:
    return float(np.sum(spans[1] - spans[0])) / DAYS_PER_YEAR


def listed(data: Dataset, rows: np.ndarray) -> pd.DataFrame:
    columns = ["time", "longitude", "latitude", "magnitude"]
    return data.listing[columns].iloc[rows].reset_index(drop=True)
