"""Give the chance of an earthquake near a point, or for each of many towns or provinces."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eepas_app.commands import frozen_model
from eepas_catalog.errors import InputError

if TYPE_CHECKING:
    from eepas_core.fitted.fitted_study import FittedStudy


def add_arguments(parser: argparse.ArgumentParser) -> None:
    frozen_model.add_arguments(parser, horizon=False)
    add = parser.add_argument_group("where").add_argument
    add("--lon", type=float, help="degrees east")
    add("--lat", type=float, help="degrees north")
    add("--places", type=_places, metavar="FILE", help="towns or polygons, in place of one point")
    add("--name-column", metavar="NAME", help="the column or attribute that names those places")
    add("--radius-km", type=float, help="around the point, or each town (default: 50)")

    when = parser.add_argument_group("how long", "Give several horizons with commas: --days 1,7,30")
    add = when.add_mutually_exclusive_group().add_argument
    add("--months", **several(int), help="the horizon (default: the study's window)")
    add("--days", **several(float), help="the horizon in days; 0.25 is six hours")

    add = parser.add_argument_group("how large").add_argument
    add(
        "--magnitude",
        **several(float),
        help="the smallest that counts, or several with commas (default: the study's m_target)",
    )
    add("--m-max", type=float, help="count only those under this (default: no limit)")

    add = parser.add_argument_group("what is shown").add_argument
    add("--model", help="the model that answers (default: the best)")
    add("--all-models", action="store_true", help="print every model, and not only the leading one")
    add("--why", action="store_true", help="split the rate, and list the earthquakes behind it")
    add("--csv", action="store_true", help="print a table as CSV")


def _places(name: str) -> str:
    """Absolute, since the command works in the study's folder."""
    return name if name.startswith("csep:") else str(Path(name).absolute())


def several(kind: Callable[[str], float]) -> dict[str, Any]:
    def numbers(text: str) -> list[float]:
        return [kind(part) for part in text.split(",")]

    return {"type": numbers, "action": "extend", "metavar": "N"}


def run(arguments: argparse.Namespace) -> int:
    given_coordinates = [arguments.lon, arguments.lat]
    if given_coordinates.count(None) != (2 if arguments.places else 0):
        raise InputError("Say where: give both --lon and --lat, or else --places FILE.")
    lists = (arguments.magnitude, arguments.months, arguments.days)
    is_table = arguments.places or arguments.csv or any(len(each or []) > 1 for each in lists)
    if is_table and arguments.why:
        raise InputError("--why explains one answer. Give one point, magnitude and horizon.")
    if arguments.csv and arguments.json:
        raise InputError("--csv and --json are both given. Choose one.")
    if is_table and arguments.all_models:
        raise InputError("A table is from one model. Drop --all-models, or choose with --model.")
    fitted = frozen_model.load(arguments)
    (_print_table if is_table else _print_answer)(fitted, arguments)
    return 0


def _print_answer(fitted: "FittedStudy", arguments: argparse.Namespace) -> None:
    from eepas_app import printing  # here, so that `eepas --help` is instant
    from eepas_app.commands.answers import say, say_as_json
    from eepas_core.answers import wording
    from eepas_core.answers.places import DEFAULT_RADIUS_KM
    from eepas_core.api.model import Model

    model = Model(fitted)
    question = {
        "longitude": arguments.lon,
        "latitude": arguments.lat,
        "radius_km": DEFAULT_RADIUS_KM if arguments.radius_km is None else arguments.radius_km,
        "magnitude": (arguments.magnitude or [fitted.study.magnitudes.m_target])[0],
        "start": arguments.start,
        "months": (arguments.months or [None])[0],
        "days": (arguments.days or [None])[0],
        "m_max": arguments.m_max,
    }
    with wording.raised_warnings() as raised:
        answer = model.probability(**question)
        name = arguments.model or next(iter(answer["expected"]))
        if name not in answer["expected"]:
            able = ", ".join(answer["expected"])
            raise InputError(f"There is no answer from {name!r} to this. Choose from {able}.")
        models = wording.shown(fitted) if arguments.all_models else [name]
        lines = printing.answer_lines(fitted, question, answer, models)
        if arguments.why:
            explanation = model.explain(**question, model=name)
            lines += printing.explanation_lines(name, explanation)
            answer["why"] = printing.explanation_record(name, explanation)
    windows = [(answer["start"], answer["end"])]
    if arguments.json:
        say_as_json(fitted, question | answer, raised, windows)
    else:
        say(fitted, lines, raised, windows, models=models)


def _print_table(fitted: "FittedStudy", arguments: argparse.Namespace) -> None:
    import pandas as pd

    from eepas_app import printing
    from eepas_app.commands.answers import say, say_as_json
    from eepas_core.answers import wording
    from eepas_core.api.model import Model

    point = pd.DataFrame([{"name": "point", "longitude": arguments.lon, "latitude": arguments.lat}])
    with wording.raised_warnings() as raised:
        table = Model(fitted).probability_table(
            arguments.places or point,
            magnitude=arguments.magnitude,
            radius_km=arguments.radius_km,
            start=arguments.start,
            months=arguments.months,
            days=arguments.days,
            m_max=arguments.m_max,
            model=arguments.model,
            name_column=arguments.name_column,
        )
    windows = list(dict.fromkeys(zip(table["start"], table["end"], strict=True)))
    models = list(table["model"].unique())
    if arguments.json:
        say_as_json(fitted, {"table": printing.records(table)}, raised, windows)
    elif arguments.csv:
        print(printing.as_csv(table), end="", flush=True)
        say(fitted, [], raised, windows, sys.stderr, models)
    else:
        say(fitted, printing.table_lines(table), raised, windows, models=models)
