"""ZMAP: numbers with no header, in an order that is fixed."""

from collections.abc import Sequence

from eepas_core.catalog.formats.layout import without_empty_end

ZMAP_FIELDS = (
    *("longitude", "latitude", "year", "month", "day"),
    *("magnitude", "depth", "hour", "minute", "second"),
)
# The three last of 13 columns are errors. With 11 or 12, the tenth need not be the second.
_WIDTHS = (9, 10, 13)


def looks_like_zmap(rows: Sequence[list[str]]) -> bool:
    return 2 * sum(map(_is_zmap_row, rows)) > len(rows)


def _is_zmap_row(cells: list[str]) -> bool:
    if len(without_empty_end(cells)) not in _WIDTHS:
        return False
    try:
        year, month, day = (float(cell.replace(",", ".")) for cell in cells[2:5])
    except ValueError:
        return False
    # Under 100, the third column could be anything: the day of a row that starts with its date.
    return 100 <= year <= 9999 and month in range(1, 13) and day in range(1, 32)
