"""Print an answer, with the models' test and the warnings that go with it."""

import sys
from collections.abc import Sequence
from typing import Any, TextIO

from eepas_app.commands import machine
from eepas_core.answers import wording
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.periods import Window


def say(
    fitted: FittedStudy,
    answer: list[str],
    raised: list[str],
    windows: Sequence[Window],
    stream: TextIO | None = None,
    models: list[str] | None = None,
) -> None:
    """Print the answer for those windows and its test; then warn, on standard error.

    `models` are those that gave the answer, by default the best.
    """
    models = models or fitted.models[:1]
    label = f"{fitted.scenario}\n" if fitted.scenario else ""
    label += "SIMULATED catalog. " * fitted.data.simulated
    tests = wording.test_lines(fitted, windows, models)
    print(label + "\n".join(answer + tests), file=stream, flush=True)
    for text in wording.all_warnings(fitted, raised, windows):
        if text not in tests and not wording.is_test_of_another(text, fitted, models):
            print(f"Warning: {text}", file=sys.stderr)


def say_as_json(
    fitted: FittedStudy,
    answer: dict[str, Any],
    raised: list[str],
    windows: Sequence[Window],
    status: str = "answered",
) -> None:
    """The same for a program, as one object."""
    context = {
        "simulated": fitted.data.simulated,
        "scenario": fitted.scenario,
        "test": fitted.provenance.test,
        "test_in_words": wording.test_lines(fitted, windows),
        "warnings": wording.all_warnings(fitted, raised, windows),
    }
    machine.print_json(status, answer | context)
