"""How often the 90% intervals hold the true parameters, on simulated catalogs.

Each catalog goes through the whole fit: b, PPE, aftershocks, weights and EEPAS.
Usage: python benchmarks/intervals.py [catalogs]
"""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
from common import LoadedStudy, print_table, study_of
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from eepas_core.kernels.threads import limit_threads
from eepas_core.models.base.query import Query
from eepas_core.models.eepas.band import count_band
from eepas_core.models.eepas.parameters import EepasParameters
from eepas_core.models.eepas.priors import Priors
from eepas_core.region.grid import magnitude_edges
from eepas_core.study.values import NAMES

EIGHT = [name for name in NAMES if name != "b_M"]
# The simulation starts with the catalog, so no precursor is missing and none is made up for.
SETTINGS = {
    "study": "intervals",
    "regions": {"testing": {"lon": [-24, -17], "lat": [-43, -38]}},
    "periods": {
        "start": "1960",
        "learning_start": "1990",
        "learning_end": "2012",
        "testing_end": "2022",
    },
    "magnitudes": {"m0": 2.95, "m_target": 4.95},
}
PLAIN = {"compensation": "none", "hybrid": False}
# Whether the fit has priors, and whether each catalog draws its own truth.
CASES = {
    "Priors; truth drawn from them": (True, True),
    "Priors; the default truth": (True, False),
    "No priors; the default truth": (False, False),
}


def drawn_truth(seed: int) -> dict[str, float]:
    """A draw from the priors that lies inside the default bounds."""
    study, generator = study_of(SETTINGS), np.random.default_rng(seed)
    bounds, free = study.eepas.bounds, np.isin(NAMES, EIGHT)
    priors = Priors.of(study.eepas.priors, study.magnitudes.m_target)
    while True:
        truth = vars(EepasParameters.from_array(priors.draw(generator, free)))
        if all(bounds[name][0] < truth[name] < bounds[name][1] for name in EIGHT):
            return truth


def trial(seed: int, priors: bool, drawn: bool) -> dict[str, Any]:
    stage = {"free": EIGHT, "optimizer": "multistart", "starts": 8, "priors": priors}
    world = {"seed": seed, "events_per_year": 200}
    source = {"simulate": world | {"parameters": drawn_truth(seed) if drawn else {}}}
    study = study_of(SETTINGS, {"catalog": source, "eepas": PLAIN | {"stages": [stage]}})
    loaded, truth = LoadedStudy(study), study.catalog.simulate
    with limit_threads(1), threadpool_limits(1):
        found, uncertainty = loaded.fit("eepas"), loaded.eepas_uncertainty()
        data, fitted = loaded.data, loaded.forecasters("eepas").by_name["eepas"]
        windows, b_error = study.testing_windows, found.b_value.error
        band = count_band(fitted, data, windows, uncertainty, b_error).per_window
        limits = replace(fitted.thresholds, b_value=truth.b_value)
        true = replace(
            fitted,
            parameters=EepasParameters(**truth.parameters),
            thresholds=limits,
            baseline=replace(fitted.baseline, thresholds=limits),
        )
        edges = magnitude_edges(limits.m_target, limits.m_max, 0.1)
        query = Query(data.spans(windows), data.outline, edges)
        count = true.rates(query).sum(axis=(1, 2))
    covered = {
        name: ends.low <= truth.parameters[name] <= ends.high
        for name, ends in uncertainty.intervals.items()
    }
    covered["count"] = np.mean((band.low <= count) & (count <= band.high))
    return covered | {"targets": found.fits["eepas"].observed}


def main(catalogs: int) -> None:
    rows, columns = [], [*EIGHT, "count"]
    for label, case in CASES.items():
        trials = Parallel(n_jobs=-1)(delayed(trial)(seed + 1, *case) for seed in range(catalogs))
        shares = [np.mean([trial[name] for trial in trials]) for name in columns]
        shares.insert(-1, np.mean(shares[:-1]))
        targets = np.median([trial["targets"] for trial in trials])
        rows.append([label, f"{targets:.0f}", *(f"{100 * share:.0f}" for share in shares)])
        print(*rows[-1], file=sys.stderr)
    print(f"Per cent of {catalogs} simulated catalogs")
    print_table(rows, ["Fit and truth", "Median targets", *EIGHT, "All eight", "Count"])


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
