"""Magnitude scales: their names, which to prefer, and where each saturates."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyarrow as pa

from eepas_catalog.parse.cells import as_text, map_distinct, matches
from eepas_catalog.parse.words import SCALES, WORDS, simplify

_FAMILIES = WORDS["scale_families"]
_SCALE_IN_HEADER = re.compile(rf"(?:[a-z]*mag[a-z]*?|pref|e)?({SCALES})(?:mag|magnitude|def)?")
_SPELLED_OUT = {"momentmagnitude": "mw", "localmagnitude": "ml", "magnitudelocal": "ml"}
_GLOBAL_CMT = r"(?i)^(gcmt|hrvd?)$"
_ESTIMATED_MW = r"(?i)^mw(p|\W*m)"  # Mwp, Mw(mB) and the like come from no moment tensor


@lru_cache(maxsize=1024)
def scale_family(label: str) -> str:
    """The usual name of a scale: Mww, MW and w are all Mw. An unknown label stays as it is."""
    for family, facts in _FAMILIES.items():
        if label.strip() == family or re.fullmatch(facts["labels"], simplify(label)):
            return family
    return label.strip()[:12]


def scale_in_header(header: str) -> str:
    """The scale that a header such as "ML" or "Magnitude (Mw)" names, or "" for none."""
    found = _SCALE_IN_HEADER.fullmatch(simplify(header))
    if found and found[1] == "mb" and "mB" in header:
        return "mB"
    return found[1] if found else _SPELLED_OUT.get(simplify(header), "")


def is_moment_magnitude(header: str) -> bool:
    return "mw" in (simplify(header) + scale_in_header(header))


def saturation(family: str) -> float:
    """The magnitude from which a scale gives large earthquakes too small a value."""
    return _FAMILIES.get(family, {}).get("saturates_from", np.inf)


def place_in_order(label: str, order: Sequence[str]) -> int:
    """Where the user's order has this scale or its family. What it does not list comes last."""
    family = scale_family(label)
    for place, scale in enumerate(order):
        if scale_family(scale) == family and simplify(scale) in map(simplify, (label, family)):
            return place
    return len(order)


def preference(
    scales: pa.ChunkedArray,
    order: Sequence[str],
    agencies: pa.ChunkedArray | None = None,
    preferred: np.ndarray | None = None,
) -> np.ndarray:
    """A rank for each magnitude. Of one event's magnitudes, that of the lowest rank is taken.

    The user's order of scales decides first, and then the file's own mark of a `preferred`
    magnitude. After that come Global CMT's Mw, any other Mw, an estimate of Mw, and the rest.
    """
    scales = as_text(scales)
    is_mw = map_distinct(scales, lambda label: scale_family(label) == "Mw", bool)
    is_global_cmt = agencies is not None and matches(as_text(agencies), _GLOBAL_CMT)
    kind = np.select([~is_mw, matches(scales, _ESTIMATED_MW), is_mw & is_global_cmt], [3, 2, 0], 1)
    place = map_distinct(scales, lambda label: place_in_order(label, order), int)
    return 8 * place + 4 * (preferred is not None and ~preferred) + kind
