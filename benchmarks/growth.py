"""The processor time of two simulated studies, one with ten times the other's rate of events.

python benchmarks/growth.py [EVENTS_PER_YEAR]

Both are the demo's region and years, with the default fit, on one thread and in this process. The
smaller has 70 events a year unless that is given. The goal is at most 13 times the time for
ten times the precursors.
"""

import sys
import time

from common import LoadedStudy, print_table, shipped, study_of
from scale import DEFAULT_FIT
from threadpoolctl import threadpool_limits

from eepas_core.kernels.threads import limit_threads


def measured(events_per_year: int) -> dict[str, float]:
    rate = {"catalog": {"simulate": {"events_per_year": events_per_year}}}
    run = LoadedStudy(study_of(shipped("config"), DEFAULT_FIT, rate))
    started = time.process_time()
    models = run.forecasters()
    fitted = time.process_time()
    for _ in models.forecasts(run.study.testing_windows, models.scored, with_counts=True):
        pass
    ended = time.process_time()
    return {
        "Precursors": len(run.data.events),
        "Fit of six models, s": fitted - started,
        "Forecasts of 40 windows, s": ended - fitted,
        "Both, s": ended - started,
    }


if __name__ == "__main__":
    fewer = int(sys.argv[1]) if sys.argv[1:] else 70
    with threadpool_limits(1), limit_threads(1):
        measured(50)  # loads the kernels
        small, large = measured(fewer), measured(10 * fewer)
    rows = [
        [
            key,
            f"{round(small[key], 1):,}",
            f"{round(large[key], 1):,}",
            f"{large[key] / small[key]:.1f}",
        ]
        for key in small
    ]
    print_table(rows, ["Simulated", "Smaller", "Larger", "Ratio"])
