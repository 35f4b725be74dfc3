"""The evidence for the default fit: validation inside learning periods, real and simulated.

No testing period is scored. Usage: python benchmarks/defaults.py real|simulated
"""

import sys
from typing import Any

import numpy as np
from common import LoadedStudy, print_table, shipped, study_of, with_defaults
from threadpoolctl import threadpool_limits

from eepas_core.models.simulated.catalog import simulate
from eepas_core.pipeline.candidates import candidates
from eepas_core.pipeline.validating import validate_study

EIGHT = ["a_M", "sigma_M", "a_T", "b_T", "sigma_T", "b_A", "sigma_A", "mu"]
SEARCH = {"free": EIGHT, "optimizer": "multistart", "starts": 8}
PRIORS = {
    "eepas": {"stages": [SEARCH | {"priors": True}], "compensation": "none", "hybrid": False},
    "aftershocks": {"targets_from": "m_target"},
}
CANDIDATES: dict[str, dict[str, Any]] = {
    "no fit (the priors' centre)": {"eepas": {"stages": [{"free": []}]}},
    "maximum likelihood": {"eepas": {"stages": [SEARCH]}},
    "priors": {},
    "priors, one start": {"eepas": {"stages": [{"free": EIGHT, "priors": True}]}},
    "priors, equal weights": {"weights": {"method": "equal"}},
    "priors, κ from m0": {"aftershocks": {"targets_from": "m0"}},
    "priors, compensation A": {"eepas": {"compensation": "A"}},
    "priors, compensation B": {"eepas": {"compensation": "B"}},
    "priors, mixture": {"eepas": {"compensation": "mixture"}},
    "priors, hybrid": {"eepas": {"hybrid": True}},
    "priors, hybrid, mixture": {"eepas": {"hybrid": True, "compensation": "mixture"}},
}
REAL = {
    "Italy 4.45": ("italy", 2.45, 4.45),
    "Italy 4.95": ("italy", 2.45, 4.95),
    "Italy 5.45": ("italy", 2.95, 5.45),
    "SoCal 4.45": ("socal", 2.45, 4.45),
    "SoCal 4.95": ("socal", 2.95, 4.95),
    "SoCal 5.45": ("socal", 2.95, 5.45),
}
# a_T, σ_A and m_T. Italy's fit is near the first; the others differ tenfold in time or area.
REGIMES = {
    "like Italy": (2.4, 1.0, 4.95),
    "short, wide": (1.4, 3.2, 4.95),
    "short, tight": (1.4, 0.32, 4.95),
    "long, tight": (3.4, 0.32, 4.95),
    "m_T 4.45": (2.0, 1.0, 4.45),
    "m_T 6.45": (2.0, 1.0, 6.45),
}
SEEDS = range(1, 5)


def gains(settings: dict[str, Any], catalog: Any = None) -> tuple[list[float], int]:
    """Each candidate's gain over PPE, and the number of targets scored."""
    ranked = {"validation": {"horizons_months": [], "candidates": CANDIDATES}, "models": []}
    study = study_of(settings, PRIORS, ranked)
    loaded = LoadedStudy(study, catalog)
    record = validate_study(study, candidates(study), loaded.data, loaded.events)
    found = {entry.name: entry.information_gain["eepas_vs_ppe"] for entry in record.ranking}
    return [found[name].value for name in CANDIDATES], found["study"].targets


def real(name: str) -> tuple[list[float], int]:
    region, m0, m_target = REAL[name]
    return gains(with_defaults(region) | {"magnitudes": {"m0": m0, "m_target": m_target}})


def simulated(name: str) -> tuple[list[float], int]:
    """The simulation starts 160 years before the catalog, so that precursors go missing."""
    a_T, sigma_A, m_target = REGIMES[name]
    truth = {"a_M": 1.2, "a_T": a_T, "b_T": 0.38, "sigma_A": sigma_A, "b_A": 0.5}
    settings = shipped("config") | {
        "catalog": {},
        "regions": {"testing": shipped("config")["regions"]["testing"]},
        "periods": {"start": "1960", "learning_start": "1990", "learning_end": "2034"},
        "magnitudes": {"m0": m_target - 2, "m_target": m_target},
        "forecast": {"window_months": 12, "cell_degrees": 0.2},
        "validation": {"folds": 1},
    }
    results = []
    for seed in SEEDS:
        source = {"simulate": {"seed": seed, "events_per_year": 200, "parameters": truth}}
        longer = study_of(
            settings, {"catalog": source, "periods": {"start": "1800", "learning_start": "1850"}}
        )
        results.append(gains(settings, simulate(longer)))
    values, counts = zip(*results, strict=True)
    return np.average(values, axis=0, weights=counts).tolist(), sum(counts)


def main(kind: str) -> None:
    names, score = (REAL, real) if kind == "real" else (REGIMES, simulated)
    columns = {}
    for name in names:
        values, targets = score(name)
        columns[f"{name} ({targets})"] = values
        print(name, np.round(values, 2), file=sys.stderr)
    table = np.array(list(columns.values())).T
    rows = [
        [name, *(f"{value:+z.2f}" for value in (*row, row.mean(), row.min()))]
        for name, row in zip(CANDIDATES, table, strict=True)
    ]
    print_table(rows, ["Set-up", *columns, "Mean", "Worst"])


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1])
