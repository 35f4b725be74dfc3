"""An agency's file: its name, link, time zone and advice, and the page's words in its language."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import tzinfo
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from eepas_catalog.errors import InputError
from eepas_catalog.parse.zones import parse_zone
from eepas_core.study.reading import read_settings

AGENCY_FILE = "agency.yaml"
PLACEHOLDER = re.compile(r"\{([^{}]*)\}")

_DEFAULT_FILE = Path(__file__).parent / "assets" / AGENCY_FILE
_CLOCK_CHOICES = {"hour", "hour12", "half_day", "zone"}  # in the phrase `time`
_NAMES = {"model", "study", "credit"}  # which a translation may put in its own words
_MOST_NAMED = 5


@dataclass(frozen=True)
class Agency:
    file: Path
    name: str | None
    link: str | None
    time_zone: tzinfo | None
    language: str
    advice: list[str]
    town_names: dict[str, str]
    phrases: dict[str, Any]  # each is a text, or a list of texts
    warnings: list[str]


@cache
def _defaults() -> dict[str, Any]:
    return read_settings(_DEFAULT_FILE)


def read_agency(file: Path | None) -> Agency:
    """What the file leaves out, or all if there is none, is as in assets/agency.yaml."""
    remedy = f"start from the {AGENCY_FILE} beside any advisory"
    given = read_settings(file, "agency file", remedy) if file else {}
    try:
        return _checked(file or _DEFAULT_FILE, given)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _checked(file: Path, given: dict[str, Any]) -> Agency:
    defaults = _defaults()
    given = _section(given, "the file", defaults)
    name, link, zone, language = (
        _text(given[key], key) if key in given else defaults[key]
        for key in ("name", "link", "time_zone", "language")
    )
    if link and not re.fullmatch(r"https?://\S+", link, re.IGNORECASE):
        raise InputError(f"`link` is {link!r}. Give a web address that begins with https://.")
    time_zone = parse_zone(zone) if zone else None
    if zone and time_zone is None:
        raise InputError(f"`time_zone` is {zone!r}, which is unknown. Write it like Europe/Rome.")
    if not re.fullmatch(r"[A-Za-z]{2,3}([-_]\w{2,8})*", language):
        raise InputError(f"`language` is {language!r}. Give its code, such as es or pt-BR.")
    advice = given.get("advice", defaults["advice"])
    lines = advice.splitlines() if isinstance(advice, str) else advice
    if not isinstance(lines, list):
        raise InputError("`advice` must be a list of sentences, each after a dash.")
    own = _section(given.get("phrases", {}), "`phrases`", defaults["phrases"])
    names = _section(given.get("town_names", {}), "`town_names`")
    left = ["advice"] * ("advice" not in given) + [k for k in defaults["phrases"] if k not in own]
    is_english = re.split("[-_]", language.lower())[0] == "en"
    return Agency(
        file=file,
        name=name,
        link=link,
        time_zone=time_zone,
        language=language.replace("_", "-"),
        advice=[_text(line, "advice") for line in lines if line],
        town_names={town: _text(text, f"town_names.{town}") for town, text in names.items()},
        phrases=defaults["phrases"] | {key: _phrase(key, value) for key, value in own.items()},
        warnings=[_untranslated(file, left)] if left and not is_english else [],
    )


def _section(given: Any, title: str, known: Collection[str] | None = None) -> dict[str, Any]:
    """Without the keys that are left blank."""
    if not isinstance(given, dict):
        raise InputError(f"{title} must hold lines of the form `key: text`, indented.")
    for key in given:
        if known is not None and key not in known:
            close = get_close_matches(str(key).lower(), known, n=1)
            fix = f"Did you mean `{close[0]}`?" if close else "Remove it."
            raise InputError(f"{title} has the unknown key `{key}`. {fix}")
    return {str(key): value for key, value in given.items() if value is not None}


def _text(value: Any, key: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"`{key}` must be plain text. Put it in quotes.")
    return value


def _phrase(key: str, value: Any) -> str | list[str]:
    """It must have the placeholders of the English one, so that no number is lost."""
    english, key_path = _defaults()["phrases"][key], f"phrases.{key}"
    if isinstance(english, list):
        if not (isinstance(value, list) and len(value) == len(english)):
            example = f"[{english[0]}, {english[1]}{', …' * (len(english) > 2)}]"
            raise InputError(f"`{key_path}` must list {len(english)} texts, as in {example}.")
        return [_text(each, key_path) for each in value]
    found = set(PLACEHOLDER.findall(_text(value, key_path)))
    allowed = set(PLACEHOLDER.findall(english))
    needed = allowed - _NAMES
    if key == "time":
        clock = {"hour12", "half_day"} if "hour12" in found else {"hour"}
        needed, allowed = needed - _CLOCK_CHOICES | clock, allowed | _CLOCK_CHOICES
    if unknown := found - allowed:
        fix = f"Leave the words in braces as they are in English: {english!r}."
        raise InputError(f"`{key_path}` has the unknown {{{min(unknown)}}}. {fix}")
    if missing := needed - found:
        raise InputError(f"`{key_path}` lacks {{{min(missing)}}}. Add it, as in {english!r}.")
    if key == "decimal_mark" and not value:
        raise InputError(f'`{key_path}` is empty. Give "." or ",".')
    return value


def _untranslated(file: Path, keys: list[str]) -> str:
    more = f" and {len(keys) - _MOST_NAMED} more" if keys[_MOST_NAMED:] else ""
    return (
        f"{file} does not translate {', '.join(keys[:_MOST_NAMED])}{more}, which stay in English."
    )
