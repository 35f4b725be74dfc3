"""Tell earthquakes from blasts and other events."""

import re
from functools import lru_cache

import numpy as np
import pyarrow.compute as pc

from eepas_catalog.parse.cells import as_text, map_distinct
from eepas_catalog.parse.table import Note, Table
from eepas_catalog.parse.words import in_all_languages, simplify

# The words are those of QuakeML, SeisComP, ComCat and GeoNet, without their spaces.
_OTHER_WORDS = """
    blast explosion detonation quarry nuclear shot roadcut artificial anthropogenic
    rocket artillery aircraft crash collapse burst slide rockfall avalanche debris snow
    icequake frostquake calving glacial eruption tremor longperiod hybrid pyroclastic lahar
    sonic acoustic noise thunder meteor atmospheric
    notexisting notlocatable outsideofnetwork duplicate otherevent no[nt](an)?earthquake
"""
# The codes are those of the Californian networks, the ISC and HORUS.
_OTHER_CODES = "other x qb ex nt bc ls rs ot lp mi th st k[mhxnr] s[mhxnr]"
_EARTHQUAKE_WORDS = "earthquake tectonic induced triggered reservoir fluid shock"
_EARTHQUAKE_CODES = """
    eq le re ts ke se fe de ki si uk local regional teleseism unknown notreported null none nan na
"""


def _any_of(words: str, translations: str, codes: str) -> re.Pattern[str]:
    """Matches a label that contains one of the words, or that is one of the codes."""
    whole_labels = [f"^{code}$" for code in codes.split()]
    return re.compile("|".join([*words.split(), *in_all_languages(translations), *whole_labels]))


_NOT_EARTHQUAKE = _any_of(_OTHER_WORDS, "other_events", _OTHER_CODES)
_EARTHQUAKE = _any_of(_EARTHQUAKE_WORDS, "earthquakes", _EARTHQUAKE_CODES)


def find_non_earthquakes(table: Table) -> np.ndarray:
    """Rows with no type are earthquakes. So are those of an unknown type, with a warning."""
    if "type" not in table.cells:
        return np.full(len(table), False)
    types = as_text(table.cells["type"])
    unknown = [
        repr(label[:30]) for label in pc.unique(types).to_pylist() if not is_known_type(label)
    ]
    if unknown:
        table.notes.append(Note("Events of unknown type are kept as earthquakes", examples=unknown))
    return map_distinct(types, _is_other_event, bool)


@lru_cache(maxsize=1024)
def is_known_type(label: str) -> bool:
    name = simplify(label)
    return not name or _is_other_event(label) or _EARTHQUAKE.search(name) is not None


def _is_other_event(label: str) -> bool:
    return _NOT_EARTHQUAKE.search(simplify(label)) is not None
