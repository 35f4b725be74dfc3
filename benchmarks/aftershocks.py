"""Answer the aftershock benchmark's 573 questions through the public API, and print the tables.

python benchmarks/aftershocks.py [--regions NAME ...] [--catalogs NAME ...] [--fits FOLDER]

The questions are put to the final catalogs, and to catalogs as they may stand on the day. With
`--fits`, each fit is kept in that folder and used again; empty it after a change to the fitting.
The mainshocks are from testing periods, so this reports; it must not be used to choose a default.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from aftershock_questions import AFTER, LATE_DAYS, LATE_UNDER, ranked_probability_score
from common import DATA, print_table, region_settings

import eepas_core
from eepas_catalog.parse.events import Catalog
from eepas_catalog.reader import read_catalog

QUESTIONS = DATA.parent / "reference/aftershocks.csv"
ARGUMENTS = ["longitude", "latitude", "radius_km", "magnitude", "start", "days"]
LABELS = {"ensemble": "Ensemble", "etas": "ETAS"}
ISSUED = dict(zip(AFTER, ("1 hour", "1 day", "7 days"), strict=True))

CATALOGS = {
    "final": "Final",
    "cut": "Cut at the mainshock",
    "late": "Small events six hours late",
    "doubled": "Mainshock listed twice",
    "deep": "Mainshock below the depth limit",
}
HEADERS = ["Came", "Expected", "Above range", "Below range", "Score", "Of the reference's"]
_KM_PER_DEGREE = 111.2


def mainshock_row(events: pd.DataFrame, question: pd.Series) -> int:
    """A window starts on the whole minute, so the mainshock's time is known to a minute."""
    time = pd.Timestamp(question["start"]) - pd.Timedelta(days=AFTER[question["after"]][0])
    near = events[(events["time"] - time).abs() < pd.Timedelta(seconds=65)]
    offset = np.hypot(*(near[key] - question[key] for key in ("longitude", "latitude")))
    return (offset + (near["magnitude"] - question["mainshock"]).abs()).idxmin()


def as_listed(
    kind: str, events: pd.DataFrame, questions: pd.DataFrame, settings: dict
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each catalog of that kind, with the questions that are put to it."""
    rows = questions.apply(lambda question: mainshock_row(events, question), axis=1)
    mainshocks, time = events.loc[rows.unique()], events["time"]
    if kind == "final":
        yield events, questions
    elif kind == "cut":
        for row, own in questions.groupby(rows):
            yield events[time <= time[row]], own
    elif kind == "late":
        # Later events stay, so nothing but the gap itself shows that the list was late.
        is_small = events["magnitude"] < float(settings["magnitudes"]["m0"]) + LATE_UNDER
        for _, own in questions.groupby("after"):
            before = pd.to_datetime(own["start"]).to_numpy()[:, None] - time.to_numpy()
            days = before / np.timedelta64(1, "D")
            yield events[~(is_small & np.any((days > 0) & (days < LATE_DAYS), axis=0))], own
    elif kind == "doubled":
        copies = mainshocks.assign(
            time=mainshocks["time"] + pd.Timedelta(seconds=2),
            latitude=mainshocks["latitude"] + 4 / _KM_PER_DEGREE,
        )
        yield pd.concat([events, copies]).sort_values("time", kind="stable"), questions
    else:
        too_deep = float(settings["catalog"]["max_depth_km"]) + 5
        depth = events["depth"].mask(events.index.isin(mainshocks.index), too_deep)
        yield events.assign(depth=depth), questions


def answer_row(model: eepas_core.Model, question: pd.Series) -> dict[str, dict[str, float]]:
    """By model, the columns that the reference has."""
    answer, rows = model.probability(**question[ARGUMENTS]), {}
    for name in LABELS:
        cumulative = np.cumsum(answer["count_probabilities"][name])
        score = ranked_probability_score(cumulative, question["observed"])
        low, high = answer["count_range"][name]
        rows[name] = {
            "expected": answer["expected"][name],
            "low": low,
            "high": high,
            "score": score,
        }
    return rows


def answered(questions: pd.DataFrame, kind: str, fits: Path) -> dict[str, pd.DataFrame]:
    """The questions again for each model, with its answers in place of the reference's."""
    answers: dict[str, dict] = {name: {} for name in LABELS}
    for region, own in questions.groupby("region"):
        settings, saved = region_settings(region), fits / f"{region}.eepas"
        if not saved.exists():
            eepas_core.fit(settings).save(saved)
        whole = read_catalog(settings["catalog"]["path"])
        # Some catalogs thin out after their testing period, and would be refused.
        needed = whole.events["time"] < pd.Timestamp(own["start"].max()) + pd.Timedelta(days=30)
        for events, asked in as_listed(kind, whole.events[needed], own, settings):
            catalog = Catalog(events.reset_index(drop=True), whole.summary)
            model = eepas_core.load_model(saved, catalog=catalog)
            for row, question in asked.iterrows():
                for name, answer in answer_row(model, question).items():
                    answers[name][row] = answer
    return {
        LABELS[name]: questions.assign(**pd.DataFrame.from_dict(rows, "index"))
        for name, rows in answers.items()
    }


def summary(answers: pd.DataFrame, reference: pd.DataFrame) -> list[str]:
    above, below = answers["observed"] > answers["high"], answers["observed"] < answers["low"]
    return [
        f"{answers['observed'].sum():,}",
        f"{answers['expected'].sum():,.0f}",
        f"{above.mean():.1%}",
        f"{below.mean():.1%}",
        f"{answers['score'].mean():.3f}",
        f"{answers['score'].mean() / reference['score'][answers.index].mean():.3f}",
    ]


def show(forecasts: dict[str, pd.DataFrame], reference: pd.DataFrame) -> None:
    forecasts = forecasts | {"Reference": reference}
    rows = [["All", name, *summary(own, reference)] for name, own in forecasts.items()]
    rows += [
        [label, name, *summary(own[own["after"] == after], reference)]
        for after, label in ISSUED.items()
        for name, own in forecasts.items()
    ]
    print_table(rows, ["Issued after", "Forecast", *HEADERS])
    by_region = forecasts["Ensemble"].groupby("region")
    print_table([[name, *summary(own, reference)] for name, own in by_region], ["Region", *HEADERS])


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--regions", nargs="+", metavar="NAME")
    parser.add_argument("--catalogs", nargs="+", choices=CATALOGS, default=list(CATALOGS))
    parser.add_argument("--fits", type=Path, default=scratch, metavar="FOLDER")
    options = parser.parse_args()
    if not QUESTIONS.exists():
        raise SystemExit(f"{QUESTIONS} is missing. See benchmarks/README.md.")
    reference = pd.read_csv(QUESTIONS)
    if options.regions:
        reference = reference[reference["region"].isin(options.regions)]
    options.fits.mkdir(parents=True, exist_ok=True)
    rows = []
    for kind in options.catalogs:
        print(f"{CATALOGS[kind]}:\n", flush=True)
        forecasts = answered(reference, kind, options.fits)
        show(forecasts, reference)
        rows.append([CATALOGS[kind], *summary(forecasts["Ensemble"], reference)])
    print_table(rows, ["Catalog", *HEADERS])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        main(Path(folder))
