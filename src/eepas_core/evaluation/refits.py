"""refits.json: how the parameters moved from one refit to the next."""

from typing import Any

from eepas_core.artefacts import plain
from eepas_core.evaluation.records import Refit, Refits
from eepas_core.study.mappings import dotted


def history(parameters: list[Any], fits: list[dict[str, Any]], complete_until: str) -> Refits:
    """For the study's own fit and then each refit: its parameters.json, and each model's fit."""
    records: list[Refit] = []
    warnings: list[str] = []
    already_said: set[str] = set()
    for gathered, by_model in zip(map(plain, parameters), map(plain, fits), strict=True):
        day = gathered["learning_end"]
        numbers = {name: _numbers(fit["parameters"]) for name, fit in by_model.items()}
        own = [text for fit in by_model.values() for text in fit.get("warnings", [])]
        if records:
            warnings += [f"Refit of {day}: {text}" for text in own if text not in already_said]
        if records and day > complete_until:
            warnings.append(
                f"The refit of {day} takes the time since the catalog's end, {complete_until}, to "
                "have had no earthquake, so its forecasts are too low. They are not scored. "
                "Bring `periods.testing_end` forward."
            )
        already_said.update(own)
        records.append(Refit(learning_end=day, b_value=gathered["b_value"], parameters=numbers))
    return Refits(fits=records, warnings=warnings)


def _numbers(parameters: Any) -> dict[str, float]:
    flat = dotted(parameters) if isinstance(parameters, dict) else {}
    return {name: value for name, value in flat.items() if type(value) in (int, float)}
