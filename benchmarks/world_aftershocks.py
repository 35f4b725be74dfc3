"""Answer the 1,266 questions about the world's mainshocks of 2000–2013, and print the tables.

python benchmarks/world_aftershocks.py [--catalogs NAME ...] [--fits FOLDER] [--every N]

Each question goes through the public API, to a world model that was fitted to earlier years alone:
one fit for every fifth year. Its catalog starts three days before the mainshock, and ends where
the window starts. With `--fits`, the fits are kept in that folder and used again.
This reports; it must not be used to choose a constant. `world_constants.py` does that.
"""

import argparse
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from aftershock_questions import ranked_probability_score
from aftershocks import ARGUMENTS, HEADERS, ISSUED, summary
from common import DATA, print_table

import eepas_core
from eepas_catalog.parse.events import Catalog
from eepas_core.world.fit import fit_world
from eepas_core.world.listing import Listing
from eepas_core.world.model import places_of
from eepas_core.world.sphere import km_between, vectors
from eepas_core.world.storage import write_world

QUESTIONS = DATA.parent / "reference/world_aftershocks.csv"
CATALOG = DATA / "world_1973_2013.csv.gz"
REFIT_YEARS = 5
CATALOGS = {
    "global": "The world's, from M 4.5",
    "local": "Within 500 km",
    "large": "The world's, from M 5.5",
    "mainshock": "The mainshock alone",
}


def world_events() -> pd.DataFrame:
    if not CATALOG.exists():
        raise SystemExit(f"{CATALOG} is missing. See benchmarks/README.md.")
    return Listing.read(CATALOG).listed


def as_listed(kind: str, events: pd.DataFrame, question: pd.Series) -> Catalog:
    time, start = pd.Timestamp(question["time"]), pd.Timestamp(question["start"])
    events = events.iloc[slice(*events["time"].searchsorted([time - pd.Timedelta(days=3), start]))]
    km = km_between(places_of(events), vectors(question["longitude"], question["latitude"]))
    is_kept = {
        "global": km >= 0,
        "local": km < 500,
        "large": events["magnitude"] >= 5.45,
        "mainshock": (km < 1) & ((events["time"] - time).abs() < pd.Timedelta(seconds=1)),
    }
    return Catalog(events[is_kept[kind]], {"files": [{"name": kind}], "warnings": []})


def answered(questions: pd.DataFrame, events: pd.DataFrame, kind: str, fits: Path) -> pd.DataFrame:
    """The questions again, with the world model's answers in place of the reference's."""
    answers = {}
    for row, question in questions.iterrows():
        year = int(question["time"][:4]) // REFIT_YEARS * REFIT_YEARS
        if not (file := fits / f"world_{year}.npz").exists():
            write_world(fit_world(events, f"{year}-01-01", "the USGS's ComCat"), file)
        model = eepas_core.load_model(file, as_listed(kind, events, question))
        answer = model.probability(**question[ARGUMENTS])
        cumulative = np.cumsum(answer["count_probabilities"]["etas"])
        answers[row] = dict(zip(("low", "high"), answer["count_range"]["etas"], strict=True)) | {
            "expected": answer["expected"]["etas"],
            "score": ranked_probability_score(cumulative, question["observed"]),
        }
    return questions.assign(**pd.DataFrame.from_dict(answers, "index"))


def show(answers: pd.DataFrame, reference: pd.DataFrame) -> None:
    parts = {"All": answers}
    parts |= {label: answers[answers["after"] == after] for after, label in ISSUED.items()}
    is_early = answers["time"] < "2007"
    parts |= {"2000–2006": answers[is_early], "2007–2013": answers[~is_early]}
    rows = [[label, *summary(own, reference)] for label, own in parts.items()]
    print_table([*rows, ["Reference", *summary(reference, reference)]], ["Questions", *HEADERS])
    by_shock = pd.DataFrame({"own": answers["score"], "other": reference["score"]})
    own, other = by_shock.groupby(answers["time"]).sum().to_numpy().T
    error = np.std(own - other * own.sum() / other.sum()) * len(own) ** 0.5 / other.sum()
    print(f"The ratio's standard error, by mainshock: {error:.3f}\n", flush=True)


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--catalogs", nargs="+", choices=CATALOGS, default=["global"])
    parser.add_argument("--fits", type=Path, default=scratch, metavar="FOLDER")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="ask every Nth question")
    options = parser.parse_args()
    events, reference = world_events(), pd.read_csv(QUESTIONS)[:: options.every]
    options.fits.mkdir(parents=True, exist_ok=True)
    for kind in options.catalogs:
        print(f"{CATALOGS[kind]}:\n", flush=True)
        show(answered(reference, events, kind, options.fits), reference)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        main(Path(folder))
