"""Turn a column of cells into clean text or numbers."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
BLANK = r"(?i)^(|-+|\*+|\?|\.|nan|nat|<?n/?a>?|#n/a|null|none|unknown|\\n|–|—)$"
_PADDING = " \t\r\n\"'\u00a0\u200b\u202f\u3000"


def as_text(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.utf8_trim(cells.cast(pa.string()).fill_null(""), _PADDING)


def matches(text: pa.ChunkedArray, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(text, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def is_blank(cells: pa.ChunkedArray) -> np.ndarray:
    """Which cells are empty, or say that they are."""
    return matches(as_text(cells), BLANK)


def map_distinct(text: pa.ChunkedArray, convert: Callable[[str], Any], dtype: Any) -> np.ndarray:
    """Convert every cell, calling `convert` once for each distinct text."""
    distinct = pc.unique(text)
    converted = np.array([convert(value) for value in distinct.to_pylist()], dtype=dtype)
    return converted[pc.index_in(text, distinct).to_numpy(zero_copy_only=False)]


def as_numbers(cells: pa.ChunkedArray, odd: Callable[[str], float] | None = None) -> np.ndarray:
    """The cells as float64, with NaN for what is not a number. A comma is a decimal mark.

    `odd` reads the cells that are more than a number, which it gets in upper case.
    """
    if pa.types.is_float64(cells.type):
        return cells.to_numpy().copy()
    # By way of text, a float32 becomes its shortest decimal: 4.95, not 4.949999809.
    text = pc.ascii_trim_whitespace(cells.cast(pa.string()))
    try:
        text[:100].cast(pa.float64())  # a cast that fails is slow, so try a few cells first
        return text.cast(pa.float64()).to_numpy().copy()
    except pa.ArrowInvalid:
        text = pc.replace_substring(as_text(text), ",", ".")

    def convert(cell: str) -> float:
        cell = unicodedata.normalize("NFKC", cell[:100].replace("º", "°").replace("˚", "°"))
        cell = re.sub("[−–‐‑]", "-", cell).upper()
        cell = re.sub(r"(?<=[A-Z])\.", "", cell)  # the full stop of "8 Km."
        if re.fullmatch(NUMBER, cell):
            return float(cell)
        return odd(cell) if odd else np.nan

    plain = matches(text, f"^{NUMBER}$")
    numbers = np.empty(len(text))
    numbers[plain] = text.filter(plain).cast(pa.float64()).to_numpy()
    numbers[~plain] = map_distinct(text.filter(~plain), convert, float)
    return numbers


def is_whole(numbers: np.ndarray, lowest: int, highest: int) -> np.ndarray:
    """Which are whole numbers in this range."""
    return (numbers >= lowest) & (numbers <= highest) & (np.floor(numbers) == numbers)


def number_within(pattern: str) -> Callable[[str], float]:
    """For `as_numbers`: reads the number that stands for {} in the pattern."""
    dressed = re.compile(pattern.format(f"(?P<number>{NUMBER})"), re.IGNORECASE)
    return lambda cell: float(found["number"]) if (found := dressed.fullmatch(cell)) else np.nan


def sample_of(cells: pa.ChunkedArray, size: int = 500) -> pa.ChunkedArray:
    """Cells from all parts of a column, as text."""
    return as_text(cells.take(np.arange(0, len(cells), 1 + len(cells) // size)))


def mostly_match(cells: pa.ChunkedArray, pattern: str) -> bool:
    """Whether most of the cells that have a digit match, judged on a sample of the column."""
    sample = sample_of(cells)
    return 2 * matches(sample, pattern).sum() > matches(sample, r"\d").sum()
