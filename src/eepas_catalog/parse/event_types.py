"""Tell earthquakes from blasts, from other events, and from what an agency has withdrawn."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from eepas_catalog.parse.cells import as_text, is_blank, map_distinct, matches
from eepas_catalog.parse.table import Table
from eepas_catalog.parse.words import WORDS, in_all_languages, simplify

_TYPES = {key: "|".join(words.split()) for key, words in WORDS["event_types"].items()}
_EARTHQUAKES = "|".join(in_all_languages("earthquakes"))
_OTHER_EVENTS = "|".join(in_all_languages("other_events"))
_EARTHQUAKE = re.compile(f"{_EARTHQUAKES}|^({_TYPES['earthquake_codes']})$")
_NOT_EARTHQUAKE = re.compile(f"{_OTHER_EVENTS}|{_TYPES['decisive']}|^({_TYPES['other_codes']})$")
# These must make up a whole cell, so that "Quarry Hill" and "Kobe earthquake" are only names.
_PLAINLY_EARTHQUAKE = re.compile(f"({_EARTHQUAKES}|{_TYPES['qualifiers']})*({_EARTHQUAKES})s?|eq")
_PLAINLY_NOT = re.compile(f"({_TYPES['qualifiers']})*({_TYPES['decisive']})(s|event)?")
_TYPES_SHOWN = 5


def find_non_earthquakes(table: Table) -> np.ndarray:
    """Rows with no type are earthquakes. So are those of an unknown type, with a warning."""
    if "type" not in table.cells and not table.remarks:
        return np.full(len(table), False)
    types = as_text(table.cells.get("type", pa.chunked_array([pa.nulls(len(table))])))
    for header, cells in table.remarks.items():
        labels = as_text(cells)
        if rules_out_earthquake(header):  # a column "deleted" that holds true or false
            is_set = pc.match_substring_regex(labels, "(?i)^(1|true|t|yes|y|x)$")
            labels = pc.if_else(is_set, header, "")
        labels = pc.if_else(pc.match_substring_regex(labels, r"\d"), "", labels)  # such as places
        if _lists_types(labels):
            table.headers.setdefault("type", header)
            tells = ~map_distinct(types, _is_other_event, bool)
        else:
            tells = map_distinct(labels, rules_out_earthquake, bool)
        types = pc.if_else(pa.chunked_array([tells]), labels, types)
    table.cells["type"] = types
    unknown = [repr(one[:30]) for one in pc.unique(types).to_pylist() if not is_known_type(one)]
    if unknown:
        listing = ", ".join(unknown[:_TYPES_SHOWN]) + " and others" * (len(unknown) > _TYPES_SHOWN)
        table.warn(f"Events of unknown type are kept as earthquakes: {listing}.")
    return map_distinct(types, _is_other_event, bool)


def rules_out_earthquake(label: str) -> bool:
    """Whether the label says "quarry blast", "deleted" or the like, whatever its column is."""
    return _PLAINLY_NOT.fullmatch(simplify(label[:60])) is not None


@lru_cache(maxsize=1024)
def is_known_type(label: str) -> bool:
    name = simplify(label)
    return not name or _is_other_event(label) or _EARTHQUAKE.search(name) is not None


def _lists_types(labels: pa.ChunkedArray) -> bool:
    """Whether a column calls some events earthquakes, and has a known type for most."""
    labels = labels.filter(~is_blank(labels))
    names = [simplify(label[:60]) for label in pc.unique(labels).to_pylist()]
    has_earthquakes = any(map(_PLAINLY_EARTHQUAKE.fullmatch, names))
    has_their_codes = 2 * matches(labels, "(?i)^[lk]e$").sum() > len(labels)
    if len(names) > 50 or not (has_earthquakes or has_their_codes):
        return False
    return map_distinct(labels, is_known_type, bool).mean() > 0.5


def _is_other_event(label: str) -> bool:
    return _NOT_EARTHQUAKE.search(simplify(label)) is not None
