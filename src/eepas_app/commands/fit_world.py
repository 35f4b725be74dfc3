"""Fit a world model to a global catalog. Its file then stands wherever `world` does."""

import argparse
from pathlib import Path

from eepas_catalog.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("catalog", nargs="+", help="the whole Earth's earthquakes, complete from M 5 up")
    add("--until", metavar="DATE", help="the first day that it may not see (default: none is)")
    add("--credit", help="whose catalog it is, for the model to quote (default: the file's name)")
    add("--output", type=Path, default="world.npz", metavar="FILE", help="default: %(default)s")


def run(arguments: argparse.Namespace) -> int:
    # Imported here, so that `eepas --help` is instant.
    from threadpoolctl import threadpool_limits

    from eepas_core.forecast.windows import moment
    from eepas_core.periods import add_days
    from eepas_core.world.fit import fit_world
    from eepas_core.world.listing import Listing
    from eepas_core.world.storage import write_world

    if arguments.output.suffix != ".npz":
        raise InputError(f"--output is {arguments.output}. Give a name that ends in .npz.")
    listing = Listing.read(arguments.catalog)
    until = add_days(f"{listing.listed['time'].max():%Y-%m-%d}", 1)
    if given := arguments.until:
        day = f"{given}-01-01" if len(given) == len("2014") else given
        until = min(until, moment(day, "--until").date().isoformat())
    credit = arguments.credit or ", ".join(Path(name).name for name in arguments.catalog)
    with threadpool_limits(1):
        model = fit_world(listing.listed, until, "SIMULATED " * listing.simulated + credit)
    write_world(model, arguments.output)
    laws = model.laws
    print(
        f"Fitted to {laws.since} up to {laws.until}: {laws.per_day:.1f} earthquakes a day from "
        f"M 5 up, b = {laws.b_value:.2f}, p = {laws.large_shocks.p:.2f}.\n"
        f"Written to {arguments.output}. Name that file in place of `world`."
    )
    return 0
