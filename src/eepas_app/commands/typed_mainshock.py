"""The flags with which a mainshock is typed: a real one for `world`, or else a scenario's."""

import argparse
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from eepas_catalog import clock
from eepas_catalog.errors import InputError

if TYPE_CHECKING:
    from eepas_core.catalog.typed_shock import TypedShock
    from eepas_core.fitted.fitted_study import FittedStudy

_FLAGS = {
    "lon": "degrees east",
    "lat": "degrees north",
    "depth": "in km (default: 10)",
    "magnitude": "its moment magnitude",
}
_USUAL_DEPTH_KM = 10.0
_CURRENT = timedelta(days=30)  # for so long after a real shock, a forecast is by default from now
_MINUTE = timedelta(minutes=1)


def add_arguments(parser: argparse.ArgumentParser, is_about_mainshock: bool) -> None:
    """A command that is about the mainshock can pick it from the catalog, and has short flags."""
    add = parser.add_argument_group(
        "the mainshock",
        "Type an earthquake that the catalog lacks. It makes a scenario if you name a study, or "
        "if its time is left out or still to come.",
    ).add_argument
    alone = "; alone, a time or a day picks it from the catalog (default: the most active)"
    add("--mainshock", metavar="TIME", help="its time in UTC" + alone * is_about_mainshock)
    for name, meaning in _FLAGS.items():
        short = [f"--{name}"] * is_about_mainshock
        add(f"--mainshock-{name}", *short, type=float, metavar="N", help=meaning)
    parser.set_defaults(is_about_mainshock=is_about_mainshock)


def read(arguments: argparse.Namespace) -> "TypedShock | None":
    """Also sets `arguments.mainshock` to its time."""
    from eepas_core.catalog.typed_shock import TypedShock
    from eepas_core.forecast.windows import moment

    given = {name: getattr(arguments, f"mainshock_{name}") for name in _FLAGS}
    is_named = arguments.is_about_mainshock or not arguments.mainshock
    if is_named and set(given.values()) == {None}:
        return None
    prefix = "--" if arguments.is_about_mainshock else "--mainshock-"
    if missing := [prefix + name for name in given if given[name] is None and name != "depth"]:
        raise InputError(f"A typed mainshock needs {' and '.join(missing)} too.")

    now, typed = clock.now().replace(microsecond=0), arguments.mainshock
    if typed and typed != "now":
        time = moment(typed, "mainshock's time")
    elif not typed and arguments.start not in (None, "now"):
        time = moment(str(clock.start_from_word(arguments.start)), "start") - _MINUTE
    else:
        time = now
    is_supposed = typed in (None, "now") or time > now
    if not is_supposed and len(typed) <= len("2016-08-24") and now - time < _CURRENT:
        raise InputError(f"Give the mainshock's time of day too, in UTC, as in {typed}T06:30.")
    arguments.mainshock = time.isoformat(timespec="seconds")
    depth = _USUAL_DEPTH_KM if given["depth"] is None else given["depth"]
    return TypedShock(time, given["lon"], given["lat"], depth, given["magnitude"], is_supposed)


def start_after(shock: "TypedShock", fitted: "FittedStudy", start: str | None) -> str:
    """By default: now, for a real and recent shock with no catalog; or just after the catalog."""
    from eepas_core.forecast.windows import moment
    from eepas_core.periods import written

    if start:
        if moment(start, "start") <= shock.time:
            raise InputError(
                f"The forecast starts at {start}, which is not after the mainshock. Give a later "
                "--start."
            )
        return start
    if not (fitted.scenario or fitted.catalog.files) and clock.now() - shock.time < _CURRENT:
        return str(clock.start_from_word("now"))
    last = datetime.fromisoformat(fitted.catalog.last_event)
    return written(last.replace(second=0) + _MINUTE)
