"""How long a study with thousands of targets takes to fit.

Usage: python benchmarks/many_targets.py [simulated | italy] [model ...]

`simulated` has about 2,000 learning targets and 20,000 precursors, and the goal for it is a minute.
`italy` is HORUS with `m_target: 3.95`. Both use the default fit, and by default every model.
"""

import sys
import time
from functools import partial
from typing import Any

from common import LoadedStudy, print_table, study_of, with_defaults
from threadpoolctl import threadpool_limits

SIMULATED = {
    "study": "many_targets",
    "catalog": {"simulate": {"events_per_year": 330, "aftershocks": "etas"}},
    "regions": {"testing": {"lon": [-28, -14], "lat": [-46, -35]}, "margin_km": 20},
    "periods": {"start": "1970", "learning_start": "1980", "learning_end": "2010"},
    "magnitudes": {"m0": 3.45, "m_target": 4.35},
    "eepas": {"hybrid": True, "compensation": "mixture"},  # the defaults for a real catalog
}


def settings(name: str) -> dict[str, Any]:
    if name == "italy":
        return with_defaults("italy") | {"magnitudes": {"m0": 2.45, "m_target": 3.95}}
    return SIMULATED


def main(name: str = "simulated", *models: str) -> None:
    study = study_of(settings(name), {"models": list(models)} if models else {})
    loaded = LoadedStudy(study)
    steps = {
        "EEPAS, with PPE and the weights": partial(loaded.fit, "eepas"),
        "EEPAS's intervals (after the fit)": loaded.eepas_uncertainty,
        "The whole fit": loaded.fit,
    }
    rows = []
    for label, step in steps.items():
        wall, cpu = time.perf_counter(), time.process_time()
        with threadpool_limits(1):
            step()
        rows.append([label, time.perf_counter() - wall, time.process_time() - cpu])

    learning = loaded.learning
    print(f"{len(learning.targets()):,} learning targets, {len(learning.events):,} precursors")
    timed = [[label, f"{wall:.1f}", f"{cpu:.1f}"] for label, wall, cpu in rows]
    print_table(timed, ["Stage", "Seconds", "CPU seconds"])


if __name__ == "__main__":
    main(*sys.argv[1:])
