"""Find the roles that no known header names, by the values of the columns that are left.

A column is taken only if no other could be meant. In doubt, the candidates are reported instead.
"""

from collections.abc import Mapping, Sequence

from eepas_catalog.parse.inference.epicentres import find_epicentre
from eepas_catalog.parse.inference.magnitudes_and_depths import find_magnitude_and_depth
from eepas_catalog.parse.inference.search import Search
from eepas_catalog.parse.inference.times import find_date, find_seconds, find_time_of_day
from eepas_catalog.parse.samples import Column
from eepas_catalog.parse.words import SCALES

_MOST_COLUMNS = 200  # among more, values single out no column, and the search would be slow


def infer_roles(
    columns: Sequence[Column], known: Mapping[str, int], unused: Sequence[int]
) -> Search:
    """The roles that are easiest to tell come first, since each leaves fewer columns."""
    search = Search(columns, known, unused if len(unused) <= _MOST_COLUMNS else [])
    find_date(search)
    find_time_of_day(search)
    find_epicentre(search)
    find_seconds(search)
    find_magnitude_and_depth(search)
    scales = [i for i, column in search.free("scale").items() if column.looks_like(SCALES, 0.5)]
    if len(scales) == 1 and not search.column("scale"):
        search.roles["scale"] = scales[0]
    return search
