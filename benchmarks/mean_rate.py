"""Try other memories for the mean rate of targets, on learning periods alone.

python benchmarks/mean_rate.py

The mean rate forecasts the targets of each month in the last two thirds of 22 learning periods.
The table gives the gain in Poisson log-likelihood per target, over the memory that is in use.
"""

from dataclasses import replace

import numpy as np
from common import print_table
from sequences import with_error
from ten_regions import NAMES, WORLD, Region

from eepas_core.models.base.target_rates import MEMORY_DAYS, TargetRates
from eepas_core.periods import DAYS_PER_YEAR

MEMORIES = {"2 years": 730.0, "5 years": 1825.0, "20 years": 7300.0, "For ever": 1e9}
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


def main() -> None:
    found = np.array([gains(Region(name, learning_only=True)) for name in (*NAMES, *WORLD)])
    print_table([["Gain", *(with_error(each, 3) for each in found.T)]], ["Memory", *MEMORIES])


if __name__ == "__main__":
    main()
