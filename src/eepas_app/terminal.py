"""Print to terminals that lack some characters, as cp1252 and ASCII ones do."""

import codecs
import io
import sys

_HANDLER = "eepas.spell_out"
_SPELLINGS = {
    "≥": ">=",
    "≤": "<=",
    "−": "-",
    "–": "-",
    "±": "+/-",
    "×": "x",
    "°": " deg",
    "²": "2",
    "’": "'",
    "∞": "inf",
    "κ": "kappa",
    "μ": "mu",
    "ν": "nu",
    "σ": "sigma",
    "Ψ": "Psi",
}


def spell_out_what_is_lacking() -> None:
    """From now on, our symbols are printed in words where need be, and other letters as escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def printable(text: str) -> str:
    """The same for one text, where standard output is not ours to change."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def _spelt(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    return _SPELLINGS.get(letter) or ascii(letter)[1:-1], error.start + 1


codecs.register_error(_HANDLER, _spelt)
