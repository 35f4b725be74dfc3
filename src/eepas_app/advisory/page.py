"""advisory.html: one page in plain words, which needs no other file and runs no script."""

import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from unicodedata import bidirectional

import numpy as np
import pandas as pd

from eepas_app.advisory import figures, wording
from eepas_app.advisory.agency import Agency
from eepas_app.advisory.forecast import HORIZONS, Advisory
from eepas_app.advisory.shaking import Shaking
from eepas_app.advisory.towns import LANDMARK_KM, seen_from
from eepas_app.advisory.wording import Wording
from eepas_app.templates import html_templates
from eepas_catalog.parse.words import unaccented
from eepas_core.answers.probability import RANGE_LEVEL
from eepas_core.models.registry import MODELS
from eepas_core.periods import add_days
from eepas_core.world.study import WorldWithCatalog

_ASSETS = Path(__file__).parent / "assets"
_AT_TOWN_KM = 2
# The more letters a page has, the smaller its type, so that it keeps to one sheet.
_LETTERS, _PRINT_POINTS = (2500, 5000), (8.2, 6.6)


def advisory_page(
    advisory: Advisory,
    shaking: Shaking,
    agency: Agency,
    words: Wording,
    created: datetime,
    cautions: list[str],
) -> str:
    other_shocks = wording.other_shock_lines(advisory, words)
    letters = len("".join([*cautions, *agency.advice, *other_shocks]))
    letters += sum(map(len, words.phrases.values())) // 2  # about half of them are used
    is_right_to_left = any(bidirectional(letter) in ("R", "AL") for letter in words.say("title"))
    page = html_templates(_ASSETS).get_template("advisory.html")
    return page.render(
        advisory=advisory,
        shaking=shaking,
        agency=agency,
        words=words,
        say=words.html,
        rounded=wording.rounded,
        direction="rtl" if is_right_to_left else "ltr",
        print_points=np.interp(letters, _LETTERS, _PRINT_POINTS).round(1),
        labels=wording.labels(advisory, words),
        place=_whereabouts(advisory, shaking.towns, words),
        cautions=cautions,
        all_towns=sorted(shaking.towns.itertuples(), key=lambda town: unaccented(town.name)),
        has_stars=lambda towns: towns[
            "is_at_edge" if advisory.has_ordinary_week else "may_be_low"
        ].any(),
        map=figures.map_shapes(advisory, shaking),
        colours=figures.COLOURS,
        colour_of=figures.colour_of,
        felt=next((row for row in advisory.rows if not row.is_extrapolated), advisory.rows[-1]),
        range_level=RANGE_LEVEL,
        other_shocks=other_shocks,
        recorded=wording.swarm_lines(advisory, words) or list(_recorded(advisory, words)),
        chart=advisory.comparison and figures.chart_shapes(advisory.comparison),
        track_record=list(_track_record(advisory, words)),
        model=MODELS[advisory.model].label,
        created=created,
    )


def _whereabouts(advisory: Advisory, towns: pd.DataFrame, words: Wording) -> str:
    """Such as "40 km north of L'Aquila", if a town is near enough to be a landmark."""
    point = advisory.zone if advisory.swarm else advisory.mainshock
    town = next(seen_from(towns, point.longitude, point.latitude).itertuples())
    if town.km > LANDMARK_KM:
        return words.say("at_point", point=words.point(point.longitude, point.latitude))
    if town.km < _AT_TOWN_KM:
        return words.say("at_town", town=town.name)
    direction = words.phrases["directions"][round(town.azimuth / 45) % 8]
    return words.say("near_town", distance=round(town.km), direction=direction, town=town.name)


def _recorded(advisory: Advisory, words: Wording) -> Iterator[str]:
    events = advisory.aftershocks
    for key, column in (("recorded", "in_zone"), ("recorded_in_ring", "in_ring")):
        if len(sizes := events["magnitude"][events[column]]):
            yield words.say(
                key,
                distance=advisory.surroundings_km,
                magnitude=advisory.counted_from,
                count=len(sizes),
                largest=sizes.max(),
            )


def _track_record(advisory: Advisory, words: Wording) -> Iterator[str]:
    """What `benchmarks/aftershocks.py` found, and the study's own test of about a week."""
    records = json.loads((_ASSETS / "track_record.json").read_text(encoding="utf-8"))
    world = advisory.fitted.world
    if advisory.swarm:
        yield words.say("swarm_record")
    elif record := records.get("world" if world else advisory.model):
        yield words.say(
            "benchmark",
            forecasts=record["questions"],
            mainshocks=record["mainshocks"],
            within=words.percent(record["within_range"]),
            above=words.percent(record["above_range"]),
        )
    if isinstance(world, WorldWithCatalog):
        laws = world.model.laws
        first, last = laws.since[:4], add_days(laws.until, -1)[:4]
        yield words.say("world_model", first=first, last=last, credit=laws.credit)
        return
    test, days = advisory.fitted.provenance.test, HORIZONS["week"]
    if not test or advisory.model not in test.models or test.untested_horizon(days):
        yield words.say("no_own_test")
        return
    test = test.nearest(days)
    own = test.models[advisory.model]
    yield words.say(
        "own_test",
        expected=wording.rounded(own.expected),
        observed=test.observed,
        passed=own.tests - len(own.failed),
        tests=own.tests,
    )
