"""Give each column the one role that its header, its values and its neighbours allow."""

from collections.abc import Iterator, Sequence

from eepas_catalog.errors import InputError
from eepas_catalog.parse.headers import SHORT_HEADERS, short_name
from eepas_catalog.parse.options import setting
from eepas_catalog.parse.samples import WHOLE_DEGREES, Column
from eepas_catalog.parse.words import simplify
from eepas_catalog.parse.zones import split_zone

_HEMISPHERES = {"latitude": "[ns]|north|south|l[us]", "longitude": "[ew]|east|west|b[tb]"}
_HEMISPHERE_HEADERS = ("ns", "sn", "ew", "we", "hem", "hemi", "hemisphere", "dir")


def assign_roles(columns: Sequence[Column], chosen: dict[int, str]) -> list[str | None]:
    """`chosen` holds the roles that are already settled, by column index."""
    roles = [chosen.get(index) or _plain_role(column) for index, column in enumerate(columns)]
    _add_coordinate_parts(columns, roles, chosen)
    for index, column in enumerate(columns):
        if roles[index] is None and short_name(column.header) in SHORT_HEADERS:
            possible = (role for role in column.meanings if _suits(role, index, columns, roles))
            roles[index] = next(possible, None)
    return roles


def _plain_role(column: Column) -> str | None:
    if not column.meanings or short_name(column.header) in SHORT_HEADERS:
        return None
    role = next(iter(column.meanings))
    if "hour" in column.meanings:
        packed = column.looks_like(r"\d{3,6}([.,]\d*)?", share=0.5) and not column.could_be("hour")
        is_clock = packed or column.could_be("time") or role == "time"
        return "time" if is_clock and not column.could_be("hour", share=0.999) else "hour"
    if role == "time" and not simplify(split_zone(column.header)[0]):  # headed only "UTC"
        return role if column.could_be(role) else None
    if role == "type" and column.could_be("scale", share=0.5):
        return "scale"
    return role


def _suits(role: str, index: int, columns: Sequence[Column], roles: list[str | None]) -> bool:
    """Whether a column with a short header, such as H or M, can have this role."""

    def could_be(other: int, wanted: str) -> bool:
        if not 0 <= other < len(columns) or other == index:
            return False
        column = columns[other]
        undecided = roles[other] is None and wanted in column.meanings
        return roles[other] == wanted or (undecided and column.could_be(wanted))

    def beside(wanted: str) -> bool:
        return could_be(index - 1, wanted) or could_be(index + 1, wanted)

    def anywhere(wanted: str) -> bool:
        return any(could_be(other, wanted) for other in range(len(columns)))

    column, before = columns[index], roles[index - 1] if index else None
    if role == "magnitude":
        return column.could_be(role, share=0) or role not in roles
    if role in roles or not column.could_be(role):
        return False
    match role:
        case "month":
            return anywhere("year") and anywhere("day") and (beside("year") or beside("day"))
        case "day":
            return beside("month") or ("month" in roles and "depth" in roles)
        case "hour":
            if simplify(column.label) != "h" and "(h)" not in column.label:
                return False  # it has a depth's unit
            if could_be(index + 1, "minute"):
                return True
            timed = any(
                c.could_be("time") or r == "time" for c, r in zip(columns, roles, strict=True)
            )
            if timed or anywhere("hour"):
                return False
            if "minute" in roles or anywhere("depth"):
                return True
            raise InputError(
                f"the column {column.header!r} could be the hour or the depth. Say which with "
                f"{setting('columns')}: hour={index + 1} or depth={index + 1}."
            )
        case "minute":
            return before == "hour" or ("hour" in roles and simplify(column.header) == "mn")
        case "second":
            return "minute" in roles
        case "millisecond":
            return before == "second" and not column.could_be("magnitude")
        case "longitude" | "latitude":
            other = "latitude" if role == "longitude" else "longitude"
            return anywhere(other) and not simplify(column.label).endswith("m")  # not "x (km)"
    return True


def _add_coordinate_parts(
    columns: Sequence[Column], roles: list[str | None], chosen: dict[int, str]
) -> None:
    """Find the minutes, seconds and hemispheres that are known only by what they follow.

    These count only if both axes have them: "M" or "w" after the longitude is about the magnitude.
    """
    found = {}
    for axis in _HEMISPHERES.keys() & roles:
        start = roles.index(axis)
        whole = columns[start].looks_like(WHOLE_DEGREES, share=0.95)
        for index, column in enumerate(columns):
            if index in chosen:
                continue
            if not whole and roles[index] in (f"{axis}_minutes", f"{axis}_seconds"):
                roles[index] = None  # "lat_min" is a lower bound
            if simplify(column.header) in _HEMISPHERE_HEADERS and column.looks_like(
                _HEMISPHERES[axis]
            ):
                roles[index] = f"{axis}_hemisphere"
        found[axis] = dict(_parts_after(columns, start, axis, whole))
    if len(found) == 2:
        for part in found["longitude"].keys() & found["latitude"]:
            for axis, parts in found.items():
                if parts[part] not in chosen:
                    roles[parts[part]] = f"{axis}_{part}"


def _parts_after(
    columns: Sequence[Column], start: int, axis: str, whole: bool
) -> Iterator[tuple[str, int]]:
    for step, column in enumerate(columns[start + 1 : start + 4], start=1):
        part = {1: "minutes", 2: "seconds"}.get(step, "") if whole else ""
        # Elsewhere than after the minutes, "LatS" would be a southern latitude.
        short = simplify(column.header) in ("", axis[:3] + part[:1])
        named = short or column.meanings.keys() & {part.removesuffix("s"), f"{axis}_{part}"}
        if column.looks_like(_HEMISPHERES[axis]):
            yield "hemisphere", start + step
            return
        if not (part and named and column.could_be("second")):
            return
        yield part, start + step
