"""Print to terminals that lack some characters, as cp1252 and ASCII ones do."""

import io
import sys


def name_what_is_lacking() -> None:
    """From now on, a character that cannot be shown is printed as its Unicode name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="namereplace")


def printable(text: str) -> str:
    """The same for one text, where standard output is not ours to change."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "namereplace").decode(encoding)
