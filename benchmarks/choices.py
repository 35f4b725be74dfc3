"""The evidence for the ensemble's design, from the benchmark's learning periods alone.

python benchmarks/choices.py

Each variant forecasts the last two thirds of each learning period, with its maps mixed as the other
nine regions suggest. The table gives its gain per target over the ensemble as it is.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from common import print_table
from out_of_sample import (
    HORIZONS,
    HorizonForecasts,
    first_third,
    forecast_out_of_sample,
    trial_ensemble,
)
from pooled import best_mixture
from ten_regions import NAMES, Region
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.models.base.from_study import learning_set_of
from eepas_core.models.base.query import Query
from eepas_core.models.ensemble.fit import fit_ensemble
from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.pipeline.fitting import fit_models

Trials = list[tuple[HorizonForecasts, float]]  # by horizon, with the targets that were expected
SHOWN = {7: "7 days", 91: "3 months", 365: "12 months", 1826: "60 months"}


def trials(ensemble: Ensemble, region: Region) -> Trials:
    limits = region.learning.thresholds
    edges, found = np.array([limits.m_target, limits.m_max]), []
    for days in HORIZONS:
        if round(days) in SHOWN:
            forecasts = forecast_out_of_sample(ensemble, region, days)
            query = Query(forecasts.windows, region.data.outline, edges)
            found.append((forecasts, ensemble.rates(query).sum()))
    return found


def scores(regions: list[Trials], without: str = "") -> Floats:
    """Per target, as [region, horizon]."""
    found = np.empty((len(regions), len(SHOWN)))
    for number, horizon in np.ndindex(found.shape):
        others = [each[horizon][0] for each in regions]
        own, expected = others.pop(number), regions[number][horizon][1]
        rates = best_mixture(others, without) @ own.steady + own.aftershocks
        found[number, horizon] = (np.log(rates).sum() - expected) / len(rates)
    return found


def with_memory(ensemble: Ensemble, region: Region, days: float | None) -> Ensemble:
    study, b_value = first_third(region.study), ensemble.etas.target_rates.thresholds.b_value
    learning = learning_set_of(study, region.data, b_value)
    fit = fit_ensemble(learning, ensemble.etas, study.eepas, memory_days=days)
    return replace(ensemble, parameters=fit.parameters)


def with_own_eepas(ensemble: Ensemble, region: Region) -> Ensemble:
    """With the parameters of the study's EEPAS, fitted to the first third."""
    early = first_third(region.study).changed(models=["eepas"])
    own = fit_models(early, region.data, region.events).fits["eepas"].parameters
    return replace(ensemble, parameters=ensemble.parameters.model_copy(update={"eepas": own}))


def with_smoothing(**changes: Any) -> Floats:
    regions = (Region(name, learning_only=True, smoothing=changes) for name in NAMES)
    return scores([trials(trial_ensemble(region), region) for region in regions])


def main() -> None:
    regions = [Region(name, learning_only=True) for name in NAMES]
    fitted = [(trial_ensemble(region), region) for region in regions]
    as_it_is = [trials(*each) for each in fitted]
    variants = {
        f"Without {name}": scores(as_it_is, name.lower()) for name in ("smoothing", "EEPAS")
    }
    for name, days in {
        "Without ETAS": 1e-9,
        "ETAS's parents never forgotten": None,
        "ETAS's parents forgotten after 2 years": 730.0,
    }.items():
        variants[name] = scores([trials(with_memory(e, r, days), r) for e, r in fitted])
    variants["EEPAS parameters fitted to the region"] = scores(
        [trials(with_own_eepas(e, r), r) for e, r in fitted]
    )
    for key, values in {
        "max_elongation": (1, 12),
        "neighbours": (1, 5),
        "min_width_km": (6,),
        "memory_years": (10, 1000),
    }.items():
        variants |= {f"`smoothing.{key}: {v}`": with_smoothing(**{key: v}) for v in values}
    base = scores(as_it_is)
    rows = [
        [name, *(f"{g.mean():+z.3f} ± {g.std(ddof=1) / len(g) ** 0.5:.3f}" for g in (own - base).T)]
        for name, own in variants.items()
    ]
    print_table(rows, ["Variant", *SHOWN.values()])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
