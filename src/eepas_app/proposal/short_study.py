"""A study of weeks or months, for a swarm, an injection or a dense local network.

A swarm's events do not come evenly, so the periods are split by their number, on whole days.
"""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from eepas_app.proposal.choice import Choice, Choices
from eepas_app.proposal.complete_years import FEWEST_PRECURSORS, MOST_PRECURSORS, SPANS_COMPLETE
from eepas_app.proposal.targets import (
    AMPLE,
    FEWEST_LEARNING,
    FEWEST_TESTING,
    JUST_ENOUGH,
    LEAST_ABOVE_M0,
    Targets,
    target_choices,
)
from eepas_catalog.errors import InputError
from eepas_core.catalog.statistics.mc import MC_BIN, maximum_curvature, with_known_magnitude

_MOST_BATCHES = 10
_WARM_UP_SHARE = 0.15  # of the events from m0 up
_SHARES_BEFORE_TESTING = (0.6, 0.7, 0.5, 0.8, 0.4)
_WINDOW_DAYS, _FEWEST_WINDOWS = (1, 3, 7, 30), 15
_BULK_OF_TESTING = 0.9  # of its events; a long quiet may follow them
_DAY = pd.Timedelta(days=1)


def choose_short_study(events: pd.DataFrame, end: date, largest: float) -> Choices:
    """`events` are those in S, and `end` is the day after the catalog's last whole one."""
    events = events[events["time"] < np.datetime64(end)]
    m0 = _choose_m0(events)
    in_region = events[events["in_testing_region"] & (events["magnitude"] > m0)]
    start, targets = events["time"].iloc[0].date(), _choose_targets(in_region, m0)
    tested = in_region["time"][in_region["time"] >= np.datetime64(targets.learning_end)]
    busy_days = (tested.quantile(_BULK_OF_TESTING).date() - targets.learning_end).days
    fitting = [days for days in _WINDOW_DAYS if busy_days >= _FEWEST_WINDOWS * days]
    return {
        "periods.start": Choice(start, "the day of the first event"),
        "periods.learning_start": Choice(
            targets.learning_start, f"after a warm-up with {_WARM_UP_SHARE:.0%} of the events"
        ),
        "periods.learning_end": Choice(
            targets.learning_end, f"leaves {targets.learning} targets to learn from"
        ),
        "periods.testing_end": Choice(
            end, f"the catalog's end; {targets.testing} targets to test on"
        ),
        "magnitudes.m0": Choice(m0, "the catalog is mostly complete from there up"),
        **target_choices(targets.m_target, m0, largest),
        "models": Choice(["ensemble"], "with ETAS and smoothing; PPE and EEPAS need years"),
        "forecast.window_days": Choice(
            max(fitting, default=_WINDOW_DAYS[0]), "short enough to follow a swarm"
        ),
    }


def _choose_m0(events: pd.DataFrame) -> float:
    """From batches of successive events, since a network misses more while it is busy."""
    events = with_known_magnitude(events)
    reported = events["magnitude_unrounded"][events["in_testing_region"]].to_numpy()
    magnitudes = np.sort(events["magnitude"].to_numpy())
    count = 0
    if batches := min(len(reported) // FEWEST_PRECURSORS, _MOST_BATCHES):
        by_batch = [maximum_curvature(batch) for batch in np.array_split(reported, batches)]
        usual = np.quantile(by_batch, SPANS_COMPLETE, method="higher")
        m0 = round(float(max(usual, magnitudes[-MOST_PRECURSORS:][0])) - MC_BIN / 2, 2)
        if (count := int(np.sum(magnitudes > m0))) >= FEWEST_PRECURSORS:
            return m0
    raise InputError(
        f"it has {count} events above its magnitude of completeness, and a study needs "
        f"{FEWEST_PRECURSORS} or more. Supply a longer catalog or a wider region."
    )


def _choose_targets(events: pd.DataFrame, m0: float) -> Targets:
    """The largest targets of which there are plenty, or else just enough."""
    times, magnitudes = events["time"], events["magnitude"]
    first = times.quantile(_WARM_UP_SHARE).floor("D") + _DAY
    for (learning, testing, above_m0), share in product(
        (AMPLE, JUST_ENOUGH), _SHARES_BEFORE_TESTING
    ):
        split = times.quantile(share).round("D")
        for m_target in np.arange(m0 + above_m0, magnitudes.max(), MC_BIN)[::-1].round(2):
            large = times[magnitudes > m_target]
            counts = int(large.between(first, split, "left").sum()), int((large >= split).sum())
            if counts[0] >= learning and counts[1] >= testing:
                return Targets(float(m_target), first.date(), split.date(), *counts)
    smallest = m0 + LEAST_ABOVE_M0
    raise InputError(
        f"it has too few targets, or too few days. It is complete from M {m0:g}, with "
        f"{np.sum(magnitudes > smallest)} events from M {smallest:g} up in the region. After a "
        f"warm-up, a study needs {FEWEST_LEARNING} of them to learn from, and {FEWEST_TESTING} on "
        "later days to test on. Supply a longer catalog, smaller events or a wider region."
    )
