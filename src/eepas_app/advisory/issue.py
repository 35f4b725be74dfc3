"""Choose the mainshock, make its advisory, and put it in the study's archive."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from eepas_app.advisory.forecast import Advisory, aftershock_model, make_advisory
from eepas_app.advisory.mainshock import (
    Mainshock,
    is_revision,
    latest_mainshocks,
    moment_of,
    named_mainshock,
)
from eepas_app.advisory.page import advisory_page
from eepas_app.advisory.swarm import Swarm, choose_swarm
from eepas_app.advisory.towns import towns_around
from eepas_app.advisory.usgs import START_STEP, mainshock_in, usgs_record
from eepas_app.advisory.wording import duration
from eepas_app.issuing.archive import ADVISORY_FILE, archive_of, new_issue
from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_core.answers import wording
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.issued_model import keep_model
from eepas_core.fitted.live_catalog import is_complete_until_download
from eepas_core.forecast.windows import first_unseen_day, moment
from eepas_core.models.base.dataset import Dataset
from eepas_core.periods import written

_USGS_FILE = "forecast.json"  # the same, under the name that the USGS gives it
_OLD_MAINSHOCK = timedelta(days=30)
_NOTABLE_SHARE_OUTSIDE = 0.05


@dataclass(frozen=True)
class IssuedAdvisory:
    advisory: Advisory
    folder: Path
    record: dict[str, Any]  # as advisory.json
    warnings: list[str]


def issue_advisory(
    fitted: FittedStudy,
    start: str | None,
    mainshock_time: str | None,
    radius_km: float | None,
    places: Path | None,
    model: str | None,
) -> IssuedAdvisory:
    """The arguments are the command's flags; None takes the default."""
    model = aftershock_model(fitted, model)
    with wording.raised_warnings() as raised:
        first = _rounded_up(start or _catalog_end(fitted))
        fitted.window(first, months=None, days=7, names=[model])
    data = fitted.data.with_outside
    others: list[Mainshock]
    if mainshock_time:
        mainshock, swarm, others = named_mainshock(data, mainshock_time, first), None, []
    else:
        mainshock, swarm, others = _most_active(fitted, first)
    advisory = make_advisory(fitted, model, mainshock, first, radius_km, swarm)
    towns = towns_around(advisory, places)
    week, created = advisory.windows["week"], clock.now()

    cautions = list(dict.fromkeys([*raised, *_cautions(advisory, fitted)]))
    about_choice = [] if mainshock_time else list(_about_choice(advisory, others))
    warnings = wording.all_warnings(fitted, cautions + about_choice, [week])
    notes = dict.fromkeys(wording.test_lines(fitted, [week]) + warnings)
    record = usgs_record(advisory, fitted, created, warnings)
    page = advisory_page(
        advisory, fitted, towns, created, cautions, [text for text in notes if text not in cautions]
    )
    archive = archive_of(fitted.study)
    name = _folder_name(archive, data, mainshock)
    with new_issue(archive, name) as folder:
        for file in (ADVISORY_FILE, _USGS_FILE):
            (folder / file).write_text(json.dumps(record, allow_nan=False), "utf-8")
        (folder / "advisory.html").write_text(page, "utf-8")
        keep_model(fitted, folder)
    return IssuedAdvisory(advisory, archive / name, record, warnings)


def _most_active(
    fitted: FittedStudy, start: str
) -> tuple[Mainshock, Swarm | None, list[Mainshock]]:
    """The largest earthquake of that sequence; the swarm, if it is one; and other mainshocks."""
    data, limits = fitted.data.with_outside, fitted.study.magnitudes
    shocks = latest_mainshocks(data, limits.m_target, start)
    if swarm := choose_swarm(data, next(iter(shocks), None), start, fitted.b_value, limits.m0):
        since = datetime.fromisoformat(start) - _OLD_MAINSHOCK
        others = [each for each in shocks if each.time > since and not swarm.zone.holds(each)]
        return swarm.largest, swarm, others
    if not shocks:
        raise InputError(
            f"The catalog has no swarm, and no earthquake of M {limits.m_target:g} or more, before "
            f"{start}. Use a newer catalog, or name a smaller earthquake with --mainshock."
        )
    return shocks[0], None, shocks[1:]


def _folder_name(archive: Path, data: Dataset, mainshock: Mainshock) -> str:
    """That of this earthquake's current advisory, even if its origin time has been revised."""
    for file in sorted(archive.glob(f"aftershocks_*/{ADVISORY_FILE}")):
        with suppress(ValueError, KeyError, TypeError):  # a damaged one is replaced only by name
            if is_revision(data, mainshock, mainshock_in(json.loads(file.read_bytes()))):
                return file.parent.name
    return f"aftershocks_{mainshock.name.replace(':', '')}"


def _rounded_up(start: str) -> str:
    given = moment(start, "start")
    with suppress(OverflowError):  # a start in the year 9999 is refused with the window
        given += (datetime.min - given) % START_STEP
    return written(given)


def _catalog_end(fitted: FittedStudy) -> str:
    """The minute after its last earthquake, or after its download, unless the study sets an end."""
    data, downloaded = fitted.data.with_outside, fitted.downloaded
    if fitted.study.catalog.end:
        return fitted.study.catalog.end
    last = moment_of(data, data.events.t[-1])
    if downloaded and is_complete_until_download(fitted.catalog, downloaded):
        last = downloaded + timedelta(minutes=1)  # so that it is issued before it begins
    return max(
        written(last.replace(second=0) + timedelta(minutes=1)), first_unseen_day(fitted.study)
    )


def _cautions(advisory: Advisory, fitted: FittedStudy) -> Iterator[str]:
    """What every reader must know before the numbers."""
    day, week = advisory.windows["day"], advisory.windows["week"]
    yield from fitted.timeliness(week if datetime.fromisoformat(week[1]) <= clock.now() else day)
    if advisory.mainshock.time.time() == time() and not advisory.swarm:
        yield (
            "The catalog gives no time of day for the earthquake, so it is taken to be midnight. "
            "The numbers for the first days are less sure."
        )
    nearby = advisory.aftershocks.query("in_zone or in_ring")
    if (largest := nearby["magnitude"].max()) > advisory.mainshock.magnitude:
        yield (
            f"A larger earthquake, of magnitude {largest:g}, has come nearby since. The "
            "numbers allow for it, but its aftershocks may reach well beyond this zone."
        )
    outside = advisory.zone.place.share_outside(fitted.data.regions)
    if outside > _NOTABLE_SHARE_OUTSIDE:
        yield (
            f"{outside:.0%} of the zone lies outside the region that the forecast was set up for. "
            "Earthquakes there are undercounted if the catalog does not reach so far."
        )


def _about_choice(advisory: Advisory, others: list[Mainshock]) -> Iterator[str]:
    if advisory.swarm and not advisory.in_last_week:
        yield (
            "The swarm has had no earthquake in the week before the start. If you meant another "
            "sequence, check that the catalog holds it, and name it with --mainshock."
        )
    elif advisory.elapsed > _OLD_MAINSHOCK and not advisory.swarm:
        yield (
            f"The latest large earthquake came {duration(advisory.elapsed)} before the start. If "
            "you meant another, check that the catalog holds it, and name it with --mainshock."
        )
    for other in others:
        yield f"There was also an {other}. For its advisory, add --mainshock {other.name}."
