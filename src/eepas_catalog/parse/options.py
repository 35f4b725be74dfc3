"""The settings that say what a catalog cannot say for itself."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from eepas_catalog.errors import InputError
from eepas_catalog.parse.names import COLUMN_ROLES, DATE_ORDERS, FORMATS
from eepas_catalog.parse.zones import parse_zone

Choice = str | int | Sequence[str | int]  # a header or a number; for the magnitude, several


@dataclass(frozen=True)
class Options:
    format: str | None = None
    columns: Mapping[str, Choice] = field(default_factory=dict)
    depth_unit: str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    magnitude_scales: Sequence[str] = ()

    def __post_init__(self) -> None:
        _check_choice("format", self.format, FORMATS)
        _check_choice("depth_unit", self.depth_unit, ("km", "m"))
        _check_choice("date_order", self.date_order, DATE_ORDERS)
        if not isinstance(self.columns, Mapping):
            raise InputError("catalog.columns must map fields to columns, as in {magnitude: Mw}.")
        for name, choice in self.columns.items():
            _check_choice("columns", name, COLUMN_ROLES)
            columns = as_list(choice) if name == "magnitude" else [choice]
            valid = (isinstance(one, str) or (type(one) is int and one >= 1) for one in columns)
            if not columns or not all(valid):
                raise InputError(
                    f"catalog.columns.{name} must be a header or a column number from 1, "
                    f"not {choice!r}."
                )
        scales = self.magnitude_scales
        is_list = isinstance(scales, list | tuple)
        if not is_list or not all(re.fullmatch(r"[Mm][\w()]{0,10}", str(one)) for one in scales):
            raise InputError(
                f"{setting('magnitude_scales')} must list scales, as in [Mw, MS, ML, mb], "
                f"not {scales!r}."
            )
        zone = self.time_zone
        if zone is not None and not (isinstance(zone, str) and parse_zone(zone)):
            raise InputError(
                f"{setting('time_zone')}: {zone!r} is not a time zone. "
                'Give a name such as Europe/Rome, or an offset in quotes such as "+09:00".'
            )


def as_list(choice: Choice) -> list:
    return list(choice) if isinstance(choice, list | tuple) else [choice]


def setting(key: str) -> str:
    """Name a setting for both kinds of user: the study key, then the flag of `eepas catalog`."""
    return f"catalog.{key} (--{key.replace('_', '-')})"


def _check_choice(key: str, value: object, choices: Sequence[str]) -> None:
    if value is None or value in choices:
        return
    nearest = get_close_matches(str(value).lower(), choices, n=1, cutoff=0.45)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    raise InputError(f"{setting(key)}: {value!r} is not one of {', '.join(choices)}.{hint}")
