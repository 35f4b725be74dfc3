"""Try other constants for how places learn, on learning periods and simulated swarms.

python benchmarks/swarm_constants.py

The ensemble is fitted to the first third of each learning period, and forecasts the busiest places
of the rest. The table has its ranked probability score over that of "the same as last time".
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from aftershock_questions import ranked_probability_score
from common import LoadedStudy, print_table, study_of, swarm_settings
from out_of_sample import first_third, trial_ensemble
from scipy import stats
from steady_catalogs import FIRST_YEAR, steady_study
from swarm_questions import (
    HORIZONS,
    SIMULATED_YEARS,
    Questions,
    after_mainshocks,
    busiest_places,
    simulated_swarms,
)
from ten_regions import Region
from threadpoolctl import threadpool_limits

from eepas_core.models.ensemble.rates import Ensemble
from eepas_core.models.swarms.activity import NO_LEARNING, SWARM_CONSTANTS, SwarmConstants

SWARM_STUDIES = ("la_palma", "miyakejima", "oklahoma", "salton_sea")
REGIONS = ("chile", "greece", "italy", "kuril", "philippines", "socal")
# As `simulated_swarms` takes them. The last two begin in the years that are fitted.
SIMULATED = {
    "weeks": (12, 40, 300, 1.0, 6),
    "a year": (6, 400, 300, 0.7, 6),
    "years": (3, 1500, 600, 0.4, 6),
    "fitted": (1, 2200, 4000, 0.7, 3),
    "fitted and brief": (1, 200, 3000, 0.7, 5.8),
}
OTHER_VALUES = {
    "side_km": (25, 100),
    "threshold": (2, 5),
    "prior_events": (4, 36),
    "steady_from": (0.4, 1),
    "life": (3, 12),
    "variance": (0.3, 1.2),
}
Case = tuple[str, str, Ensemble, list[Questions]]


def studies() -> Iterator[tuple[str, str, LoadedStudy]]:
    for name in SWARM_STUDIES:
        yield "Swarm studies", name, LoadedStudy(study_of(swarm_settings(name)))
    years = {"start": 0, "learning_start": 1, "learning_end": SIMULATED_YEARS - 2}
    periods = {key: FIRST_YEAR + year for key, year in years.items()}
    for seed, (name, recipe) in enumerate(SIMULATED.items()):
        study = study_of(steady_study() | {"periods": periods})
        yield "Simulated swarms", name, LoadedStudy(study, simulated_swarms(seed, *recipe))
    for name in REGIONS:
        yield "Regions", name, Region(name, learning_only=True)


def cases_of(group: str, name: str, study: LoadedStudy) -> Iterator[Case]:
    start = study.data.days(first_third(study.study).periods.learning[1])
    model, learning = trial_ensemble(study), replace(study.learning, start=start)
    share = 1 if group == "Simulated swarms" else 0.1
    asked = (busiest_places(learning, days, share) for days in HORIZONS)
    yield group, name, model, [each for each in asked if each]
    if group == "Regions":
        yield "Aftershocks", name, model, after_mainshocks(study.data, learning)


def persistence_score(before: int, came: int) -> float:
    law = stats.nbinom(2, 2 / (2.5 + before))
    return ranked_probability_score(law.cdf(np.arange(law.ppf(0.9999) + 1)), came)


def answers(cases: list[Case], constants: SwarmConstants) -> pd.DataFrame:
    rows = []
    for group, name, fitted, asked in cases:
        model = Ensemble(fitted.parameters, fitted.etas, constants)
        for questions in asked:
            query = replace(questions.query)  # with no answers kept
            counts = [row[number % len(row)] for number, row in enumerate(model.counts(query))]
            for count, came, before in zip(
                counts, questions.came, questions.came_before, strict=True
            ):
                low, high = count.central(0.95)
                score = ranked_probability_score(count.cumulative(0.975), came)
                rows.append((group, name, score, before, came, low <= came <= high))
    return pd.DataFrame(rows, columns=["group", "name", "score", "before", "came", "inside"])


def show(found: dict[str, pd.DataFrame]) -> None:
    """Nothing came "last time" before a mainshock, so aftershocks are compared with no learning."""
    asked = found["No place learns"]
    persistence = list(map(persistence_score, asked["before"], asked["came"]))
    reference = asked["score"].where(asked["group"] == "Aftershocks", persistence)
    by_group = reference.groupby(asked["group"], sort=False)
    rows = []
    for label, own in found.items():
        ratios = own.groupby("group", sort=False)["score"].mean() / by_group.mean()
        rows.append([label, *map("{:.3f}".format, ratios), f"{own['inside'].mean():.0%}"])
    groups = [f"{group} ({count})" for group, count in by_group.size().items()]
    print_table(rows, ["Variant", *groups, "Inside the 95% range"])


def variants() -> dict[str, SwarmConstants]:
    return {"As it is": SWARM_CONSTANTS, "No place learns": NO_LEARNING} | {
        f"`{key}` {value}, not {getattr(SWARM_CONSTANTS, key):g}": replace(
            SWARM_CONSTANTS, **{key: value}
        )
        for key, values in OTHER_VALUES.items()
        for value in values
    }


def main() -> None:
    cases = [case for each in studies() for case in cases_of(*each)]
    show({label: answers(cases, constants) for label, constants in variants().items()})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        main()
