"""Score ten years of daily forecasts for Italy, with every model and test.

python benchmarks/daily_scores.py [--full-grids] [--california]

The goal is under 2 minutes and 2 GB. `--full-grids` then scores the same windows with a grid for
each, which takes several minutes, and prints how far the two differ. `--california` scores
2,099 days of Southern California from M 2.45 instead.
"""

import resource
import sys
import time

from common import LoadedStudy, print_table, study_of, with_defaults
from threadpoolctl import threadpool_limits

from eepas_core.evaluation.records import Evaluation, Test
from eepas_core.evaluation.testing import evaluate, evaluate_at_targets

START, END = "2010-01-01", "2020-01-01"
DAILY = {"periods": {"learning_end": START, "testing_end": END}, "forecast": {"window_days": 1}}

CALIFORNIA = {
    "periods": {
        "start": "1981-01-01",
        "learning_start": "1990-01-01",
        "learning_end": "2012-01-01",
        "testing_end": "2017-09-30",
    },
    "magnitudes": {"m0": 2.45},
}


def show(evaluation: Evaluation) -> None:
    rows = []
    for name, expected in reversed(evaluation.expected.items()):
        gain = evaluation.information_gain.get(f"{name}_vs_ppe")
        failed = [key for key, test in evaluation.tests[name].items() if test.result == "failed"]
        rows.append(
            [name, f"{expected:.1f}", f"{gain.value:+.2f}" if gain else "", ", ".join(failed)]
        )
    print(f"{evaluation.observed} targets; {evaluation.windows_with_grids:,} windows had a grid.")
    print_table(rows, ["Model", "Expected", "Gain over PPE", "Failed tests"])


def show_differences(quick: Evaluation, full: Evaluation) -> None:
    expected = max(abs(quick.expected[name] / own - 1) for name, own in full.expected.items())
    gain = max(
        abs(quick.information_gain[key].value - own.value)
        for key, own in full.information_gain.items()
    )
    quantile = max(
        abs(quick.tests[name][key].quantile - test.quantile)
        for name, tests in full.tests.items()
        for key, test in tests.items()
        if isinstance(test, Test)
    )
    print(
        f"From full grids, the expected numbers differ by at most {expected:.3%}, the gains by "
        f"{gain:.4f}, and the tests' quantiles by {quantile:.3f}."
    )


if __name__ == "__main__":
    if "--california" in sys.argv:
        study = study_of(with_defaults("socal"), DAILY, CALIFORNIA)
    else:
        study = study_of(with_defaults("italy"), DAILY)
    with threadpool_limits(1):
        models, windows = LoadedStudy(study).forecasters(), study.testing_windows
        started, processor = time.perf_counter(), time.process_time()
        evaluation = evaluate_at_targets(
            {study.periods.learning_end: models}, windows, study.evaluation
        )
        print(
            f"{len(windows):,} windows scored in {time.perf_counter() - started:.0f} s "
            f"({time.process_time() - processor:.0f} s of processor time). With the fit, the peak "
            f"memory was {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB."
        )
        show(evaluation)
        if "--full-grids" in sys.argv:
            grids = models.forecasts(windows, models.scored, with_counts=True)
            show_differences(evaluation, evaluate(grids, models.data, study.evaluation))
