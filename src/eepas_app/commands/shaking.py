"""Give the chance that a town shakes with an intensity or more, or map that chance."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from eepas_app.commands import frozen_model
from eepas_app.commands.probability import several
from eepas_catalog.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from eepas_core.fitted.fitted_study import FittedStudy


def add_arguments(parser: argparse.ArgumentParser) -> None:
    frozen_model.add_arguments(parser, horizon=False)
    add = parser.add_argument_group("where").add_argument
    add("--lon", type=float, help="degrees east")
    add("--lat", type=float, help="degrees north")
    add("--places", type=_absolute, metavar="FILE", help="towns, in place of one point")
    add("--name-column", metavar="NAME", help="the column or attribute that names those towns")

    add = parser.add_argument_group(
        "a map", "Of the study's region, or around a point"
    ).add_argument
    add("--map", type=_absolute, metavar="NAME", help="write NAME.tif and NAME.png")
    add("--radius-km", type=float, help="how far it reaches from the point (default: 150)")
    add("--cell-degrees", type=float, help="its pixels' side (default: to suit its size)")

    when = parser.add_argument_group("how long", "Give several horizons with commas: --days 1,7,30")
    add = when.add_mutually_exclusive_group().add_argument
    add("--months", **several(int), help="the horizon (default: the study's window)")
    add("--days", **several(float), help="the horizon in days; 0.25 is six hours")

    add = parser.add_argument_group("how hard").add_argument
    add(
        "--intensity",
        type=lambda text: text.split(","),
        action="extend",
        metavar="N",
        help="Modified Mercalli, as 7 or V,VI,VII (default: VI)",
    )
    add("--equation", type=_absolute, metavar="FILE", help="your own, as a table or in Python")
    add("--min-magnitude", type=float, default=5.0, help="the smallest that counts (default: 5)")

    add = parser.add_argument_group("what is shown").add_argument
    add("--model", help="ensemble, etas or smoothing (default: the best)")
    add("--csv", action="store_true", help="print the table as CSV")


def _absolute(name: str) -> Path:
    """The command works in the study's folder."""
    return Path(name).absolute()


def run(arguments: argparse.Namespace) -> int:
    missing = [arguments.lon, arguments.lat].count(None)
    is_nowhere = missing == 2 and not (arguments.places or arguments.map)
    if is_nowhere or missing == 1 or (arguments.places and not missing):
        raise InputError("Say where: give both --lon and --lat, or --places FILE, or --map NAME.")
    if arguments.radius_km is not None and (missing or not arguments.map):
        raise InputError(
            "--radius-km is the size of a map around a point. It needs --map, --lon and --lat."
        )
    if arguments.cell_degrees is not None and not arguments.map:
        raise InputError("--cell-degrees is the size of a map's pixels. It needs --map.")
    if arguments.csv and arguments.json:
        raise InputError("--csv and --json are both given. Choose one.")
    _answer(frozen_model.load(arguments), arguments)
    return 0


def _answer(fitted: "FittedStudy", arguments: argparse.Namespace) -> None:
    from eepas_app import printing  # here, so that `eepas --help` is instant
    from eepas_app.commands.answers import say, say_as_json
    from eepas_app.exports.shaking_map import map_grid, write_shaking_map
    from eepas_core.answers import wording
    from eepas_core.region.places import Area, Town, read_places
    from eepas_core.shaking.question import Question
    from eepas_core.shaking.table import shaking_notices, shaking_table

    asked = arguments.intensity or "VI", arguments.start, arguments.months, arguments.days
    question = Question.checked(
        fitted, *asked, arguments.model, arguments.equation, arguments.min_magnitude
    )
    point = None if arguments.lon is None else Town("point", arguments.lon, arguments.lat)
    places: list[Town | Area] = [point] if point else []
    if arguments.places:
        places = read_places(arguments.places, arguments.name_column, as_points=True)
    equation = arguments.equation.name if arguments.equation else "Allen, Wald & Worden (2012)"
    grid = arguments.map and map_grid(fitted, point, arguments.radius_km, arguments.cell_degrees)
    files: list[Path] = []
    table, notices = None, []
    with wording.raised_warnings() as raised:
        if places:
            table = shaking_table(fitted, places, question)
            windows = list(dict.fromkeys(zip(table["start"], table["end"], strict=True)))
            notices = list(shaking_notices(table, places))
        if grid:
            windows, files = write_shaking_map(fitted, question, grid, arguments.map, equation)
    raised += notices
    lines = [
        f"From earthquakes of M {question.min_magnitude:g} and up, by "
        f"{wording.labels([question.model])} and the intensity equation of {equation}.",
        *(f"Written: {file}" for file in files),
    ]
    if arguments.json:
        rows = [] if table is None else printing.records(table)
        record = {"table": rows, "equation": equation, "files": list(map(str, files))}
        say_as_json(fitted, record, raised, windows)
    elif arguments.csv and table is not None:
        print(printing.as_csv(table), end="", flush=True)
        say(fitted, lines, raised, windows, sys.stderr, [question.model])
    else:
        shown = [] if table is None else _table_lines(table)
        say(fitted, shown + lines, raised, windows, models=[question.model])


def _table_lines(table: "pd.DataFrame") -> list[str]:
    """A column for each intensity."""
    from tabulate import tabulate

    from eepas_core.answers import wording
    from eepas_core.shaking.equations import roman

    intensities = table["intensity"].unique()
    rows = table[:: len(intensities)]
    columns = {"Place": list(rows["place"]), "Up to": list(rows["end"])}
    for intensity in intensities:
        chances = table.loc[table["intensity"] == intensity, "probability"]
        texts = chances.map(wording.percent, na_action="ignore").astype(object).fillna("")
        columns[f"{roman(intensity)} or more"] = list(texts)
    if (rows["note"] != "").any():
        columns["Note"] = list(rows["note"])
    return [
        f"The chance of shaking at least once, from {table['start'][0]}:",
        tabulate(columns, headers="keys", disable_numparse=True),
    ]
