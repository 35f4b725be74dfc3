"""The evidence for the ensemble's design, from the benchmark's learning periods alone.

python benchmarks/choices.py

Each variant forecasts the last two thirds of each learning period, with weights pooled from the
other nine regions. The table gives its gain per target over the ensemble as it is.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from common import print_table
from pooled import pooled_weights
from ten_regions import NAMES, Region
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.models.ensemble.fit import PRIOR_TARGETS, stack
from eepas_core.models.ensemble.out_of_sample import HorizonForecasts, forecast_out_of_sample
from eepas_core.models.ensemble.parts import Parts
from eepas_core.models.ensemble.records import Weighting
from eepas_core.periods import add_days
from eepas_core.pipeline.fitting import fit_models

ByRegion = list[list[HorizonForecasts]]  # and then by horizon
SHORTEST_DAYS = 7
SHOWN = {7: "7 days", 91: "3 months", 365: "12 months", 1826: "60 months"}


def forecasts_of(parts: Parts, region: Region, end: float | None = None) -> list[HorizonForecasts]:
    learning = replace(region.learning, end=end or region.learning.end)
    horizons = forecast_out_of_sample(parts, learning, SHORTEST_DAYS).horizons
    return [each for each in horizons if round(each.days) in SHOWN]


def score(forecasts: HorizonForecasts, weighting: Weighting) -> float:
    weights = np.array(list(weighting.weights.values()))
    return np.log(weights @ forecasts.at_targets).sum() - weights @ forecasts.expected


def from_the_others(regions: ByRegion, without: str = "") -> list[list[Weighting]]:
    return [
        [
            pooled_weights([other[horizon] for other in regions if other is not own], without)
            for horizon in range(len(own))
        ]
        for own in regions
    ]


def scores(regions: ByRegion, without: str = "") -> Floats:
    """Per target, as [region, horizon]."""
    pairs = map(zip, regions, from_the_others(regions, without))
    return np.array([[score(f, w) / f.at_targets.shape[1] for f, w in each] for each in pairs])


def with_own_eepas(region: Region) -> Parts:
    """With the parameters of the study's EEPAS, fitted to the first third."""
    day = add_days(region.learning.origin, region.parts.etas.smoothing.map.parameters.known_until)
    early = region.study.until(day).changed(models=["eepas"])
    fit = fit_models(early, region.data, region.events).fits["eepas"]
    return replace(region.parts, eepas=fit.parameters)


def with_own_weights(middle: ByRegion, whole: ByRegion, prior_targets: float) -> Floats:
    """Weights learned on the middle third, and scored on the last."""

    def on_last_third(early: HorizonForecasts, both: HorizonForecasts, default: Weighting) -> float:
        own = stack(
            [early], [1 / early.repeats], np.array(list(default.weights.values())), prior_targets
        )
        late_targets = both.at_targets.shape[1] - early.at_targets.shape[1]
        return (score(both, own) - score(early, own)) / late_targets

    by_region = zip(middle, whole, from_the_others(whole), strict=True)
    return np.array([list(map(on_last_third, *each)) for each in by_region])


def main() -> None:
    def with_parts(**changes: Any) -> Floats:
        return scores([forecasts_of(replace(each.parts, **changes), each) for each in regions])

    def with_smoothing(**changes: Any) -> Floats:
        changed = (Region(name, learning_only=True, smoothing=changes) for name in NAMES)
        return scores([forecasts_of(each.parts, each) for each in changed])

    regions = [Region(name, learning_only=True) for name in NAMES]
    whole = [forecasts_of(each.parts, each) for each in regions]
    parts = ("ETAS", "smoothing", "EEPAS")
    variants = {f"Without {part}": scores(whole, part.lower()) for part in parts}
    variants["ETAS's parents never forgotten"] = with_parts(memory_days=None)
    variants["ETAS's parents forgotten after 2 years"] = with_parts(memory_days=730.0)
    variants["EEPAS parameters fitted to the region"] = scores(
        [forecasts_of(with_own_eepas(each), each) for each in regions]
    )
    for key, values in {
        "max_elongation": (1, 12),
        "neighbours": (1, 5),
        "min_width_km": (6,),
        "memory_years": (10, 1000),
    }.items():
        variants |= {f"`smoothing.{key}: {v}`": with_smoothing(**{key: v}) for v in values}
    base = scores(whole)
    gains = {name: own - base for name, own in variants.items()}

    ends = ((each.learning.start + 2 * each.learning.end) / 3 for each in regions)
    middle = [forecasts_of(each.parts, each, end) for each, end in zip(regions, ends, strict=True)]
    shrunk = {
        prior_targets: with_own_weights(middle, whole, prior_targets)
        for prior_targets in (1, PRIOR_TARGETS, 1e6)
    }
    gains["Weights hardly shrunk"] = shrunk[1] - shrunk[PRIOR_TARGETS]
    gains["Pooled weights alone"] = shrunk[1e6] - shrunk[PRIOR_TARGETS]
    rows = [
        [name, *(f"{g.mean():+z.3f} ± {g.std(ddof=1) / len(g) ** 0.5:.3f}" for g in gain.T)]
        for name, gain in gains.items()
    ]
    print_table(rows, ["Variant", *SHOWN.values()])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
