"""The sentences that go with the numbers of a forecast or an answer."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.models.registry import MODELS
from eepas_core.periods import Window, days_between


def shown(fitted: FittedStudy) -> list[str]:
    """The best first. The uniform model is a baseline for tests, and no forecast."""
    return [name for name in fitted.models if MODELS[name].is_carried]


def labels(names: list[str]) -> str:
    *others, last = (MODELS[name].label for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def percent(chance: float) -> str:
    return f"{100 * chance:.3g}%" if chance < 0.999 else "over 99.9%"


def number(expected: float) -> str:
    """To three figures, without an exponent for thousands."""
    return f"{expected:.3g}" if expected < 100 else f"{expected:,.0f}"


def count_range(ends: list[int]) -> str:
    low, high = ends
    if high == 0:
        return "none expected"
    return f"{low:,} to {high:,}" if low < high else f"{low:,}"


def expected_in_words(expected: float, ends: list[int]) -> str:
    """The expected number with its 95% range."""
    if ends[1] == 0:
        return f"{number(expected)} on average; none expected"
    return f"{number(expected)} expected; 95% range {count_range(ends)}"


def long_term_in_words(rate: dict[str, Any]) -> str:
    if rate["expected"] is None:
        return "The catalog is too short to give a long-term rate."
    low, high = rate["expected_range"]
    return (
        f"The catalog's long-term rate gives {rate['expected']:.2g} (95%: {low:.2g} to "
        f"{high:.2g}), from {rate['observed']:,} in {rate['years']:.0f} years."
    )


def recent_in_words(fitted: FittedStudy, events: list[dict[str, Any]]) -> list[str]:
    if not events:
        return []
    listed = "; ".join(
        f"M {event['magnitude']:g} on {event['time'][:10]} at {event['longitude']:.2f}, "
        f"{event['latitude']:.2f}"
        for event in events
    )
    text = f"Recent large earthquakes nearby: {listed}."
    if not any(MODELS[name].has_aftershocks for name in fitted.models):
        text += " Their aftershocks are not in these numbers, and may far outnumber them."
    return [text]


def test_lines(
    fitted: FittedStudy, windows: Sequence[Window], models: list[str] | None = None
) -> list[str]:
    """Which of these horizons are untested, and the tests nearest to them.

    The tests are those of the leading ones among `models`, by default among all.
    """
    if not (test := fitted.provenance.test):
        return fitted.test_lines
    lengths = [days_between(*window) for window in windows]
    leaders = test.leaders(models or fitted.models)
    untested = " ".join(dict.fromkeys(filter(None, map(test.untested_horizon, lengths))))
    nearest = [test.nearest(days).in_words(name) for days in lengths for name in leaders]
    return list(dict.fromkeys(filter(None, [untested, *nearest])))


def is_test_of_another(warning: str, fitted: FittedStudy, models: list[str]) -> bool:
    """Whether it reports the test of a model that is not among those."""
    others = (MODELS[name].label for name in fitted.models if name not in models)
    return any(f": {label} expected " in warning for label in others)


def all_warnings(fitted: FittedStudy, raised: list[str], windows: Sequence[Window]) -> list[str]:
    """Those that a question raised, those on its timeliness, and those on the fit and catalog."""
    late = [text for window in windows for text in fitted.timeliness(window)]
    return list(dict.fromkeys(raised + late + fitted.warnings))


@contextmanager
def raised_warnings() -> Iterator[list[str]]:
    """Collect the texts of the warnings that a block raises. The list is filled when it ends."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", UserWarning)
        yield texts
    texts += dict.fromkeys(str(warning.message) for warning in raised)
