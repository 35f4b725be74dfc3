"""Turn the bytes of a text file into text."""

import math

from charset_normalizer import from_bytes

# The first that fits is taken, and Latin-1 always does. Likeness to a language is no guide to a
# table of numbers: by that, "°W" is one Chinese character, and the longitudes lose their sign.
_ENCODINGS = ["utf_32", "utf_16", "ascii", "utf_8", "cp1252", "latin_1"]


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32 with its byte-order mark, or Windows-1252."""
    fits = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    return str(min(fits, key=lambda fit: _ENCODINGS.index(fit.encoding)))
