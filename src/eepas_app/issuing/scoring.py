"""Test the archive's finished windows against today's catalog."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path

from threadpoolctl import threadpool_limits

from eepas_app.issuing.archive import FORECAST_FILE, archive_lock, issue_folders
from eepas_app.issuing.issued_forecasts import IssuedForecast, issues_that_count
from eepas_catalog import clock
from eepas_catalog.errors import InputError
from eepas_catalog.files import as_typed
from eepas_core.api.loading import LoadedCatalog
from eepas_core.evaluation.records import Evaluation
from eepas_core.evaluation.testing import evaluate
from eepas_core.fitted.live_catalog import age_warnings
from eepas_core.models.base.dataset import Dataset
from eepas_core.periods import days_between, written
from eepas_core.records import Result
from eepas_core.region.grid import Grid
from eepas_core.study.mappings import dotted
from eepas_core.study.outputs import ScoringSettings
from eepas_core.study.study import Study

# Under other values of these keys, today's catalog would not hold the issue's targets.
_TARGET_KEYS = ("catalog.min_depth_km", "catalog.max_depth_km", "catalog.round_magnitudes_to")


class ScoredIssue(Result):
    folder: str  # within issued/
    issued: str  # in UTC


class Series(Result):
    """Windows of one length, with the same models and grid, of which no two overlap."""

    prospective: bool  # whether they were issued before they began
    horizon: str
    magnitudes: tuple[float, float]
    overlaps_another: bool  # another series of this kind covers some of the same time
    days_between_windows: float  # as when an issue was missed, or came late
    issues: list[ScoredIssue]  # one for each of the evaluation's windows
    evaluation: Evaluation


class Score(Result):
    study: str
    simulated: bool
    scored: str  # when, in UTC
    catalog_complete_until: str
    issues: int  # in the archive, with those that a later one replaced
    unfinished: list[str]  # the folders of windows that the catalog does not cover yet
    next_window_ends: str | None  # the earliest end of those
    series: list[Series]  # the prospective ones first
    warnings: list[str]


def score_archive(archive: Path, catalog: LoadedCatalog) -> Score:
    if not issue_folders(archive, FORECAST_FILE):
        raise InputError(f"{as_typed(archive)} holds no forecast. Issue one with `eepas forecast`.")
    study, now = catalog.study, written(clock.now())
    # A catalog file is taken to be complete to the end of its last day, which may be today.
    data = replace(catalog.data, complete_until=min(catalog.data.complete_until, now))
    warnings = [*catalog.health.warnings, *catalog.record.warnings]
    warnings += age_warnings(catalog.downloaded) if catalog.downloaded else []

    with archive_lock(archive):
        folders = issue_folders(archive, FORECAST_FILE)
        chosen = issues_that_count(list(_readable(folders, warnings)))
    finished = [issue for issue in chosen if issue.window[1] <= data.complete_until]
    unfinished = [issue for issue in chosen if issue not in finished]
    series = [
        _scored(issues, number > 0, archive, data, study)
        for alike in _alike(finished, study, data, warnings)
        for number, issues in enumerate(_without_overlaps(alike))
    ]
    series.sort(key=lambda one: (not one.prospective, one.evaluation.horizon_days))
    return Score(
        study=study.study,
        simulated=data.simulated,
        scored=now,
        catalog_complete_until=data.complete_until,
        issues=len(folders),
        unfinished=[_within(archive, issue) for issue in unfinished],
        next_window_ends=min((issue.window[1] for issue in unfinished), default=None),
        series=series,
        warnings=warnings,
    )


def _readable(folders: list[Path], warnings: list[str]) -> Iterator[IssuedForecast]:
    for folder in folders:
        try:
            yield IssuedForecast.read(folder)
        except InputError as error:
            warnings.append(f"An issue is not scored: {error}")


def _alike(
    issues: list[IssuedForecast], study: Study, data: Dataset, warnings: list[str]
) -> list[list[IssuedForecast]]:
    """Group the issues that one evaluation can take, and warn of those that none can."""
    groups = defaultdict(list)
    for issue in issues:
        try:
            grid = issue.forecasts()[issue.reference].grid
            _check_targets_are_known(issue, grid, study, data)
        except InputError as error:
            warnings.append(f"The window from {' to '.join(issue.window)} is not scored: {error}")
            continue
        pixels_and_bins = grid.lon_min, grid.lat_min, grid.magnitude_edges
        grid_key = grid.cell_degrees, *(values.round(6).tobytes() for values in pixels_and_bins)
        groups[issue.is_prospective, issue.horizon, issue.models, grid_key].append(issue)
    return list(groups.values())


def _check_targets_are_known(
    issue: IssuedForecast, grid: Grid, study: Study, data: Dataset
) -> None:
    if issue.simulated != data.simulated:
        raise InputError("only one of the forecast and today's catalog is simulated.")
    then, now = dotted(issue.study), dotted(study.model_dump())
    for key in _TARGET_KEYS:
        if then.get(key) != now[key]:
            raise InputError(
                f"it was issued with `{key}` = {then.get(key)}, and the study now has {now[key]}."
            )
    if grid.magnitude_edges[0] < study.magnitudes.m0:
        raise InputError("it forecasts magnitudes under the study's present `magnitudes.m0`.")
    half = grid.cell_degrees / 2
    if not data.regions.neighborhood.contains(grid.lon_min + half, grid.lat_min + half).all():
        raise InputError("its grid reaches beyond the study's present regions.")


def _without_overlaps(issues: list[IssuedForecast]) -> list[list[IssuedForecast]]:
    """Share the windows out into series, so that no series counts an earthquake twice.

    Weekly forecasts that are issued every day make seven series. Windows that start at midnight
    are placed first, so that an extra issue during a sequence does not displace a daily one.
    """
    series: list[list[IssuedForecast]] = []
    for issue in sorted(issues, key=lambda issue: ("T" in issue.window[0], issue.window)):
        start, end = issue.window
        for others in series:
            if not any(other.window[0] < end and start < other.window[1] for other in others):
                others.append(issue)
                break
        else:
            series.append([issue])
    return [sorted(own, key=lambda issue: issue.window) for own in series]


def _scored(
    issues: list[IssuedForecast], overlaps: bool, archive: Path, data: Dataset, study: Study
) -> Series:
    settings = study.evaluation.part(ScoringSettings)
    if settings.count_variance and (end := study.periods.testing_end):
        # The variance that the study gives is that of its whole testing period's count.
        days = sum(days_between(*issue.window) for issue in issues)
        share = days / days_between(study.periods.learning[1], end)
        settings = settings.changed(count_variance=share * settings.count_variance)
    first = issues[0].forecasts()
    with threadpool_limits(1):
        later = (issue.forecasts() for issue in issues[1:])
        evaluation = evaluate(chain([first], later), data, settings)
    edges = first[issues[0].reference].grid.magnitude_edges
    return Series(
        prospective=issues[0].is_prospective,
        horizon=issues[0].horizon,
        magnitudes=(edges[0], edges[-1]),
        overlaps_another=overlaps,
        days_between_windows=sum(
            days_between(a.window[1], b.window[0]) for a, b in pairwise(issues)
        ),
        issues=[
            ScoredIssue(folder=_within(archive, issue), issued=written(issue.issued))
            for issue in issues
        ],
        evaluation=evaluation,
    )


def _within(archive: Path, issue: IssuedForecast) -> str:
    return issue.folder.relative_to(archive).as_posix()
