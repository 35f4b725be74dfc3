"""Try other values of the world model's constants, on the mainshocks of 1992–1999.

python benchmarks/world_constants.py [VARIANT ...] [--fits FOLDER]

The questions follow the rules of `world_aftershocks.py`, and end before its own begin. Each goes to
a model that was fitted to earlier years. A variant changes one constant of those fits. The table
gives the rise in the score, with its standard error by mainshock.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from aftershock_questions import AFTER, ranked_probability_score
from common import print_table
from world_aftershocks import as_listed, world_events

from eepas_core.answers.magnitudes import Magnitudes
from eepas_core.answers.places import circle_anywhere
from eepas_core.answers.probability import query_for
from eepas_core.models.completeness import rupture_length_km
from eepas_core.periods import written
from eepas_core.world.etas import FORESHOCK_DAYS, WorldEtas
from eepas_core.world.fit import CONSTANTS, fit_world
from eepas_core.world.listing import Listing
from eepas_core.world.model import M_TARGET, WorldModel, places_of
from eepas_core.world.sphere import km_between
from eepas_core.world.storage import read_world, write_world
from eepas_core.world.study import WorldWithCatalog

FIRST_YEAR, END_YEAR, REFIT_YEARS = 1992, 2000, 4
SHIPPED = "as shipped"
Variant = Callable[[WorldEtas], WorldEtas]


def with_law(**values: float) -> Variant:
    def variant(etas: WorldEtas) -> WorldEtas:
        law = replace(etas.parameters.large_shocks, **values)
        return replace(etas, parameters=replace(etas.parameters, large_shocks=law))

    return variant


def more_productive(etas: WorldEtas) -> WorldEtas:
    return with_law(K=1.2 * etas.parameters.large_shocks.K)(etas)


def without_place(etas: WorldEtas) -> WorldEtas:
    old = etas.smoothing.map
    new = replace(old, world=replace(old.world, aftershocks=old.world.aftershocks[:0]))
    return replace(etas, smoothing=replace(etas.smoothing, map=new))


VARIANTS: dict[str, Variant] = {
    "K_times_1.2": more_productive,
    "no_place": without_place,
    "no_density": with_law(density_exponent=0),
    "no_foreshocks": with_law(foreshock_exponent=0),
    "shape_0.8": with_law(gamma_shape=0.8),
    "shape_2.2": with_law(gamma_shape=2.2),
    "no_forgetting": with_law(forgetting=0),
}
ERRORS = (0.1, 0.3, 0.5)  # `RateErrors.aftershocks`, tried with every variant


def questions_of(events: pd.DataFrame) -> pd.DataFrame:
    shallow = events[(events["depth"] <= 70) & (events["magnitude"] >= M_TARGET)]
    years, places, rows = shallow["time"].dt.year, places_of(shallow), []
    is_asked = years.between(FIRST_YEAR, END_YEAR - 1) & (shallow["magnitude"] >= 6.45)
    for row in np.flatnonzero(is_asked):
        shock = shallow.iloc[row]
        radius_km = round(20 + rupture_length_km(shock["magnitude"]))
        near = shallow[km_between(places, places[row]) < radius_km]
        lag, m = (near["time"] - shock["time"]) / pd.Timedelta(days=1), near["magnitude"]
        if np.any((lag > -60) & (lag < 0) & (m >= shock["magnitude"])):
            continue
        foreshocks = min(lag.between(-FORESHOCK_DAYS, 0, inclusive="neither").sum(), 5)
        lowest = round(max(shock["magnitude"] - 2.55, M_TARGET), 2)
        for after, (wait, days) in AFTER.items():
            start = (shock["time"] + pd.Timedelta(days=wait)).ceil("min")
            end = start + pd.Timedelta(days=days)
            if end.year < END_YEAR and not np.any(lag.between(0, wait) & (m > shock["magnitude"])):
                observed = np.sum(near["time"].between(start, end) & (m >= lowest))
                window = {"start": written(start), "end": written(end), "observed": observed}
                asked = {"after": after, "radius_km": radius_km, "magnitude": lowest}
                asked["foreshocks"] = foreshocks
                rows.append(dict(shock) | asked | window)
    return pd.DataFrame(rows)


def answers(
    model: WorldModel, listing: Listing, question: pd.Series, variants: list[str]
) -> Iterator[dict[str, object]]:
    circle = question[["longitude", "latitude", "radius_km"]]
    fitted = WorldWithCatalog(model, listing).around(*circle, question["start"])
    place, window = circle_anywhere(fitted.data.regions, *circle), tuple(question[["start", "end"]])
    query = query_for(fitted, [place], [window], Magnitudes(question["magnitude"]))
    for name in [SHIPPED, *variants]:
        etas = VARIANTS.get(name, replace)(fitted.forecasters.by_name["etas"])
        terms = etas.count_terms(query, etas.components(query), etas.triggered)
        for error in ERRORS:
            ((count,),) = terms.distributions(replace(model.laws.rate_errors, aftershocks=error))
            (low, high), observed = count.central(0.95), question["observed"]
            yield dict(question[["time", "after", "observed"]]) | {
                "variant": name,
                "error": error,
                "expected": count.mean,
                "is_inside": low <= observed <= high,
                "score": ranked_probability_score(np.cumsum(count.probabilities()), observed),
            }


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("variants", nargs="*", default=list(VARIANTS), help=", ".join(VARIANTS))
    parser.add_argument("--fits", type=Path, default=scratch, metavar="FOLDER")
    options = parser.parse_args()
    options.fits.mkdir(parents=True, exist_ok=True)
    events = world_events()
    questions, models = questions_of(events), {}
    for year in range(FIRST_YEAR, END_YEAR, REFIT_YEARS):
        if not (file := options.fits / f"world_{year}.npz").exists():
            write_world(fit_world(events, f"{year}-01-01", "the USGS's ComCat"), file)
        models |= dict.fromkeys(range(year, year + REFIT_YEARS), read_world(file)[0])
    found = []
    for _, question in questions.iterrows():
        listing = Listing(as_listed("global", events, question).events)
        found += answers(models[question["time"].year], listing, question, options.variants)
    table, rows = pd.DataFrame(found).groupby(["variant", "error"], sort=False), []
    shipped = table.get_group((SHIPPED, CONSTANTS.rate_errors.aftershocks))
    usual = shipped.groupby("time")["score"].sum()
    for key, own in table:
        rise = 100 * (own.groupby("time")["score"].sum() - usual) / usual.mean()
        shares = own["expected"].sum() / own["observed"].sum(), own["is_inside"].mean()
        scores = f"{own['score'].mean():.4f}", f"{rise.mean():+.1f} ± {rise.sem():.1f}"
        rows.append([*key, *(f"{share:.1%}" for share in shares), *scores])
    print(f"{len(questions)} questions about {len(usual)} mainshocks.")
    exponent = models[END_YEAR - 1].laws.large_shocks.foreshock_exponent
    factors = (1 + questions.drop_duplicates("time")["foreshocks"]) ** exponent
    print(f"Their mean factor for foreshocks is {factors.mean():.2f}.\n")
    headers = ["Variant", "Error", "Expected, of what came", "In range", "Score", "Rise, %"]
    print_table(rows, headers)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        main(Path(folder))
