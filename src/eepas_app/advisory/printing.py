"""An advisory as `eepas aftershocks` prints it: the answer, the towns, and then every number."""

import numpy as np
from tabulate import tabulate

from eepas_app.advisory import wording
from eepas_app.advisory.forecast import Advisory, Row
from eepas_app.advisory.shaking import Shaking
from eepas_app.advisory.wording import Wording
from eepas_core.models.registry import MODELS


def terminal_lines(advisory: Advisory, shaking: Shaking, words: Wording) -> list[str]:
    shock, zone, depths = advisory.mainshock, advisory.zone, advisory.depths
    subject = f"Aftershocks of the M {shock.magnitude:g} of {words.time_of(shock)}"
    lines = [
        f"{'Earthquakes of the swarm' if advisory.swarm else subject}, in the week from "
        f"{words.time(advisory.start)}:",
        wording.headline(advisory, words),
        "",
        _towns(advisory, shaking, words),
        "",
        f"The zone is within {zone.radius_km:g} km of longitude {zone.longitude}, latitude "
        f"{zone.latitude}, {depths.top:g} to {depths.bottom:g} km deep. By "
        f"{MODELS[advisory.model].label}:",
        _table(advisory, words),
        *wording.swarm_lines(advisory, words),
        *wording.other_shock_lines(advisory, words),
    ]
    if advisory.spills_over:
        lines.append(
            f"The zone holds only {advisory.share_in_zone:.0%} of the earthquakes expected within "
            f"{zone.radius_km + advisory.surroundings_km:g} km. To widen it, give --radius-km."
        )
    if any(row.is_extrapolated for row in advisory.rows):
        lines.append("* Extrapolated: the models saw no earthquakes this small.")
    return lines


def _towns(advisory: Advisory, shaking: Shaking, words: Wording) -> str:
    table = []
    for town in shaking.leading.itertuples():
        chances = [town.chance, *[town.ordinary] * advisory.has_ordinary_week]
        shown = [
            words.say("too_far") if np.isnan(each) else words.percent_only(each) for each in chances
        ]
        where = "in the zone" if town.in_zone else f"{wording.rounded(town.km):,g} km away"
        table.append([town.name, where, *shown])
    headers = ["Damaging shaking (VI or more)", "", "This week"]
    headers += ["Ordinary week"] * advisory.has_ordinary_week
    return tabulate(table, headers, disable_numparse=True)


def _table(advisory: Advisory, words: Wording) -> str:
    table = []
    for row in (*advisory.rows, advisory.larger):
        counts = [row.counts[horizon] for horizon in advisory.horizons]
        chances = [*(each.at_least_one for each in counts), row.ordinary_week]
        shown = [words.chance(each) for each in chances if each is not None]
        table.append([_row_label(advisory, row), "chance", *shown])
        if row is not advisory.larger:
            table.append(["", "average", *map(words.average, counts)])
            table.append(["", "95% range", *map(words.likely_range, counts)])
    headers = ["", "", *(horizon.title() for horizon in advisory.horizons)]
    headers += ["Ordinary week"] * advisory.has_ordinary_week
    return tabulate(table, headers, disable_numparse=True)


def _row_label(advisory: Advisory, row: Row) -> str:
    label = f"M {row.magnitude:g} and up" + "*" * row.is_extrapolated
    size = "Largest so far" if advisory.swarm else "Mainshock's size"
    return f"{size}: {label}" if row is advisory.larger else label
