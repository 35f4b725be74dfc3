"""Print the evidence for the prior on the gaps in a sequence's list of aftershocks.

python benchmarks/gaps.py

Only the ten regions' learning periods are used. ETAS is fitted to the first third of each, and is
asked about the mainshocks of the rest: on the final catalog, and with the small events of the six
hours before each window removed. The later events stay, so only the gap tells that list from a
whole one.
"""

from dataclasses import replace

import numpy as np
from aftershock_questions import AFTER, LATE_DAYS, LATE_UNDER, Mainshock, ranked_probability_score
from common import print_table
from sequences import LearningPeriod
from ten_regions import NAMES
from threadpoolctl import threadpool_limits

from eepas_core.models.etas.gaps import GAP_PRIOR, GapPrior
from eepas_core.models.etas.parameters import Pooled
from eepas_core.models.etas.rates import Etas
from eepas_core.models.smoothing.rates import Smoothing

Answer = tuple[int, float, float]  # what came, what was expected, and the score

OTHER_VALUES = {
    "chance": (0.2, 0.8),
    "median_days": (0.1, 0.6),
    "all_sizes": (0.1, 0.6),
    "partial": (0.0, 0.5),
    "partial_under": (3.0,),
}
PRIORS: dict[str, GapPrior | None] = {"As chosen": GAP_PRIOR, "No gaps": None} | {
    f"`{name}` = {value}": replace(GAP_PRIOR, **{name: value})
    for name, values in OTHER_VALUES.items()
    for value in values
}


def listed_late(etas: Etas, starts: list[float]) -> Etas:
    smoothed, rates = etas.smoothing.map, etas.smoothing.target_rates
    events = smoothed.data.events
    before = np.subtract.outer(starts, events.t)
    is_late = np.any((before > 0) & (before < LATE_DAYS), axis=0)
    is_late &= events.m < rates.thresholds.m0 + LATE_UNDER
    data = replace(smoothed.data, catalog=smoothed.data.catalog[~is_late].reset_index(drop=True))
    smoothing = Smoothing(replace(smoothed, data=data), replace(rates, data=data))
    return replace(etas, smoothing=smoothing)


def answer(etas: Etas, mainshock: Mainshock, number: int) -> Answer:
    query, came = mainshock.query, len(mainshock.aftershocks[number])
    ((count,),) = etas.counts(replace(query, windows=query.windows[:, [number]].copy()))
    return came, count.mean, ranked_probability_score(count.cumulative(0.9999), came)


def answers(name: str) -> list[list[list[Answer]]]:
    """As [question][prior][final or late]."""
    period, found = LearningPeriod.of(name).first_third(), []
    final = period.fitted(Pooled.shipped())
    for number in range(len(AFTER)):
        asked = [each for each in period.mainshocks if len(each.aftershocks) > number]
        late = listed_late(final, [each.query.windows[0, number] for each in asked])
        models = [
            [replace(etas, gaps=prior) for etas in (final, late)] for prior in PRIORS.values()
        ]
        found += [
            [[answer(etas, each, number) for etas in pair] for pair in models] for each in asked
        ]
    return found


def main() -> None:
    found = np.array([question for name in NAMES for question in answers(name)])
    print(f"{len(found):,} questions.\n")
    rows = [
        [
            label,
            *(cell for came, mean, score in own for cell in (f"{mean / came:.0%}", f"{score:.3f}")),
        ]
        for label, own in zip(PRIORS, found.mean(axis=0), strict=True)
    ]
    print_table(rows, ["Prior", "Final: expected", "Score", "Late: expected", "Score"])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
