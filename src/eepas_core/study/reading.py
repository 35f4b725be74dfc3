"""YAML or JSON text to a mapping whose values are all text; the sections say what they mean."""

import json
from pathlib import Path
from typing import Any

import yaml

from eepas_catalog.errors import InputError
from eepas_catalog.text import decode
from eepas_core.study.mappings import TOO_DEEP, check_size

_LARGEST_FILE = 1_000_000


class _Loader(yaml.SafeLoader):
    """YAML's own guesses go wrong: `NO` is false, `1e-3` is text, and a repeated key is lost."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"the key '{key.value}' is there twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_Loader.yaml_implicit_resolvers = {
    start: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
    for start, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def study_file_in(folder: str | Path) -> Path:
    for name in ("study.yaml", "study.yml", "study.json", "config/config.yaml"):
        if (path := Path(folder, name)).is_file():
            return path
    raise InputError(
        f"There is no study.yaml in {'this folder' if Path(folder) == Path() else folder}. "
        "Name a study file, or write one with `eepas init`."
    )


def read_settings(
    path: str | Path, kind: str = "study file", remedy: str = "write one with `eepas init`"
) -> dict[str, Any]:
    """`kind` and `remedy` are for the errors."""
    try:
        if Path(path).stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path}: too large for the {kind}. Is this the catalog?")
        text = decode(Path(path).read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: cannot read the {kind} ({error.strerror}). Check the path, or {remedy}."
        ) from None
    if text.lstrip().startswith("{") and _is_json(text):
        text = text.replace("\t", " ")  # JSON may be indented with tabs; YAML may not
    try:
        settings = yaml.load(text.replace("\u00a0", " "), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path}, line {line}: {error.problem}. Correct the YAML there; indent with spaces."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: {TOO_DEEP}") from None
    except (ValueError, LookupError, AttributeError):
        raise InputError(f"{path}: a value does not fit its `!!` tag. Remove the tag.") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: not a text file. The {kind} must be YAML or JSON.") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path}: holds no settings. To get the {kind}, {remedy}.")
    check_size(settings, path)
    return settings


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
