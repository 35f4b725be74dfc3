"""Tables with no header, known by the order of their cells: ZMAP, hypoDD and the like."""

from typing import Any

from eepas_catalog.errors import InputError
from eepas_catalog.formats.dialect import Dialect
from eepas_catalog.formats.fixed import LAYOUTS
from eepas_catalog.parse.samples import Column
from eepas_catalog.parse.words import simplify

ORDERED: dict[str, dict[str, Any]] = LAYOUTS["ordered"]


def find_layout(
    dialect: Dialect, format: str | None, has_header: bool, is_matrix: bool
) -> str | None:
    """The layout that the rows are in. If a `format` is set, it is one of that format's."""
    header = [simplify(word) for word in dialect.headers or []]
    for name, layout in ORDERED.items():
        if format not in (None, format_of(name)):
            continue
        if not format and has_header and header != layout.get("header", "").split():
            continue
        if is_matrix and layout.get("matrix"):
            wide_enough = dialect.filled >= len(layout["order"].split())
        else:
            wide_enough = bool({dialect.filled, dialect.width} & set(layout["widths"]))
        if wide_enough and _suits(layout, dialect):
            return name
    return format


def format_of(name: str) -> str:
    return ORDERED[name].get("format", name)


def numbered_roles(name: str, dialect: Dialect) -> dict[str, int]:
    """The column of each role, counted from 1."""
    layout = ORDERED[name]
    order = layout["order"].split()
    if dialect.width < len(order):
        raise InputError(
            f"{layout['title']} has {len(order)} columns or more, not {dialect.filled}."
        )
    if layout.get("then_seconds") and dialect.filled > len(order):
        column = Column("", [row[len(order)] for row in dialect.sample])
        if not len(column.numbers) or column.is_within(0, 61, share=0.9):
            order.append("second")
    return {role: number for number, role in enumerate(order, start=1) if role != "-"}


def describe_order(name: str) -> str | None:
    """A warning, if the order that was used is one for the user to check."""
    layout = ORDERED[name]
    order = ", ".join(role for role in layout["order"].split() if role != "-")
    warning = f"The columns are read in the order of {layout['title']}: {order}."
    return warning if layout.get("announced") else None


def _suits(layout: dict[str, Any], dialect: Dialect) -> bool:
    order = layout["order"].split()
    columns = [Column("", cells) for cells in zip(*dialect.sample, strict=True)]

    def fits(role: str) -> bool:
        column = columns[order.index(role)]
        may_be_blank = role in ("hour", "minute") and column.is_blank
        return may_be_blank or column.could_be(role, share=0.5)

    return all(map(fits, layout["telling"].split())) and all(
        columns[int(number) - 1].looks_like(pattern, share=0.5)
        or not any(columns[int(number) - 1].cells)
        for number, pattern in layout.get("patterns", {}).items()
    )
