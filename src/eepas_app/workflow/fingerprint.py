"""A hash of the code that a script runs, so that an edit reruns what used it and nothing else.

That code is the script's own, that of each module that it reaches by `from eepas_… import`, and
the `assets/` beside those. Comments, docstrings and blank lines do not count.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_PACKAGES = Path(__file__).parents[2]
_IMPORT = re.compile(r"^\s*from (eepas_[\w.]*) import (\([^)]*\)|.*)$", re.MULTILINE)
_ONLY_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:\n(    .*\n)+", re.MULTILINE)

# Parsing the package would take half a second in every process, and `ast.dump` differs between
# versions of Python. A test checks this pattern against the parser, on every module.
_LONG_STRING = r'"""(?:[^"\\]++|\\.|"(?!""))*+"""' + r"|'''(?:[^'\\]++|\\.|'(?!''))*+'''"
_SHORT_STRING = r'"(?:[^"\\\n]++|\\.)*+"' + r"|'(?:[^'\\\n]++|\\.)*+'"
_COMMENT = r"\#[^\n]*+"
_LINE_BREAKS = rf"(?:[ ]*+(?:{_COMMENT})?\n)++"  # with their comments, and the blank lines after
_TOKEN = re.compile(
    rf"(?P<opening>\A|:){_LINE_BREAKS}[ ]*+(?:{_LONG_STRING})(?=\n)"  # a docstring
    rf"|(?P<string>{_LONG_STRING}|{_SHORT_STRING})"
    rf"|{_LINE_BREAKS}",
    re.DOTALL,
)


def without_comments(source: str) -> str:
    """The source less its comments, docstrings and blank lines."""

    def kept(token: re.Match[str]) -> str:
        return token["string"] or ("\n" if token["opening"] is None else token["opening"])

    return _TOKEN.sub(kept, f"\n{source}\n").lstrip("\n")


def fingerprint(script: Path) -> str:
    digests, waiting = {}, [script]
    while waiting:
        if (file := waiting.pop()) not in digests:
            digests[file], imported = _read(file)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


@cache
def _file_of(module: str) -> Path | None:
    base = _PACKAGES.joinpath(*module.split("."))
    candidates = base.with_suffix(".py"), base / "__init__.py"
    return next((file for file in candidates if file.is_file()), None)


@cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """A hash of the file and of the assets beside it, and the files that it imports."""
    code = _ONLY_FOR_TYPES.sub("", without_comments(file.read_text("utf-8")))
    imported = (
        _file_of(f"{parent}.{name}") or _file_of(parent)
        for parent, names in _IMPORT.findall(code)
        for name in re.findall(r"\w+", names)
    )
    digest = hashlib.sha256(code.encode() + _assets(file.parent)).digest()
    return digest, list(filter(None, imported))


@cache
def _assets(folder: Path) -> bytes:
    files = sorted(folder.glob("assets/*.*"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()
