"""Score every model on the ten regions' testing periods, and print the tables of docs/results.md.

python benchmarks/skill.py

On the stored catalogs, PPE's scores and the counts of targets are checked against the reference's.
"""

import json
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from common import DATA, print_table, stored_catalog
from scipy import stats
from ten_regions import NAMES, Region
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.evaluation.horizons import score_windows
from eepas_core.evaluation.records import Contribution, Gain
from eepas_core.forecast.forecasters import Forecasters
from eepas_core.models.registry import MODELS
from eepas_core.periods import day_windows, whole_windows

REFERENCE_FILE = DATA.parent / "reference/benchmark.json"
HORIZONS = (3, 12, 60)  # months
SHORT_HORIZONS = (1, 7)  # days
RIVALS = ("smoothing", "etas", "eepas")
CLASSES = (0, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
FEWEST_CASES = 10  # expected in a class


@dataclass(frozen=True)
class Scored:
    """One region at one horizon."""

    targets: int
    expected: dict[str, float]
    gains: dict[str, Gain]
    eepas_adds: Contribution
    circles: Floats  # rows: expected, the chance of one or more, and the targets that came


def reference_of(name: str, months: int) -> dict | None:
    if not (stored_catalog(name) and REFERENCE_FILE.exists()):
        return None
    return json.loads(REFERENCE_FILE.read_text())[name][str(months)]


def score_days(region: Region, every: Forecasters, days: int) -> list[float]:
    """The targets, the ensemble's count, and the gains of `RIVALS` and the ensemble over PPE."""
    start, end = region.study.periods.learning_end, region.study.periods.testing_end
    windows = day_windows(start, min(end, region.data.complete_until), days)
    scored = score_windows({start: replace(every, ablations=[])}, windows)
    gains = scored.information_gain(seed=1)
    over_ppe = [gains[f"{model}_vs_ppe"].value for model in (*RIVALS, "ensemble")]
    return [int(scored.counts.sum()), scored.expected["ensemble"], *over_ppe]


def score_months(region: Region, every: Forecasters) -> dict[int, Scored]:
    name, ensemble = region.name, every.by_name["ensemble"]
    start, end, scored = region.study.periods.learning_end, region.study.periods.testing_end, {}
    for months in HORIZONS:
        windows = whole_windows(start, min(end, region.data.complete_until), months)
        scored_windows, reference = (
            score_windows({start: every}, windows),
            reference_of(name, months),
        )
        ppe, targets = scored_windows.outcome("ppe"), int(scored_windows.counts.sum())
        ppe_score = np.log(ppe.at_targets).sum() - ppe.totals.sum()
        if reference and (
            targets != reference["targets"] or abs(ppe_score - reference["ppe_score"]) > 0.02
        ):
            raise SystemExit(
                f"{name}, {months} months: {targets} targets and a PPE score of {ppe_score:.2f}; "
                f"the reference has {reference['targets']} and {reference['ppe_score']}."
            )
        query, came = region.circles(region.data.spans(windows), radius_km=50, step=100)
        forecast = [(n.mean, n.at_least_one) for row in ensemble.counts(query) for n in row]
        gains = scored_windows.information_gain(seed=1)
        scored[months] = Scored(
            targets=targets,
            expected=scored_windows.expected,
            gains={model: gains[f"{model}_vs_ppe"] for model in (*RIVALS, "ensemble")},
            eepas_adds=scored_windows.contribution(seed=1)["eepas"],
            circles=np.array([*np.transpose(forecast), came.ravel()]),
        )
    return scored


def signed(value: float) -> str:
    return f"{value:+z.2f}".replace("-", "−")


def with_interval(gain: Gain) -> str:
    return f"{signed(gain.value)} ({signed(gain.low)}, {signed(gain.high)})"


def mean_of(values: list[float]) -> str:
    """With the 95% t interval over regions."""
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    return f"**{signed(np.mean(values))}** ({signed(low)}, {signed(high)})"


def show(title: str, rows: list[list], headers: list[str]) -> None:
    print(f"### {title}\n")
    print_table(rows, headers)


def show_gains(months: int, regions: dict[str, Scored]) -> None:
    columns = {
        name: [
            *scored.gains.values(),
            scored.eepas_adds.all_targets.added,
            scored.eepas_adds.sequence_starts.added,
        ]
        for name, scored in regions.items()
    }
    references = [reference_of(name, months) for name in regions]
    theirs = [each["gain_over_ppe"]["mixture"] if each else np.nan for each in references]
    rows = [
        [name, regions[name].targets, *map(with_interval, gains), signed(mixture)]
        for (name, gains), mixture in zip(columns.items(), theirs, strict=True)
    ]
    means = [
        mean_of([gain.value for gain in column]) for column in zip(*columns.values(), strict=True)
    ]
    rows.append(["**Mean**", "", *means, f"**{signed(np.mean(theirs))}**"])
    labels = [MODELS[model].label for model in (*RIVALS, "ensemble")]
    headers = [
        "Region",
        "Targets",
        *labels,
        "EEPAS adds",
        "On sequence starts",
        "Reference mixture",
    ]
    show(f"{months} months", rows, headers)


def show_days(days: int, regions: dict[str, list[float]]) -> None:
    rows = [
        [name, targets, f"{expected:.0f}", *map(signed, gains)]
        for name, (targets, expected, *gains) in regions.items()
    ]
    targets, expected, *gains = np.transpose(list(regions.values()))
    rows.append(["**All**", int(targets.sum()), f"{expected.sum():.0f}", *map(mean_of, gains)])
    labels = [MODELS[model].label for model in (*RIVALS, "ensemble")]
    show(f"{days}-day windows", rows, ["Region", "Targets", "Ensemble expects", *labels])


def show_counts(results: dict[int, dict[str, Scored]]) -> None:
    rows = [
        [
            f"{months} months",
            sum(scored.targets for scored in regions.values()),
            *(
                f"{sum(scored.expected[model] for scored in regions.values()):.0f}"
                for model in MODELS
            ),
        ]
        for months, regions in results.items()
    ]
    show("Counts", rows, ["Windows", "Observed", *(model.label for model in MODELS.values())])


def show_reliability(results: dict[int, dict[str, Scored]]) -> None:
    rows = []
    for months, regions in results.items():
        expected, chance, came = np.hstack([scored.circles for scored in regions.values()])
        for low, high in pairwise(CLASSES):
            own = (low <= chance) & (chance < high)
            if chance[own].sum() >= FEWEST_CASES:
                cases, hits, mean = int(own.sum()), np.count_nonzero(came[own]), chance[own].mean()
                ends = stats.binomtest(hits, cases).proportion_ci()
                rows.append(
                    [
                        months,
                        f"{low:.1%} to {high:.1%}",
                        f"{cases:,}",
                        f"{mean:.2%}",
                        f"{-np.expm1(-expected[own]).mean():.2%}",
                        f"{hits / cases:.2%} ({ends.low:.2%}, {ends.high:.2%})",
                        "yes" if ends.low <= mean <= ends.high else "**no**",
                    ]
                )
    show(
        "Reliability",
        rows,
        ["Months", "Class", "Cases", "Forecast", "If Poisson", "Observed (95%)", "Within"],
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        by_region, by_days = {}, {days: {} for days in SHORT_HORIZONS}
        for region in map(Region, NAMES):
            models = region.forecasters()
            by_region[region.name] = score_months(region, models)
            for days, regions in by_days.items():
                regions[region.name] = score_days(region, models, days)
    for days, regions in by_days.items():
        show_days(days, regions)
    results = {months: {name: by_region[name][months] for name in NAMES} for months in HORIZONS}
    for months, regions in results.items():
        show_gains(months, regions)
    show_counts(results)
    show_reliability(results)
