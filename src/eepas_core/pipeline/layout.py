"""Where a study's files are. That differs when the workflow is a module of another."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True)
class Layout:
    results_folder: Path = Path("results")  # where a module's `prefix` has moved it
    is_made: Callable[[str], bool] = lambda path: False  # by a rule of the user's

    def results(self, study: str) -> str:
        return str(self.results_folder / study)

    def prefixed(self, path: str) -> str:
        return path if path.startswith("..") else str(self.results_folder.parent / path)

    def has(self, path: str) -> bool:
        """Whether the file exists, or will by the time that it is read."""
        return Path(path).exists() or self.is_made(path)


class Origin(NamedTuple):
    """Where a study's settings came from."""

    file: Path | None = None
    folder: Path | None = None  # if the study was named by it; it stands for the working folder
    layout: Layout = Layout()
    is_users_study: bool = False  # and not settings that were stored with results

    def __str__(self) -> str:
        return str(self.file or "The study")

    def find(self, name: str) -> str:
        """A relative path starts at the module's prefix, the working folder or the study file.

        The first of those that has the file counts.
        """
        if name.startswith("csep:"):
            return name
        typed = Path(name).expanduser() if name.startswith("~/") else Path(name)
        here = str((self.folder or Path()) / typed)
        places = [self.layout.prefixed(here), here]
        if self.file:
            places.append(str(self.file.parent / typed))
        return next(filter(self.layout.has, places), places[0])
