"""Fit a custom model, and keep its parameters as JSON."""

import hashlib
import json
from typing import Any

from eepas_catalog.errors import InputError
from eepas_core.models.base.events import Learning
from eepas_core.models.base.interface import Fit
from eepas_core.models.custom.code import FINGERPRINT, ModelCode
from eepas_core.models.custom.inputs import ModelInputs


class CustomFit(Fit):
    parameters: dict[str, Any]
    description: str


def fingerprint(code: ModelCode, inputs: ModelInputs) -> str:
    """Stands for the code, the settings and the grid that parameters hold under."""
    return hashlib.sha256((code.digest + inputs.grid_digest).encode()).hexdigest()[:12]


def fit_custom(code: ModelCode, inputs: ModelInputs, learning: Learning) -> CustomFit:
    made_with = fingerprint(code, inputs)
    parameters = _as_json(code.fit(inputs.learning_period(learning)), code)
    return CustomFit(parameters=parameters | {FINGERPRINT: made_with}, description=code.description)


def _as_json(parameters: Any, code: ModelCode) -> dict[str, Any]:
    """As they will be read back, so that a model forecasts alike before and after it is stored."""
    if not isinstance(parameters, dict):
        raise InputError(
            f"{code}: `fit` returned a {type(parameters).__name__}. Return a dict of the "
            "parameters, which may be empty."
        )
    stored = {}
    for name, value in parameters.items():
        try:
            text = json.dumps(value, allow_nan=False, default=lambda array: array.tolist())
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                f"{code}: the parameter {name!r} that `fit` returned cannot be stored. Return "
                "finite numbers, text, and arrays, lists or dicts of those."
            ) from None
        stored[str(name)] = json.loads(text)
    return stored
