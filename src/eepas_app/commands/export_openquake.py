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
    add("--model", action="append", metavar="NAME", help="a model to export (default: the best)")
    add(
        "--depth-km",
        action="append",
        metavar="KM",
        help="of the hypocentres (default: as deep as the past earthquakes near each pixel)",
    )
    add(
        "--mechanism",
        action="append",
        metavar="STRIKE/DIP/RAKE",
        help="default: vertical strike-slip, 0/90/0 and 90/90/0",
    )
    add(
        "--branches",
        default="rate,b,corner",
        metavar="KINDS",
        help="what the logic tree varies: any of %(default)s, or none (default: all three)",
    )
    add(
        "--slab-from-km",
        type=float,
        default=50,
        metavar="KM",
        help="deeper earthquakes are in a slab (default: %(default)s)",
    )
    add("--tectonic-region", help="default: Active Shallow Crust, and Subduction IntraSlab")
    add("--scaling-relation", help="OpenQuake's name (default: WC1994, and StrasserIntraslab)")
    add("--aspect-ratio", type=float, default=1.5, help="of ruptures (default: %(default)s)")


def run(arguments: argparse.Namespace) -> int:
    from eepas_app.commands.answers import say, say_as_json
    from eepas_app.exports.openquake import Exported, check_size, write_openquake
    from eepas_app.exports.ruptures import Ruptures
    from eepas_app.issuing.archive import window_name
    from eepas_core.answers import wording  # here, so that `eepas --help` is instant
    from eepas_core.forecast.branches import KINDS, Uncertainty
    from eepas_core.forecast.catalogs import depths_by_place
    from eepas_core.forecast.exports.metadata import DepthRange
    from eepas_core.models.base.from_study import thresholds_of

    kinds = arguments.branches.lower().replace(",", " ").split()
    if not kinds or not (set(kinds) <= set(KINDS) or kinds == ["none"]):
        raise InputError(
            f"--branches is {arguments.branches!r}. Give any of {','.join(KINDS)}, or none."
        )
    depths = [
        (_numbers(text, 1, "--depth-km 12")[0], weight)
        for text, weight in _weighted(arguments.depth_km).items()
    ]
    mechanisms = [
        (_numbers(text, 3, "--mechanism 150/50/-90"), weight)
        for text, weight in _weighted(arguments.mechanism).items()
    ]
    fitted = frozen_model.load(arguments)
    if fitted.world or fitted.scenario:
        raise InputError("A source model needs a study and its real catalog. Name a study alone.")
    study, weights = fitted.study, _weighted(arguments.model or fitted.models[:1])
    if unknown := [name for name in weights if name not in fitted.models]:
        raise InputError(
            f"--model is {unknown[0]!r}, but the models are {', '.join(fitted.models)}."
        )
    ruptures = Ruptures(
        limits=DepthRange.of(study.catalog.min_depth_km, study.catalog.max_depth_km),
        depths=depths,
        mechanisms=mechanisms,
        tectonic_region=arguments.tectonic_region,
        scaling_relation=arguments.scaling_relation,
        aspect_ratio=arguments.aspect_ratio,
        slab_from_km=arguments.slab_from_km,
    )
    with wording.raised_warnings() as raised:
        window = fitted.window(arguments.start, arguments.months, arguments.days, list(weights))
        forecasters, limits = fitted.forecasters, thresholds_of(study, fitted.b_value)
        unsure = {
            name: Uncertainty.of(forecasters, name, limits, window, kinds) for name in weights
        }
        check_size(forecasters.grid, list(unsure.values()))
        forecasts = fitted.forecasts(window, list(weights))
    models = [Exported(forecasts[name], weights[name], unsure[name]) for name in weights]
    folder = arguments.output or Path("results", study.study, "openquake", window_name(window))
    by_place = depths_by_place(forecasters, before=fitted.data.days(window[0]))
    assumed = write_openquake(models, folder, ruptures, by_place)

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
