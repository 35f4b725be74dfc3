"""The target magnitude, and the split into warm-up, learning and testing."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from eepas_app.proposal.choice import Choice, Choices
from eepas_app.proposal.complete_years import CompleteYears
from eepas_core.catalog.statistics.mc import MC_BIN

FEWEST_LEARNING, FEWEST_TESTING = 25, 15
LEAST_ABOVE_M0 = 0.5
# The targets to learn from and to test on, and how far above m0 they are at least.
AMPLE, JUST_ENOUGH = (35, 25, 1.0), (FEWEST_LEARNING, FEWEST_TESTING, LEAST_ABOVE_M0)
_WARM_UP_SHARE, _LONGEST_WARM_UP = 0.25, 20
_LEARNING_SHARES = (0.55, 0.65, 0.45, 0.75, 0.35)  # of the years after the warm-up
_SOURCE_LEAD = pd.Timedelta(days=51)  # past the default `delay_days`


@dataclass(frozen=True)
class Targets:
    m_target: float
    learning_start: date
    learning_end: date
    learning: int
    testing: int


def choose_targets(events: pd.DataFrame, span: CompleteYears) -> Targets | None:
    """The largest targets of which there are plenty, or else just enough.

    `events` are those in S that the study may use.
    """
    events = events[(events["time"].dt.year >= span.start.year) & (events["magnitude"] > span.m0)]
    events = events[events["time"].dt.year < span.end.year]
    attempts = [(_LEARNING_SHARES[0], AMPLE), *((share, JUST_ENOUGH) for share in _LEARNING_SHARES)]
    for share, (learning, testing, above_m0) in attempts:
        for targets in _from_the_largest(events, span, share, lowest=span.m0 + above_m0):
            if targets.learning >= learning and targets.testing >= testing:
                return targets
    return None


def target_choices(m_target: float, m0: float, largest: float) -> Choices:
    gap = m_target - m0
    caveat = f"; only {gap:.1f} above m0, where 2 is best" if gap < 2 - 1e-9 else ""
    return {
        "magnitudes.m_target": Choice(
            m_target, f"the highest bin edge that leaves enough targets{caveat}"
        ),
        "magnitudes.m_max": Choice(
            round(float(max(m_target + 3, largest + 0.25)), 2),
            f"at least 3 above m_target, and above the largest earthquake, M {largest:g}",
        ),
    }


def _from_the_largest(
    events: pd.DataFrame, span: CompleteYears, share: float, lowest: float
) -> Iterator[Targets]:
    if events.empty:
        return
    warm_up = min(max(round(_WARM_UP_SHARE * span.years), 1), _LONGEST_WARM_UP)
    for m_target in np.arange(lowest, events["magnitude"].max(), MC_BIN)[::-1].round(2):
        sources = events[events["magnitude"] > m_target]
        if sources.empty:
            continue
        # PPE needs a source before the first target.
        first = max(span.start.year + warm_up, (sources["time"].iloc[0] + _SOURCE_LEAD).year + 1)
        split = first + round(share * (span.end.year - first))
        if not first < split < span.end.year:
            continue
        years = sources["time"][sources["in_testing_region"]].dt.year
        yield Targets(
            m_target=float(m_target),
            learning_start=date(first, 1, 1),
            learning_end=date(split, 1, 1),
            learning=int(years.between(first, split, inclusive="left").sum()),
            testing=int((years >= split).sum()),
        )
