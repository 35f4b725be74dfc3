"""Answer the 108 questions about four swarms through the public API, and print the table.

python benchmarks/swarms.py [--fits FOLDER]

With `--fits`, the fits are kept in that folder and used again; empty it when the fitting changes.
The questions are from testing periods, so this reports; it must not be used to choose a default.
"""

import argparse
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from aftershocks import HEADERS, LABELS, answer_row, summary
from common import DATA, print_table, swarm_settings

import eepas_core

QUESTIONS = DATA.parent / "reference/swarms.csv"


def answered(questions: pd.DataFrame, fits: Path) -> dict[str, pd.DataFrame]:
    """The questions again for each model, with its answers in place of the reference's."""
    answers: dict[str, dict] = {name: {} for name in LABELS}
    for region, own in questions.groupby("region"):
        saved = fits / f"{region}.eepas"
        if not saved.exists():
            eepas_core.fit(swarm_settings(region)).save(saved)
        model = eepas_core.load_model(saved, catalog=swarm_settings(region)["catalog"]["path"])
        for row, question in own.iterrows():
            for name, answer in answer_row(model, question).items():
                answers[name][row] = answer
    return {
        LABELS[name]: questions.assign(**pd.DataFrame.from_dict(rows, "index"))
        for name, rows in answers.items()
    }


def main(scratch: Path) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--fits", type=Path, default=scratch, metavar="FOLDER")
    fits = parser.parse_args().fits
    if not QUESTIONS.exists():
        raise SystemExit(f"{QUESTIONS} is missing. See benchmarks/README.md.")
    fits.mkdir(parents=True, exist_ok=True)
    reference = pd.read_csv(QUESTIONS)
    forecasts = answered(reference, fits) | {"Reference": reference}
    rows = [["All", name, *summary(own, reference)] for name, own in forecasts.items()]
    rows += [
        [region, name, *summary(own[own["region"] == region], reference)]
        for region in reference["region"].unique()
        for name, own in forecasts.items()
    ]
    print_table(rows, ["Sequence", "Forecast", *HEADERS])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        main(Path(folder))
