"""What an advisory's readers must know before its numbers, and what its forecaster must."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta

from eepas_app.advisory.forecast import Advisory
from eepas_app.advisory.mainshock import Mainshock, moment_of
from eepas_app.advisory.wording import Wording
from eepas_catalog import clock
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.live_catalog import age_warnings
from eepas_core.forecast.windows import unseen_days
from eepas_core.models.base.taper import low_corner_warning

OLD_MAINSHOCK = timedelta(days=30)
MOST_NAMED = 3  # of the other sequences

_NOTABLE_SHARE_OUTSIDE = 0.05
_SMALLER_BY, _STRONG = 1.5, 6
_OF_SHORT_TERM = re.compile("ETAS|smoothing|ensemble|b-value|mc_method", re.IGNORECASE)
_OF_PRECURSORS = re.compile("EEPAS|PPE|Ψ")


def about_timing(advisory: Advisory, words: Wording) -> Iterator[str]:
    """For the page. The forecaster's warnings say the same, with what to do about it."""
    fitted, start = advisory.fitted, advisory.start
    data, corner = fitted.data, fitted.study.magnitudes.corner
    if corner != "estimate" and low_corner_warning(data.events, corner, data.days(start)):
        yield words.say("low_corner")
    if fitted.scenario:
        return
    for horizon in ("week", "day"):
        if datetime.fromisoformat(advisory.windows[horizon][1]) <= clock.now():
            yield words.say(f"{horizon}_is_over")
            break
    if fitted.world and not fitted.catalog.files:
        yield words.say("no_catalog")
        return
    ends = []
    if unseen_days(fitted.study, fitted.catalog, start, [advisory.model]):
        ends.append(datetime.fromisoformat(fitted.catalog.complete_until))
    if fitted.forecasters.by_name[advisory.model].warnings(data.days(start)):
        ends.append(moment_of(data, data.events.t[-1]))
    if fitted.downloaded and age_warnings(fitted.downloaded):
        ends.append(min(fitted.downloaded, datetime.fromisoformat(start)))
    if ends:
        yield words.say("old_catalog", time=min(ends))


def about_zone(advisory: Advisory, words: Wording) -> Iterator[str]:
    """For the page and the forecaster alike."""
    is_at_midnight = advisory.mainshock.time.time() == time()
    if is_at_midnight and not (advisory.swarm or advisory.fitted.scenario):
        yield words.say("no_time_of_day")
    nearby = advisory.aftershocks.query("in_zone or in_ring")
    if (largest := nearby["magnitude"].max()) > advisory.mainshock.magnitude:
        yield words.say("larger_since", magnitude=largest)
    outside = advisory.zone.place.share_outside(advisory.fitted.data.regions)
    if outside > _NOTABLE_SHARE_OUTSIDE:
        yield words.say("outside_region", share=words.percent(round(outside, 2)))


def smallest_worth_naming(magnitude: float) -> float:
    """Of another sequence's mainshock, beside an advisory for one of that magnitude."""
    return min(magnitude - _SMALLER_BY, _STRONG)


def about_choice(advisory: Advisory, others: list[Mainshock]) -> Iterator[str]:
    """For a forecaster who left the choice of the sequence to the command."""
    if advisory.swarm and not advisory.in_last_week:
        yield (
            "The swarm has had no earthquake in the week before the start. If you meant another "
            "sequence, check that the catalog holds it, and name it with --mainshock."
        )
    elif advisory.elapsed > OLD_MAINSHOCK and not advisory.swarm:
        yield (
            f"The latest large earthquake came {advisory.elapsed.days:,} days before the start. If "
            "you meant another, check that the catalog holds it, and name it with --mainshock."
        )
    smallest = smallest_worth_naming(advisory.mainshock.magnitude)
    for other in [each for each in others if each.magnitude >= smallest][:MOST_NAMED]:
        yield (
            f"There was also an M {other.magnitude:g}. For its advisory, add --mainshock "
            f"{other.name}."
        )


def about_fit(fitted: FittedStudy) -> list[str]:
    """The study's warnings, less those on EEPAS and PPE, which add next to nothing in a sequence.

    A stored warning does not say which fit it is from, but those of the other fits name theirs.
    """

    def matters(text: str) -> bool:
        if text in fitted.provenance.warnings or _OF_PRECURSORS.search(text):
            return bool(_OF_SHORT_TERM.search(text))
        return True

    return [text for text in fitted.warnings if matters(text)]
