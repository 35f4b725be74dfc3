"""Numbers and names as a reader expects them."""

import math
import re
from datetime import UTC, datetime
from pathlib import Path

from markupsafe import Markup, escape

from eepas_core.catalog.health.findings import Finding
from eepas_core.evaluation.records import Bootstrap, PairedGain
from eepas_core.models.registry import MODELS
from eepas_core.periods import (
    DAYS_PER_YEAR,
    Window,
    days_in_words,
    length_in_words,
    months_in_words,
)

MISSING = "–"

_GREEK = {"alpha": "α", "gamma": "γ", "kappa": "κ", "mu": "μ", "nu": "ν", "sigma": "σ", "tau": "τ"}
_FAULTS = {
    "coverage": "Not covered",
    "completeness": "Incomplete",
    "rate_change": "Change of rate",
    "coarse_places": "Coarse epicentres",
}


def number(value: float | None, form: str = ".3g", missing: str = MISSING) -> str:
    if value is None or not math.isfinite(value):
        return missing
    text = format(value, form)
    if "e+0" in text and form.endswith("g"):
        text = f"{value:,.0f}"
    return text.replace("-", "−")


def signed(value: float | None) -> str:
    return number(value, "+z.2f")


def score(value: float | None, form: str = ".2f") -> str:
    """A log-likelihood that is not finite is −∞: a target fell where the rate is 0."""
    return number(value, form, missing="−∞")


def chance(value: float) -> str:
    if value < 1e-5:
        return "under 0.001%"
    return "over 99%" if value > 0.99 else f"{100 * value:.2g}%"


def probability(value: float | None, smallest: float = 0.001) -> str:
    is_smaller = value is not None and value < smallest
    return f"< {smallest:.2g}" if is_smaller else number(value, ".3f")


def interval(ends: PairedGain | Bootstrap | None) -> str:
    """An end near 0 gets more digits, to show which side it is on."""
    if not ends or ends.low is None or ends.high is None:
        return MISSING
    return " to ".join(
        number(end, f"+.{-math.floor(math.log10(abs(end)))}f")
        if 0 < abs(end) < 0.005
        else signed(end)
        for end in (ends.low, ends.high)
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def how_often(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def span_of_days(days: float) -> str:
    months = 12 * days / DAYS_PER_YEAR
    is_whole = days > 30 and abs(months - round(months)) < 0.1
    return months_in_words(round(months)) if is_whole else days_in_words(days)


def length_of(window: Window) -> str:
    """To follow "in the": "3 months", but "day" for 1 day."""
    return length_in_words(window).removeprefix("1 ")


def date_in_words(time: str) -> str:
    moment = datetime.fromisoformat(time)
    clock = f", {moment:%H:%M} UTC" if moment.hour or moment.minute else ""
    return f"{moment.day} {moment:%B} {moment.year}{clock}"


def utc(time: str) -> str:
    """With its zone, without which a browser takes a time of day as local."""
    return datetime.fromisoformat(time).replace(tzinfo=UTC).isoformat()


def fault_name(finding: Finding) -> str:
    return _FAULTS.get(finding.kind) or opening(finding.kind.replace("_", " "))


def in_prose(model: str) -> str:
    """An acronym stands alone, and a word takes an article."""
    if model not in MODELS:
        return model
    label = MODELS[model].label
    return f"the {label.lower()}" if label.isalpha() and label.istitle() else label


def opening(text: str) -> str:
    return text[:1].upper() + text[1:]


def file_name(path: str) -> str:
    return Path(path).name


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def symbol(name: str) -> Markup:
    """`sigma_A` as σ with a subscript."""
    if " " in name:
        return Markup(" ").join(map(symbol, name.split()))
    letter, _, subscript = name.partition("_")
    if len(_GREEK.get(letter, letter)) > 1 or len(subscript) > 1:
        return escape(name.replace("_", " "))
    form = Markup("<var>{}</var><sub>{}</sub>" if subscript else "<var>{}</var>")
    return form.format(_GREEK.get(letter, letter), subscript)


def plain_symbol(name: str) -> str:
    """The same for a figure, whose text has no markup."""
    letter, _, subscript = name.partition("_")
    joint = " " if len(subscript) > 1 else "_"
    return joint.join(filter(None, [_GREEK.get(letter, letter), subscript.replace("_", " ")]))


def with_code(message: str) -> Markup:
    """Messages name settings in backticks. All else in them stays text."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


_NUMBERS = (number, signed, score, chance, probability, interval, counted, how_often)
_TIMES = (months_in_words, length_of, date_in_words, utc)
_TEXTS = (in_prose, opening, fault_name, file_name, symbol, with_code)
FILTERS = {function.__name__: function for function in _NUMBERS + _TIMES + _TEXTS}
