"""Hold settings against the schema: convert them, fill in defaults, and explain what is wrong."""

import copy
import difflib
import math
import re
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from pathlib import PurePath
from typing import Any

import jsonschema
import yaml

from eepas_core.errors import InputError
from eepas_core.resources import ROOT

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_TYPE_NAMES = {
    "number": "a number",
    "integer": "a whole number",
    "string": "text",
    "boolean": "true or false",
    "array": "a list, like [a, b]",
    "object": "a mapping of keys to values",
}
_LIMITS = {
    "minimum": "be at least {}",
    "maximum": "be at most {}",
    "exclusiveMinimum": "be above {}",
    "minItems": "list at least {} values",
    "maxItems": "list at most {} values",
    "minLength": "not be empty",
    "uniqueItems": "list no value twice",
}


@cache
def study_schema() -> dict[str, Any]:
    text = (ROOT / "workflow/schemas/study.schema.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def conform(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A complete, typed copy of the settings."""
    study = _completed(settings, study_schema())
    validator = jsonschema.Draft202012Validator(study_schema(), format_checker=_DATES)
    # A misspelt key also shows as a missing one; the misspelling is the better message.
    errors = sorted(
        validator.iter_errors(study), key=lambda e: e.validator != "additionalProperties"
    )
    if errors:
        raise InputError(_explain(errors[0]))
    return study


_DATES = jsonschema.FormatChecker([])


@_DATES.checks("date", raises=ValueError)
def _is_date(value: Any) -> bool:
    return not isinstance(value, str) or date.fromisoformat(value).isoformat() == value


def _types(schema: Mapping[str, Any]) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else types


def _completed(value: Any, schema: Mapping[str, Any]) -> Any:
    default = schema.get("default")
    if value is None and isinstance(default, dict):  # a section with all its keys commented out
        value = {}
    if isinstance(value, Mapping):
        known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
        filled = {key: item["default"] for key, item in known.items() if "default" in item}
        filled |= default if isinstance(default, dict) else {}
        filled |= {str(key).strip(): item for key, item in value.items()}
        return {key: _completed(item, known.get(key, others)) for key, item in filled.items()}
    if isinstance(value, list | tuple):
        return [_completed(item, schema.get("items", {})) for item in value]
    return _typed(copy.copy(value), schema)


def _typed(value: Any, schema: Mapping[str, Any]) -> Any:
    """The scalar in the type that the schema asks for, if it can be read as one."""
    if value is None or isinstance(value, bool):
        return value
    types, text = _types(schema), str(value).strip()
    if "number" in types or "integer" in types:
        try:
            number = float(text.replace("−", "-"))
        except ValueError:
            number = math.nan
        if math.isfinite(number):
            return int(number) if "integer" in types and number.is_integer() else number
        return text
    if "boolean" in types:
        return _BOOLEANS.get(text.lower(), text)
    if schema.get("format") == "date":
        return _iso_date(text)
    for choice in schema.get("enum", []):
        if str(choice).lower() == text.lower().replace("–", "-"):
            return choice
    return text if "string" in types or isinstance(value, date | PurePath) else value


def _iso_date(text: str) -> str:
    midnight = r"(?:[T ]00:00(?::00(?:\.0+)?)?(?:Z|\+00:00)?)?"
    if match := re.fullmatch(rf"(\d{{4}})(?:[-/.](\d\d?)[-/.](\d\d?){midnight})?", text):
        year, month, day = match.groups("1")
        return f"{year}-{month:0>2}-{day:0>2}"
    return text


def _key_name(path: Iterable[str | int]) -> str:
    """`eepas.stages[2].free`, with lists counted from 1."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")


def _explain(error: Any) -> str:
    path, rule, value = list(error.absolute_path), error.validator_value, error.instance
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        unknown = next(key for key in value if key not in known)
        return f"unknown key `{_key_name([*path, unknown])}`. {_suggestion(unknown, known, path)}"
    if error.validator == "required":
        missing = next(key for key in rule if key not in value)
        meaning = error.schema["properties"][missing].get("description", "")
        return f"`{_key_name([*path, missing])}` is missing; add it. {meaning}".strip()
    if error.validator == "type":
        need = "be " + " or ".join(_TYPE_NAMES[t] for t in _types(error.schema) if t != "null")
    elif error.validator == "enum":
        need = "be one of " + ", ".join(choice for choice in rule if choice)
    elif error.validator == "format":
        need = "be a date written like 2012-01-31"
    elif error.validator == "pattern":
        need = "be " + error.schema["pattern_in_words"]
    else:
        need = _LIMITS[error.validator].format(rule)
    return f"`{_key_name(path)}` is {'empty' if value is None else repr(value)}, but must {need}."


def _suggestion(unknown: str, known: list[str], path: list[str | int]) -> str:
    by_lowercase = {key.lower(): key for key in known}
    if close := difflib.get_close_matches(unknown.lower(), by_lowercase, n=1):
        return f"Did you mean `{_key_name([*path, by_lowercase[close[0]]])}`?"
    for name, section in study_schema()["properties"].items():
        if unknown in section.get("properties", {}):
            return f"Did you mean `{name}.{unknown}`?"
    return f"The keys there are {', '.join(known)}."
