"""NDK, the five-line records of the Global CMT project."""

import math
import re

from eepas_catalog.errors import InputError
from eepas_catalog.parse.table import Table

_FIELDS = ("time", "latitude", "longitude", "depth", "magnitude", "id")
_HYPOCENTRE = re.compile(r"(\d{4}/\d\d/\d\d +[\d:.]+) +(-?[\d.]+) *(-?[\d.]+) *(-?[\d.]+)")


def read_ndk(data: bytes) -> Table:
    """Read the hypocentre of each record, with Mw from its scalar moment."""
    numbered = enumerate(data.decode().split("\n"), start=1)
    lines = [(number, line) for number, line in numbered if line.strip() and line[0] != "#"]
    events = []
    for start in range(0, len(lines), 5):
        event = _read_record([line.strip() for _, line in lines[start : start + 5]])
        if event is None:
            raise InputError(
                f"line {lines[start][0]} does not start a five-line NDK record. "
                "The file is cut short or damaged: download it again."
            )
        events.append(event)
    return Table.of_events("ndk", _FIELDS, events, depth_unit="km")


def _read_record(lines: list[str]) -> list[str] | None:
    hypocentre = _HYPOCENTRE.search(lines[0])
    complete = len(lines) == 5 and lines[2].startswith("CENTROID:") and len(lines[4]) > 56
    if not (hypocentre and complete):
        return None
    try:
        # The last line gives the moment in columns 50–56, in units of 10^exponent dyne·cm.
        log_moment = math.log10(float(lines[4][49:56])) + int(lines[3][:2])
    except ValueError:
        return None
    return [*hypocentre.groups(), f"{2 / 3 * (log_moment - 16.1):.2f}", lines[1].split()[0]]
