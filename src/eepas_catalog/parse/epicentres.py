"""Read longitudes and latitudes: in decimal degrees, or in degrees, minutes and seconds."""

import re

import numpy as np

from eepas_catalog.errors import InputError
from eepas_catalog.parse.cells import (
    as_numbers,
    as_text,
    is_blank,
    map_distinct,
    number_within,
)
from eepas_catalog.parse.options import Options, setting
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.words import unaccented

# The words for + and −. There is no O: it is west in Spanish, and east in German.
_HEMISPHERES = {
    "longitude": ("EAST|E|BT|[東东][経經经]", "WEST|W|BB|西[経經经]"),
    "latitude": ("NORTH|N|LU|北[緯纬]", "SOUTH|S|LS|南[緯纬]"),
}
_PART = r"(\d+\.?\d*)"
_ANGLE = re.compile(
    rf"([+-]?) ?{_PART}(?:[°度: -]+{_PART}(?:['′’´分: -]+{_PART})?)?[°度'′’´\"”分秒 ]*", re.ASCII
)


def read_epicentres(table: Table, options: Options) -> tuple[np.ndarray, np.ndarray]:
    longitudes, latitudes = _read_axis(table, "longitude"), _read_axis(table, "latitude")
    if "longitude" not in options.columns and re.match(
        "(?i)x(?!.*(lon|deg|°))", table.headers["longitude"]
    ):
        _check_degrees(table, longitudes, latitudes)
    swapped = (np.abs(latitudes) > 90) & (np.abs(latitudes) <= 360) & (np.abs(longitudes) <= 90)
    if swapped.sum() > min(len(table) / 2, max(1, len(table) / 100)) and not any(
        (np.abs(longitudes) > 90) & (np.abs(latitudes) <= 90)
    ):
        row = int(swapped.argmax())
        advice = "Correct the file."
        if not table.fixed:
            x, y = table.numbers["latitude"], table.numbers["longitude"]
            advice = f"Set {setting('columns')} to longitude={x},latitude={y}."
        raise InputError(
            f"{table.where(row)}: latitude {latitudes[row]:g} is beyond 90°, so latitude and "
            f"longitude look swapped. {advice}"
        )
    table.reject(~(np.abs(latitudes) <= 90), "is not a number from -90 to 90", "latitude")
    table.reject(~(np.abs(longitudes) <= 360), "is not a number from -360 to 360", "longitude")
    usable = np.flatnonzero(~table.unusable)[:1000]
    are_whole = not (np.r_[longitudes[usable], latitudes[usable]] % 1).any()
    if are_whole and len(usable) >= 5 and not table.fixed:
        table.warn(
            "Epicentres are in whole degrees. If other columns hold the minutes, name them as "
            f"latitude_minutes and longitude_minutes with {setting('columns')}."
        )

    outside = ((longitudes >= 180) | (longitudes < -180)) & ~table.unusable
    # Rounding removes the noise of the subtraction: 242.3 − 360 is −117.69999999999999.
    longitudes[outside] = np.round(longitudes[outside] - 360 * np.sign(longitudes[outside]), 12)
    longitudes[longitudes == 180] = -180
    return longitudes, latitudes


def _check_degrees(table: Table, x: np.ndarray, y: np.ndarray) -> None:
    """A local grid has its origin among the events. In degrees, only the whole world does."""
    doubt = (
        f"{table.headers['longitude']!r} and {table.headers['latitude']!r} may be km and not "
        "degrees. If so, convert them to longitude and latitude. If they are degrees, set "
        f"{setting('columns')} to {table.naming(['longitude', 'latitude'])}."
    )
    surrounds_origin = all((axis < 0).any() and (axis > 0).any() for axis in (x, y))
    if (np.abs(y) > 90).mean() > 0.01 or (surrounds_origin and np.nanmax(np.abs(x)) < 150):
        raise InputError(doubt)
    table.warn(doubt)


def _read_axis(table: Table, axis: str) -> np.ndarray:
    degrees = as_numbers(table.cells[axis], odd=lambda cell: _parse_angle(cell, axis))
    for role, per_degree in ((f"{axis}_minutes", 60), (f"{axis}_seconds", 3600)):
        if role in table.cells:
            part = as_numbers(table.cells[role], odd=number_within("{}['′’\"”]+"))
            blank = is_blank(table.cells[role])
            part[blank] = 0
            table.count(blank & np.isfinite(degrees), f"Rows with no {role}, taken as 0")
            table.reject(~(np.abs(part) <= 60), "is not a number from 0 to 60", role)
            # Within a degree of zero, the sign is that of "-0" or of the minutes.
            negative = np.signbit(degrees) | ((degrees == 0) & (part < 0))
            size = np.round(np.abs(degrees) + np.abs(part) / per_degree, 12)
            degrees = np.where(negative, -size, size)

    if (role := f"{axis}_hemisphere") in table.cells:
        words = as_text(table.cells[role])
        signs = map_distinct(words, lambda word: _parse_angle(f"1 {word.upper()}", axis), float)
        table.reject(np.isnan(signs), "is not a hemisphere", role)
        return np.where(signs < 0, -np.abs(degrees), degrees)
    if _counts_negative(table.headers[axis], axis) and not (degrees < 0).any():
        return -degrees
    return degrees


def _counts_negative(header: str, axis: str) -> bool:
    """Whether a header such as "Lon (°W)" says that its values count west, or south."""
    plus, minus = _HEMISPHERES[axis]
    start = r"(?:[\W_]|LAT|LATITUDE?|LONG?|LONGITUDE?|DEG)"
    name = unaccented(header).upper()
    return bool(re.search(rf"{start}({minus})\W*(DEG\w*\W*)?$", name)) and not re.search(
        rf"[\W_]({plus})\W?({minus})\W*$", name
    )


def _parse_angle(cell: str, axis: str) -> float:
    """Read upper-case text such as 71.25°W, 35°15.0′N, 35N15.0 or -0 30 15."""
    plus, minus = _HEMISPHERES[axis]
    hemispheres = re.findall(f"({plus})|{minus}", cell)
    found = _ANGLE.fullmatch(re.sub(f"{plus}|{minus}", " ", cell).strip())
    if not found or len(hemispheres) > 1:
        return np.nan
    sign, *written = found.groups()
    parts = [float(part) for part in written if part]
    contradiction = bool(sign and hemispheres and (sign == "+") != bool(hemispheres[0]))
    if contradiction or any(part % 1 for part in parts[:-1]) or max(parts[1:], default=0) > 60:
        return np.nan
    size = round(sum(part / 60**place for place, part in enumerate(parts)), 12)
    return -size if sign == "-" or hemispheres == [""] else size
