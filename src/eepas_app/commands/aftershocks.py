"""After a large earthquake or in a swarm, write an advisory: a table, and one page with a map."""

import argparse
from pathlib import Path

from eepas_app.commands import frozen_model
from eepas_catalog.files import as_typed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    frozen_model.add_arguments(parser, horizon=False, is_about_mainshock=True)
    add = parser.add_argument
    add(
        "--radius-km",
        type=float,
        help="of the zone (default: the rupture's length, or the swarm's)",
    )
    add(
        "--places",
        type=lambda name: Path(name).absolute(),
        metavar="FILE",
        help="the towns for the map, the most important first (default: the largest)",
    )
    add("--model", help="ensemble or etas (default: the ensemble)")


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that `eepas --help` is instant.
    from eepas_app.advisory.anywhere import around_sequence
    from eepas_app.advisory.issue import issue_advisory
    from eepas_app.advisory.wording import terminal_lines
    from eepas_app.commands.answers import say, say_as_json

    fitted = frozen_model.load(arguments)
    if fitted.world:
        fitted, arguments.start = around_sequence(
            fitted, arguments.start, arguments.mainshock, arguments.radius_km
        )
    issued = issue_advisory(
        fitted,
        start=arguments.start,
        mainshock_time=arguments.mainshock,
        radius_km=arguments.radius_km,
        places=arguments.places,
        model=arguments.model,
    )
    folder, week = as_typed(issued.folder), issued.advisory.windows["week"]
    if arguments.json:
        record = {"folder": str(folder), "advisory": issued.record}
        say_as_json(fitted, record, issued.warnings, [week], status="issued")
    else:
        say(fitted, terminal_lines(issued.advisory), issued.warnings, [week])
        print(f"Written to {folder}: advisory.html and advisory.json")
    return 0
