"""Settings as nested mappings, before they are typed and after they are stored."""

from collections.abc import Mapping
from typing import Any

from eepas_catalog.errors import InputError

Settings = dict[str, Any]

TOO_DEEP = "nested too deeply, or too large, for a study. See docs/reference/study-file.md."
_DEEPEST, _MOST_VALUES = 20, 200_000


def check_size(settings: Any, source: object) -> None:
    """YAML's aliases can make a short file endless, or vast."""
    level = [settings]
    for _ in range(_DEEPEST):
        groups = [item.values() if isinstance(item, Mapping) else item for item in level]
        if sum(map(len, groups)) > _MOST_VALUES:
            break
        level = [item for group in groups for item in group if isinstance(item, Mapping | list)]
    if level:
        raise InputError(f"{source}: {TOO_DEEP}")


def nested(key: str, value: Any) -> Settings:
    """`a.b` and 1 give {a: {b: 1}}."""
    for part in reversed(key.split(".", _DEEPEST)):
        value = {part: value}
    return value


def dotted(settings: Mapping[str, Any]) -> Settings:
    """{a: {b: 1}} gives {a.b: 1}."""
    flat: Settings = {}
    for key, value in settings.items():
        inner = dotted(value) if isinstance(value, Mapping) else {"": value}
        flat |= {f"{key}.{name}".rstrip("."): item for name, item in inner.items()}
    return flat


def merged(base: Mapping[str, Any], *changes: Mapping[str, Any]) -> Settings:
    """Mappings merge key by key; anything else is replaced whole."""
    result = dict(base)
    for change in changes:
        for key, value in change.items():
            both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
            result[key] = merged(result[key], value) if both else value
    return result
