"""Work out a call's arguments, and make the call."""

import inspect
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import TypeAdapter

from eepas_core import artefacts
from eepas_core.engine.calls import Artefact, Call, Context, Field, File, Later, Node, PathOf
from eepas_core.records import Json


class Runner:
    """Stored artefacts are read. Stages that store nothing are run here, once each."""

    def __init__(
        self, folder: Path | None = None, say: Callable[[str], None] = lambda _: None
    ) -> None:
        self.simulated = False  # whether anything that was read is
        self._context = {"folder": folder, "say": say}
        self._values: dict[Node, Any] = {}

    def value(self, node: Any) -> Any:
        if isinstance(node, Node):
            if node not in self._values:
                self._values[node] = self._work_out(node)
            return self._values[node]
        if type(node) is dict:
            return {key: self.value(item) for key, item in node.items()}
        return [self.value(item) for item in node] if type(node) is list else node

    def _work_out(self, node: Node) -> Any:
        match node:
            case Call(name, arguments):
                function = pkgutil.resolve_name(name)
                return function(**_typed(function, self.value(arguments)))
            case Artefact(stage, output) if stage.folder is None:
                made = self.value(stage.call)
                return made[stage.outputs.index(output)] if len(stage.outputs) > 1 else made
            case Artefact():
                return self._read(node.path)
            case Field(Call(_, arguments), name) if name in arguments:  # spares the other arguments
                return self.value(arguments[name])
            case Field(of, name):
                whole = self.value(of)
                part = whole[name] if isinstance(whole, dict) else getattr(whole, name)
                return Json(part) if isinstance(part, dict) else part
            case PathOf(artefact):
                return artefact.path
            case File(path):
                return path
            case Later(value):
                return lambda: self.value(value)
            case Context(name):
                return self._context[name]

    def _read(self, path: str) -> Any:
        if path.endswith(".json"):
            contents: Any = Json(artefacts.read_json(path))
            self.simulated |= contents["simulated"]
        else:
            contents, metadata = artefacts.read_table(path)
            contents.attrs = metadata
            self.simulated |= metadata["simulated"]
        return contents


def _typed(function: Callable[..., Any], arguments: dict[str, Any]) -> dict[str, Any]:
    """JSON becomes the type that the function names for it."""
    if function is Json or not (untyped := [k for k, v in arguments.items() if _holds_json(v)]):
        return arguments
    hints = get_type_hints(function.__init__ if inspect.isclass(function) else function)
    for name in (name for name in untyped if name in hints):
        convert = getattr(hints[name], "from_record", None)
        arguments[name] = (convert or TypeAdapter(hints[name]).validate_python)(arguments[name])
    return arguments


def _holds_json(value: Any) -> bool:
    items = value.values() if type(value) is dict else value if type(value) is list else [value]
    return any(isinstance(item, Json) for item in items)


def within(folder: Path, name: str) -> Path:
    return folder / name
