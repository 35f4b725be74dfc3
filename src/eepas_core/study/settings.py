"""Small operations on nested settings, addressed by dotted keys."""

from collections.abc import Mapping
from typing import Any

Study = dict[str, Any]

# A fitted parameter means what it does only under these.
MODEL_KEYS = (
    *("periods.start", "delay_days", "catalog.max_depth_km", "catalog.round_magnitudes_to"),
    *("magnitudes.m0", "magnitudes.m_target", "magnitudes.m_max"),
    *("aftershocks.p", "aftershocks.c", "aftershocks.delta", "aftershocks.sigma_U"),
    *("weights.method", "eepas.mean_weight"),
    *("eepas.lead_time_years", "eepas.compensation", "eepas.omega", "eepas.hybrid"),
)


def lookup(settings: Mapping[str, Any], key: str) -> Any:
    value: Any = settings
    for part in key.split("."):
        value = value[part]
    return value


def nested(key: str, value: Any) -> Study:
    head, _, rest = key.partition(".")
    return {head: nested(rest, value) if rest else value}


def merged(base: Mapping[str, Any], *changes: Mapping[str, Any]) -> Study:
    """Mappings merge key by key; anything else is replaced whole."""
    result = dict(base)
    for change in changes:
        for key, value in change.items():
            both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
            result[key] = merged(result[key], value) if both else value
    return result


def pick(study: Study, *keys: str) -> Study:
    """Just these settings, nested as in the study."""
    return merged({}, *(nested(key, lookup(study, key)) for key in keys))
