"""Write the mixture of the ensemble's maps, pooled over learning periods and the world catalog.

python benchmarks/pooled.py
"""

import numpy as np
from common import print_table
from out_of_sample import HORIZONS, MAPS, HorizonForecasts, forecast_out_of_sample, trial_ensemble
from ten_regions import NAMES, WORLD, Region
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.models.ensemble.records import POOLED_FILE, Mixture, Pooled

UNIFORM_SHARE = 0.01  # fixed, so that no place is impossible
_STEPS = 500


def best_mixture(regions: list[HorizonForecasts], without: str = "") -> Floats:
    """The most likely shares of `MAPS`, by the EM algorithm. Each region counts alike.

    Each map sums to 1, so the expected number does not depend on them.
    """
    shares = np.array([UNIFORM_SHARE, *(0.5 * (name != without) for name in MAPS[1:])])
    for _ in range(_STEPS):
        explained = shares * sum(
            np.mean(each.steady / (shares @ each.steady + each.aftershocks), axis=1)
            for each in regions
        )
        shares[1:] = (1 - UNIFORM_SHARE) * explained[1:] / explained[1:].sum()
    return shares


def pooled_from(evidence: list[list[HorizonForecasts]]) -> Pooled:
    """`evidence` is by region, and then by horizon."""
    horizons = []
    for regions in zip(*evidence, strict=True):
        shares = best_mixture(list(regions)).round(3).tolist()
        horizons.append(Mixture(days=regions[0].days, maps=dict(zip(MAPS, shares, strict=True))))
    return Pooled(horizons=horizons)


def evidence_of(name: str) -> list[HorizonForecasts]:
    region = Region(name, learning_only=True)
    ensemble = trial_ensemble(region)
    return [forecast_out_of_sample(ensemble, region, days) for days in HORIZONS]


if __name__ == "__main__":
    with threadpool_limits(1):
        pooled = pooled_from([evidence_of(name) for name in (*NAMES, *WORLD)])
    POOLED_FILE.write_text(pooled.model_dump_json(indent=1) + "\n")
    rows = [
        [f"{each.days:,.0f}", *(f"{share:.2f}" for share in each.maps.values())]
        for each in pooled.horizons
    ]
    print_table(rows, ["Days", "Uniform", "Smoothed", "Precursors"])
