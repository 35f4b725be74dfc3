"""Try other memories for the mean rate of targets, on learning periods alone.

python benchmarks/mean_rate.py [--weekly]

The mean rate forecasts the targets of each month in the last two thirds of 22 learning periods.
The table gives the gain in Poisson log-likelihood per target, over the memory that is in use.

`--weekly` checks the ensemble's level instead, in the ten regions. It is fitted to the first third,
and the table gives the events from m0 up that it expects week by week, over those that came.
"""

import sys
from dataclasses import replace

import numpy as np
from common import print_table
from out_of_sample import first_third, trial_ensemble
from sequences import with_error
from ten_regions import NAMES, WORLD, Region

from eepas_core.models.base.query import Query
from eepas_core.models.base.target_rates import MEMORY_DAYS, TargetRates
from eepas_core.models.ensemble.fit import sample_times
from eepas_core.models.etas.gaps import GAP_PRIOR
from eepas_core.models.swarms.activity import NO_LEARNING
from eepas_core.periods import DAYS_PER_YEAR

MEMORIES = {"2 years": 730.0, "5 years": 1825.0, "20 years": 7300.0, "For ever": 1e9}
WEEKLY = ["As fitted", "Places learn", "And gaps are allowed for"]
_MONTH = DAYS_PER_YEAR / 12


def gains(region: Region) -> list[float]:
    learning, rates = region.learning, TargetRates(region.data, region.learning.thresholds)
    starts = np.arange((2 * learning.start + learning.end) / 3, learning.end - _MONTH, _MONTH)
    for first, last in learning.no_data:
        starts = starts[(starts + _MONTH <= first) | (last <= starts)]
    targets = learning.targets()
    came = targets.count_before(starts + _MONTH) - targets.count_before(starts)

    def score(memory_days: float) -> float:
        own = replace(rates, memory_days=memory_days)
        expected = _MONTH * own.events_per_day(starts) * own.share_of_targets(starts)
        return float(np.sum(came * np.log(expected) - expected) / came.sum())

    return [score(days) - score(MEMORY_DAYS) for days in MEMORIES.values()]


def weekly_levels(region: Region) -> list[float]:
    """With what the fit leaves out added step by step, as in `WEEKLY`."""
    model, limits = trial_ensemble(region), region.learning.thresholds
    start = region.data.days(first_third(region.study).periods.learning[1])
    later = replace(region.learning, start=start, end=region.learning.end - 7)
    starts, days_each = sample_times(later)
    edges = np.array([limits.m0, limits.m_max])
    query = Query(np.array([starts, starts + 7]), region.data.outline, edges)
    with_gaps = replace(model, etas=replace(model.etas, gaps=GAP_PRIOR))
    came = model.etas.target_rates.events_in(later.spans)
    return [
        float(each.rates(query).ravel() @ days_each) / 7 / came
        for each in (replace(model, swarms=NO_LEARNING), model, with_gaps)
    ]


def main() -> None:
    if "--weekly" in sys.argv:
        found = np.array([weekly_levels(Region(name, learning_only=True)) for name in NAMES])
        print_table([[with_error(each, 3).lstrip("+") for each in found.T]], WEEKLY)
        return
    found = np.array([gains(Region(name, learning_only=True)) for name in (*NAMES, *WORLD)])
    print_table([["Gain", *(with_error(each, 3) for each in found.T)]], ["Memory", *MEMORIES])


if __name__ == "__main__":
    main()
