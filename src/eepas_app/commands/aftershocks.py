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
        type=_absolute,
        metavar="FILE",
        help="the towns to name, the most important first (default: those of GeoNames)",
    )
    add(
        "--agency",
        type=_absolute,
        metavar="FILE",
        help="your name, link, advice, time zone and translation of the page, in YAML",
    )
    add(
        "--equation",
        type=_absolute,
        metavar="FILE",
        help="your own intensity equation, as for `eepas shaking`",
    )
    add("--model", help="ensemble or etas (default: the ensemble)")


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that `eepas --help` is instant.
    from eepas_app.advisory.agency import read_agency
    from eepas_app.advisory.anywhere import around_sequence
    from eepas_app.advisory.issue import issue_advisory
    from eepas_app.commands.answers import say, say_as_json
    from eepas_core.shaking.equations import equation_from

    agency, equation = read_agency(arguments.agency), equation_from(arguments.equation)
    fitted = frozen_model.load(arguments)
    if fitted.world:
        fitted, arguments.start, arguments.mainshock = around_sequence(
            fitted, arguments.start, arguments.mainshock, arguments.radius_km
        )
    issued = issue_advisory(
        fitted,
        start=arguments.start,
        mainshock_time=arguments.mainshock,
        radius_km=arguments.radius_km,
        places=arguments.places,
        model=arguments.model,
        agency=agency,
        equation=equation,
    )
    folder, week = as_typed(issued.folder), issued.advisory.windows["week"]
    if arguments.json:
        record = {"folder": str(folder), "advisory": issued.record}
        say_as_json(issued.fitted, record, issued.warnings, [week], status="issued")
    else:
        say(issued.fitted, issued.lines, issued.warnings, [week], models=[issued.advisory.model])
        print(f"Written to {folder}: advisory.html and advisory.json")
    return 0


def _absolute(name: str) -> Path:
    """The command may change its working folder before it opens the file."""
    return Path(name).absolute()
