"""The daily cycle, which the Snakemake target `daily` runs: update, issue and score."""

from collections.abc import Callable
from pathlib import Path

from eepas_app.issuing.issue import issue_forecast
from eepas_app.issuing.request import Request
from eepas_app.issuing.score_page import write_score
from eepas_app.issuing.scoring import score_archive
from eepas_catalog import clock
from eepas_catalog.download.update import Update
from eepas_catalog.files import as_typed
from eepas_core.api.loading import load_catalog, load_fitted
from eepas_core.catalog.downloads import update_catalog
from eepas_core.periods import days_between, written
from eepas_core.pipeline.studies import resolve, settings_of
from eepas_core.records import Result
from eepas_core.study.mappings import Settings

_RECENT_DAYS = 7  # a catalog that ended longer ago is not being kept up to date


class Day(Result):
    """daily.json, which says what the last cycle did."""

    simulated: bool
    finished: str  # in UTC
    update: Update | None  # None if the catalog is not a download
    issued: list[str]  # the names of the new folders in issued/
    warnings: list[str]


def run_day(settings: Settings, folder: Path, say: Callable[[str], None]) -> Day:
    """`folder` holds the study's results. Its fit is used as it is, however new the catalog."""
    study, update = resolve(*settings_of(settings, {})), None
    if study.catalog.url or study.catalog.fdsn:
        update = update_catalog(study)
        say(update.in_words())
    fitted = load_fitted(settings, None, None, {}, own_folder=folder)

    is_recent = days_between(fitted.catalog.complete_until, written(clock.now())) < _RECENT_DAYS
    start = clock.start_from_word("tomorrow") if is_recent else None
    input_files = [*study.catalog.paths, *study.regions.paths.values()]
    issued, warnings = [], []
    for days in study.issuing.days:
        request = Request(start=start, days=days)
        issue = issue_forecast(fitted, request, folder / "issued", input_files, only_if_new=True)
        say(f"{'Issued' if issue.is_new else 'Nothing new for'} {as_typed(issue.folder)}")
        issued += [issue.folder.name] if issue.is_new else []
        warnings += issue.raised

    score = score_archive(folder / "issued", load_catalog(study))
    say(f"Scored in {as_typed(write_score(score, folder, study.evaluation.simulations))}")
    warnings = list(dict.fromkeys(warnings + fitted.warnings + score.warnings))
    for text in warnings:
        say(f"Warning: {text}")
    return Day(
        simulated=fitted.data.simulated,
        finished=written(clock.now()),
        update=update,
        issued=issued,
        warnings=[*(update.warnings if update else []), *warnings],
    )
