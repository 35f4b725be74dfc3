"""Turn a column of cells into clean text or numbers."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_BLANK = r"(?i)^(|-+|\*+|\?|\.|nan|nat|<?n/?a>?|#n/a|null|none|unknown|\\n|–|—)$"
_PADDING = " \t\r\n\"'\u00a0\u200b\u202f\u3000"


def as_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.utf8_trim(cells.cast(pa.string()).fill_null(""), _PADDING)


def matches(text: pa.ChunkedArray, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(text, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def is_blank(cells: pa.ChunkedArray) -> np.ndarray:
    """Which cells are empty, or say that they are."""
    return matches(as_text(cells), _BLANK)


def map_distinct(text: pa.ChunkedArray, convert: Callable[[str], Any], dtype: Any) -> np.ndarray:
    """Convert every cell, calling `convert` once for each distinct text."""
    distinct = pc.unique(text)
    converted = np.array([convert(value) for value in distinct.to_pylist()], dtype=dtype)
    return converted[pc.index_in(text, distinct).to_numpy(zero_copy_only=False)]


def as_numbers(cells: pa.ChunkedArray, hemispheres: str = "") -> np.ndarray:
    """The cells as float64, with NaN for what is not a number. A comma is a decimal mark.

    `hemispheres` holds the letters that may stand for the signs + and −, as in "NS".
    """
    if pa.types.is_float64(cells.type):
        return cells.to_numpy().copy()
    # By way of text, a float32 becomes its shortest decimal: 4.95, not 4.949999809.
    text = cells.cast(pa.string())
    try:
        return text.cast(pa.float64()).to_numpy().copy()
    except pa.ArrowInvalid:
        text = pc.replace_substring(as_text(text), ",", ".")
    plain = matches(text, f"^{_NUMBER}$")
    numbers = np.empty(len(text))
    numbers[plain] = text.filter(plain).cast(pa.float64()).to_numpy()
    numbers[~plain] = map_distinct(
        text.filter(~plain), lambda cell: _odd_number(cell, hemispheres), float
    )
    return numbers


def _odd_number(cell: str, hemispheres: str) -> float:
    cell = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", cell.replace("º", "°"))).upper()
    if hemispheres:
        cell = cell.replace("°", " ").strip()
        for letter, sign in zip(hemispheres, "+-", strict=True):
            if cell.startswith(letter) or cell.endswith(letter):
                cell = sign + cell.strip(letter).strip()
    return float(cell) if re.fullmatch(_NUMBER, cell) else np.nan
