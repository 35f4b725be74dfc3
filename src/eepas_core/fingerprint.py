"""A hash of the code that a script runs, so that an edit reruns what used it and nothing else."""

import hashlib
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^\s*from ([\w.]+) import (\([^)]*\)|.*)$", re.MULTILINE)


@cache
def _imported_by(file: Path) -> frozenset[Path]:
    """The package's modules, and a script's neighbours, that the file imports."""
    found: set[Path] = set()
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        parts = module.split(".")
        ours = parts[0] == _PACKAGE.name
        if ours or not file.is_relative_to(_PACKAGE) or "_packaged" in file.parts:
            base = (_PACKAGE.parent if ours else file.parent).joinpath(*parts)
            candidates = [
                base.with_suffix(".py"),
                *(base / f"{n}.py" for n in re.findall(r"\w+", names)),
            ]
            found.update(candidates, [] if base == _PACKAGE else [base / "__init__.py"])
    return frozenset(path for path in found if path.is_file())


def files_used_by(script: Path) -> list[Path]:
    """With the modules come their `assets` folders: templates, styles and map data."""
    used, waiting = set(), [script]
    while waiting:
        if (file := waiting.pop()) not in used:
            used.add(file)
            waiting += _imported_by(file)
    folders = {file.parent / "assets" for file in used}
    return sorted(used.union(path for folder in folders for path in folder.glob("*.*")))


@cache
def fingerprint(script: Path) -> str:
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files_used_by(script))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
