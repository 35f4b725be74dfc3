"""The arguments of the commands that answer from frozen parameters, and the model they name."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eepas_app.commands import machine, typed_mainshock
from eepas_app.commands.study_file import enter_study
from eepas_catalog.errors import InputError

if TYPE_CHECKING:
    from eepas_catalog.download.update import Update
    from eepas_core.catalog.typed_shock import TypedShock
    from eepas_core.fitted.fitted_study import FittedStudy
    from eepas_core.study.study import Study


def add_arguments(
    parser: argparse.ArgumentParser, horizon: bool = True, is_about_mainshock: bool = False
) -> None:
    """A command that has horizon flags of its own, or none, passes `horizon=False`."""
    parser.add_argument(
        "study",
        nargs="?",
        help="a study file, its folder (default: here), a saved model, an issue's folder, or "
        "`world`: the built-in model for any place",
    )
    parser.add_argument(
        "--start",
        metavar="DATE",
        help="in UTC, or `now` or `tomorrow` (default: the first month, or day, after the catalog)",
    )
    if horizon:
        unit = parser.add_mutually_exclusive_group()
        unit.add_argument("--months", type=int, help="the horizon (default: the study's window)")
        unit.add_argument("--days", type=float, help="the horizon in days, which may be a fraction")
    add_catalog_arguments(parser)
    parser.add_argument(
        "--fdsn",
        metavar="URL",
        help="the event service that `world` is updated from (default: the USGS's)",
    )
    typed_mainshock.add_arguments(parser, is_about_mainshock)
    parser.add_argument(
        "--results", type=_absolute, metavar="FOLDER", help="the run to take the parameters from"
    )
    machine.add_json_flag(parser)


def add_catalog_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--catalog",
        type=_absolute,
        action="append",
        metavar="FILE",
        help="a newer catalog than the study's; repeat for several files",
    )
    source.add_argument(
        "--update", action="store_true", help="first bring the study's download up to now"
    )


def enter(given: str | None) -> Path:
    """The study file or the stored model. Given a study's folder, work in it."""
    from eepas_core.fitted.issued_model import is_issue

    return Path(str(given)) if is_issue(given) else enter_study(given)


def study_to_update(source: Path, changes: dict[str, Any] | None = None) -> "Study":
    from eepas_core.api.loading import is_stored_model
    from eepas_core.pipeline.studies import resolve, settings_of

    if is_stored_model(source):
        raise InputError(
            f"{source} is a saved model, which has no download to update. Name its study, or "
            "give it a newer catalog with `--catalog`."
        )
    return resolve(*settings_of(source, changes or {}))


def update(source: Path, everything: bool = False, accept_deletions: bool = False) -> "Update":
    from eepas_core.catalog.downloads import update_catalog

    study = study_to_update(source)
    if study.catalog.end and study.catalog.fdsn:
        print(
            f"Warning: the study takes its catalog to end on {study.catalog.end}. To follow the "
            "service up to now, remove `catalog.end`.",
            file=sys.stderr,
        )
    return update_catalog(study, everything, accept_deletions)


def load(arguments: argparse.Namespace) -> "FittedStudy":
    """Also turns a `start` of `now` or `tomorrow` into a time, once the slow steps are over."""
    from eepas_catalog import clock
    from eepas_core.fitted.world_file import world_file

    shock = typed_mainshock.read(arguments)
    if file := world_file(arguments.study):
        fitted = _load_world(file, shock, arguments)
    else:
        fitted = _load_study(shock, arguments)
    arguments.start = clock.start_from_word(arguments.start)
    if shock:
        arguments.start = typed_mainshock.start_after(shock, fitted, arguments.start)
    return fitted


def _load_study(shock: "TypedShock | None", arguments: argparse.Namespace) -> "FittedStudy":
    from eepas_core.api.loading import load_fitted
    from eepas_core.api.scenario import supposing
    from eepas_core.catalog.downloads import update_catalog

    if arguments.fdsn:
        raise InputError("--fdsn is for `world`. A study names its service in `catalog.fdsn`.")
    source = enter(arguments.study)
    newer = {"catalog": {"end": None}} if arguments.catalog or arguments.update else {}
    if arguments.update:
        print(update_catalog(study_to_update(source, newer)).in_words(), file=sys.stderr)
    fitted = load_fitted(source, arguments.catalog, arguments.results, newer)
    return supposing(fitted, shock) if shock else fitted


def _load_world(
    file: Path, shock: "TypedShock | None", arguments: argparse.Namespace
) -> "FittedStudy":
    from eepas_catalog import clock
    from eepas_core.world.download import USGS, download_recent
    from eepas_core.world.study import load_world

    catalog: Any = arguments.catalog
    if arguments.fdsn and not arguments.update:
        raise InputError("--fdsn names the service for --update. Add --update.")
    if arguments.update:
        start = clock.start_from_word(arguments.start)
        catalog = download_recent(arguments.fdsn or USGS, start, arguments.mainshock)
        arguments.start = arguments.start or "now"
    return load_world(file, catalog, arguments.results, shock)


def _absolute(name: str) -> Path:
    """The command may change its working folder before it opens the file."""
    return Path(name).absolute()
