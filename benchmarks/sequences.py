"""Write ETAS's defaults for large shocks, and print the evidence for them.

python benchmarks/sequences.py [--parts | --variants]

Only the ten regions' learning periods and the world catalog of 1975–1999 are used. The productivity
and the Omori law are fitted to all their large shocks together. The other constants are the round
values below. With an option, nothing is written: ETAS is fitted to the first third of each period,
and is asked about the mainshocks of the rest. `--parts` says what leaving out each part of the
model would gain, and `--variants` what a smaller or a larger constant would.
"""

import json
import sys
from dataclasses import dataclass, replace

import numpy as np
from aftershock_questions import Mainshock, mainshocks, ranked_probability_score
from common import print_table
from scipy import optimize
from ten_regions import NAMES, WORLD, Region
from threadpoolctl import threadpool_limits

from eepas_core.arrays import Floats
from eepas_core.models.base.events import Learning
from eepas_core.models.base.query import Query
from eepas_core.models.etas.fit import fit_etas
from eepas_core.models.etas.large_shocks import AftershockCounts, moved
from eepas_core.models.etas.parameters import (
    POOLED_FILE,
    LargeShocks,
    Pooled,
    RateErrors,
)
from eepas_core.models.etas.rates import Etas
from eepas_core.models.smoothing.rates import Smoothing
from eepas_core.models.spatial.cells import point_cells

# Each constant's smaller value, its chosen one, and its larger one.
OF_LARGE_SHOCKS = {
    "D": (2.0, 3.0, 4.5),
    "anisotropy": (0.0, 0.5, 1.0),
    "gamma_shape": (0.8, 1.4, 2.5),
    "forgetting": (0.0, 0.4, 0.7),
    "density_exponent": (0.0, 0.2, 0.4),
    "foreshock_exponent": (0.0, 0.35, 0.7),
    "fall_per_km": (0.0, 0.01, 0.02),
    "epicentre_weight": (1.0, 3.0, 1e9),
    "rupture_smoothing": (0.25, 0.5, 1.0),
}
OF_RATE_ERRORS = {
    "aftershocks": (0.15, 0.3, 0.5),
    "long_term": (0.1, 0.3, 0.6),
    "per_magnitude": (0.0, 0.03, 0.1),
    "cluster_km": (1.0, 5.0, 20.0),
}
WITHOUT = {
    "The factor z": {"gamma_shape": 1e6},
    "The fading of early aftershocks": {"forgetting": 0.0},
    "The rupture": {"epicentre_weight": 1e9},
    "Depth": {"fall_per_km": 0.0},
    "Foreshocks": {"foreshock_exponent": 0.0},
    "Density": {"density_exponent": 0.0},
    "Depth, foreshocks and density": {
        "fall_per_km": 0.0,
        "foreshock_exponent": 0.0,
        "density_exponent": 0.0,
    },
}
DEVIATIONS = [0.2, 0.1, 0.4, 0.03]  # between regions: of ln k, α, ln c and p
FIRST_GUESS = {"K": 0.05, "alpha": 2.2, "c": 0.01, "p": 1.1}
LARGE_ABOVE_M0 = 1.5
ROUNDS = 3


@dataclass(frozen=True)
class LearningPeriod:
    learning: Learning
    smoothing: Smoothing
    mainshocks: list[Mainshock]

    @classmethod
    def of(cls, name: str) -> "LearningPeriod":
        region = Region(name, learning_only=True)
        smoothing = region.forecasters("smoothing").by_name["smoothing"]
        return cls(region.learning, smoothing, mainshocks(region.data, region.learning))

    def fitted(self, pooled: Pooled) -> Etas:
        fit = fit_etas(self.learning, self.smoothing.map, pooled=pooled)
        return Etas(fit.parameters, self.smoothing)

    def first_third(self) -> "LearningPeriod":
        """With the questions that follow it."""
        end = self.learning.start + (self.learning.end - self.learning.start) / 3
        later = [each for each in self.mainshocks if each.query.windows[0, 0] >= end]
        return LearningPeriod(replace(self.learning, end=end), self.smoothing, later)


