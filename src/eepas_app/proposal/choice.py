"""A proposed value with its reason, and the study file that such values make."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_PLAIN_WORD = re.compile(r"(?!null$|true$|false$|yes$|no$|on$|off$)[a-z][\w.+-]*", re.I | re.A)
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff]")


@dataclass(frozen=True)
class Choice(Generic[T]):
    value: T
    reason: str


Choices = dict[str, Choice[Any]]  # by study key, as `periods.start`


def as_yaml(choices: Choices) -> str:
    """Keys are written `section.key`, those of a section together."""
    lines, open_section = [], ""
    for name, choice in choices.items():
        section, _, key = name.rpartition(".")
        if section != open_section:
            lines += ["", f"{section}:"] if section else [""]
            open_section = section
        lines.append(f"{'  ' * bool(section)}{key}: {_flow(choice.value)}  # {choice.reason}")
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str) and not _PLAIN_WORD.fullmatch(value):
        quoted = json.dumps(value, ensure_ascii=False)
        return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", quoted)
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
