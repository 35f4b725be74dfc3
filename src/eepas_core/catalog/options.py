"""The settings that say what a catalog cannot say for itself."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta, timezone, tzinfo
from difflib import get_close_matches
from zoneinfo import ZoneInfo

from eepas_core.errors import InputError

FORMATS = ("csv", "fdsn", "horus", "zmap", "quakeml", "ndk", "json", "parquet")
TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
FIELDS = ("time", "date", *TIME_PARTS, "longitude", "latitude", "depth", "magnitude", "type", "id")

OFFSET = r"(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?"


@dataclass(frozen=True)
class Options:
    format: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    depth_unit: str | None = None
    date_order: str | None = None
    time_zone: str | None = None

    def __post_init__(self) -> None:
        _check_choice("format", self.format, FORMATS)
        _check_choice("depth_unit", self.depth_unit, ("km", "m"))
        _check_choice("date_order", self.date_order, ("day_first", "month_first"))
        if not isinstance(self.columns, Mapping):
            raise InputError("catalog.columns must map fields to columns, as in {magnitude: Mw}.")
        for name, column in self.columns.items():
            _check_choice("columns", name, FIELDS)
            if not (isinstance(column, str) or (type(column) is int and column >= 1)):
                raise InputError(
                    f"catalog.columns.{name} must be a header or a column number from 1, "
                    f"not {column!r}."
                )
        if self.time_zone is not None:
            parse_zone(self.time_zone)


def setting(key: str) -> str:
    """Name a setting for both kinds of user: the study key, then the flag of `eepas catalog`."""
    return f"catalog.{key} (--{key.replace('_', '-')})"


def parse_zone(name: str) -> tzinfo:
    try:
        if offset := re.fullmatch(OFFSET, name.strip(), re.IGNORECASE):
            sign, hours, minutes = offset.groups("0")
            return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))
        return ZoneInfo("UTC" if name.lower() in ("utc", "z") else name)
    except (AttributeError, KeyError, OSError, ValueError):
        raise InputError(
            f"{setting('time_zone')}: {name!r} is not a time zone. "
            'Give a name such as Europe/Rome, or an offset in quotes such as "+09:00".'
        ) from None


def _check_choice(key: str, value: object, choices: Sequence[str]) -> None:
    if value is None or value in choices:
        return
    nearest = get_close_matches(str(value).lower(), choices, n=1, cutoff=0.45)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    raise InputError(f"{setting(key)}: {value!r} is not one of {', '.join(choices)}.{hint}")