def pooled_again(periods: list[LearningPeriod], pooled: Pooled) -> Pooled:
    """One round: each region's fit finds the aftershocks, and one law is fitted to them all."""
    counts = [
        AftershockCounts.of(period.fitted(pooled).parents.sequences, period.learning)
        for period in periods
    ]

    def loss(steps: Floats) -> float:
        return -sum(each.log_likelihood(moved(pooled.large_shocks, steps)) for each in counts)

    steps = optimize.minimize(loss, np.zeros(4), method="L-BFGS-B", bounds=[(-1, 1)] * 4).x
    return pooled.model_copy(update={"large_shocks": moved(pooled.large_shocks, steps)})


def scores(etas: Etas, questions: list[Mainshock]) -> list[tuple[float, float]]:
    """Of each question: the count's score, and the mean log density of its aftershocks' places."""
    rows = []
    for mainshock in questions:
        query = replace(mainshock.query)
        for number, (count,) in enumerate(etas.counts(query)):
            came, of_places = mainshock.aftershocks[number], np.nan
            if len(came):
                window = query.windows[:, [number]].copy()
                density = etas.rates(Query(window, point_cells(came.x, came.y), query.edges))
                of_places = np.log(density / count.mean).mean()
            rows.append((ranked_probability_score(count.cumulative(0.9999), len(came)), of_places))
    return rows


def show_variants(periods: list[LearningPeriod], pooled: Pooled, of_parts: bool) -> None:
    def scored(models: list[Etas]) -> Floats:
        pairs = zip(models, periods, strict=True)
        return np.vstack([scores(etas, period.mainshocks) for etas, period in pairs]).T

    def gains(models: list[Etas]) -> list[str]:
        count, places = scored(models)
        in_percent, in_nats = 100 * (base[0] - count) / base[0].mean(), places - base[1]
        return [with_error(in_percent, 1), with_error(in_nats[~np.isnan(in_nats)], 3)]

    def with_constants(part: str, values: dict[str, float]) -> list[str]:
        def changed(etas: Etas) -> Etas:
            own = replace(getattr(etas.parameters, part), **values)
            return replace(etas, parameters=replace(etas.parameters, **{part: own}))

        return gains(list(map(changed, fitted)))

    def with_constant(part: str, name: str, value: float) -> list[str]:
        return [f"{value:g}", *with_constants(part, {name: value})]

    def with_deviations(factor: float) -> list[str]:
        other = pooled.model_copy(update={"deviations": [factor * each for each in DEVIATIONS]})
        return [f"× {factor:g}", *gains([period.fitted(other) for period in periods])]

    fitted = [period.fitted(pooled) for period in periods]
    base = scored(fitted)
    print(f"{base.shape[1]:,} questions, with a mean score of {base[0].mean():.3f}.\n")
    gained = ["Counts, %", "Places, nats"]
    if of_parts:
        rows = [[name, *with_constants("large_shocks", off)] for name, off in WITHOUT.items()]
        print_table(rows, ["Left out", *gained])
        return
    rows = [
        [f"`{name}`", value, *with_constant(part, name, less), *with_constant(part, name, more)]
        for part, table in (("large_shocks", OF_LARGE_SHOCKS), ("rate_errors", OF_RATE_ERRORS))
        for name, (less, value, more) in table.items()
    ]
    rows.append(["`deviations`", "", *with_deviations(0.5), *with_deviations(2)])
    print_table(rows, ["Constant", "Value", "Smaller", *gained, "Larger", *gained])


def with_error(values: Floats, decimals: int) -> str:
    error = values.std() / np.sqrt(len(values))
    return f"{values.mean():+z.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")


def chosen(table: dict[str, tuple[float, float, float]]) -> dict[str, float]:
    return {name: values[1] for name, values in table.items()}


def main() -> None:
    periods = [LearningPeriod.of(name) for name in (*NAMES, *WORLD)]
    if {"--parts", "--variants"} & set(sys.argv):
        thirds = [period.first_third() for period in periods]
        show_variants(thirds, Pooled.shipped(), of_parts="--parts" in sys.argv)
        return
    pooled = Pooled(
        large_shocks=LargeShocks(
            **FIRST_GUESS, **chosen(OF_LARGE_SHOCKS), d_0=0, from_magnitude=LARGE_ABOVE_M0
        ),
        deviations=DEVIATIONS,
        rate_errors=RateErrors(**chosen(OF_RATE_ERRORS)),
    )
    for _ in range(ROUNDS):
        pooled = pooled_again(periods, pooled)
    rounded = json.loads(pooled.model_dump_json(), parse_float=lambda text: round(float(text), 4))
    POOLED_FILE.write_text(json.dumps(rounded, indent=1) + "\n")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
