"""A stage as data: a function, and everything that it is to be given.

A function gets its arguments and nothing else. So they say all that its result depends on: what
is run first, and when it must be run again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_COMPANIONS = (".shx", ".dbf", ".prj")  # a shapefile is read together with these


class Node:
    """An argument that is worked out when it is needed."""

    def __getitem__(self, field: str) -> "Field":
        return Field(self, field)


@dataclass(frozen=True, eq=False)
class Call(Node):
    function: str  # `module:name`, so that a run is planned without importing the libraries
    arguments: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Field(Node):
    of: Node
    name: str


@dataclass(frozen=True, eq=False)
class Later(Node):
    """A value that is passed as a function, and worked out only if that function is called."""

    value: Any


@dataclass(frozen=True)
class File(Node):
    """A user's file, passed as its path. Its name and contents count, not its place or date."""

    path: str

    def with_companions(self) -> list[str]:
        suffixes = (case for suffix in _COMPANIONS for case in (suffix, suffix.upper()))
        beside = (Path(self.path).with_suffix(suffix) for suffix in suffixes)
        return [self.path, *(str(file) for file in beside if file.is_file())]


@dataclass(frozen=True)
class Context(Node):
    """Something of the job's that no result depends on: its `folder`, or `say`, which logs."""

    name: str


@dataclass(frozen=True, eq=False)
class Stage:
    rule: str
    name: str  # of its log and its receipt
    call: Call
    folder: str | None  # None if it is run inside another stage, and not stored
    outputs: tuple[str, ...]  # one for each value that the function returns, or that it writes
    after: tuple["Artefact", ...] = ()  # what must be made first, though it is no argument
    due_because: str = ""  # why it must run, whatever its receipt says

    @property
    def paths(self) -> list[str]:
        return [f"{self.folder}/{output}" for output in self.outputs]

    @property
    def log(self) -> str:
        return f"{self.folder}/logs/{self.name}.log"

    def __repr__(self) -> str:
        """Snakemake prints `params`, and in full they would repeat every stage upstream."""
        settings = {k: v for k, v in self.call.arguments.items() if not list(nodes_in(v))}
        return f"{self.call.function}({settings})"


@dataclass(frozen=True)
class Artefact(Node):
    """One of a stage's outputs, passed as its contents."""

    stage: Stage
    output: str

    @property
    def path(self) -> str:
        return f"{self.stage.folder}/{self.output}"


@dataclass(frozen=True)
class PathOf(Node):
    """An artefact that is passed as its path, to a function that reads the file itself."""

    artefact: Artefact


FOLDER, SAY = Context("folder"), Context("say")


def call(function: str | Callable[..., Any], /, **arguments: Any) -> Call:
    """`function` is the thing itself, or its `module:name` within the package."""
    if isinstance(function, str):
        return Call(
            function if function.startswith("eepas_") else f"eepas_core.{function}", arguments
        )
    return Call(f"{function.__module__}:{function.__qualname__}", arguments)


def nodes_in(value: Any, seen: set[int] | None = None) -> Iterator[Node]:
    """Each node in the value and in its arguments, once. A stored artefact ends the descent."""
    seen = set() if seen is None else seen
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from nodes_in(item, seen)
    elif isinstance(value, Artefact) and value.stage.folder is None:
        yield from nodes_in(value.stage.call, seen)
    elif isinstance(value, Node) and id(value) not in seen:
        seen.add(id(value))
        yield value
        yield from nodes_in(vars(value), seen)
