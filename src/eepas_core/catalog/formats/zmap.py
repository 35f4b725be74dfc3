"""ZMAP: numbers with no header, in an order that is fixed."""

import re

from eepas_core.catalog.dates import GROUPED_YEAR
from eepas_core.catalog.formats.layout import Layout

ZMAP_FIELDS = (
    *("longitude", "latitude", "year", "month", "day"),
    *("magnitude", "depth", "hour", "minute", "second"),
)
# The last three of 13 columns are errors. With 11 or 12, the tenth need not be the second.
_WIDTHS = (9, 10, 13)


def looks_like_zmap(layout: Layout) -> bool:
    plausible = sum(map(_has_zmap_date, layout.sample)) if layout.filled in _WIDTHS else 0
    return 2 * plausible > len(layout.sample)


def _has_zmap_date(cells: list[str]) -> bool:
    date = [re.sub(GROUPED_YEAR, r"\1\2", cells[2]), *cells[3:5]]
    try:
        year, month, day = (float(cell.replace(",", ".")) for cell in date)
    except ValueError:
        return False
    # Under 100, the third column could be anything: the day of a row that starts with its date.
    return 100 <= year <= 9999 and month in range(1, 13) and day in range(1, 32)
