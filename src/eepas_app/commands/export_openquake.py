"""Export a forecast for hazard analysis, as an OpenQuake source model with its logic tree."""

import argparse
from pathlib import Path

from eepas_app.commands import frozen_model
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    frozen_model.add_arguments(parser)
    parser.add_argument(
        "--output",
        type=lambda name: Path(name).absolute(),
        metavar="FOLDER",
        help="default: results/<study>/openquake/<start>_<end>",
    )
    add = parser.add_argument_group(
        "what the export holds",
        "Repeat any of the first three flags to give alternatives, each with its weight after a "
        "colon: --depth-km 5:0.3 --depth-km 12:0.7",
    ).add_argument
    add("--model", action="append", metavar="NAME", help="a logic-tree branch (default: the best)")
    add("--depth-km", action="append", metavar="KM", help="of the hypocentres (default: 10)")
    add(
        "--mechanism",
        action="append",
        metavar="STRIKE/DIP/RAKE",
        help="default: vertical strike-slip, 0/90/0 and 90/90/0",
    )
    add("--tectonic-region", default="Active Shallow Crust", help="default: %(default)s")
    add("--scaling-relation", default="WC1994", help="OpenQuake's name (default: %(default)s)")
    add("--aspect-ratio", type=float, default=1.5, help="of ruptures (default: %(default)s)")


def run(arguments: argparse.Namespace) -> int:
    from eepas_app.commands.answers import say, say_as_json
    from eepas_app.exports.openquake import Ruptures, assumptions, write_openquake
    from eepas_app.issuing.archive import window_name
    from eepas_core.answers import wording  # here, so that `eepas --help` is instant
    from eepas_core.forecast.exports.metadata import DepthRange

    depths = [
        (_numbers(text, 1, "--depth-km 12")[0], weight)
        for text, weight in _weighted(arguments.depth_km).items()
    ]
    mechanisms = [
        (_numbers(text, 3, "--mechanism 150/50/-90"), weight)
        for text, weight in _weighted(arguments.mechanism).items()
    ]
    fitted = frozen_model.load(arguments)
    study, weights = fitted.study, _weighted(arguments.model or fitted.models[:1])
    if unknown := [name for name in weights if name not in fitted.models]:
        raise InputError(
            f"--model is {unknown[0]!r}, but the models are {', '.join(fitted.models)}."
        )
    ruptures = Ruptures(
        layer=DepthRange.of(study.catalog.min_depth_km, study.catalog.max_depth_km),
        depths=depths,
        mechanisms=mechanisms,
        tectonic_region=arguments.tectonic_region,
        scaling_relation=arguments.scaling_relation,
        aspect_ratio=arguments.aspect_ratio,
    )
    with wording.raised_warnings() as raised:
        window = fitted.window(arguments.start, arguments.months, arguments.days, list(weights))
        forecasts = fitted.forecasts(window, list(weights))
    folder = arguments.output or Path("results", study.study, "openquake", window_name(window))
    write_openquake([(forecasts[name], weights[name]) for name in weights], folder, ruptures)

    assumed = assumptions(next(iter(forecasts.values())), ruptures)
    if arguments.json:
        record = {"folder": str(as_typed(folder)), "assumptions": assumed}
        say_as_json(fitted, record, raised, [window])
    else:
        title = f"An OpenQuake source model of {wording.labels(list(weights))}:"
        say(fitted, [title, *(f"  {line}" for line in assumed)], raised, [window])
        print(f"Written to {as_typed(folder)}")
    return 0


def _weighted(given: list[str] | None) -> dict[str, float]:
    """Each VALUE or VALUE:WEIGHT. Without weights, the alternatives are equally likely."""
    parts = [text.partition(":") for text in given or []]
    if len({bool(colon) for _, colon, _ in parts}) > 1:
        raise InputError(f"Only some of {', '.join(given or [])} have a weight. Give each one.")
    weights: dict[str, float] = {}
    for value, colon, weight in parts:
        (share,) = _numbers(weight, 1, f"{value}:0.5") if colon else (1.0,)
        weights[value] = weights.get(value, 0) + share
    return weights


def _numbers(text: str, count: int, example: str) -> tuple[float, ...]:
    try:
        numbers = tuple(float(part) for part in text.split("/"))
    except ValueError:
        numbers = ()
    if len(numbers) != count:
        raise InputError(f"{text!r} is not understood. Write it as in `{example}`.")
    return numbers
