"""The flags that say how a catalog is read, which `catalog` and `init` share."""

import argparse
import re
from collections.abc import Callable
from typing import Any

from eepas_catalog.errors import InputError
from eepas_catalog.parse.names import DATE_ORDERS, FORMATS


def add_arguments(add: Callable[..., Any]) -> None:
    add("--format", help=f"{', '.join(FORMATS)} (default: detect)")
    add(
        "--columns",
        action="append",
        default=[],
        metavar="FIELD=COLUMN,...",
        help="the header or number of a field's column, as in magnitude=Mw,depth=4; "
        "magnitude=Mw,ML takes ML where there is no Mw",
    )
    add("--depth-unit", choices=["km", "m"], help="the unit of the depths (default: detect)")
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 03/04/2016")
    add("--time-zone", metavar="ZONE", help="of times that name none: Europe/Rome, UTC+9")
    add(
        "--magnitude-scales",
        type=lambda scales: scales.replace(",", " ").split(),
        metavar="SCALE,...",
        help="where an event has several magnitudes, the scales to take first, as in Mw,MS,mb "
        "(default: the file's preferred magnitude, or else Mw)",
    )


def given(arguments: argparse.Namespace) -> dict[str, Any]:
    """As keywords of `read_catalog`, which are also the study's keys."""
    options = {
        "format": arguments.format,
        "columns": _parse_columns(arguments.columns),
        "depth_unit": arguments.depth_unit,
        "date_order": arguments.date_order,
        "time_zone": arguments.time_zone,
        "magnitude_scales": arguments.magnitude_scales,
    }
    return {key: value for key, value in options.items() if value}


def _parse_columns(options: list[str]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for pair in re.split(r",(?=[^,]*=)", ",".join(options)) if options else []:
        field, _, listed = map(str.strip, pair.partition("="))
        names = [name.strip() for name in listed.split(",")]
        if not all(names):
            raise InputError(f"--columns: write FIELD=COLUMN, as in magnitude=Mw, not {pair!r}.")
        chosen = [int(name) if name.isdecimal() else name for name in names]
        columns[field] = chosen if len(chosen) > 1 else chosen[0]
    return columns
