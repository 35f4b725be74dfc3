"""Write a file so that no one ever sees half of it, and name it so that it can be found."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ENTERED = "EEPAS_FOLDER"  # names the folder that a command went into, as the user typed it


def as_typed(path: str | Path) -> Path:
    """A path in the working folder, as seen from where the command was typed."""
    return Path(os.environ.get(ENTERED, ""), path)


def checksum(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path that is renamed to `path` if the block succeeds."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
