"""Choose the mainshock, make its advisory, and put it in the study's archive."""

import json
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from eepas_app.advisory import cautions
from eepas_app.advisory.agency import AGENCY_FILE, Agency, read_agency
from eepas_app.advisory.forecast import Advisory, aftershock_model, make_advisory
from eepas_app.advisory.mainshock import (
    Mainshock,
    is_revision,
    latest_mainshocks,
    moment_of,
    named_mainshock,
)
from eepas_app.advisory.page import advisory_page
from eepas_app.advisory.printing import terminal_lines
from eepas_app.advisory.shaking import shaking_around
from eepas_app.advisory.swarm import Swarm, choose_swarm
from eepas_app.advisory.towns import known_towns, local_time_zone, read_towns
from eepas_app.advisory.usgs import START_STEP, mainshock_in, usgs_record
from eepas_app.advisory.wording import Wording
from eepas_app.issuing.archive import ADVISORY_FILE, archive_of, new_issue
from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_core.answers import wording
from eepas_core.fitted.fitted_study import FittedStudy
from eepas_core.fitted.issued_model import keep_model
from eepas_core.fitted.live_catalog import is_complete_until_download
from eepas_core.forecast.windows import first_unseen_day, moment
from eepas_core.models.base.dataset import Dataset
from eepas_core.periods import Window, written
from eepas_core.shaking.equations import Equation

_USGS_FILE = "forecast.json"  # the same, under the name that the USGS gives it


@dataclass(frozen=True)
class IssuedAdvisory:
    advisory: Advisory
    fitted: FittedStudy  # with only the warnings that bear on an advisory
    folder: Path
    record: dict[str, Any]  # as advisory.json
    lines: list[str]  # for the terminal
    warnings: list[str]


def issue_advisory(
    fitted: FittedStudy,
    start: str | None,
    mainshock_time: str | None,
    radius_km: float | None,
    places: Path | None,
    model: str | None,
    agency: Agency,
    equation: Equation | None,
) -> IssuedAdvisory:
    """The arguments are the command's flags; None takes the default."""
    instead = "Give `world` in place of the study, with the same catalog"
    fitted.data.regions.check_one_map("An advisory", instead)
    model = aftershock_model(fitted, model)
    quoted = replace(fitted, warnings=cautions.about_fit(fitted))
    with wording.raised_warnings() as raised:
        first = rounded_up(start or _catalog_end(fitted))
        fitted.window(first, months=None, days=7, names=[model])
    data = fitted.data.with_outside
    others: list[Mainshock]
    if mainshock_time:
        mainshock, swarm, others = named_mainshock(data, mainshock_time, first), None, []
    else:
        mainshock, swarm, others = _most_active(fitted, first)
    advisory = make_advisory(fitted, model, mainshock, first, radius_km, swarm)
    known = known_towns(advisory.zone)
    known["name"] = [agency.town_names.get(name, name) for name in known["name"]]
    own = read_towns(places, advisory.zone) if places else None
    shaking = shaking_around(advisory, known, own, equation)
    zone = agency.time_zone or local_time_zone(known)
    words, english = Wording(agency.phrases, zone), Wording(read_agency(None).phrases, zone)

    week, created = advisory.windows["week"], clock.now()
    raised += [] if fitted.scenario else fitted.timeliness(_timely_window(advisory))
    raised += [*cautions.about_zone(advisory, english), *shaking.warnings, *agency.warnings]
    raised += [] if mainshock_time else cautions.about_choice(advisory, others)
    warnings = wording.all_warnings(quoted, raised, [week])
    record = usgs_record(advisory, shaking, words, created, warnings)
    for_readers = [*cautions.about_timing(advisory, words), *cautions.about_zone(advisory, words)]
    page = advisory_page(advisory, shaking, agency, words, created, for_readers)

    archive = archive_of(fitted.study, is_scenario=bool(fitted.scenario))
    name = _folder_name(archive, data, mainshock)
    with new_issue(archive, name) as folder:
        for file in (ADVISORY_FILE, _USGS_FILE):
            (folder / file).write_text(json.dumps(record, allow_nan=False), "utf-8")
        (folder / "advisory.html").write_text(page, "utf-8")
        shutil.copyfile(agency.file, folder / AGENCY_FILE)
        if not fitted.scenario:
            keep_model(fitted, folder)
    lines = terminal_lines(advisory, shaking, english)
    return IssuedAdvisory(advisory, quoted, archive / name, record, lines, warnings)


def _timely_window(advisory: Advisory) -> Window:
    """The week if even that is over, and otherwise the day."""
    day, week = advisory.windows["day"], advisory.windows["week"]
    return week if datetime.fromisoformat(week[1]) <= clock.now() else day


def _most_active(
    fitted: FittedStudy, start: str
) -> tuple[Mainshock, Swarm | None, list[Mainshock]]:
    """The largest earthquake of that sequence; the swarm, if it is one; and other mainshocks."""
    data, limits = fitted.data.with_outside, fitted.study.magnitudes
    shocks = latest_mainshocks(data, limits.m_target, start)
    if swarm := choose_swarm(data, next(iter(shocks), None), start, fitted.b_value, limits.m0):
        since = datetime.fromisoformat(start) - cautions.OLD_MAINSHOCK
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


def rounded_up(start: str) -> str:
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
