"""An advisory's numbers in words, with no more digits than they deserve."""

from datetime import datetime, timedelta

from tabulate import tabulate

from eepas_app.advisory.forecast import Advisory, Row
from eepas_core.answers.probability import RANGE_LEVEL
from eepas_core.answers.wording import count_range
from eepas_core.models.base.counts import CountDistribution
from eepas_core.models.registry import MODELS

_SMALLEST_PERCENTAGE = 0.001  # below it, odds are easier to grasp
_MOST_OTHER_SHOCKS = 2
_UNITS = {"year": 525_960, "day": 1440, "hour": 60, "minute": 1}  # in minutes


def two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10f}".rstrip("0").rstrip(".")


def chance(probability: float) -> str:
    if probability > 0.99:
        return "over 99%"
    if probability >= _SMALLEST_PERCENTAGE:
        return f"{two_figures(100 * probability)}%"
    if probability < 1e-6:
        return "under 1 in a million"
    return f"1 in {two_figures(float(f'{1 / probability:.1g}'))}"


def average(count: CountDistribution) -> str:
    return two_figures(count.mean) if count.mean >= 0.001 else "under 0.001"


def likely_range(count: CountDistribution) -> str:
    return count_range(count.central(RANGE_LEVEL))


def utc(when: datetime | str) -> str:
    moment = datetime.fromisoformat(when) if isinstance(when, str) else when
    return f"{moment.day} {moment:%B %Y, %H:%M} UTC"


def duration(span: timedelta) -> str:
    """In the largest unit of which it holds two, or very nearly one."""
    minutes = span / timedelta(minutes=1)
    fitting = (
        unit
        for unit, size in _UNITS.items()
        if minutes >= 2 * size or abs(minutes / size - 1) < 0.05
    )
    unit = next(fitting, "minute")
    number = round(minutes / _UNITS[unit])
    return f"{number} {unit}{'s' * (number != 1)}" if number else "under a minute"


def swarm_lines(advisory: Advisory) -> list[str]:
    """What the swarm has done so far, if it is one."""
    if not advisory.swarm:
        return []
    events, largest, first = advisory.aftershocks, advisory.mainshock, advisory.swarm.first.time
    sizes = events["magnitude"][events["in_zone"]].to_numpy()
    smallest = sizes.min(initial=largest.magnitude)
    return [
        f"This is a swarm, with no mainshock. Since {first.day} {first:%B %Y} the zone has had "
        f"{len(sizes):,} earthquakes of magnitude {smallest:g} or more, and "
        f"{advisory.in_last_week:,} of them came in the last week.",
        f"The largest so far was a magnitude {largest.magnitude:g}, on {utc(largest.time)}.",
    ]


def other_shock_lines(advisory: Advisory) -> list[str]:
    """A sentence on each of the other large earthquakes nearby."""
    mainshock, lines = advisory.mainshock, []
    for other in advisory.other_shocks[:_MOST_OTHER_SHOCKS]:
        distance_km = other.km_from(mainshock.longitude, mainshock.latitude)
        counted = "It is in the zone, and the numbers include its aftershocks."
        if not advisory.zone.holds(other):
            counted = "It is outside the zone, so expect more aftershocks there."
        lines.append(
            f"There was also a magnitude {other.magnitude:g} on {utc(other.time)}, "
            f"{distance_km:.0f} km away. {counted}"
        )
    return lines


def _row_label(advisory: Advisory, row: Row) -> str:
    label = f"M {row.magnitude:g} and up" + "*" * row.is_extrapolated
    size = "Largest so far" if advisory.swarm else "Mainshock's size"
    return f"{size}: {label}" if row is advisory.larger else label


def terminal_lines(advisory: Advisory) -> list[str]:
    mainshock, zone = advisory.mainshock, advisory.zone
    table = []
    for row in (*advisory.rows, advisory.larger):
        counts = [row.counts[horizon] for horizon in advisory.horizons]
        chances = [*(each.at_least_one for each in counts), row.ordinary_week]
        shown = [chance(each) for each in chances if each is not None]
        table.append([_row_label(advisory, row), "chance", *shown])
        if row is not advisory.larger:
            table.append(["", "average", *map(average, counts)])
            table.append(["", "95% range", *map(likely_range, counts)])
    headers = ["", "", *(horizon.title() for horizon in advisory.horizons)]
    headers += ["Ordinary week"] * advisory.has_ordinary_week
    subject, elapsed = (
        f"Aftershocks of the {mainshock} UTC",
        f", {duration(advisory.elapsed)} after it",
    )
    if advisory.swarm:
        subject, elapsed = "Earthquakes of the swarm", ""
    lines = [
        f"{subject}, by {MODELS[advisory.model].label}:",
        f"within {zone.radius_km:g} km of longitude {zone.longitude}, latitude {zone.latitude}, "
        f"{advisory.depths.top:g} to {advisory.depths.bottom:g} km deep, "
        f"from {advisory.start} UTC{elapsed}.",
        tabulate(table, headers, disable_numparse=True),
        *swarm_lines(advisory),
        *other_shock_lines(advisory),
    ]
    if advisory.spills_over:
        lines.append(
            f"The zone holds only {advisory.share_in_zone:.0%} of the earthquakes expected within "
            f"{zone.radius_km + advisory.surroundings_km:g} km. To widen it, give --radius-km."
        )
    if any(row.is_extrapolated for row in advisory.rows):
        lines.append("* Extrapolated: the models saw no earthquakes this small.")
    return lines
