"""Find a custom model's code, without running any of it."""

import ast
import hashlib
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from eepas_catalog.errors import InputError

ENTRY_POINT_GROUP = "eepas.models"


class InstalledModel(NamedTuple):
    entry_point: str  # `module`, or `module:object`
    digest: str  # of its package's version and Python files


def installed_names() -> list[str]:
    from importlib.metadata import entry_points  # slow to import

    return sorted(entry_points(group=ENTRY_POINT_GROUP).names)


def installed_model(name: str) -> InstalledModel:
    from importlib.metadata import entry_points

    offers = {each.value: each for each in entry_points(group=ENTRY_POINT_GROUP, name=name)}
    if not offers:
        raise InputError(
            f"No installed package offers the model {name!r}. Install its package, or give its "
            f"Python file as `custom_models.{name}.path`."
        )
    if len(offers) > 1:
        raise InputError(
            f"Several installed packages offer a model {name!r}: {', '.join(offers)}. Keep one."
        )
    (offer,) = offers.values()
    digest = hashlib.sha256(offer.dist.version.encode() if offer.dist else b"")
    for file in _package_files(offer.module.partition(".")[0]):
        digest.update(file.read_bytes())
    return InstalledModel(offer.value, digest.hexdigest())


def _package_files(name: str) -> list[Path]:
    """For a top-level name, `find_spec` imports nothing."""
    if not (spec := find_spec(name)):
        return []
    if folders := spec.submodule_search_locations:
        return sorted(file for folder in folders for file in Path(folder).rglob("*.py"))
    return [Path(spec.origin)] if spec.origin and spec.has_location else []


def modules_beside(path: str) -> list[str]:
    """The Python files in the model's folder that it imports, directly or through one another."""
    model = Path(path)
    found, waiting = {model}, [model]
    while waiting:
        for name in _imported_names(waiting.pop()):
            files = {model.with_name(f"{name}.py"), *model.with_name(name).rglob("*.py")}
            waiting += (new := set(filter(Path.is_file, files)) - found)
            found |= new
    return sorted(map(str, found - {model}))


def _imported_names(file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return  # the job that runs the file says what is wrong with it
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
