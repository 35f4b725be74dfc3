"""How often the 90% intervals hold the true parameters, on simulated catalogs.

Each catalog goes through the whole fit: b, PPE, aftershocks, weights and EEPAS.
Usage: python benchmarks/intervals.py [catalogs]
"""

import sys
from typing import Any

import numpy as np
from common import prepare, print_table, shipped, study_of
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from eepas_core.fitting.chain import fit_all
from eepas_core.fitting.profiles import profile
from eepas_core.forecast.rates import Forecaster
from eepas_core.forecast.rolling import count_band
from eepas_core.kernels.threads import limit_threads
from eepas_core.models.eepas import NAMES
from eepas_core.periods import testing_windows

EIGHT = [name for name in NAMES if name != "b_M"]
# The simulation starts with the catalog, so no precursor is missing and none is made up for.
SETTINGS = shipped("config") | {"magnitudes": {"m0": 2.95, "m_target": 4.95}}
PLAIN = {"compensation": "none", "hybrid": False}


def trial(seed: int, priors: bool) -> dict[str, Any]:
    stage = {"free": EIGHT, "optimizer": "multistart", "starts": 8, "priors": priors}
    source = {"simulate": {"seed": seed, "events_per_year": 200}}
    study = study_of(SETTINGS, {"catalog": source, "eepas": PLAIN | {"stages": [stage]}})
    truth = study["catalog"]["simulate"]["parameters"]
    with limit_threads(1), threadpool_limits(1):
        data, events = prepare(study)
        fit = fit_all(data, events, study)
        uncertainty = profile(fit.likelihood, study, fit.records["eepas"])
        frozen = fit.records["parameters"]
        fitted = Forecaster.of(data, fit.weights, frozen["parameters"], frozen["b_value"], study)
        true = Forecaster.of(
            data, fit.weights, frozen["parameters"] | truth, frozen["b_value"], study
        )
        band = count_band(fitted, testing_windows(study), uncertainty)["per_window"]
        count = count_band(true, testing_windows(study), uncertainty | {"extreme_fits": []})[
            "per_window"
        ]
    covered = {
        name: ends["low"] <= truth[name] <= ends["high"]
        for name, ends in uncertainty["intervals"].items()
    }
    covered["count"] = np.mean(
        (band["low"] <= count["expected"]) & (count["expected"] <= band["high"])
    )
    return covered | {"targets": fit.records["eepas"]["observed"]}


def main(catalogs: int) -> None:
    rows, columns = [], [*EIGHT, "count"]
    for label, priors in (("Profile likelihood", False), ("Profile posterior", True)):
        trials = Parallel(n_jobs=-1)(
            delayed(trial)(seed, priors) for seed in range(1, catalogs + 1)
        )
        rows.append([label, *(f"{np.mean([t[name] for t in trials]):.0%}" for name in columns)])
    targets = np.median([trial["targets"] for trial in trials])
    print(f"{catalogs} simulated catalogs, with a median of {targets:g} targets")
    print_table(rows, ["Intervals", *columns])


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
