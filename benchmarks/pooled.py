"""Write the ensemble's default weights, pooled over learning periods and the world catalog.

python benchmarks/pooled.py
"""

import json

import numpy as np
from common import print_table
from ten_regions import NAMES, WORLD, Region
from threadpoolctl import threadpool_limits

from eepas_core.models.ensemble.fit import FLOOR, stack
from eepas_core.models.ensemble.out_of_sample import (
    HorizonForecasts,
    OutOfSample,
)
from eepas_core.models.ensemble.parts import PARTS
from eepas_core.models.ensemble.records import POOLED_FILE, Weighting, Weightings

# ETAS's level is fitted to thousands of small events, and its targets come in a few sequences.
_ETAS_PRIOR_TARGETS = 200
_TARGETS_PER_REGION = 33  # out of sample, on average


def pooled_weights(forecasts: list[HorizonForecasts], without: str = "") -> Weighting:
    """Each region counts alike. ETAS's prior weight is 1."""
    prior = np.array([FLOOR if part == "sup" else float(part != without) for part in PARTS])
    prior_targets = np.array([_ETAS_PRIOR_TARGETS if part == "etas" else 1e-3 for part in PARTS])
    likelihood_weights = [_TARGETS_PER_REGION / each.at_targets.shape[1] for each in forecasts]
    return stack(forecasts, likelihood_weights, prior, prior_targets)


def pooled_from(evidence: list[OutOfSample]) -> Weightings:
    by_horizon = [list(each) for each in zip(*(e.horizons for e in evidence), strict=True)]
    return Weightings(
        horizons=[pooled_weights(each) for each in by_horizon],
        without_eepas=[pooled_weights(each, "eepas") for each in by_horizon],
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        pooled = pooled_from(
            [Region(name, learning_only=True).out_of_sample() for name in (*NAMES, *WORLD)]
        )
    rounded = json.loads(pooled.model_dump_json(), parse_float=lambda text: round(float(text), 3))
    POOLED_FILE.write_text(json.dumps(rounded, indent=1) + "\n")
    rows = [
        [
            f"{each.days:,.0f}",
            *(f"{each.weights[part]:.2f}" for part in PARTS[1:]),
            *(f"{each.shares[part]:.0%}" for part in PARTS[2:]),
        ]
        for each in pooled.horizons
    ]
    print_table(rows, ["Days", "w_S", "w_E", "w_T", "EEPAS's share of targets", "ETAS's"])
