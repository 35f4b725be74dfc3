"""How often each model fails each consistency test in the ten regions, by window and summed.

python benchmarks/consistency.py [region …]

The windows are of three months. A true forecast would fail each test in one region of twenty.
"""

import sys

from common import print_table
from ten_regions import NAMES, Region
from threadpoolctl import threadpool_limits

from eepas_core.evaluation.consistency import TESTS
from eepas_core.evaluation.records import AnyTest, Evaluation
from eepas_core.evaluation.testing import evaluate_at_targets
from eepas_core.models.registry import MODELS

SHOWN = (*TESTS[:2], "own_distribution_N", *TESTS[2:])


def evaluated(name: str) -> Evaluation:
    region = Region(name, forecast={"window_months": 3})
    fits, study = region.with_refits(), region.study
    return evaluate_at_targets(fits, study.testing_windows, study.evaluation)


def failures(regions: list[dict[str, AnyTest]], test: str) -> str:
    results = [tests[test].result for tests in regions if test in tests]
    return str(results.count("failed")) if results else ""


def show(evaluations: dict[str, Evaluation]) -> None:
    rows = []
    for model in reversed(MODELS):
        by_window = [each.tests[model] for each in evaluations.values()]
        summed = [(each.tests_summed or {})[model] for each in evaluations.values()]
        cells = [(failures(by_window, test), failures(summed, test)) for test in SHOWN]
        rows.append([MODELS[model].label, *(f"{a} ({b})" if b else a for a, b in cells)])
    print(f"Regions that fail, of {len(evaluations)}. The summed tests are in brackets.")
    print_table(rows, ["Model", *(test.replace("_", " ") for test in SHOWN)])
    for name, each in evaluations.items():
        failed = [test for test, own in each.tests["ensemble"].items() if own.result == "failed"]
        print(f"{name}: the ensemble fails {', '.join(failed) or 'none'}")


if __name__ == "__main__":
    with threadpool_limits(1):
        show({name: evaluated(name) for name in sys.argv[1:] or NAMES})
