"""The words that catalogs use, in each language, from `assets/words.toml`."""

import re
import tomllib
import unicodedata
from pathlib import Path

WORDS = tomllib.loads((Path(__file__).parent / "assets/words.toml").read_text("utf-8"))


def unaccented(text: str) -> str:
    """The text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold().replace("ı", "i")
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def simplify(text: str) -> str:
    """Keep only the letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]", "", unaccented(text))


def listed(words: str) -> list[str]:
    return [simplify(word) for word in words.split()]


def in_all_languages(key: str) -> list[str]:
    return [word for words in WORDS["languages"].values() for word in listed(words.get(key, ""))]


SCALES = "|".join(listed(" ".join(WORDS["scales"].values())))  # as a pattern
