"""An advisory's numbers, times and sentences, in an agency's language and time zone."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, tzinfo
from typing import Any

from markupsafe import Markup, escape

from eepas_app.advisory.agency import PLACEHOLDER
from eepas_app.advisory.forecast import Advisory
from eepas_app.advisory.mainshock import Mainshock
from eepas_core.answers.probability import RANGE_LEVEL
from eepas_core.models.base.counts import CountDistribution

_SMALLEST_PERCENTAGE = 0.001  # below it, odds are easier to grasp
_SMALLEST_AVERAGE, _SMALLEST_TOWN_CHANCE = 0.001, 1e-5
_MOST_OTHER_SHOCKS = 2


def rounded(value: float, figures: int = 2) -> float:
    """To no more digits than a forecast deserves."""
    return float(f"{value:.{figures}g}")


@dataclass(frozen=True)
class Wording:
    phrases: dict[str, Any]
    time_zone: tzinfo

    def say(self, key: str, **values: Any) -> str:
        """That phrase, with the texts, numbers and times that it has places for."""
        return PLACEHOLDER.sub(lambda found: self._text(values[found[1]]), self.phrases[key])

    def html(self, key: str, **values: Any) -> Markup:
        """The same for a page, where only a value that is `Markup` is not escaped."""
        escaped = {name: escape(self._text(value)) for name, value in values.items()}
        return Markup(PLACEHOLDER.sub(lambda found: escaped[found[1]], escape(self.phrases[key])))

    def _text(self, value: str | float | date) -> str:
        if isinstance(value, datetime):
            return self.time(value)
        if isinstance(value, date):
            month = self.phrases["months"][value.month - 1]
            return self.say("date", day=value.day, month=month, year=str(value.year))
        return value if isinstance(value, str) else self.number(value)

    def number(self, value: float) -> str:
        marks = {".": self.phrases["decimal_mark"], ",": self.phrases["thousands_mark"]}
        return f"{value:,.6f}".rstrip("0").rstrip(".").translate(str.maketrans(marks))

    def percent(self, share: float) -> str:
        return self.say("percent", number=rounded(100 * share))

    def chance(self, probability: float) -> str:
        if probability > 0.99:
            return self.say("over", number=self.percent(0.99))
        if probability >= _SMALLEST_PERCENTAGE:
            return self.percent(probability)
        if probability < 1e-6:
            return self.say("negligible")
        return self.say("one_in", number=rounded(1 / probability, figures=1))

    def percent_only(self, probability: float) -> str:
        """For the towns, whose chances are compared. Odds beside percentages would confuse."""
        if probability < _SMALLEST_TOWN_CHANCE:
            return self.say("under", number=self.percent(_SMALLEST_TOWN_CHANCE))
        if probability < 0.01:
            return self.percent(rounded(probability, figures=1))
        return self.chance(probability)

    def average(self, count: CountDistribution) -> str:
        if count.mean < _SMALLEST_AVERAGE:
            return self.say("under", number=_SMALLEST_AVERAGE)
        return self.number(rounded(count.mean))

    def likely_range(self, count: CountDistribution) -> str:
        low, high = map(rounded, count.central(RANGE_LEVEL))
        if high == 0:
            return self.say("none_expected")
        return self.say("range", low=low, high=high) if low < high else self.number(low)

    def local(self, utc: datetime | str) -> datetime:
        moment = datetime.fromisoformat(utc) if isinstance(utc, str) else utc
        return moment.replace(tzinfo=UTC).astimezone(self.time_zone)

    def time(self, utc: datetime | str) -> str:
        local = self.local(utc)
        zone = f"{local:%Z}"
        if not zone.isalpha():  # many zones have no abbreviation
            offset = f"{local:%z}"
            zone = f"UTC{offset[0]}{int(offset[1:3])}:{offset[3:5]}".removesuffix(":00")
        return self.say(
            "time",
            date=local.date(),
            hour=f"{local:%H}",
            hour12=local.hour % 12 or 12,
            half_day=self.phrases["half_days"][local.hour // 12],
            minute=f"{local:%M}",
            zone=zone.replace("-", "−"),
        )

    def time_of(self, shock: Mainshock) -> str:
        """Only its date, if the catalog gives no time of day."""
        return self._text(shock.time.date() if shock.time.time() == time() else shock.time)

    def point(self, longitude: float, latitude: float) -> str:
        north, south, east, west = self.phrases["hemispheres"]
        return (
            f"{self.number(round(abs(latitude), 2))}°{south if latitude < 0 else north} "
            f"{self.number(round(abs(longitude), 2))}°{west if longitude < 0 else east}"
        )


def headline(advisory: Advisory, words: Wording) -> str:
    """The week's chance of a damaging earthquake, beside that of an ordinary week."""
    row = advisory.damaging
    chance = words.chance(row.counts["week"].at_least_one)
    text = words.say("headline", magnitude=row.magnitude, chance=chance)
    if row.ordinary_week is None:
        return text
    return f"{text} {words.say('headline_ordinary', chance=words.chance(row.ordinary_week))}"


def labels(advisory: Advisory, words: Wording) -> list[str]:
    """The sentences that say that it is not about a real earthquake."""
    applies = {"scenario": advisory.fitted.scenario, "simulated": advisory.fitted.data.simulated}
    return [words.say(key) for key in applies if applies[key]]


def swarm_lines(advisory: Advisory, words: Wording) -> list[str]:
    """What the swarm has done so far, if it is one."""
    if not advisory.swarm:
        return []
    largest = advisory.mainshock
    return [
        words.say(
            "swarm_so_far",
            date=words.local(advisory.swarm.first.time).date(),
            count=advisory.aftershocks["in_zone"].sum(),
            magnitude=advisory.counted_from,
            recent=advisory.in_last_week,
        ),
        words.say("swarm_largest", magnitude=largest.magnitude, time=words.time_of(largest)),
    ]


def other_shock_lines(advisory: Advisory, words: Wording) -> list[str]:
    """A sentence on each of the other large earthquakes nearby."""
    mainshock = advisory.mainshock
    return [
        words.say(
            "other_in_zone" if advisory.zone.holds(other) else "other_outside",
            magnitude=other.magnitude,
            time=words.time_of(other),
            distance=round(other.km_from(mainshock.longitude, mainshock.latitude)),
        )
        for other in advisory.other_shocks[:_MOST_OTHER_SHOCKS]
    ]
