"""Turn settings into a typed study, or say in one sentence what is wrong with them."""

import difflib
import re
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from eepas_catalog.errors import InputError
from eepas_core.study.section import S, Section

Path = list[str | int]

_TYPES = {
    "float": "a number",
    "finite": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string_type": "text",
    "list": "a list, like [a, b]",
    "dict": "a mapping of keys to values",
    "model": "a mapping of keys to values",
}
_LIMITS = {
    "greater_than_equal": "be at least {ge:g}",
    "less_than_equal": "be at most {le:g}",
    "greater_than": "be above {gt:g}",
    "less_than": "be below {lt:g}",
    "too_short": "list at least {min_length} values",
    "too_long": "list at most {max_length} values",
    "string_too_short": "not be empty",
    "value_error": "{error}",
}


def conform(kind: type[S], settings: Mapping[str, Any]) -> S:
    try:
        return kind.model_validate(settings)
    except ValidationError as failure:
        errors = [(_path(error, settings), error) for error in failure.errors()]
    errors = [pair for pair in errors if pair[1]["type"] != "default_factory_not_called"]
    # A misspelt key also shows as a missing one; the misspelling is the better message.
    for path, error in errors:
        if error["type"] == "extra_forbidden" or error["loc"][-1:] == ("[key]",):
            raise InputError(f"unknown key `{_name(path)}`. {_suggestion(kind, path, error)}")
    # A value of several possible types fails once for each; the deepest failure is the one meant.
    first = errors[0][0]
    path = max((path for path, _ in errors if path[: len(first)] == first), key=len)
    raise InputError(_explain(kind, path, [error for at, error in errors if at == path]))


def _path(error: Any, value: Any) -> Path:
    """The error's place in the settings, less the names of the types that were tried."""
    path: Path = []
    for part in error["loc"]:
        if isinstance(value, Mapping):
            value = {str(key).strip(): item for key, item in value.items()}
        if part in value if isinstance(value, dict) else isinstance(part, int):
            path, value = [*path, part], value[part] if isinstance(value, dict | list) else None
    return [*path, error["loc"][-1]] if error["type"] == "missing" else path


def _name(path: Path) -> str:
    """`eepas.stages[2].free`, with lists counted from 1."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")


def _explain(kind: type[Section], path: Path, errors: list[Any]) -> str:
    error = next((e for e in errors if e["type"] in _LIMITS), errors[0])
    if error["type"] == "missing":
        meaning = _fields(kind, path[:-1])[str(path[-1])].description or ""
        return f"`{_name(path)}` is missing; add it. {meaning}".strip()
    if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
        return str(cause)
    if error["type"] in _LIMITS:
        need = _LIMITS[error["type"]].format(**error["ctx"])
    else:
        need = "be " + " or ".join(dict.fromkeys(map(_wanted, errors)))
    if error["type"] == "value_error" and isinstance(error["input"], dict):  # merged with defaults
        return f"`{_name(path)}` must {need}."
    given = "empty" if error["input"] is None else repr(error["input"])[:80]
    given = re.sub(r"'(-?\d+\.?\d*)'", r"\1", given)  # a file's numbers are read as text
    return f"`{_name(path)}` is {given}, but must {need}."


def _wanted(error: Any) -> str:
    if words := _choices(error):
        return f"one of {', '.join(words)}" if len(words) > 1 else f"the word {words[0]}"
    return next(
        (text for start, text in _TYPES.items() if error["type"].startswith(start)), "valid"
    )


def _choices(error: Any) -> list[str]:
    return re.findall(r"'([^']+)'", error.get("ctx", {}).get("expected", ""))


def sections_in(annotation: Any) -> Iterator[type[Section]]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for part in get_args(annotation):
        yield from sections_in(part)


def _fields(kind: type[Section], path: Path) -> dict[str, FieldInfo]:
    for part in path:
        if field := kind.model_fields.get(str(part)):
            kind = next(sections_in(field.annotation))
    return kind.model_fields


def _suggestion(kind: type[Section], path: Path, error: Any) -> str:
    *parents, unknown = path
    known = {key.lower(): key for key in _choices(error) or _fields(kind, parents)}
    if close := difflib.get_close_matches(str(unknown).lower(), known, n=1):
        return f"Did you mean `{_name([*parents, known[close[0]]])}`?"
    for name, field in kind.model_fields.items():
        if any(unknown in section.model_fields for section in sections_in(field.annotation)):
            return f"Did you mean `{name}.{unknown}`?"
    return f"The keys there are {', '.join(known.values())}."
